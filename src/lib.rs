//! A console-era software renderer for curved terrain.
#![allow(dead_code, unused_imports)] // Until every stage is wired in.

mod bake;
#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;
mod bezier;
mod error;
mod export;
#[cfg(test)]
mod fixtures;
mod formats;
mod generate;
mod heightmap;
mod load;
mod lod;
mod mesh;
mod progress;
mod raster;
mod render;
mod ride;
mod scene;
mod settings;
mod standalone;
mod tessellate;
mod texture;
mod triangle_mesh;

pub use bake::{LightQuality, VideoMemory};
pub use bezier::CurvedTriangle;
pub use error::{Error, Result};
pub use export::{abandon_writes, write_file};
pub use formats::heightmaps::{Encoding, Raw as RawLayout};
pub use formats::patches::Up;
pub use load::{LoadOptions, Surface};
pub use progress::Progress;
pub use render::{Renderer, Scope, Stats};
pub use ride::{Controls, Ride};
pub use scene::{Camera, Hit, Info, Rider, Scene, Tour};
pub use settings::{LodRule, Look, Settings, Show, Simd};
pub use standalone::{ImageId, Material, Patch, Rasterizer, Vertex, tessellate};
pub use triangle_mesh::TriangleMesh;
