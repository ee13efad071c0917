//! An atlas in, the same atlas as a console's video memory would hold it out.
//!
//! Tiles stay where they are, so strips need not know the look. A level that is too large to be
//! held is rebuilt from the largest that is, as the filter would enlarge it.

use super::quantise::Palette;
use super::{Atlas, Image, Tile, Wrap};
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
}

/// The root-mean-square error, of 255, that 16 colours may leave: far below the dither's.
const UNSEEN_ERROR: f32 = 1.0;

impl Storage {
    fn most_cells(self) -> usize {
        if self == Self::Lightmaps { 1024 } else { 512 }
    }

    /// The bytes of an image's levels, without the palette.
    pub fn index_bytes(self, cells: usize, wrap: Wrap, colours: usize) -> u64 {
        let border = u64::from(wrap == Wrap::Clamp);
        let sides = (0..=cells.min(self.most_cells()).ilog2()).map(|level| (1 << level) + border);
        sides.map(|side| (side * side * u64::from(colours.ilog2())).div_ceil(8)).sum()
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
            let palette = palette(images, storage);
            let levels = images.par_iter_mut().flatten();
            levels.for_each(|level| {
                level.texels.iter_mut().for_each(|at| *at = palette.nearest(*at))
            });
        });
        let mut atlas = self.clone();
        for (&tile, levels) in self.tiles().iter().zip(&held) {
            levels.iter().for_each(|level| atlas.set_level(tile, level));
            for doubled in levels[0].cells.ilog2() + 1..=tile.log2_cells.into() {
                atlas.set_level(tile, &enlarged(&levels[0], 1 << doubled));
            }
        }
        atlas
    }

    /// The colours in a texture's palette: 16 or 256.
    pub fn texture_colours(&self, tile: Tile) -> usize {
        palette(&[self.held_levels(tile, Storage::Textures)], Storage::Textures).size()
    }

    /// Largest first.
    fn held_levels(&self, tile: Tile, storage: Storage) -> Vec<Image> {
        let levels =
            (0..=tile.log2_cells).filter(|level| tile.cells() >> level <= storage.most_cells());
        levels.map(|level| self.image(tile, level)).collect()
    }
}

fn palette(images: &[Vec<Image>], storage: Storage) -> Palette {
    let texels = || images.iter().flatten().flat_map(|level| level.texels.iter().copied());
    match storage {
        Storage::Textures => Some(Palette::new(texels(), 16, None))
            .filter(|small| small.error() <= UNSEEN_ERROR)
            .unwrap_or_else(|| Palette::new(texels(), 256, None)),
        Storage::Lightmaps => Palette::new(texels(), 256, None),
        Storage::Sky => Palette::new(texels(), 256, texels().next()),
    }
}

fn enlarged(image: &Image, cells: usize) -> Image {
    Image::from_fn(cells, image.wrap, |column, row| {
        let mixed = image.sample([column, row].map(|at| at as f32 / cells as f32));
        (mixed + 0.5).to_array().map(|channel| channel as u8)
    })
}
