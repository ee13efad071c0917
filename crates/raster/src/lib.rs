//! A binning scanline rasterizer, in the manner of the PlayStation 2's Graphics Synthesizer.
//!
//! Terrain triangles cover a few pixels each, so drawing them one by one would leave most vector
//! lanes idle. So every stage works on a vector of things at once, and shading is deferred until
//! visibility is known:
//!
//! ```text
//!   each mesh    geometry   project ─▶ cull ─▶ clip
//!                                       │  the bands that each triangle reaches
//!                                       ▼
//!   each band    scan       setup ─▶ spans ─▶ queue ─▶ solid, or cutout
//!   of 16 rows                          │  the depth and the id of each pixel's nearest triangle
//!                                       ▼
//!   each tile    shade      fragments ─▶ locate ─▶ fetch, filter and combine ─▶ fog
//!   of a band                           │  the band's colours, with water over them
//!                                       ▼
//!                blend      what is see-through, far to near, through the same shading
//! ```
//!
//! Each kernel is written once, for any [`vector`] width. No arithmetic depends on that width or on
//! how the work was divided, so a frame is the same bytes on any processor and any number of
//! threads. `tests/oracle.rs` says in plain floats what the picture should be.

mod alpha_mask;
mod band;
mod blend;
mod census;
mod dither;
mod geometry;
mod projected;
mod scan;
mod shade;
pub mod strips;
#[cfg(test)]
mod tests;
mod textures;
mod vector;
mod views;

pub use census::{Census, Findings, Instant, Span, Tally};
pub use geometry::{Bins, Projection};
pub use projected::{Outline, Projected, Stain, ViewDecal, ViewLamp};
pub use shade::{Grain, SnowPoint, ViewLeg, ViewSnow, ViewSplat};
pub use textures::{Binding, TextureId, TextureTable};
pub use views::{LEVEL_COLOURS, OVERDRAW_COLOURS, object_colour};

use band::Band;
use piste_scene::texture::Atlas;
use piste_scene::{Console, Error, Result, Show, Simd};
use rayon::prelude::*;
use scan::BandView;
use std::sync::Mutex;
use strips::Mesh;
use vector::with_lanes;

/// The most pixels across, and down.
pub const MAX_PIXELS: usize = 8192;

/// The rows that one task draws. Their depths and ids stay in the processor's cache.
const BAND_ROWS: usize = 16;

/// Everything but the triangles that a picture is made from.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub projection: Projection,
    /// In the console's formats, as the atlases are.
    pub textures: &'a TextureTable,
    pub lightmaps: &'a Atlas,
    /// Holds an image that is laid out as [`piste_scene::texture::dome`] says, and may hold a second
    /// for the lower half, upside down.
    pub sky: &'a Atlas,
    /// Without it, a lightmap's labels mean nothing.
    pub grain: Option<Grain<'a>>,
    pub projected: Projected<'a>,
    pub haze: [u8; 3],
    /// The share of the draw distance at which fog begins.
    pub fog_start: f32,
    pub show: Show,
    /// Its colour depth, filter and mip levels. The projection has its rules for geometry.
    pub console: &'a Console,
    pub simd: Simd,
}

