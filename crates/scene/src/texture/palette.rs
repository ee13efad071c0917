//! Palettises images and limits their resolution, as a console's video memory would.
//!
//! An atlas's tiles keep their addresses, so strips are the same in either look. A mip level over the size
//! limit is replaced by a bilinear upsampling of the largest level within it.

use super::ground::{AXIS_BITS, KIND_BITS};
use super::quantise::Palette;
use super::{Atlas, Image, Level, Opacity, Texel, Texture, Tile, Wrap};
use rayon::prelude::*;

/// The most texels along a side of a texture.
const MAX_TEXTURE_SIDE: usize = 512;

/// How much an error in alpha counts where alpha is no opacity, and only fades between patterns.
const UNSEEN_ALPHA: f32 = 0.125;

/// How one kind of atlas is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// At most 1024 cells. All share one palette of 256, so texels that were equal stay equal and
    /// no seam opens.
    Lightmaps,
    /// At most 512 cells and 256 colours, among them the exact colour of its rim, the fog's.
    Sky,
    /// At most 128 cells, each with its own palette of 256 colours.
    Grain,
}

/// The root-mean-square error, of 255, that 16 colours may leave: far below the dither's.
const UNSEEN_ERROR: f32 = 1.0;

impl Storage {
    fn most_cells(self) -> usize {
        match self {
            Self::Lightmaps => 1024,
            Self::Sky => 512,
            Self::Grain => 128,
        }
    }

    /// The bytes of a labelled lightmap's axes. Its kinds of ground are in the palette's alpha.
    pub fn label_bytes(cells: usize) -> u64 {
        let side = cells.min(Self::Lightmaps.most_cells()) as u64 + 1;
        (side * side * u64::from(AXIS_BITS.count_ones())).div_ceil(8)
    }

    /// The bytes of an image's levels, without the palette.
    pub fn index_bytes(self, cells: usize, wrap: Wrap, colours: usize) -> u64 {
        let [right, below] = wrap.repeats().map(|repeats| u64::from(!repeats));
        let sides = (0..=cells.min(self.most_cells()).ilog2()).map(|level| 1 << level);
        let texels = sides.map(|side| (side + right) * (side + below));
        texels.map(|texels| (texels * u64::from(colours.ilog2())).div_ceil(8)).sum()
    }

    pub fn palette_bytes(colours: usize) -> u64 {
        4 * colours as u64
    }
}

impl Atlas {
    /// The atlas as the console look draws it.
    pub fn palettised(&self, storage: Storage) -> Self {
        let held = self.tiles().par_iter().map(|&tile| self.held_levels(tile, storage));
        let mut held: Vec<_> = held.collect();
        let sharing = if storage == Storage::Lightmaps { held.len().max(1) } else { 1 };
        held.par_chunks_mut(sharing).for_each(|images| {
            let texels = || images.iter().flatten().flat_map(|level| level.texels.iter().copied());
            let exact = texels().next().filter(|_| storage == Storage::Sky);
            let palette = Palette::new(texels(), 256, exact, UNSEEN_ALPHA);
            let levels = images.par_iter_mut().flatten();
            levels.for_each(|level| {
                level.texels.iter_mut().for_each(|at| *at = palette.nearest(*at))
            });
        });
        let mut atlas = self.clone();
        for (&tile, levels) in self.tiles().iter().zip(&mut held) {
            if tile.labelled {
                self.restore_axes(tile, levels);
            }
            levels.iter().for_each(|level| atlas.set_level(tile, level));
            for doubled in levels[0].cells.ilog2() + 1..=tile.log2_cells.into() {
                let mut level = enlarged(&levels[0], 1 << doubled);
                if tile.labelled {
                    level.take_labels(&levels[0]);
                }
                atlas.set_level(tile, &level);
            }
        }
        atlas
    }

    /// Completes the labels of levels whose alpha has only the kinds that the palette gave them.
    fn restore_axes(&self, tile: Tile, levels: &mut [Image]) {
        for level in levels {
            let own = self.image(tile, tile.log2_cells - level.cells.ilog2() as u8);
            for (texel, own) in level.texels.iter_mut().zip(own.texels) {
                texel[3] = texel[3] & KIND_BITS | own[3] & AXIS_BITS;
            }
        }
    }

    /// The sky as the console look draws it. No strip refers to its tile, so it can shrink.
    pub fn palettised_sky(sky: &Image) -> Self {
        match sky.cells > Storage::Sky.most_cells() {
            true => Self::palettised_sky(&sky.halved()),
            false => Self::of([sky]).palettised(Storage::Sky),
        }
    }

    /// Largest first.
    fn held_levels(&self, tile: Tile, storage: Storage) -> Vec<Image> {
        let levels =
            (0..=tile.log2_cells).filter(|level| tile.cells() >> level <= storage.most_cells());
        let mut levels: Vec<_> = levels.map(|level| self.image(tile, level)).collect();
        if tile.labelled {
            // In the middle of its kind's range, so that a palette's mean stays within it.
            let texels = levels.iter_mut().flat_map(|level| &mut level.texels);
            texels.for_each(|texel| texel[3] = texel[3] & KIND_BITS | (!KIND_BITS / 2));
        }
        levels
    }
}

impl Texture {
    /// Its mip levels as the console look draws them, finest first: at most 512 texels a side, in a
    /// palette of 256 colours, or of 16 if they will do.
    pub fn palettised(&self, opacity: Opacity) -> Vec<Level> {
        let palette = self.palette(opacity);
        let held = self.held_levels(opacity);
        held.map(|level| level.map(|column, row| palette.nearest(level.texel(column, row))))
            .collect()
    }

