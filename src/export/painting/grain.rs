//! The coarsest detail texture (grain) of a painted heightmap, for its chart. Finer ones are
//! smaller than a texel.

use super::taps;
use glam::{Vec2, Vec4};
use piste_scene::paint::grain;
use piste_scene::texture::ground::{CELLS, GRAINED_KINDS, LABEL_SHIFT};
use piste_scene::texture::{Level, Wrap};

pub struct BroadGrain {
    /// For each kind of ground, the mip level that suits the chart.
    levels: Vec<Level>,
    repeats: Vec2,
}

impl BroadGrain {
    /// For a detail texture that tiles `repeats` times over a chart of `cells` a side.
    pub fn new(repeats: Vec2, cells: usize) -> Self {
        let per_cell = (repeats.max_element() * CELLS as f32 / cells as f32) as usize;
        let (atlas, level) = (grain::atlas(), per_cell.clamp(1, CELLS).ilog2() as u8);
        let broad = atlas.tiles().iter().skip(1).step_by(2);
        let images = broad.map(|&tile| atlas.image(tile, level));
        let levels = images
            .map(|it| Level::from_fn([it.cells; 2], Wrap::Repeat, false, |x, y| it.texel(x, y)));
        Self { levels: levels.collect(), repeats }
    }

    /// Grains a row of the chart, `down` from 0 to 1. The lightmap's labels give the kinds of ground.
    pub fn multiply(&self, texels: &mut [Vec4], down: f32, labels: impl Iterator<Item = u8>) {
        let ends = [0.0, 1.0].map(|across| Vec2::new(across, down) * self.repeats);
        let taps = taps::along(&self.levels[0], ends, texels.len() - 1);
        for ((texel, label), tap) in texels.iter_mut().zip(labels).zip(taps) {
            let kind = u32::from(label) >> LABEL_SHIFT >> 2;
            *texel *= tap.read(&self.levels[kind.min(GRAINED_KINDS - 1) as usize]) / 128.0;
        }
    }
}
