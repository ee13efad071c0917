//! The coarsest detail texture (grain) of a painted heightmap, for its chart. Finer ones are
//! smaller than a texel.

use glam::{Vec2, Vec3};
use piste_scene::paint::grain;
use piste_scene::texture::Image;
use piste_scene::texture::ground::{CELLS, GRAINED_KINDS, LABEL_SHIFT};

pub struct BroadGrain {
    /// For each kind of ground, the mip level that suits the chart.
    images: Vec<Image>,
    repeats: Vec2,
}

impl BroadGrain {
    /// For a detail texture that tiles `repeats` times over a chart of `cells` a side.
    pub fn new(repeats: Vec2, cells: usize) -> Self {
        let per_cell = (repeats.max_element() * CELLS as f32 / cells as f32) as usize;
        let (atlas, level) = (grain::atlas(), per_cell.clamp(1, CELLS).ilog2() as u8);
        let broad = atlas.tiles().iter().skip(1).step_by(2);
        Self { images: broad.map(|&tile| atlas.image(tile, level)).collect(), repeats }
    }

    /// The BGR multiplier at `at`, from 0 to 1. The lightmap's alpha gives the kind of ground.
    pub fn at(&self, light: &Image, at: Vec2) -> Vec3 {
        let [column, row] =
            (at * light.cells as f32 + 0.5).to_array().map(|at| light.cells.min(at as usize));
        let kind = u32::from(light.texel(column, row)[3]) >> LABEL_SHIFT >> 2;
        let place = at * self.repeats;
        let place = place - place.as_ivec2().as_vec2();
        self.images[kind.min(GRAINED_KINDS - 1) as usize].sample(place.into()).truncate() / 128.0
    }
}
