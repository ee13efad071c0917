//! A binning scanline rasterizer, in the manner of the PlayStation 2's Graphics Synthesizer.
//!
//! Terrain triangles cover a few pixels each, so shading them one by one would leave most vector
//! lanes idle. So shading is deferred, through a [`visibility`] buffer (Burns and Hunt, 2013):
//!
//! 1. [`bin`] projects each vertex once, clips, [`cull`]s, and sorts triangles into bands of rows.
//! 2. [`scan`] takes each triangle's spans from its [`edges`], and writes only depth and an id.
//!    [`cutout`] does the same for triangles with holes, which must look up a texel first.
//! 3. [`spread`] turns each run of one id into texture and light coordinates.
//! 4. [`shade`] textures, lights and fogs each [`segment`], a pixel once and every lane busy. On a
//!    heightmap, [`ground`] sharpens the borders between kinds of ground and adds their [`grain`].
//! 5. [`blend`] draws what is see-through over that, far to near.
//!
//! No step's arithmetic depends on the vector width or on how the work was divided, so a frame is
//! the same bytes on any processor and any number of threads. [`mod@reference`] is steps 2 to 5 again
//! for one pixel at a time: it is the easier one to read, and the tests hold the two together.

mod band;
mod bin;
mod blend;
mod clip;
mod combine;
mod cull;
mod cutout;
mod dither;
mod edges;
mod fetch;
#[cfg(feature = "bench")]
pub mod floor;
mod fog;
mod fragments;
mod grain;
mod ground;
mod planes;
mod project;
mod reference;
mod reference_alpha;
mod reference_ground;
mod reference_sample;
mod sample;
mod scan;
mod segment;
mod shade;
mod sky;
mod spread;
pub mod strips;
mod style;
#[cfg(test)]
mod tests;
mod views;
mod visibility;

pub use grain::Grain;
pub use project::Projection;

use crate::strips::Mesh;
use band::Band;
use bin::Bins;
use fearless_simd::dispatch;
use piste_scene::texture::Atlas;
use piste_scene::{Error, Look, Result, Show, Simd};
use rayon::prelude::*;
use std::sync::Mutex;

/// The most pixels across, and down.
pub const MOST_PIXELS: usize = 8192;

/// The rows that one task draws. Their depths and ids stay in the processor's cache.
const BAND_ROWS: usize = 16;

/// Everything but the triangles that a picture is made from.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub projection: Projection,
    pub textures: &'a Atlas,
    pub lightmaps: &'a Atlas,
    /// Holds one image, laid out as [`piste_scene::texture::dome`] says.
    pub sky: &'a Atlas,
    /// Without it, a lightmap's labels mean nothing.
    pub grain: Option<Grain<'a>>,
    pub haze: [u8; 3],
    /// The fraction of the draw distance at which fog begins.
    pub fog_start: f32,
    pub show: Show,
    pub look: Look,
    pub simd: Simd,
}

/// Where a picture goes: rows from the top, as wide as the projection says.
pub enum Target<'a> {
    /// `0x00RRGGBB`.
    Colours(&'a mut [u32]),
    /// 65535 × depth ÷ far.
    Depths(&'a mut [u16]),
}

/// The buffers that frames reuse.
#[derive(Default)]
pub struct Rasterizer {
    bins: Vec<Bins>,
    bands: Vec<Band>,
}

impl Rasterizer {
    /// Draws the meshes in order, and returns how many of their triangles survived culling.
    pub fn draw(&mut self, meshes: &[Mesh], job: &Job, target: Target) -> usize {
        if self.bins.len() < meshes.len() {
            self.bins.resize_with(meshes.len(), Bins::default);
        }
        let bins = &mut self.bins[..meshes.len()];
        bins.par_iter_mut().zip(meshes).for_each(|(bins, mesh)| {
            dispatch!(job.simd.level(), simd => bins.fill(simd, mesh, &job.projection));
        });
        let bins = &*bins;
        self.bands.resize_with(rayon::current_num_threads(), Band::default);
        match target {
            Target::Colours(pixels) => share_bands(&mut self.bands, job, pixels, |band, pixels| {
                band.draw_colours(bins, job, pixels);
            }),
            Target::Depths(depths) => share_bands(&mut self.bands, job, depths, |band, depths| {
                band.draw_depths(bins, job, depths);
            }),
        }
        bins.iter().map(Bins::survivors).sum()
    }
}

/// Refuses a picture that is too large, or that is not as long as its buffer.
pub fn check_size([width, height]: [usize; 2], buffer: Option<usize>) -> Result<()> {
    if !(1..=MOST_PIXELS).contains(&width) || !(1..=MOST_PIXELS).contains(&height) {
        return Err(Error::setting(
            "size",
            format!("must be from 1x1 to {MOST_PIXELS}x{MOST_PIXELS}, not {width}x{height}"),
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
    job: &Job,
    picture: &mut [T],
    draw: impl Fn(&mut Band, &mut [T]) + Sync,
) {
    let width = job.projection.size[0];
    let queue = Mutex::new(picture.chunks_mut(width * BAND_ROWS).enumerate());
    let next = || queue.lock().ok()?.next();
    workers.par_iter_mut().for_each(|band| {
        while let Some((index, rows)) = next() {
            band.move_to(index, [width, rows.len() / width]);
            draw(band, rows);
        }
    });
}
