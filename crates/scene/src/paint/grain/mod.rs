//! The ground's tiling detail textures (its grain), in the order that [`crate::texture::ground`]
//! gives.
//!
//! They multiply the ground's colour, with 128 as 1, and are lit from +v: the rasterizer turns
//! that towards the sun on level ground, and upwards on walls.

mod canvas;
mod drift;
mod growth;
mod scale;
mod scatter;
mod stone;

pub use scale::scale;

use crate::once::get_or_make;
use crate::texture::ground::{CELLS, FADED_CELLS, NOISE};
use crate::texture::{Atlas, Image, Wrap};
use canvas::{Canvas, Octaves};
use glam::IVec2;
use rayon::prelude::*;
use std::sync::OnceLock;

const DRAWINGS: [fn(&Octaves) -> Canvas; NOISE as usize] = [
    growth::litter,
    growth::crowns,
    growth::blades,
    growth::meadow,
    stone::stones,
    stone::rubble,
    stone::face,
    stone::crags,
    drift::crust,
    drift::drifts,
    drift::ripples,
    drift::dunes,
];

/// The atlas of all the grain images. It suits every scene, so it is drawn once and kept: 9 MB.
pub fn atlas() -> &'static Atlas {
    static ATLAS: OnceLock<Atlas> = OnceLock::new();
    get_or_make(&ATLAS, draw)
}

fn draw() -> Atlas {
    let noise = Octaves::new();
    // Alpha is noise. Its contours divide the ground into regions that offset the finer grain.
    let patches = |at| (128.0 + 230.0 * noise.soft(at, 40, [1.0, 0.6, 0.3, 0.15, 0.1, 0.1])) as u8;
    let images: Vec<_> = DRAWINGS.par_iter().map(|draw| draw(&noise).image(patches)).collect();
    let mut atlas = Atlas::default();
    for image in images {
        let tile = atlas.add(&image);
        for level in (0..=tile.log2_cells).filter(|level| CELLS >> level <= 2 * FADED_CELLS) {
            atlas.set_level(tile, &faded(atlas.image(tile, level)));
        }
    }
    atlas.add(&borders(&noise));
    atlas
}

/// The last mip levels lose their contrast by steps, so that grain has no edge in the distance.
fn faded(mut level: Image) -> Image {
    let eighths = if level.cells > FADED_CELLS { 6 } else { 0 };
    for channel in level.texels.iter_mut().flat_map(|texel| &mut texel[..3]) {
        *channel = (128 + (i32::from(*channel) - 128) * eighths / 8) as u8;
    }
    level
}

fn borders(noise: &Octaves) -> Image {
    Image::from_fn(CELLS, Wrap::Repeat, |column, row| {
        let at = IVec2::new(column as i32, row as i32);
        [41, 42, 43, 44].map(|salt| {
            (128.0 + 170.0 * noise.soft(at, salt, [0.0, 0.7, 0.9, 0.75, 0.5, 0.3])) as u8
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn grain_changes_no_mean_colour_and_fades_to_nothing() {
        let atlas = atlas();
        for &tile in &atlas.tiles()[..NOISE as usize] {
            let texels = atlas.image(tile, 0).texels;
            for channel in 0..3 {
                let sum: usize = texels.iter().map(|texel| usize::from(texel[channel])).sum();
                assert!((127..=128).contains(&(sum / texels.len())), "{tile:?}");
            }
            let last = atlas.image(tile, (CELLS / FADED_CELLS).ilog2() as u8);
            assert!(last.texels.iter().all(|texel| texel[..3] == [128; 3]));
        }
    }
}
