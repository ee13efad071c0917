//! Adds textures without decoding their pictures, for a scene that is only measured.
//!
//! A reader paints a texture from one or more pictures. Painting their samples in the same way shows
//! whether the result is plain, which is all that is needed of it until a ray meets its alpha.

use super::Decoding;
use super::materials::{MaterialCache, Usage};
use crate::input::Input;
use crate::log::Log;
use crate::picture::Outline;
use image::RgbaImage;
use piste_scene::texture::{Deferred, Opacity, Texture};
use std::sync::Arc;

/// A texture that could be made.
pub struct Painting {
    pub outlines: Vec<Outline>,
    /// Takes a picture for each outline.
    pub paint: Box<dyn Fn(Vec<RgbaImage>) -> RgbaImage + Send + Sync>,
    /// That of what `paint` returns for the whole pictures.
    pub size: [u32; 2],
    /// Says what the result's alpha does, if its material can only guess.
    pub judge: Option<fn(&RgbaImage) -> Opacity>,
}

impl MaterialCache {
    /// `None` if this picture has a fault for decoding to report, or is too small to put off.
    pub fn outline(&mut self, input: &Input) -> Option<Outline> {
        self.check_limits().ok()?;
        let mut log = Log::default();
        let outline = Outline::of(&input.load(&mut log).ok()?).ok()?;
        self.files.append(&mut log.files);
        Some(outline).filter(|it| it.size != [1; 2])
    }

    /// The texture and its painted sample; `None` if that leaves doubt whether it is plain or clear.
    pub fn defer(&mut self, painting: Painting, usage: Usage) -> Option<(u32, RgbaImage)> {
        let Painting { outlines, paint, size, judge } = painting;
        let sample = paint(outlines.iter().map(|it| it.sample.clone()).collect());
        let wrap = usage.wrap;
        let texture = move |it: &RgbaImage| Texture::from_rgba(it.dimensions().into(), it, wrap);
        let plain = texture(&sample).plain();
        if plain.is_some() && !outlines.iter().all(Outline::is_plain)
            || sample.pixels().all(|pixel| pixel[3] == 0)
            || judge.is_some() && self.decoding != Decoding::Late
        {
            return None;
        }
        let pixels = outlines.iter().map(|it| (it.size[0] * it.size[1]) as usize);
        self.decoded_pixels = pixels.fold(self.decoded_pixels, usize::saturating_add);
        let mut size = size.map(|side| Texture::MAX_SIDE.min(side as usize));
        let halvings = self.spend(&mut size);
        let whole = Arc::new(move || paint(outlines.iter().map(Outline::decode).collect()));
        let judge = judge
            .zip(Some(whole.clone()))
            .map(|(judge, whole)| Box::new(move || judge(&whole())) as _);
        let decode = Box::new(move || {
            (0..halvings).fold(texture(&whole()), |it, _| it.halved()).finest().clone()
        });
        let deferred = Texture::deferred(Deferred { size, wrap, plain, decode, judge });
        Some((self.push(deferred, usage), sample))
    }
}
