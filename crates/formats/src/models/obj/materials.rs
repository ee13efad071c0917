//! Makes a scene's material of a library's entry, with its transparency in its texture's alpha.

use super::mtl::{Map, MtlEntry};
use super::udim::{self, Tile};
use crate::beside;
use crate::draft::deferring::Painting;
use crate::draft::{Draft, PORCELAIN, Usage};
use crate::input::Input;
use crate::models::{colour, layers};
use glam::{DVec2, Vec2};
use image::{GrayImage, RgbaImage, imageops};
use piste_scene::scene::{Material, SecondRole, SecondTexture};
use piste_scene::texture::{Image, Opacity, Wrap};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// Alpha in this range is neither clear nor solid.
const PARTIAL: std::ops::Range<u8> = 16..240;
/// The share of a cut-out's pixels that may be partial, along its edges.
const MAX_PARTIAL: f64 = 0.1;

/// What a face adds to its library's entry.
#[derive(Clone, Copy, Default)]
pub struct Slot {
    /// Whether it has vertex colours.
    pub painted: bool,
    pub tile: Tile,
}

/// All that a texture is made from.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Recipe {
    picture: Option<PathBuf>,
    /// The alpha mask's file, with the channel that was asked for.
    mask: Option<(PathBuf, Option<char>)>,
    /// Stands in for the picture.
    colour: [u8; 3],
    /// A factor on the picture's and the mask's alpha. Without it the texture is opaque.
    alpha: Option<u8>,
    clamps: bool,
    /// A glow on the same coordinates, under which it is dimmed.
    under: Option<Box<Recipe>>,
}

#[derive(Default)]
pub struct Materials {
    /// The textures made so far; `None` for one that is wholly clear.
    textures: BTreeMap<Recipe, Option<(u32, Opacity)>>,
    undrawn: BTreeSet<String>,
}

impl Materials {
    /// An entry's material; `None` if it is wholly invisible. A face with vertex colours and no
    /// colour of its own is white.
    pub fn get(&mut self, entry: Option<&MtlEntry>, slot: Slot, draft: &mut Draft) -> Option<u32> {
        let plain = MtlEntry::default();
        let entry = entry.unwrap_or(&plain);
        let recipe = self.recipe(entry, slot, draft);
        self.make(entry, recipe, slot.tile, draft)
    }

    /// As [`Self::get`], but without its transparency.
    pub fn opaque(&mut self, entry: Option<&MtlEntry>, slot: Slot, draft: &mut Draft) -> u32 {
        let plain = MtlEntry::default();
        let entry = entry.unwrap_or(&plain);
        let recipe = Recipe { mask: None, alpha: None, ..self.recipe(entry, slot, draft) };
        self.make(entry, recipe, slot.tile, draft).unwrap_or_else(|| draft.materials.plain())
    }

    pub fn note_undrawn(&self, draft: &mut Draft) {
        let names = Vec::from_iter(self.undrawn.iter().take(12).map(String::as_str)).join(", ");
        if !names.is_empty() {
            draft.note(format!("these parts of its materials are not drawn: {names}"));
        }
    }

    fn recipe(
        &mut self,
        entry: &MtlEntry,
        Slot { painted, tile }: Slot,
        draft: &mut Draft,
    ) -> Recipe {
        let MtlEntry { picture, mask, .. } = entry;
        self.undrawn.extend(entry.undrawn.iter().cloned());
        if entry.colour_was_of_255 {
            draft.note("a `Kd` is over 1, so it is taken to be of 255");
        }
        if let (Some(picture), Some(mask)) = (picture, mask)
            && (picture.scale, picture.offset) != (mask.scale, mask.offset)
        {
            draft.note("a `map_d` is laid as its `map_Kd` is, and not by its own -s and -o");
        }
        let mut find = |map: &Map| find(entry, map, tile, draft);
        Recipe {
            under: None,
            clamps: entry.maps().next().is_some_and(clamps),
            picture: picture.as_ref().and_then(&mut find),
            mask: mask.as_ref().and_then(|map| Some((find(map)?, map.channel))),
            colour: entry.colour.unwrap_or(if painted { [255; 3] } else { PORCELAIN }),
            alpha: Some(colour::to_byte(entry.alpha())),
        }
    }

