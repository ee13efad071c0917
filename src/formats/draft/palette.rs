//! Colours and the names of pictures in, materials out, each made once.
//!
//! A picture that cannot be found or read is no reason to refuse the surface: it gets a note.

use crate::formats::{beside, picture};
use crate::scene::Material;
use crate::texture::{Image, Shading, Wrap};
use glam::DVec3;
use image::RgbaImage;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// The colour of a surface whose file gives it none.
const PORCELAIN: [u8; 3] = [230, 223, 212];

#[derive(Default)]
pub struct Palette {
    pub materials: Vec<Material>,
    pub textures: Vec<Image>,
    /// Every file that was read besides the main one.
    pub files: Vec<PathBuf>,
    solids: BTreeMap<[u8; 3], u32>,
    /// By name; nothing for one that is missing.
    pictures: BTreeMap<String, Option<u32>>,
    by_file: BTreeMap<PathBuf, u32>,
    /// By texture, and whether light is subtracted.
    made: BTreeMap<(u32, bool), u32>,
    missing: Vec<String>,
}

impl Palette {
    pub fn plain(&mut self) -> u32 {
        self.solid(PORCELAIN)
    }

    /// Red, green and blue from 0 to 1.
    pub fn coloured(&mut self, colour: DVec3) -> u32 {
        self.solid(colour.to_array().map(|channel| (channel * 255.0 + 0.5) as u8))
    }

    fn solid(&mut self, colour: [u8; 3]) -> u32 {
        let texture = *self.solids.entry(colour).or_insert_with(|| {
            self.textures.push(Image::solid(colour));
            self.textures.len() as u32 - 1
        });
        self.material(texture, Shading::Modulate)
    }

    pub fn material(&mut self, texture: u32, shading: Shading) -> u32 {
        *self.made.entry((texture, shading == Shading::Subtract)).or_insert_with(|| {
            self.materials.push(Material { shading, ..Material::plain(texture) });
            self.materials.len() as u32 - 1
        })
    }

    /// The repeating texture of this name, from the first of the folders that has it.
    pub fn texture(&mut self, folders: &[PathBuf], name: &str) -> Option<u32> {
        if let Some(&known) = self.pictures.get(name) {
            return known;
        }
        let texture = self.find(folders, name).and_then(|file| {
            if !self.by_file.contains_key(&file) {
                let image = Image::from_picture(&self.picture(&file)?, Wrap::Repeat);
                self.by_file.insert(file.clone(), self.textures.len() as u32);
                self.textures.push(image);
            }
            Some(self.by_file[&file])
        });
        self.pictures.insert(name.to_owned(), texture);
        texture
    }

    pub fn find(&mut self, folders: &[PathBuf], name: &str) -> Option<PathBuf> {
        let found = folders.iter().find_map(|folder| beside::find(folder, name));
        if found.is_none() {
            self.missing.push(format!(
                "{} is missing",
                name.escape_debug().to_string().replace("\\\\", "\\")
            ));
        }
        found
    }

    pub fn picture(&mut self, file: &Path) -> Option<RgbaImage> {
        self.files.push(file.to_owned());
        picture::read(file).map_err(|error| self.missing.push(error.to_string())).ok()
    }

    /// One note for all the files that could not be read.
    pub fn complaint(&self) -> Option<String> {
        let (first, others) = self.missing.split_first()?;
        let others = match others.len() {
            0 => String::new(),
            more => format!(", and {more} more could not be read"),
        };
        Some(format!("{first}{others}; plain colour and baked light stand in"))
    }
}
