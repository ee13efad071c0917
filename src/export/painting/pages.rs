//! Packs charts into the pages of a texture atlas, and fills in their texels.
//!
//! A shared page holds squares whose sides are powers of two, largest first along a Z-order curve,
//! which leaves no gaps. Each square has a gutter of its own border's colour, so that a viewer's
//! mip levels do not mix one patch with another.

use super::brush::Brush;
use super::chart::{Chart, Levels};
use glam::{UVec2, Vec2};
use image::{DynamicImage, RgbImage, RgbaImage};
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
/// The rows of a page that one task paints.
const BAND: usize = 64;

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
        let brush = |chart: usize| {
            let light = lightmaps.get(levels[chart]);
            Brush::new(&charts[chart], slots[chart].cells() as usize, light, textures)
        };
        let pictures = sizes.iter().enumerate().map(|(page, &size)| {
            let own =
                Vec::from_iter(slots.iter().copied().enumerate().filter(|it| it.1.page == page));
            let picture = match own.iter().any(|&(chart, _)| charts[chart].is_blended()) {
                true => RgbaImage::from_raw(size.x, size.y, paint::<4>(size, &own, &brush))
                    .map(Into::into),
                false => RgbImage::from_raw(size.x, size.y, paint::<3>(size, &own, &brush))
                    .map(Into::into),
            };
            Arc::new(picture.expect("it was painted at that size"))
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

/// A page's samples, from its charts' numbers and slots.
fn paint<'a, const CHANNELS: usize>(
    size: UVec2,
    slots: &[(usize, PageSlot)],
    brush: &(impl Fn(usize) -> Brush<'a> + Sync),
) -> Vec<u8> {
    let width = size.x as usize;
    let mut page = vec![[0; CHANNELS]; width * size.y as usize];
    page.par_chunks_mut(width * BAND).enumerate().for_each(|(band, pixels)| {
        for &(chart, slot) in slots {
            let [left, top, side, gutter] =
                [slot.corner.x, slot.corner.y, slot.side, slot.gutter].map(|it| it as usize);
            let rows = top.max(band * BAND)..(top + side).min((band + 1) * BAND);
            if rows.is_empty() {
                continue;
            }
            let (mut brush, mut line, mut painted) = (brush(chart), vec![[0; 4]; side], None);
            let last = side - gutter - 1;
            for row in rows {
                let inner = (row - top).clamp(gutter, last) - gutter;
                if painted.replace(inner) != Some(inner) {
                    brush.paint(inner, &mut line[gutter..=last]);
                    for step in 0..gutter {
                        (line[step], line[last + 1 + step]) = (line[gutter], line[last]);
                    }
                }
                for (pixel, colour) in pixels[row % BAND * width + left..].iter_mut().zip(&line) {
                    pixel.copy_from_slice(&colour[..CHANNELS]);
                }
            }
        }
    });
    page.into_flattened()
}
