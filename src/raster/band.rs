//! Draws one band of rows from its binned triangles.

use super::bin::Bins;
use super::dither::BAYER;
use super::scan::{Scanner, Visibility};
use super::shade::Shader;
use super::views::{self, Outline};
use super::{BAND_ROWS, Job, reference};
use crate::{Look, Show};
use fearless_simd::{Simd, dispatch};

/// A worker's buffers.
#[derive(Default)]
pub struct Band {
    index: usize,
    seen: Visibility,
    scanner: Box<Scanner>,
    shader: Box<Shader>,
    /// For the views that show triangles: one for each of the band's.
    outlines: Vec<Outline>,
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
                self.draw_pass(bins, job, false, pixels);
                if self.has_blended(bins) && job.show != Show::Lod {
                    self.draw_pass(bins, job, true, pixels);
                }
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
        self.find_visible(bins, job, false, false);
        if self.has_blended(bins) {
            self.find_visible(bins, job, true, false);
        }
        for (index, pixel) in pixels.iter_mut().enumerate() {
            *pixel = convert((f32::from(u16::MAX) / self.seen.at(index).1 + 0.5) as u16);
        }
    }

    fn has_blended(&self, bins: &[Bins]) -> bool {
        bins.iter().any(|bins| bins.band(self.index, true).len() > 0)
    }

    fn draw_pass(&mut self, bins: &[Bins], job: &Job, blended: bool, pixels: &mut [u32]) {
        self.find_visible(bins, job, blended, true);
        match job.simd {
            crate::Simd::Off => reference::shade(&self.seen, job, blended, pixels),
            vectors => {
                dispatch!(vectors.level(), simd => {
                    self.shader.shade(simd, &self.seen, job, blended, pixels)
                })
            }
        }
        match job.show {
            Show::Wireframe => views::wireframe(&self.seen, &self.outlines, pixels),
            Show::Lod => views::levels(&self.seen, &self.outlines, pixels),
            _ => {}
        }
    }

    fn find_visible(&mut self, bins: &[Bins], job: &Job, blended: bool, biased: bool) {
        let triangles = || bins.iter().map(|bins| (bins, bins.band(self.index, blended)));
        let count = triangles().map(|(_, triangles)| triangles.len()).sum();
        if matches!(job.show, Show::Wireframe | Show::Lod) {
            self.outlines.clear();
            for (bins, triangles) in triangles() {
                let outline = |triangle| {
                    Outline::new(bins.corners(triangle), bins.style(triangle).coarseness)
                };
                self.outlines.extend(triangles.map(outline));
            }
        }
        if job.simd == crate::Simd::Off {
            self.seen.clear(count, blended);
            return reference::scan(&mut self.seen, triangles(), biased);
        }
        dispatch!(job.simd.level(), simd => {
            self.seen.clear(count, blended);
            self.scan(simd, bins, blended, biased);
        });
    }

    #[inline(always)]
    fn scan<S: Simd>(&mut self, simd: S, bins: &[Bins], blended: bool, biased: bool) {
        let mut id = 0;
        for bins in bins {
            for triangle in bins.band(self.index, blended) {
                let style = bins.style(triangle);
                let depth_bias = if biased { style.depth_bias } else { 1.0 };
                if self.scanner.is_due(depth_bias) {
                    self.scanner.flush(simd, &mut self.seen, depth_bias);
                }
                id += 1;
                self.scanner.add(
                    simd,
                    &mut self.seen,
                    (id, triangle),
                    bins.corners(triangle),
                    style,
                );
            }
        }
        self.scanner.flush(simd, &mut self.seen, 1.0);
    }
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
