//! Makes materials and textures from a file's colours and pictures, and caches each one.
//!
//! A picture beside the file that cannot be found or read is no reason to refuse the surface: it
//! gets a note.

use super::limits::{BYTES_A_TEXEL, MAX_DECODED_PIXELS, MAX_TEXELS};
use crate::input::Input;
#[cfg(feature = "pictures")]
use crate::picture;
use crate::store::Store;
use crate::text::explain_encoding;
use glam::DVec3;
#[cfg(feature = "pictures")]
use image::RgbaImage;
use piste_scene::Result;
use piste_scene::error::room_for;
use piste_scene::scene::Material;
use piste_scene::texture::{Sampler, Shading, Texture, Wrap};
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// The colour of a surface whose file gives it none.
pub const PORCELAIN: [u8; 3] = [230, 223, 212];
/// The cells a side that a texture keeps once half of [`MAX_TEXELS`] is spent.
const REDUCED_CELLS: usize = 512;

/// How a picture is read as a texture, and what reports call it.
#[derive(Clone)]
pub struct Usage {
    pub wrap: Wrap,
    pub sampler: Sampler,
    pub name: Option<String>,
}

impl Usage {
    pub fn new(wrap: Wrap, file: Option<&Path>) -> Self {
        Self { wrap, sampler: Sampler::SMOOTH, name: file.and_then(crate::picture::name_of) }
    }
}

#[derive(Default)]
pub struct MaterialCache {
    /// The store that holds the files to which the main one refers.
    pub store: Store,
    pub materials: Vec<Material>,
    pub textures: Vec<Texture>,
    pub decoding: super::Decoding,
    /// Every file that was read besides the main one, each time that it was.
    pub files: Vec<PathBuf>,
    /// Every path that was asked for, whether or not it was read.
    pub named: BTreeSet<PathBuf>,
    solids: BTreeMap<[u8; 4], u32>,
    /// Textures by the path that was asked for; `None` for a missing one.
    pictures: BTreeMap<(Vec<PathBuf>, String), Option<u32>>,
    by_file: BTreeMap<PathBuf, u32>,
    /// What each name led to, from each list of folders.
    located: BTreeMap<(String, Vec<OsString>), Option<PathBuf>>,
    /// The materials of each texture.
    made: BTreeMap<u32, Vec<u32>>,
    missing: Vec<String>,
    pub(super) decoded_pixels: usize,
    texels: usize,
    reduced: usize,
    /// Why the pictures do not fit in memory, once they do not.
    lack_of_room: Option<String>,
}

impl MaterialCache {
    pub fn plain(&mut self) -> u32 {
        self.solid(PORCELAIN)
    }

    /// Red, green and blue from 0 to 1.
    pub fn coloured(&mut self, colour: DVec3) -> u32 {
        self.solid(colour.to_array().map(|channel| (channel * 255.0 + 0.5) as u8))
    }

    fn solid(&mut self, [red, green, blue]: [u8; 3]) -> u32 {
        let texture = self.solid_texture([red, green, blue, 255]);
        self.material(texture, Shading::Modulate)
    }

    fn solid_texture(&mut self, colour @ [red, green, blue, alpha]: [u8; 4]) -> u32 {
        *self.solids.entry(colour).or_insert_with(|| {
            self.textures
                .push(Texture::from_fn([1; 2], Wrap::Clamp, |_, _| [blue, green, red, alpha]));
            self.textures.len() as u32 - 1
        })
    }

    pub fn material(&mut self, texture: u32, shading: Shading) -> u32 {
        self.add(Material { shading, ..Material::plain(texture) })
    }

    pub fn add(&mut self, material: Material) -> u32 {
        let alike = self.made.entry(material.texture).or_default();
        let known =
            alike.iter().copied().find(|&it| self.materials[it as usize].is_like(&material));
        known.unwrap_or_else(|| {
            alike.push(self.materials.len() as u32);
            self.materials.push(material);
            self.materials.len() as u32 - 1
        })
    }

    #[cfg(feature = "pictures")]
    pub fn add_texture(&mut self, picture: &RgbaImage, usage: Usage) -> u32 {
        if picture.dimensions() == (1, 1) {
            return self.solid_texture(picture[(0, 0)].0);
        }
        let texture = Texture::from_rgba(picture.dimensions().into(), picture, usage.wrap);
        let halvings = self.spend(&mut texture.size());
        self.push((0..halvings).fold(texture, |texture, _| texture.halved()), usage)
    }

    /// Counts a texture's texels, after halving its size if memory runs short. Returns how often.
    pub(super) fn spend(&mut self, size: &mut [usize; 2]) -> u32 {
        let mut halvings = 0;
        while self.texels > MAX_TEXELS / 2 && size.iter().any(|&side| side > REDUCED_CELLS) {
            (*size, halvings) = (size.map(|side| (side / 2).max(1)), halvings + 1);
        }
        self.reduced += usize::from(halvings > 0);
        self.texels += size[0] * size[1];
        halvings
    }

