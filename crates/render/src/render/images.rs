//! The atlases that frames read, each made when a frame first needs it.

use crate::textures::Textures;
use glam::DVec3;
use piste_raster::{Grain, Projection};
use piste_scene::paint::grain;
use piste_scene::scene::{Content, Lighting, Scene};
use piste_scene::texture::ground::Scale;
use piste_scene::texture::{Atlas, Image, Storage};
use piste_scene::{Look, Show};
use std::borrow::Cow;

pub struct Images {
    pub textures: Textures,
    /// Full light everywhere, which stands in until the scene is baked.
    flat: Lighting,
    /// A plain backdrop in the fog's colour, for the views that show no sky.
    haze: Atlas,
    sky: Option<Atlas>,
    /// The lightmaps and the sky in the console's palettes.
    palettised: Option<[Atlas; 2]>,
    /// The detail textures, if a lightmap is labelled, in the look that was last prepared.
    grain: Option<(Look, Cow<'static, Atlas>, Scale)>,
}

impl Images {
    pub fn new(content: &Content) -> Self {
        Self {
            textures: Textures::new(content),
            haze: Atlas::of([&Image::solid(content.atmosphere.haze)]),
            flat: Lighting::flat(content),
            sky: None,
            palettised: None,
            grain: None,
        }
    }

    /// Converts what this view needs, which must have been baked.
    pub fn prepare(&mut self, scene: &Scene, show: Show, look: Look) {
        // A depth map reads the textures of cut-outs.
        self.textures.table.prepare(look);
        if !is_textured(show) {
            return;
        }
        let lighting = scene.lighting.get().expect("light is baked before a frame shows it");
        let sky = || scene.sky().expect("the sky is painted before a frame reads it");
        // Only one look's images are kept, since each set is tens of megabytes.
        if look != Look::Console {
            self.palettised = None;
            if shows_sky(show) {
                self.sky.get_or_insert_with(|| Atlas::of([sky()]));
            }
        } else if self.palettised.is_none() {
            self.sky = None;
            self.palettised =
                Some([lighting.atlas.palettised(Storage::Lightmaps), Atlas::palettised_sky(sky())]);
        }
        if shows_grain(show) && self.grain.as_ref().is_none_or(|(made_for, ..)| *made_for != look) {
            self.grain = grain::scale(&scene.content, lighting).map(|scale| match look {
                Look::Console => {
                    (look, Cow::Owned(grain::atlas().palettised(Storage::Grain)), scale)
                }
                _ => (look, Cow::Borrowed(grain::atlas()), scale),
            });
        }
    }

    /// The ground's grain from this eye, for a view that has been prepared and that shows it.
    pub fn grain(
        &self,
        scene: &Scene,
        show: Show,
        projection: &Projection,
        eye: DVec3,
    ) -> Option<Grain<'_>> {
        let (_, atlas, scale) = self.grain.as_ref().filter(|_| shows_grain(show))?;
        Some(Grain::new(atlas, *scale, projection, eye, scene.content.sun.azimuth))
    }

    /// The scene's light if it has any yet.
    pub fn lighting<'a>(&'a self, scene: &'a Scene) -> &'a Lighting {
        scene.lighting.get().unwrap_or(&self.flat)
    }

    /// The lightmaps and the sky, for a view that has been prepared.
    pub fn atlases<'a>(&'a self, scene: &'a Scene, show: Show, look: Look) -> [&'a Atlas; 2] {
        let [lightmaps, sky] = match &self.palettised {
            Some(palettised) if look == Look::Console => palettised.each_ref(),
            _ => [&self.lighting(scene).atlas, self.sky.as_ref().unwrap_or(&self.haze)],
        };
        [lightmaps, if shows_sky(show) { sky } else { &self.haze }]
    }
}

/// The console look converts the sky with its other images, whether or not this view shows it.
pub fn reads_sky(show: Show, look: Look) -> bool {
    shows_sky(show) || (is_textured(show) && look == Look::Console)
}

fn shows_sky(show: Show) -> bool {
    matches!(show, Show::Shaded | Show::Wireframe)
}

fn shows_grain(show: Show) -> bool {
    shows_sky(show) || show == Show::Texture
}

pub fn is_textured(show: Show) -> bool {
    !matches!(show, Show::Depth | Show::Overdraw)
}
