//! The debug views: wireframe, level of detail and overdraw. They are plain scalar code.

use super::bin::Bins;
use super::edges::spans;
use super::project::{SUBPIXELS, ScreenVertex};
use super::style::Layer;
use super::visibility::Visibility;
use glam::{Vec2, Vec3};

/// The finest level's colour first.
const LEVEL_COLOURS: [u32; 12] = [
    0xFFFFFF, 0xFF2020, 0x20E020, 0x3050FF, 0xFFE000, 0xF030F0, 0x00E0F0, 0xFF8800, 0x8030E0,
    0x008868, 0x905020, 0xFFA0C0,
];

/// By how many triangles cover a pixel; the last is for that many or more.
const OVERDRAW_COLOURS: [u32; 8] =
    [0x000000, 0x1C3FA8, 0x1FA89A, 0x7FD12E, 0xF5D820, 0xF58A1F, 0xE0281E, 0xFFFFFF];

const WIRE_COLOUR: u32 = 0x101828;

/// A triangle's edges and level.
pub struct Outline {
    /// Each gives a pixel's distance from one edge, by a dot product with (column, row, 1).
    edges: [Vec3; 3],
    coarseness: u8,
}

impl Outline {
    #[cold]
    pub fn new(corners: [&ScreenVertex; 3], coarseness: u8) -> Self {
        let corners =
            corners.map(|at| glam::IVec2::from(at.subpixel()).as_vec2() / SUBPIXELS as f32 - 0.5);
        let edges = [0, 1, 2].map(|from| {
            let normal = (corners[(from + 1) % 3] - corners[from]).perp().normalize_or_zero();
            normal.extend(-normal.dot(corners[from]))
        });
        Self { edges, coarseness }
    }
}

/// Darkens the pixels within a pixel of their own triangle's edges, so hidden lines stay hidden.
pub fn wireframe(seen: &Visibility, outlines: &[Outline], pixels: &mut [u32]) {
    for (index, pixel) in pixels.iter_mut().enumerate() {
        let Some(id) = seen.at(index).0.checked_sub(1) else { continue };
        let row = seen.rows.start as usize + index / seen.width;
        let place = Vec2::new((index % seen.width) as f32, row as f32).extend(1.0);
        let distance = outlines[id]
            .edges
            .iter()
            .fold(1.0, |least: f32, edge| least.min(edge.dot(place).abs()));
        *pixel = mix(*pixel, WIRE_COLOUR, 0.8 * (1.0 - distance));
    }
}

/// Colours each pixel by its level, keeping a little of its shading so that shapes still read.
pub fn levels(seen: &Visibility, outlines: &[Outline], pixels: &mut [u32]) {
    for (index, pixel) in pixels.iter_mut().enumerate() {
        *pixel = seen.at(index).0.checked_sub(1).map_or(0, |id| {
            let colour = LEVEL_COLOURS[usize::from(outlines[id].coarseness) % LEVEL_COLOURS.len()];
            let darkness = 1.0 - f32::from((*pixel >> 8) as u8) / 255.0;
            mix(colour, 0, 0.3 * darkness)
        });
    }
}

/// Colours each pixel by how many triangles cover it, hidden or not.
pub fn overdraw(bins: &[Bins], band: usize, seen: &Visibility, pixels: &mut [u32]) {
    pixels.fill(0);
    for bins in bins {
        for triangle in Layer::ALL.into_iter().flat_map(|layer| bins.band(band, layer)) {
            for (row, span) in spans(bins.corners(triangle), seen.rows.clone(), seen.width as i32) {
                let first = (row - seen.rows.start) as usize * seen.width;
                span.for_each(|column| pixels[first + column as usize] += 1);
            }
        }
    }
    for pixel in pixels {
        *pixel = overdraw_colour(*pixel as usize);
    }
}

pub fn overdraw_colour(count: usize) -> u32 {
    OVERDRAW_COLOURS[count.min(OVERDRAW_COLOURS.len() - 1)]
}

fn mix(from: u32, to: u32, weight: f32) -> u32 {
    let (from, to) = (from.to_le_bytes().map(f32::from), to.to_le_bytes().map(f32::from));
    u32::from_le_bytes([0, 1, 2, 3].map(|at| (from[at] + (to[at] - from[at]) * weight + 0.5) as u8))
}
