//! Converts a level's pages of light to lightmaps, each when a face first needs it.

use super::bsp::{Bsp, PAGE};
use super::files::Files;
use glam::Vec2;
use image::{DynamicImage, RgbImage};
use piste_scene::texture::{Image, Texel, Wrap};
use std::collections::BTreeMap;

pub struct Page {
    pub image: Image,
    /// Its picture's width and height.
    pixels: Vec2,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum PageName {
    /// One of the level's own.
    Numbered(usize),
    /// A picture that a stage names. The game does not brighten it.
    Picture(String),
}

/// A page, and whether its light is doubled.
pub type PageKey = (PageName, bool);

pub struct Pages<'a> {
    bsp: &'a Bsp<'a>,
    files: &'a Files,
    level: String,
    known: BTreeMap<PageKey, Option<Page>>,
}

/// Stored light is a quarter of what is shown. What would pass 255 keeps its hue.
pub fn brighten(stored: [u8; 3]) -> [u8; 3] {
    let light = stored.map(|channel| 4 * u32::from(channel));
    let most = light.into_iter().fold(255, u32::max);
    light.map(|channel| (channel * 255 / most) as u8)
}

/// For light where 255 is 1.
pub fn to_texel(light: [u8; 3]) -> Texel {
    let [red, green, blue] = light.map(|channel| channel.div_ceil(2));
    [blue, green, red, 128]
}

impl<'a> Pages<'a> {
    pub fn new(bsp: &'a Bsp, files: &'a Files, level: String) -> Self {
        Self { bsp, files, level, known: BTreeMap::new() }
    }

    pub fn get(&mut self, key: &PageKey) -> Option<&Page> {
        if !self.known.contains_key(key) {
            let page = self.picture(&key.0).map(|picture| Page::new(picture, key));
            self.known.insert(key.clone(), page);
        }
        self.known[key].as_ref()
    }

    /// A numbered page is in the level itself, or else in its folder of lightmaps.
    fn picture(&self, name: &PageName) -> Option<RgbImage> {
        let picture = match name {
            PageName::Picture(name) => self.files.picture(name),
            &PageName::Numbered(number) => {
                if let Some(inside) = self.bsp.lightmaps.get(number) {
                    return RgbImage::from_raw(PAGE as u32, PAGE as u32, inside.to_vec());
                }
                let names =
                    ["maps/", ""].map(|it| format!("{it}{}/lm_{number:04}.tga", self.level));
                names.iter().find_map(|name| self.files.picture(name))
            }
        };
        Some(DynamicImage::from(picture?.ok()?).into_rgb8())
    }

    /// How many of the pages that were asked for could not be found.
    pub fn missing(&self) -> usize {
        self.known.values().filter(|page| page.is_none()).count()
    }
}

impl Page {
    /// Each pixel becomes one texel, so nothing is blurred.
    fn new(mut picture: RgbImage, (name, is_doubled): &PageKey) -> Self {
        let most = Image::MAX_CELLS as u32;
        if picture.width().max(picture.height()) > most {
            let (width, height) = (picture.width().min(most), picture.height().min(most));
            picture = image::imageops::thumbnail(&picture, width, height);
        }
        let (width, height) = picture.dimensions();
        let cells = (width.max(height) as usize).next_power_of_two();
        let image = Image::from_fn(cells, Wrap::Clamp, |column, row| {
            let stored = picture[((column as u32).min(width - 1), (row as u32).min(height - 1))].0;
            let light @ [red, green, blue] =
                if let PageName::Numbered(_) = name { brighten(stored) } else { stored };
            if *is_doubled { [blue, green, red, 128] } else { to_texel(light) }
        });
        Self { image, pixels: Vec2::new(width as f32, height as f32) }
    }

    /// A vertex's lightmap coordinates, on the image.
    pub fn place(&self, coordinates: Vec2) -> Vec2 {
        (coordinates * self.pixels - 0.5) / self.image.cells as f32
    }
}
