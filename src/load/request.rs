//! What is asked of one surface, besides its source.

use super::options::LoadOptions;
use crate::formats::input::Input;
use crate::formats::store::Store;
use crate::texture::Image;
use glam::DVec2;

pub struct Request<'a> {
    /// With heights in the surface's own coordinates.
    pub options: &'a LoadOptions,
    pub texture: Option<Input>,
    /// A program's own texture, in place of any other.
    pub image: Option<&'a Image>,
    /// How often the texture repeats each way. Without it a georeferenced one is draped in place.
    pub repeats: Option<DVec2>,
    pub role: Role,
}

/// How a surface was supplied, which decides whether guesses about it are applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A file that is opened by itself: a tile's cell and a sea are guessed.
    Alone,
    /// In a scene file, whose result must not change: guesses are only reported as notes.
    InScene,
    /// A program's own data: nothing is guessed.
    Given,
}

impl<'a> Request<'a> {
    /// With the texture that the options name.
    pub fn new(options: &'a LoadOptions, role: Role) -> Self {
        Self {
            options,
            texture: options.texture.as_ref().map(Input::on_disk),
            image: None,
            repeats: None,
            role,
        }
    }

    /// With that texture sought in this store.
    pub fn within(self, store: &Store) -> Self {
        Self { texture: self.texture.map(|input| Input::new(store, input.path)), ..self }
    }
}
