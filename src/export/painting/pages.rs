//! Packs charts into the pages of a texture atlas, and fills in their texels.
//!
//! A shared page holds squares whose sides are powers of two, largest first along a Z-order curve,
//! which leaves no gaps. Each square has a gutter of its own border's colour, so that a viewer's
//! mip levels do not mix one patch with another.

use super::chart::{Chart, Levels};
use glam::{UVec2, Vec2};
use image::{DynamicImage, RgbaImage};
use piste_raster::TextureTable;
use piste_scene::texture::Atlas;
use rayon::prelude::*;
use std::cmp::Reverse;
use std::sync::Arc;

/// Pixels along a page's side: a size that every graphics card supports.
const PAGE: u32 = 4096;
/// The smallest slot's side in pixels: normally, and when the page is too full.
const USUAL_SLOT: usize = 64;
const LEAST_SLOT: u32 = 8;
/// A gutter is this many times narrower than its slot.
const GUTTER: u32 = 16;

/// Where a chart lies, in pixels.
#[derive(Clone, Copy, Default)]
pub struct PageSlot {
    pub page: usize,
    corner: UVec2,
    side: u32,
    gutter: u32,
}

impl PageSlot {
    /// The pixels from the centre of the chart's first pixel to the centre of its last.
    fn cells(&self) -> u32 {
        self.side - 2 * self.gutter - 1
    }
}

pub struct Pages {
    pub pictures: Vec<Arc<DynamicImage>>,
    /// One slot for each chart.
    pub slots: Vec<PageSlot>,
}

impl Pages {
    pub fn new(charts: &[Chart], textures: &TextureTable, lightmaps: &Atlas) -> Self {
        let (slots, sizes) = lay_out(charts);
        let levels =
            charts.iter().zip(&slots).map(|(chart, slot)| chart.light_level(slot.cells() as _));
        let levels: Vec<_> = levels.collect();
        let lightmaps = Levels::new(lightmaps, levels.iter().copied());
        let mut pages = Vec::from_iter(sizes.iter().map(|size| RgbaImage::new(size.x, size.y)));
        let mut blended = vec![false; pages.len()];
        for ((chart, slot), light) in charts.iter().zip(&slots).zip(levels) {
            let (texture, light) =
                (chart.texture_level(slot.cells() as _, textures), lightmaps.get(light));
            paint(&mut pages[slot.page], slot, |at| chart.colour(texture, light, textures, at));
            blended[slot.page] |= chart.is_blended();
        }
        let pictures = pages.into_iter().zip(blended).map(|(page, blended)| {
            let page = DynamicImage::from(page);
            Arc::new(if blended { page } else { page.into_rgb8().into() })
        });
        Self { pictures: pictures.collect(), slots }
    }

    /// Maps a chart's coordinates to texture coordinates on its page.
    pub fn coordinates(&self, slot: &PageSlot, at: Vec2) -> Vec2 {
        let page = &self.pictures[slot.page];
        let pixel = (slot.corner + slot.gutter).as_vec2() + 0.5 + at * slot.cells() as f32;
        pixel / UVec2::new(page.width(), page.height()).as_vec2()
    }
}

/// Each chart's slot, and each page's size.
fn lay_out(charts: &[Chart]) -> (Vec<PageSlot>, Vec<UVec2>) {
    let (mut slots, mut sizes) = (vec![PageSlot::default(); charts.len()], Vec::new());
    let (alone, mut shared): (Vec<_>, Vec<_>) =
        (0..charts.len()).partition(|&chart| charts[chart].stands_alone);
    for chart in alone {
        let side = (charts[chart].wanted_cells() as u32 + 1).min(PAGE);
        slots[chart] = PageSlot { page: sizes.len(), side, ..PageSlot::default() };
        sizes.push(UVec2::splat(side));
    }
    let halvings = halvings(shared.iter().map(|&chart| &charts[chart]));
    shared.sort_by_key(|&chart| Reverse(shared_side(&charts[chart], halvings)));
    let mut filled = PAGE * PAGE;
    for chart in shared {
        if filled == PAGE * PAGE {
            filled = 0;
            sizes.push(UVec2::ZERO);
        }
        let (page, side) = (sizes.len() - 1, shared_side(&charts[chart], halvings));
        let corner = UVec2::new(even_bits(filled), even_bits(filled >> 1));
        slots[chart] = PageSlot { page, corner, side, gutter: side.div_ceil(GUTTER) };
        sizes[page] = sizes[page].max(corner + side).map(u32::next_power_of_two);
        filled += side * side;
    }
    (slots, sizes)
}

/// How many times the charts' resolution must be halved for all of them to fit on one page.
fn halvings<'a>(charts: impl Iterator<Item = &'a Chart> + Clone) -> u32 {
    let area = |halvings| charts.clone().map(move |it| u64::from(shared_side(it, halvings).pow(2)));
    let most = PAGE.ilog2();
    (0..most)
        .find(|&halvings| area(halvings).sum::<u64>() <= u64::from(PAGE * PAGE))
        .unwrap_or(most)
}

/// A slot's side: twice the cells, to fit the gutter, and at least the lightmap's size.
fn shared_side(chart: &Chart, halvings: u32) -> u32 {
    let side = (2 * chart.wanted_cells()).max(USUAL_SLOT) >> halvings;
    (side.max(chart.light_cells()) as u32).clamp(LEAST_SLOT, PAGE)
}

/// Compacts the even bits: one coordinate of a Morton code.
fn even_bits(number: u32) -> u32 {
    (0..16).map(|bit| (number >> (2 * bit) & 1) << bit).sum()
}

fn paint(page: &mut RgbaImage, slot: &PageSlot, colour: impl Fn(Vec2) -> [u8; 4] + Sync) {
    let (width, side) = (page.width() as usize, slot.side as usize);
    let along =
        |pixel: usize| ((pixel as f32 - slot.gutter as f32) / slot.cells() as f32).clamp(0.0, 1.0);
    let pixels = &mut page.as_chunks_mut().0[slot.corner.y as usize * width..][..side * width];
    pixels.par_chunks_mut(width).with_min_len(32).enumerate().for_each(|(row, pixels)| {
        for (column, pixel) in pixels[slot.corner.x as usize..][..side].iter_mut().enumerate() {
            *pixel = colour(Vec2::new(along(column), along(row)));
        }
    });
}