    pub(super) fn push(&mut self, texture: Texture, usage: Usage) -> u32 {
        self.textures.push(texture.with_sampler(usage.sampler).named(usage.name.as_deref()));
        self.textures.len() as u32 - 1
    }

    /// The repeating texture of this name, from the first of the folders that has it.
    #[cfg(feature = "pictures")]
    pub fn texture(&mut self, folders: &[PathBuf], name: &str) -> Option<u32> {
        let key = (folders.to_vec(), name.to_owned());
        if let Some(&known) = self.pictures.get(&key) {
            return known;
        }
        let found = self.find(folders, name);
        let texture = self.expect(found, name).and_then(|file| {
            if !self.by_file.contains_key(&file) {
                let picture = self.picture(&file)?;
                let texture = self.add_texture(&picture, Usage::new(Wrap::Repeat, Some(&file)));
                self.by_file.insert(file.clone(), texture);
            }
            Some(self.by_file[&file])
        });
        self.pictures.insert(key, texture);
        texture
    }

    /// The file of this very name, in the first of the folders that has it.
    pub fn find(&mut self, folders: &[PathBuf], name: &str) -> Option<PathBuf> {
        let found = folders.iter().find_map(|folder| self.store.find(folder, name));
        self.record_name(&folders[0], name, found)
    }

    /// As [`Store::locate`]. Readers call this for what is not drawn too, so that no output
    /// replaces it.
    pub fn locate(&mut self, folders: &[&Path], name: &str) -> Option<PathBuf> {
        let key = (name.to_owned(), folders.iter().map(OsString::from).collect());
        if let Some(known) = self.located.get(&key) {
            return known.clone();
        }
        let found = self.record_name(folders[0], name, self.store.locate(folders, name));
        self.located.entry(key).or_insert(found).clone()
    }

    fn record_name(&mut self, from: &Path, name: &str, found: Option<PathBuf>) -> Option<PathBuf> {
        self.named.extend(found.iter().cloned().chain(self.store.pointed_at(from, name)));
        found
    }

    /// Notes a file that was not found.
    pub fn expect(&mut self, found: Option<PathBuf>, name: &str) -> Option<PathBuf> {
        if found.is_none() {
            self.report_missing(self.store.absence(&name.replace(char::is_control, "?")));
        }
        found
    }

    pub fn report_missing(&mut self, cause: String) {
        if !self.missing.iter().take(1000).any(|known| *known == cause) {
            self.missing.push(cause);
        }
    }

    #[cfg(feature = "pictures")]
    pub fn picture(&mut self, file: &Path) -> Option<RgbaImage> {
        self.files.push(file.to_owned());
        let picture = self.decode(&Input::new(&self.store, file));
        picture.map_err(|error| self.report_missing(error.marked())).ok()?
    }

    /// Decodes a picture. Returns `None` once a limit is passed, as the file will be refused.
    #[cfg(feature = "pictures")]
    pub fn decode(&mut self, input: &Input) -> Result<Option<RgbaImage>> {
        if self.check_limits().is_err() {
            return Ok(None);
        }
        let picture = picture::read_input(input)?;
        // Its texture, and the mip levels that all the others have yet to get.
        let texels = (picture.len() / 4).min(Texture::MAX_SIDE.pow(2)) + self.texels / 4;
        self.lack_of_room = room_for(texels as u64, BYTES_A_TEXEL, "more texels").err();
        if self.lack_of_room.is_some() {
            return Ok(None);
        }
        self.decoded_pixels = self.decoded_pixels.saturating_add(picture.len() / 4);
        Ok(Some(picture))
    }

    pub fn check_limits(&self) -> Result<(), String> {
        if self.decoded_pixels > MAX_DECODED_PIXELS {
            Err(format!("its pictures are over the limit of {MAX_DECODED_PIXELS} pixels in all"))
        } else if self.texels > MAX_TEXELS {
            Err(format!("its textures are over the limit of {MAX_TEXELS} texels in all"))
        } else {
            self.lack_of_room.clone().map_or(Ok(()), Err)
        }
    }

    /// One note for all the unreadable files, and one for the textures that were reduced.
    pub fn notes(&self) -> impl Iterator<Item = String> + use<> {
        let missing = self.missing.split_first().map(|(first, others)| {
            let others = match others.len() {
                0 => String::new(),
                more => format!(", and {more} more could not be read"),
            };
            explain_encoding(format!("{first}{others}; plain colour and baked light stand in"))
        });
        let reduced = (self.reduced > 0).then(|| {
            format!(
                "to save memory, the last {} textures are {REDUCED_CELLS} texels a side",
                self.reduced
            )
        });
        missing.into_iter().chain(reduced)
    }
}

#[test]
fn one_pixel_or_texel_past_the_limit_is_refused() {
    let check = |decoded_pixels, texels| {
        MaterialCache { decoded_pixels, texels, ..Default::default() }.check_limits()
    };
    let (pixels, texels) = (1 << 31, 16 * 4097 * 4097);
    assert_eq!(check(pixels, texels), Ok(()));
    assert!(check(pixels + 1, texels).unwrap_err().contains("pixels in all"));
    assert!(check(pixels, texels + 1).unwrap_err().contains("texels in all"));
}