/// Where a picture goes: rows from the top, as wide as the projection says.
pub enum Target<'a> {
    /// `0x00RRGGBB`.
    Colours(&'a mut [u32]),
    /// 65535 × depth ÷ far.
    Depths(&'a mut [u16]),
    /// Colours, and depths as shares of the draw distance times the number. The sky's is infinite.
    Both(&'a mut [u32], &'a mut [f32], f32),
}

/// How many triangles a picture was given, and how many of them survived culling.
#[derive(Clone, Copy, Debug)]
pub struct Counts {
    pub submitted: usize,
    pub drawn: usize,
}

/// The buffers that frames reuse.
#[derive(Default)]
pub struct Rasterizer {
    bins: Vec<Bins>,
    /// How many of those this frame uses.
    tasks: usize,
    bands: Vec<Band>,
}

impl Rasterizer {
    /// Draws the meshes in order.
    pub fn draw(&mut self, meshes: &[Mesh], job: &Job, target: Target) -> Counts {
        self.begin(meshes.len())
            .par_iter_mut()
            .zip(meshes)
            .for_each(|(it, mesh)| it.add(mesh, job));
        self.finish(job, target, None)
    }

    /// Starts a picture whose meshes come from so many tasks. Each adds its own to one of these.
    pub fn begin(&mut self, tasks: usize) -> &mut [Bins] {
        self.bins.resize_with(self.bins.len().max(tasks), Bins::default);
        self.bins.iter_mut().for_each(Bins::clear);
        self.tasks = tasks;
        &mut self.bins[..tasks]
    }

    /// Draws what the tasks added, in their order.
    pub fn finish(&mut self, job: &Job, target: Target, census: Option<&Census>) -> Counts {
        let bins = &self.bins[..self.tasks];
        self.bands.resize_with(rayon::current_num_threads(), Band::default);
        let (workers, band_pixels) = (&mut self.bands, job.projection.size[0] * BAND_ROWS);
        match target {
            Target::Colours(pixels) => {
                let parts = pixels.chunks_mut(band_pixels);
                share_bands(workers, (job, census), bins, parts, |band, view, pixels| {
                    with_lanes!(job.simd, simd => band.draw_colours(simd, job, view, pixels));
                })
            }
            Target::Depths(depths) => {
                let parts = depths.chunks_mut(band_pixels);
                share_bands(workers, (job, census), bins, parts, |band, view, depths| {
                    with_lanes!(job.simd, simd => band.draw_depths(simd, job, view, depths));
                })
            }
            Target::Both(pixels, depths, far) => {
                let parts = pixels.chunks_mut(band_pixels).zip(depths.chunks_mut(band_pixels));
                share_bands(workers, (job, census), bins, parts, |band, view, (pixels, depths)| {
                    with_lanes!(job.simd, simd => {
                        band.draw_colours(simd, job, view, pixels);
                        band.add_depths(simd, job, view, (depths, far));
                    });
                })
            }
        }
        census.inspect(|census| census.add_triangles(bins));
        Counts {
            submitted: bins.iter().map(|bins| bins.submitted).sum(),
            drawn: bins.iter().map(Bins::drawn).sum(),
        }
    }
}

/// Refuses a picture that is too large, or that is not as long as its buffer.
pub fn check_size([width, height]: [usize; 2], buffer: Option<usize>) -> Result<()> {
    if !(1..=MAX_PIXELS).contains(&width) || !(1..=MAX_PIXELS).contains(&height) {
        return Err(Error::setting(
            "size",
            format!("must be from 1x1 to {MAX_PIXELS}x{MAX_PIXELS}, not {width}x{height}"),
        ));
    }
    if let Some(pixels) = buffer.filter(|&pixels| pixels != width * height) {
        return Err(Error::setting(
            "size",
            format!("{width}x{height} does not fit a buffer of {pixels} pixels"),
        ));
    }
    Ok(())
}

/// Workers take bands from a queue, since bands at the horizon cost far more than those of the sky.
fn share_bands<T: Send>(
    workers: &mut [Band],
    (job, census): (&Job, Option<&Census>),
    meshes: &[Bins],
    parts: impl Iterator<Item = T> + Send,
    draw: impl Fn(&mut Band, &BandView, T) + Sync,
) {
    let (projection, height) = (&job.projection, job.projection.size[1]);
    let queue = Mutex::new((0..).step_by(BAND_ROWS).zip(parts));
    let next = || queue.lock().ok()?.next();
    workers.par_iter_mut().for_each(|band| {
        while let Some((top, pixels)) = next() {
            let rows = BAND_ROWS.min(height - top);
            let view = BandView { meshes, projection, top, rows, sorts: false };
            Census::time(census, "rasterize", || draw(band, &view, pixels));
            if let Some(counted) = census {
                Census::time(census, Census::STAGE, || {
                    with_lanes!(job.simd, simd => band.count(simd, job, &view, counted));
                });
            }
        }
    });
}
