//! A console-era software renderer for curved terrain.
//!
//! A [`Scene`] keeps a landscape as Bézier patches, heightmaps and curved triangles. A
//! [`Renderer`] tessellates it afresh for each frame, under a hard budget of triangles, and draws it
//! into your pixels with the same bytes on every machine.
//!
//! ```
//! use piste::{Camera, LoadOptions, Renderer, Scene};
//!
//! // A round hill. `Scene::load` opens a file, or the built-in "course".
//! let heights = (0..65 * 65).map(|at| {
//!     let (x, z) = ((at % 65 - 32) as f32, (at / 65 - 32) as f32);
//!     12.0 / (1.0 + (x * x + z * z) / 150.0)
//! });
//! let scene = Scene::from_heights(65, heights.collect(), &LoadOptions::default())?;
//! let summit = scene.top(32.0, 32.0).expect("it is on the map").position;
//!
//! let mut renderer = Renderer::new(scene);
//! let mut pixels = vec![0_u32; 640 * 448];
//! let stats = renderer.render(&Camera::new([0.0, 20.0, 0.0], summit), [640, 448], &mut pixels)?;
//! assert!(stats.triangles <= 30_000);
//! # Ok::<(), piste::Error>(())
//! ```
//!
//! The world is in metres, right-handed, with Y up; north is −Z. Nothing in the library prints.
//! A game makes its world with a [`SceneBuilder`], moves things with [`Renderer::add_instance`],
//! and collides them with [`Renderer::cast`].
//! [`tessellate()`] and [`Rasterizer`] are the two main stages by themselves.
//!
//! The default feature `cli` only builds the `piste` program, and `geo` reads projections, ZSTD,
//! LERC and WebP. Turn off what a dependency does not need.

mod asset;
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
mod geo;
mod handle;
mod heightmap;
mod indexed_mesh;
mod lanes;
mod load;
mod lod;
mod model;
mod moving;
mod noise;
mod once;
mod paint;
mod picture;
mod prefetch;
mod progress;
mod raster;
mod render;
mod ride;
mod scene;
mod seams;
mod settings;
mod standalone;
mod strips;
mod tessellate;
mod texture;
#[cfg(feature = "viewer")]
#[doc(hidden)]
pub mod viewer;

pub use asset::{Appearance, Model, ModelVertex, Texture, Transform};
pub use bake::{LightQuality, VideoMemory};
pub use error::{Error, Result};
pub use export::{ExportOptions, Exported, abandon_writes, output_path, write_file};
pub use formats::draft::Up;
pub use formats::elevation::{Encoding, Raw as RawLayout};
pub use handle::{InstanceId, ModelId};
pub use indexed_mesh::TriangleMesh;
pub use load::{Environment, LoadOptions, Scatter, SceneBuilder, Surface, SurfaceOptions, Voids};
pub use model::CurvedTriangle;
pub use model::Curving;
pub use moving::{Instance, Shadow};
pub use picture::{draw_text, save_png};
pub use progress::Progress;
pub use render::{Renderer, Scope, Stats};
pub use ride::{Controls, Figure, Ride, Rider};
pub use scene::{Camera, Cast, Hit, Info, Object, Scene, Tour};
pub use settings::{LodRule, Look, Settings, Show, Simd};
pub use standalone::{ImageId, Material, Patch, Rasterizer, Vertex, tessellate};
pub use texture::Opacity;
