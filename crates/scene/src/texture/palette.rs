//! Converts images to the formats in which a console holds them.

use super::ground::{AXIS_BITS, KIND_BITS};
use super::quantise::Palette;
use super::{Atlas, Format, Image, Layout, Level, Opacity, Storage, Texel, Texture, Tile};
use rayon::prelude::*;

/// How much an error in alpha counts where alpha is no opacity, and only fades between patterns.
const UNSEEN_ALPHA: f32 = 0.125;

/// How the images of an atlas get their palettes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AtlasKind {
    /// All share one, so texels that were equal stay equal and no seam opens.
    Lightmaps,
    /// It has the exact colour of the image's rim, which is the fog's.
    Sky,
    /// Each has its own.
    Grain,
}

impl Atlas {
    /// The atlas with each tile in its format. Tiles keep their addresses, so strips are the same on
    /// any console.
    pub fn converted(&self, kind: AtlasKind, formats: &[Format]) -> Self {
        let held = self.tiles().par_iter().zip(formats).map(|(&tile, &it)| self.levels(tile, it));
        let mut held: Vec<_> = held.collect();
        let sharing = if kind == AtlasKind::Lightmaps { held.len().max(1) } else { 1 };
        held.par_chunks_mut(sharing).filter(|_| formats[0].bits <= 8).for_each(|images| {
            let texels = || images.iter().flatten().flat_map(|level| level.texels.iter().copied());
            let exact = texels().next().filter(|_| kind == AtlasKind::Sky);
            let palette = Palette::new(texels(), 1 << formats[0].bits, exact, UNSEEN_ALPHA);
            let rows =
                images.par_iter_mut().flatten().flat_map(|it| it.texels.par_chunks_mut(1 << 14));
            rows.for_each(|texels| texels.iter_mut().for_each(|at| *at = palette.nearest(*at)));
        });
        let mut atlas = self.blank_without(formats.iter().map(|format| format.halvings));
        for (&tile, levels) in self.tiles().iter().zip(&mut held) {
            if tile.labelled {
                self.restore_axes(tile, levels);
            }
            levels.iter().for_each(|level| atlas.set_level(tile, level));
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

    /// The sky in its format. No strip refers to its tile, so the finer levels are never stored.
    pub fn of_sky(sky: &Image, format: Format) -> Self {
        match format.halvings {
            0 => Self::of([sky]).converted(AtlasKind::Sky, &[format]),
            _ => Self::of_sky(&sky.halved(), Format { halvings: format.halvings - 1, ..format }),
        }
    }

    /// Largest first.
    fn levels(&self, tile: Tile, format: Format) -> Vec<Image> {
        let kept = tile.log2_cells.min(format.halvings as u8)..=tile.log2_cells;
        let mut levels = Vec::from_iter(kept.map(|level| self.image(tile, level)));
        if tile.labelled {
            // In the middle of its kind's range, so that a palette's mean stays within it.
            let texels = levels.iter_mut().flat_map(|level| &mut level.texels);
            texels.for_each(|texel| texel[3] = texel[3] & KIND_BITS | (!KIND_BITS / 2));
        }
        levels
    }
}

impl Texture {
    pub(super) fn convert(
        &self,
        opacity: Opacity,
        format: Format,
        storage: &Storage,
    ) -> Vec<Level> {
        let count =
            if Layout::of_texture(self, opacity, storage).mip_levels { usize::MAX } else { 1 };
        let levels = match format.halvings as usize {
            0 => Vec::from_iter(self.levels(opacity).take(count).cloned()),
            _ if self.plain().is_some() => vec![self.finest().clone()],
            first => Vec::from_iter(self.mip_levels(opacity)[first..].iter().take(count).cloned()),
        };
        if format.bits == 32 || self.plain().is_some() {
            return levels;
        }
        let has_five_bits = format.bits == 16 || storage.palette_bits == 16;
        let stored = |texel: Texel| match texel {
            // With no filter, the colours of a cut-out's holes are never seen.
            [.., ..Opacity::CUTOFF] if storage.nearest && opacity == Opacity::Cutout => [0; 4],
            _ if has_five_bits => with_five_bits(texel),
            _ => texel,
        };
        let palette = (format.bits <= 8).then(|| {
            let alpha = if opacity == Opacity::Opaque { UNSEEN_ALPHA } else { 1.0 };
            Palette::new(
                levels.iter().flat_map(Level::texels).map(stored),
                1 << format.bits,
                None,
                alpha,
            )
        });
        let convert =
            |texel| stored(palette.as_ref().map_or(texel, |it| it.nearest(stored(texel))));
        levels
            .iter()
            .map(|level| level.map(|column, row| convert(level.texel(column, row))))
            .collect()
    }
}

/// The nearest colour that has five bits a channel. Alpha stays as it is.
fn with_five_bits([blue, green, red, alpha]: Texel) -> Texel {
    let round = |channel: u8| ((u32::from(channel) * 31 + 127) / 255 * 255 / 31) as u8;
    [round(blue), round(green), round(red), alpha]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Console;
    use crate::texture::Wrap;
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

    const WHOLE: Format = Format { halvings: 0, bits: 8 };

    #[test]
    fn a_texture_has_the_size_and_the_colours_of_its_format() {
        let gradient =
            Texture::from_fn([64; 2], Wrap::Clamp, |x, y| [4 * x as u8, y as u8, 90, 255]);
        let count =
            |levels: &[Level]| BTreeSet::from_iter(levels.iter().flat_map(Level::texels)).len();
        let ps2 = gradient.converted(Opacity::Opaque, WHOLE, &Console::PS2.storage());
        assert_eq!((ps2.len(), ps2[0].size), (7, [64; 2]));
        assert!((200..=256).contains(&count(&ps2)));
        let pairs = ps2[0].texels().flatten().zip(gradient.finest().texels().flatten());
        assert!(pairs.map(|(a, b)| a.abs_diff(b)).max() <= Some(8));
        let small = Format { halvings: 1, bits: 4 };
        let ps1 = gradient.converted(Opacity::Opaque, small, &Console::PS1.storage());
        assert_eq!((ps1.len(), ps1[0].size, count(&ps1)), (1, [32; 2], 16));
        assert!(ps1[0].texels().all(|texel| with_five_bits(texel) == texel));
    }

    #[test]
    fn lightmaps_share_one_palette_and_keep_their_seam() {
        let both = Atlas::of([&gradient(64, 0), &gradient(64, 64)]);
        let held = both.converted(AtlasKind::Lightmaps, &[WHOLE; 2]);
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
            true => [40, 70 + y as u8, 40 + x as u8, label(Kind::Forest, glam::Vec3::Y)],
            false => [200, 140 + x as u8, 140 + y as u8, label(Kind::Snow, glam::Vec3::Z)],
        };
        let mut atlas = Atlas::default();
        let tile = atlas.add_as(Image::from_fn(64, Wrap::Clamp, texel), true);
        let labels = |atlas: &Atlas| BTreeSet::from_iter(colours(atlas).iter().map(|it| it[3]));
        assert_eq!(labels(&atlas), BTreeSet::from([0, 144]));
        let held = atlas.converted(AtlasKind::Lightmaps, &[WHOLE]).image(tile, 0);
        assert!((0..=64).all(|x| held.texel(x, 9)[3] == texel(x, 9)[3]));
    }

    #[test]
    fn the_sky_shrinks_and_keeps_the_colour_of_the_fog() {
        let fog = [201, 7, 33, 255];
        let sky = Image::from_fn(1024, Wrap::Clamp, |x, y| match x + y < 8 {
            true => fog,
            false => [(x / 16) as u8, (y / 16) as u8, 40, 255],
        });
        let held = Atlas::of_sky(&sky, Format { halvings: 1, ..WHOLE });
        let image = held.image(held.tiles()[0], 0);
        assert_eq!((image.cells, image.texel(0, 0)), (512, fog));
        assert!(colours(&held).len() <= 256);
    }
}
