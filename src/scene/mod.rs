//! What is there: surfaces, materials, the sun, the fog and the tour, with spatial queries.

mod content;
mod environment;
mod props;
mod tour;

pub use content::{Content, Geomip, Junction, LightSource, Material, Piece, Relief, SurfacePatch};
pub use content::{Paint, PaintPoint, Painter};
pub use environment::{Atmosphere, Sun, Water};
pub use props::{Corner, Face, Instance, Model};
pub use tour::{Camera, Tour};
