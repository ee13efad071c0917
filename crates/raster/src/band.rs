//! Draws one band of rows from its binned triangles.

use super::bin::Bins;
use super::blend::{Blender, Order, Slab};
use super::cull::Triangle;
use super::cutout::AlphaTest;
use super::dither::BAYER;
use super::scan::Scanner;
use super::shade::Shader;
use super::style::Layer;
use super::views::{self, Outline};
use super::visibility::Visibility;
use super::{BAND_ROWS, Job, reference, reference_alpha};
use fearless_simd::{Simd, dispatch};
use piste_scene::{Look, Show};

/// A worker's buffers.
#[derive(Default)]
pub struct Band {
    index: usize,
    seen: Visibility,
    scanner: Box<Scanner>,
    shader: Box<Shader>,
    alpha_test: Box<AlphaTest>,
    blender: Box<Blender>,
    order: Order,
    /// The depths from before an overlay, where blended triangles need them.
    opaque: Vec<f32>,
    /// For the views that show triangles: one for each of the band's.
    outlines: Vec<Outline>,
}

/// What one scanline pass puts in the visibility buffer.
#[derive(Clone, Copy)]
struct Scan {
    solid: &'static [Layer],
    /// These have the alpha test.
    tested: &'static [Layer],
    /// Whether it keeps the depths of the pass before, and counts depth biases.
    is_later: bool,
}

impl Scan {
    const OPAQUE: Self =
        Self { solid: &[Layer::Opaque], tested: &[Layer::Cutout], is_later: false };
    const OVERLAY: Self = Self { solid: &[Layer::Overlay], tested: &[], is_later: true };
    const DEPTHS: Self = Self {
        solid: &[Layer::Opaque, Layer::Overlay],
        tested: &[Layer::Cutout, Layer::Blended],
        is_later: false,
    };
    /// The views that show triangles take the blended ones as solid.
    const LEVELS: Self = Self { solid: &[Layer::Opaque, Layer::Blended], ..Self::OPAQUE };
    const BLENDED_WIRES: Self = Self { solid: &[Layer::Blended], ..Self::OVERLAY };
}

impl Band {
    pub fn move_to(&mut self, index: usize, [width, rows]: [usize; 2]) {
        self.index = index;
        self.seen.rows = (index * BAND_ROWS) as i32..(index * BAND_ROWS + rows) as i32;
        self.seen.width = width;
    }

    pub fn draw_colours(&mut self, bins: &[Bins], job: &Job, pixels: &mut [u32]) {
        match job.show {
            Show::Overdraw => views::overdraw(bins, self.index, &self.seen, pixels),
            Show::Depth => {
                self.draw_depths_as(bins, job, pixels, |depth| u32::from(depth >> 8) * 0x01_0101)
            }
            _ => {
                self.draw_layers(bins, job, pixels);
                if job.look == Look::Console {
                    dispatch!(job.simd.level(), _ => dither(pixels, self.seen.width));
                }
            }
        }
    }

    pub fn draw_depths(&mut self, bins: &[Bins], job: &Job, depths: &mut [u16]) {
        self.draw_depths_as(bins, job, depths, |depth| depth);
    }

    fn draw_depths_as<T>(
        &mut self,
        bins: &[Bins],
        job: &Job,
        pixels: &mut [T],
        convert: fn(u16) -> T,
    ) {
        self.find_visible(bins, job, Scan::DEPTHS);
        self.open_sky(bins);
        for (index, pixel) in pixels.iter_mut().enumerate() {
            *pixel = convert((f32::from(u16::MAX) / self.seen.at(index).1 + 0.5) as u16);
        }
    }

    fn draw_layers(&mut self, bins: &[Bins], job: &Job, pixels: &mut [u32]) {
        let first = if job.show == Show::Lod { Scan::LEVELS } else { Scan::OPAQUE };
        self.find_visible(bins, job, first);
        #[cfg(feature = "bench")]
        if super::floor::VISIBILITY_ONLY.load(std::sync::atomic::Ordering::Relaxed) {
            return;
        }
        let [overlay, blended] =
            [Layer::Overlay, Layer::Blended].map(|it| self.count(bins, &[it]) > 0);
        if blended {
            self.order.sort(bins, self.index);
            self.opaque.clear();
            self.opaque.extend_from_slice(self.seen.depths());
        }
        self.open_sky(bins);
        self.shade(job, false, pixels);
        if job.show == Show::Lod {
            return;
        }
        if overlay {
            self.find_visible(bins, job, Scan::OVERLAY);
            if blended {
                self.blend(bins, job, true, pixels);
            }
            self.shade(job, true, pixels);
        }
        if blended {
            self.blend(bins, job, false, pixels);
            if job.show == Show::Wireframe {
                self.find_visible(bins, job, Scan::BLENDED_WIRES);
                views::wireframe(&self.seen, &self.outlines, pixels);
            }
        }
    }

    /// Openings to the sky have hidden what lies behind them. Now they go to the far plane.
    fn open_sky(&mut self, bins: &[Bins]) {
        if bins.iter().any(Bins::has_sky) {
            let (depths, ids) = self.seen.buffers();
            depths
                .iter_mut()
                .zip(ids)
                .for_each(|(inv_w, id)| *inv_w = if *id == 0 { 1.0 } else { *inv_w });
        }
    }

    fn count(&self, bins: &[Bins], layers: &[Layer]) -> usize {
        let count = |&layer| bins.iter().map(move |bins| bins.indices(self.index, layer).len());
        layers.iter().flat_map(count).sum()
    }

