//! What is asked of one surface, besides its source.

use super::options::LoadOptions;
use glam::DVec2;
use piste_formats::input::Input;
use piste_formats::store::Store;
use piste_scene::texture::Image;
use std::path::Path;

pub struct Request<'a> {
    /// With heights in the surface's own coordinates.
    pub options: &'a LoadOptions,
    pub texture: Option<Input>,
    /// A program's own texture, in place of any other.
    pub image: Option<&'a Image>,
    /// How often the texture repeats each way. Without it a georeferenced one is draped in place.
    pub repeats: Option<DVec2>,
    /// The folder of the scene file that names the surface, if one does.
    pub scene_folder: Option<&'a Path>,
}

impl<'a> Request<'a> {
    /// With the texture that the options name.
    pub fn new(options: &'a LoadOptions) -> Self {
        Self {
            options,
            texture: options.texture.as_ref().map(Input::on_disk),
            image: None,
            repeats: None,
            scene_folder: None,
        }
    }

    /// With that texture sought in this store.
    pub fn within(self, store: &Store) -> Self {
        Self { texture: self.texture.map(|input| Input::new(store, input.path)), ..self }
    }
}