    fn make(
        &mut self,
        entry: &MtlEntry,
        mut recipe: Recipe,
        tile: Tile,
        draft: &mut Draft,
    ) -> Option<u32> {
        let (glow, [scale, offset]) = (glow(entry, tile, draft), glow_placement(entry));
        let is_unmoved = (scale, offset) == (Vec2::ONE, Vec2::ZERO);
        let lies_on_it =
            |it: &Recipe| it.picture.is_none() || is_unmoved && it.clamps == recipe.clamps;
        recipe.under = glow.clone().filter(lies_on_it).map(Box::new);
        let (texture, opacity) = self.texture(recipe, draft)?;
        let second = glow.and_then(|glow| self.texture(glow, draft)).map(|(texture, _)| {
            SecondTexture { scale, offset, ..SecondTexture::new(texture, SecondRole::Emits) }
        });
        let shine = entry.shine();
        Some(draft.materials.add(Material { opacity, second, shine, ..Material::plain(texture) }))
    }

    fn texture(&mut self, recipe: Recipe, draft: &mut Draft) -> Option<(u32, Opacity)> {
        // A picture replaces the colour, so materials that differ only in that share its texture.
        let shared = Recipe { colour: [0; 3], ..recipe.clone() };
        let key = if recipe.picture.is_some() { shared } else { recipe.clone() };
        *self.textures.entry(key).or_insert_with(|| {
            let wrap = if recipe.clamps { Wrap::Clamp } else { Wrap::Repeat };
            let usage = Usage::new(wrap, recipe.files().first().copied());
            defer(&recipe, usage.clone(), draft).or_else(|| {
                let picture = compose(&recipe, &mut |file| draft.materials.picture(file));
                opacity_of(&picture).map(|it| (draft.materials.add_texture(&picture, usage), it))
            })
        })
    }
}

impl Recipe {
    /// Its mask, unless that names the picture again, as exporters do to say that its alpha counts.
    fn own_mask(&self) -> Option<&(PathBuf, Option<char>)> {
        self.mask.as_ref().filter(|(file, channel)| {
            Some(file) != self.picture.as_ref() || channel.is_some_and(|channel| channel != 'm')
        })
    }

    /// In the order in which [`compose`] reads them.
    fn files(&self) -> Vec<&Path> {
        let glow = self.under.as_ref().and_then(|glow| glow.picture.as_ref());
        let all = [self.picture.as_ref(), self.own_mask().map(|it| &it.0), glow];
        all.into_iter().flatten().map(PathBuf::as_path).collect()
    }
}

/// Adds a texture without decoding it, if that is wanted and can be done.
fn defer(recipe: &Recipe, usage: Usage, draft: &mut Draft) -> Option<(u32, Opacity)> {
    let cache = &mut draft.materials;
    recipe.picture.as_ref().filter(|_| cache.decoding.defers())?;
    let outline = |file| cache.outline(&Input::new(&cache.store, file));
    let outlines = recipe.files().into_iter().map(outline).collect::<Option<Vec<_>>>()?;
    let (picture, mask) = (&outlines[0], recipe.own_mask().map(|_| &outlines[1]));
    let size = mask.map_or(picture.size, |mask| masked_size(picture.size, mask.size));
    let is_guess =
        recipe.alpha.is_some() && (picture.hides_alpha || mask.is_some_and(|it| !it.is_plain()));
    let judge: fn(&RgbaImage) -> Opacity = |it| opacity_of(it).unwrap_or(Opacity::Cutout);
    let recipe = recipe.clone();
    let paint = Box::new(move |pictures: Vec<RgbaImage>| {
        let mut pictures = pictures.into_iter();
        compose(&recipe, &mut |_| pictures.next())
    });
    let painting = Painting { outlines, paint, size, judge: is_guess.then_some(judge) };
    let (texture, sample) = cache.defer(painting, usage)?;
    Some((texture, if is_guess { Opacity::Blended } else { judge(&sample) }))
}

fn masked_size(picture: [u32; 2], mask: [u32; 2]) -> [u32; 2] {
    [0, 1].map(|axis| picture[axis].max(mask[axis]).min(Image::MAX_CELLS as u32))
}

fn find(entry: &MtlEntry, map: &Map, tile: Tile, draft: &mut Draft) -> Option<PathBuf> {
    let name = udim::name(&map.name, tile).unwrap_or_else(|| map.name.clone());
    let found = draft.materials.locate(&[&entry.library, draft.path].map(beside::folder_of), &name);
    draft.materials.expect(found, &name)
}