    fn shade(&mut self, job: &Job, overlay: bool, pixels: &mut [u32]) {
        match job.simd {
            piste_scene::Simd::Off => reference::shade(&self.seen, job, overlay, pixels),
            vectors => {
                dispatch!(vectors.level(), simd => {
                    self.shader.shade(simd, &self.seen, job, overlay, pixels)
                })
            }
        }
        match job.show {
            Show::Wireframe => views::wireframe(&self.seen, &self.outlines, pixels),
            Show::Lod => views::levels(&self.seen, &self.outlines, pixels),
            _ => {}
        }
    }

    #[inline(never)]
    fn blend(&mut self, bins: &[Bins], job: &Job, behind_overlay: bool, pixels: &mut [u32]) {
        let slab = Slab { seen: &self.seen, opaque: &self.opaque, behind_overlay };
        let triangles = self.order.triangles(bins);
        match job.simd {
            piste_scene::Simd::Off => {
                triangles.for_each(|it| reference_alpha::blend(it, slab, job, pixels))
            }
            vectors => dispatch!(vectors.level(), simd => for triangle in triangles {
                self.blender.draw(simd, triangle, slab, job, pixels);
            }),
        }
    }

    fn find_visible(&mut self, bins: &[Bins], job: &Job, scan: Scan) {
        let [solid, tested] = [scan.solid, scan.tested].map(|layers| self.count(bins, layers));
        if matches!(job.show, Show::Wireframe | Show::Lod) {
            let all = [scan.solid, scan.tested].map(|it| triangles(bins, self.index, it));
            self.outlines.clear();
            self.outlines.extend(all.into_iter().flatten().map(|(bins, triangle)| {
                Outline::new(bins.corners(triangle), bins.style(triangle).coarseness)
            }));
        }
        if job.simd == piste_scene::Simd::Off {
            self.seen.clear(solid + tested, scan.is_later);
            reference::scan(&mut self.seen, triangles(bins, self.index, scan.solid), scan.is_later);
        } else {
            dispatch!(job.simd.level(), simd => {
                self.seen.clear(solid + tested, scan.is_later);
                self.scan(simd, bins, scan.solid, scan.is_later);
            });
        }
        if tested > 0 {
            self.scan_tested(bins, job, scan.tested, solid as u32 + 1);
        }
    }

    #[inline(never)]
    fn scan_tested(&mut self, bins: &[Bins], job: &Job, layers: &[Layer], first_id: u32) {
        let triangles = (first_id..).zip(triangles(bins, self.index, layers));
        let triangles = triangles.map(|(id, (bins, triangle))| (id, bins, triangle));
        match job.simd {
            piste_scene::Simd::Off => {
                triangles.for_each(|it| reference_alpha::scan(&mut self.seen, job, it))
            }
            vectors => {
                dispatch!(vectors.level(), simd => self.queue_tested(simd, bins, job, layers, first_id))
            }
        }
    }

    #[inline(always)]
    fn queue_tested<S: Simd>(
        &mut self,
        simd: S,
        bins: &[Bins],
        job: &Job,
        layers: &[Layer],
        first_id: u32,
    ) {
        let (Self { scanner, seen, alpha_test, index, .. }, mut id) = (self, first_id);
        for (bins, layer) in layers.iter().flat_map(|&it| bins.iter().map(move |bins| (bins, it))) {
            let mut triangles = bins.indices(*index, layer);
            while let Some(&first) = triangles.first() {
                let cutoff = bins.style(bins.triangle(first)).cutoff;
                let taken = scanner
                    .add::<S, true>(simd, seen, (bins, triangles), id, |it| it.cutoff == cutoff);
                alpha_test.cutoff = cutoff;
                alpha_test.flush(simd, scanner, seen, job);
                (triangles, id) = (&triangles[taken..], id + taken as u32);
            }
        }
    }

    #[inline(always)]
    fn scan<S: Simd>(&mut self, simd: S, bins: &[Bins], layers: &[Layer], biased: bool) {
        let (Self { scanner, seen, index, .. }, mut id) = (self, 1);
        for (bins, layer) in layers.iter().flat_map(|&it| bins.iter().map(move |bins| (bins, it))) {
            let mut triangles = bins.indices(*index, layer);
            while let Some(&first) = triangles.first() {
                let bias = if biased { bins.style(bins.triangle(first)).depth_bias } else { 1.0 };
                let taken = scanner.add::<S, false>(simd, seen, (bins, triangles), id, |it| {
                    !biased || it.depth_bias == bias
                });
                scanner.flush(simd, seen, bias);
                (triangles, id) = (&triangles[taken..], id + taken as u32);
            }
        }
    }
}

/// A band's triangles, in the order of their ids.
fn triangles<'a>(
    bins: &'a [Bins],
    band: usize,
    layers: &'a [Layer],
) -> impl Iterator<Item = (&'a Bins, &'a Triangle)> {
    let of = move |layer| {
        bins.iter().flat_map(move |bins| bins.band(band, layer).map(move |it| (bins, it)))
    };
    layers.iter().copied().flat_map(of)
}

/// Ordered dither to five bits a channel: adds −4 to 3 in a 4 × 4 pattern, then truncates. A band
/// starts on a multiple of 4 rows.
#[inline(always)]
fn dither(pixels: &mut [u32], width: usize) {
    for (row, pixels) in pixels.chunks_mut(width).enumerate() {
        let pattern: [i16; 64] =
            std::array::from_fn(|byte| i16::from(BAYER[row % 4][byte / 4 % 4] / 2) - 4);
        for channels in bytemuck::cast_slice_mut::<u32, u8>(pixels).chunks_mut(pattern.len()) {
            for (channel, offset) in channels.iter_mut().zip(pattern) {
                *channel = (i16::from(*channel) + offset).clamp(0, 255) as u8 & 0xF8;
            }
        }
    }
}