    /// The bytes that those levels and their palette take.
    pub fn palettised_bytes(&self, opacity: Opacity) -> u64 {
        let colours = self.palette(opacity).size();
        let bits =
            |level: &Level| level.own_size().iter().product::<usize>() * colours.ilog2() as usize;
        let indices: usize = self.held_levels(opacity).map(|level| bits(level).div_ceil(8)).sum();
        indices as u64 + Storage::palette_bytes(colours)
    }

    fn held_levels(&self, opacity: Opacity) -> impl Iterator<Item = &Level> + Clone {
        let (levels, count) = (self.mip_levels(opacity), self.levels(opacity).count());
        let is_too_large = |level: &&Level| level.size.iter().any(|&side| side > MAX_TEXTURE_SIDE);
        levels[levels.iter().filter(is_too_large).count().min(levels.len() - 1)..]
            .iter()
            .take(count)
    }

    fn palette(&self, opacity: Opacity) -> Palette {
        let alpha = if opacity == Opacity::Opaque { UNSEEN_ALPHA } else { 1.0 };
        let texels: Vec<Texel> = self.held_levels(opacity).flat_map(Level::texels).collect();
        Some(Palette::new(texels.iter().copied(), 16, None, alpha))
            // A cut-out's small levels count for little in the error, yet need their own alphas.
            .filter(|small| small.error() <= UNSEEN_ERROR && opacity != Opacity::Cutout)
            .unwrap_or_else(|| Palette::new(texels.iter().copied(), 256, None, alpha))
    }
}

fn enlarged(image: &Image, cells: usize) -> Image {
    Image::from_fn(cells, image.wrap, |column, row| {
        let mixed = image.sample([column, row].map(|at| at as f32 / cells as f32));
        (mixed + 0.5).to_array().map(|channel| channel as u8)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::texture::Texel;
    use std::collections::BTreeSet;

    /// Thousands of colours, from a corner of a larger gradient.
    fn gradient(cells: usize, left: usize) -> Image {
        Image::from_fn(cells, Wrap::Clamp, |x, y| [(left + x) as u8, y as u8, 90, 255])
    }

    fn colours(atlas: &Atlas) -> BTreeSet<Texel> {
        let levels =
            |&tile: &Tile| (0..=tile.log2_cells).map(move |level| atlas.image(tile, level));
        atlas.tiles().iter().flat_map(levels).flat_map(|image| image.texels).collect()
    }

    #[test]
    fn a_texture_gets_16_colours_if_they_will_do_and_else_256() {
        let greys = Texture::from_fn([32; 2], Wrap::Clamp, |x, _| [100 + x as u8 / 4; 4]);
        let gradient = Texture::from_fn([64; 2], Wrap::Clamp, |x, y| [x as u8, y as u8, 90, 255]);
        for (texture, size, worst) in [(greys, 16, 0), (gradient, 256, 4)] {
            let held = texture.palettised(Opacity::Opaque);
            assert_eq!(texture.palette(Opacity::Opaque).size(), size);
            assert!(BTreeSet::from_iter(held.iter().flat_map(Level::texels)).len() <= size);
            let pairs = held[0].texels().flatten().zip(texture.finest().texels().flatten());
            assert!(pairs.map(|(a, b)| a.abs_diff(b)).max() <= Some(worst));
        }
    }

    #[test]
    fn lightmaps_share_one_palette_and_keep_their_seam() {
        let held = Atlas::of([&gradient(64, 0), &gradient(64, 64)]).palettised(Storage::Lightmaps);
        assert!((200..=256).contains(&colours(&held).len()));
        for level in 0..=6 {
            let [left, right] = [0, 1].map(|index| held.image(held.tiles()[index], level));
            assert!((0..=left.cells).all(|row| left.texel(left.cells, row) == right.texel(0, row)));
        }
    }

    #[test]
    fn labels_survive_mip_levels_and_the_palette() {
        use crate::texture::ground::{Kind, label};
        let texel = |x: usize, y: usize| match x < 31 {
            true => [40, 70 + y as u8, 40 + x as u8, label(Kind::Forest, glam::DVec3::Y)],
            false => [200, 140 + x as u8, 140 + y as u8, label(Kind::Snow, glam::DVec3::Z)],
        };
        let mut atlas = Atlas::default();
        let tile = atlas.add_as(Image::from_fn(64, Wrap::Clamp, texel), true);
        let labels = |atlas: &Atlas| BTreeSet::from_iter(colours(atlas).iter().map(|it| it[3]));
        assert_eq!(labels(&atlas), BTreeSet::from([0, 144]));
        let held = atlas.palettised(Storage::Lightmaps).image(tile, 0);
        assert!((0..=64).all(|x| held.texel(x, 9)[3] == texel(x, 9)[3]));
    }

    #[test]
    fn the_sky_shrinks_and_keeps_the_colour_of_the_fog() {
        let fog = [201, 7, 33, 255];
        let sky = Image::from_fn(1024, Wrap::Clamp, |x, y| match x + y < 8 {
            true => fog,
            false => [(x / 16) as u8, (y / 16) as u8, 40, 255],
        });
        let held = Atlas::palettised_sky(&sky);
        let image = held.image(held.tiles()[0], 0);
        assert_eq!((image.cells, image.texel(0, 0)), (512, fog));
        assert!(colours(&held).len() <= 256);
    }
}
