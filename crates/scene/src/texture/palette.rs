//! Palettises an atlas and limits its resolution, as a console's video memory would.
//!
//! Tiles keep their addresses, so strips are the same in either look. A mip level over the size
//! limit is replaced by a bilinear upsampling of the largest level within it.

use super::ground::{AXIS_BITS, KIND_BITS};
use super::quantise::Palette;
use super::{Atlas, Image, Opacity, Tile, Wrap};
use rayon::prelude::*;

/// How one kind of image is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// At most 512 cells, each with its own palette of 256 colours, or of 16 if they will do.
    Textures,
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
            Self::Textures | Self::Sky => 512,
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
        held.par_chunks_mut(sharing).zip(self.tiles()).for_each(|(images, tile)| {
            let palette = palette(images, storage, tile.opacity);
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

    /// The colours in a texture's palette: 16 or 256.
    pub fn texture_colours(&self, tile: Tile) -> usize {
        palette(&[self.held_levels(tile, Storage::Textures)], Storage::Textures, tile.opacity)
            .size()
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

fn palette(images: &[Vec<Image>], storage: Storage, opacity: Opacity) -> Palette {
    // Unless it is an opacity, alpha only fades between patterns, and an error in it shows less.
    let alpha = if opacity == Opacity::Opaque { 0.125 } else { 1.0 };
    let texels = || images.iter().flatten().flat_map(|level| level.texels.iter().copied());
    match storage {
        Storage::Textures => Some(Palette::new(texels(), 16, None, alpha))
            // A cut-out's small levels count for little in the error, yet need their own alphas.
            .filter(|small| small.error() <= UNSEEN_ERROR && opacity != Opacity::Cutout)
            .unwrap_or_else(|| Palette::new(texels(), 256, None, alpha)),
        Storage::Lightmaps | Storage::Grain => Palette::new(texels(), 256, None, alpha),
        Storage::Sky => Palette::new(texels(), 256, texels().next(), alpha),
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
        let greys = Image::from_fn(32, Wrap::Clamp, |x, _| [100 + x as u8 / 4; 4]);
        for (image, size, worst) in [(greys, 16, 0), (gradient(64, 0), 256, 4)] {
            let atlas = Atlas::of([&image]);
            let (tile, held) = (atlas.tiles()[0], atlas.palettised(Storage::Textures));
            assert_eq!(atlas.texture_colours(tile), size);
            assert!(colours(&held).len() <= size);
            let pairs = held.image(tile, 0).texels.into_iter().flatten().zip(image.texels.concat());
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