fn clamps(map: &Map) -> bool {
    map.clamps || udim::is_tiled(&map.name)
}

/// Most of an emissive picture is black, so nothing glows if it is missing.
fn glow(entry: &MtlEntry, tile: Tile, draft: &mut Draft) -> Option<Recipe> {
    let Some(map) = &entry.glow_picture else {
        return (entry.glow != [0; 3]).then(|| Recipe { colour: entry.glow, ..Recipe::default() });
    };
    let picture = Some(find(entry, map, tile, draft)?);
    Some(Recipe { picture, clamps: clamps(map), ..Recipe::default() })
}

/// The scale and the offset from the vertices' coordinates, whose v is flipped, to the glow's.
fn glow_placement(entry: &MtlEntry) -> [Vec2; 2] {
    let placed = entry.glow_picture.as_ref().zip(entry.maps().next()).map(|(own, first)| {
        let scale = own.scale / first.scale;
        let offset = own.offset - first.offset * scale;
        [scale, DVec2::new(offset.x, 1.0 - scale.y - offset.y)].map(|it| it.as_vec2())
    });
    placed.filter(|it| it.iter().all(|it| it.is_finite())).unwrap_or([Vec2::ONE, Vec2::ZERO])
}

fn compose(recipe: &Recipe, read: &mut dyn FnMut(&Path) -> Option<RgbaImage>) -> RgbaImage {
    let [red, green, blue] = recipe.colour;
    let picture = recipe.picture.as_ref().and_then(|file| read(file));
    let mut picture =
        picture.unwrap_or(RgbaImage::from_pixel(1, 1, [red, green, blue, 255].into()));
    let mask = recipe.own_mask().and_then(|(file, channel)| Some(levels(&read(file)?, *channel)));
    let times = |a: u8, b: u8| ((u32::from(a) * u32::from(b) + 127) / 255) as u8;
    if let Some(mut mask) = mask {
        let [width, height] = masked_size(picture.dimensions().into(), mask.dimensions().into());
        // Nearest, so that a hard edge stays hard.
        picture = imageops::resize(&picture, width, height, imageops::Nearest);
        mask = imageops::resize(&mask, width, height, imageops::Nearest);
        picture
            .pixels_mut()
            .zip(&*mask)
            .for_each(|(pixel, &level)| pixel[3] = times(pixel[3], level));
    }
    if recipe.alpha != Some(255) {
        for pixel in picture.pixels_mut() {
            pixel[3] = recipe.alpha.map_or(255, |alpha| times(pixel[3], alpha));
        }
    }
    match &recipe.under {
        Some(glow) => layers::dim_under(picture, &compose(glow, read)),
        None => picture,
    }
}

/// The channel that was asked for; or else a mask's alpha if it has any, or its brightness.
fn levels(mask: &RgbaImage, channel: Option<char>) -> GrayImage {
    let has_alpha = || mask.pixels().any(|pixel| pixel[3] < 255);
    let channel = match channel.and_then(|letter| "rgb".find(letter)) {
        None if channel != Some('l') && has_alpha() => 3,
        None => return imageops::grayscale(mask),
        Some(channel) => channel,
    };
    GrayImage::from_fn(mask.width(), mask.height(), |x, y| [mask[(x, y)][channel]].into())
}

/// Classifies a picture: a cut-out if its alpha is nearly all clear or solid, `None` if all clear.
fn opacity_of(picture: &RgbaImage) -> Option<Opacity> {
    if layers::least_alpha(picture) == 255 {
        return Some(Opacity::Opaque);
    }
    let mut counts = [0_usize; 256];
    picture.pixels().for_each(|pixel| counts[usize::from(pixel[3])] += 1);
    let below = |alpha: u8| counts[..usize::from(alpha)].iter().sum::<usize>();
    let (all, clear) = (picture.len() / 4, below(PARTIAL.start));
    let (partial, solid) = (below(PARTIAL.end) - clear, all - below(PARTIAL.end));
    match () {
        () if counts[0] == all => None,
        () if below(254) == 0 => Some(Opacity::Opaque),
        () if clear > 0 && solid > 0 && partial as f64 <= MAX_PARTIAL * all as f64 => {
            Some(Opacity::Cutout)
        }
        // A few stray pixels do not make glass of a wall.
        () if solid > all - all.div_ceil(200) && counts[255] > 0 => Some(Opacity::Opaque),
        () => Some(Opacity::Blended),
    }
}
