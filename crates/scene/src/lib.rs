//! The scene and queries on it: Béziers, heightmaps, models and textures. Every other crate of
//! piste builds on this one.
//!
//! Programs use the `piste` crate, which exports the stable API. In the types that it exports from
//! here, the members that only piste's own crates use are `#[doc(hidden)]`.

pub mod bezier;
pub mod card;
mod choice;
pub mod console;
pub mod error;
pub mod fixtures;
pub mod forest;
pub mod handle;
pub mod heightmap;
pub mod lanes;
pub mod mention;
pub mod model;
pub mod noise;
pub mod numbering;
pub mod once;
pub mod paint;
pub mod prefetch;
pub mod progress;
pub mod rotation;
pub mod scene;
pub mod seams;
mod settings;
pub mod texture;
mod triangle_mesh;
pub mod wide;

pub use choice::Choice;
pub use console::Console;
pub use error::{Error, Result};
pub use handle::{DecalId, InstanceId, LampId, ModelId};
pub use mention::Mention;
pub use model::rig::{ClipInfo, Pose};
pub use model::{CurvedTriangle, Curving, ModelVertex};
pub use progress::Progress;
pub use scene::{Camera, Cast, Hit, Info, Object, Scene, Tour, Transform};
pub use scene::{Lamp, Shine};
pub use settings::{LodRule, Look, Settings, Show, Simd};
pub use texture::{Opacity, Sampler};
pub use triangle_mesh::TriangleMesh;
