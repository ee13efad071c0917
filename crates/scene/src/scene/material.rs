//! How a surface gets its colour. It is about what a console of 2001 could do in one or two passes:
//!
//! ```text
//!   mix(texture, second) × vertex colour × light  +  reflection of the sky  +  emission
//! ```

use super::{Painter, Splat};
use crate::texture::{Opacity, Shading};
use glam::Vec2;
use std::sync::Arc;

#[derive(Clone)]
pub struct Material {
    /// An index into [`Content::textures`](super::Content::textures).
    pub texture: u32,
    pub shading: Shading,
    /// Whether back faces are drawn.
    pub two_sided: bool,
    /// Large-scale colour that the bake folds into the lightmap.
    pub painter: Option<Arc<dyn Painter>>,
    /// What the texture's alpha means. A patch whose light is baked is opaque whatever this says.
    pub opacity: Opacity,
    /// Whether it ignores the light and shows its own colours.
    pub unlit: bool,
    /// For [`Architecture`](super::Architecture): an index into the scene's given lightmaps.
    pub lightmap: Option<u32>,
    pub motion: Motion,
    pub second: Option<SecondTexture>,
    pub shine: Shine,
    /// Its back takes the light of its front, which suits foliage whose normals are bent. Otherwise
    /// each side of a two-sided surface has its own.
    pub lit_alike: bool,
    /// The layers of [`Shading::Splat`].
    pub splat: Option<Box<Splat>>,
    /// Whether a heightmap's picture is left as it is, with no grain where it is magnified.
    pub is_grainless: bool,
}

/// How a texture moves on the scene's clock. By default it does not.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Motion {
    /// Repeats a second that are added to its coordinates.
    pub scroll: Vec2,
    /// A flip-book: the indices of the textures that follow the first, in turn.
    pub frames: Vec<u32>,
    /// Frames a second.
    pub frame_rate: f32,
}

/// A material's other texture. Its coordinates are the vertices' times `scale`, plus `offset`.
#[derive(Clone, Debug, PartialEq)]
pub struct SecondTexture {
    pub texture: u32,
    pub role: SecondRole,
    pub scale: Vec2,
    pub offset: Vec2,
    pub motion: Motion,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SecondRole {
    /// The vertices' alpha mixes it over the first texture, and then is no opacity.
    BlendsIn,
    /// It is added to the lit colour. Neither light nor vertex colours dim it.
    Emits,
}

/// How a surface reflects the sky. By default it does not.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Shine {
    /// From 0, matt, to 1, polished. It sets how sharp the reflection is, and how strong.
    pub gloss: f32,
    /// From 0 to 1. A metal reflects from every angle, and in its own colour.
    pub metal: f32,
}

impl Shine {
    /// A clear coat, as on ice, water, glass or paint. It is strongest at a grazing angle.
    pub const fn glossy(gloss: f32) -> Self {
        Self { gloss, metal: 0.0 }
    }

    /// A metal, or this share of one.
    pub const fn metallic(metal: f32, gloss: f32) -> Self {
        Self { gloss, metal }
    }

    #[doc(hidden)]
    pub fn is_valid(self) -> bool {
        [self.gloss, self.metal].iter().all(|share| (0.0..=1.0).contains(share))
    }
}

impl Motion {
    pub fn is_valid(&self) -> bool {
        self.scroll.is_finite() && (0.0..f32::INFINITY).contains(&self.frame_rate)
    }

    /// How far it has scrolled by this time, less whole repeats.
    pub fn offset(&self, seconds: f64) -> Vec2 {
        (self.scroll.as_dvec2() * seconds).fract_gl().as_vec2()
    }

    /// Which texture shows at this time: 0 for the first, and otherwise one past its place in `frames`.
    pub fn frame(&self, seconds: f64) -> usize {
        let count = (self.frames.len() + 1) as f64;
        (seconds * f64::from(self.frame_rate)).floor().rem_euclid(count) as usize
    }
}

impl SecondTexture {
    /// One that lies still on the first texture's coordinates.
    pub fn new(texture: u32, role: SecondRole) -> Self {
        Self { texture, role, scale: Vec2::ONE, offset: Vec2::ZERO, motion: Motion::default() }
    }
}

impl Material {
    /// Whether normals may guide curving. An unlit face's normals are never seen, and a leaf's are
    /// often bent on purpose, so neither says anything of its shape.
    pub fn normals_tell_shape(&self) -> bool {
        !self.unlit && self.opacity != Opacity::Cutout
    }

    /// Opaque, lit, matt, still and two-sided.
    pub fn plain(texture: u32) -> Self {
        Self {
            texture,
            shading: Shading::Modulate,
            two_sided: true,
            painter: None,
            opacity: Opacity::Opaque,
            unlit: false,
            lightmap: None,
            motion: Motion::default(),
            second: None,
            shine: Shine::default(),
            lit_alike: false,
            splat: None,
            is_grainless: false,
        }
    }

    /// Whether it needs light for a second side.
    #[inline]
    pub fn lights_its_back(&self) -> bool {
        self.two_sided && !self.lit_alike && !self.unlit
    }

    /// Every texture that it names, with what that one's alpha means: its first texture's frames,
    /// its second's, and then its layers'.
    pub fn textures(&self) -> impl Iterator<Item = (u32, Opacity)> {
        let first = [&self.texture].into_iter().chain(&self.motion.frames);
        let second =
            self.second.iter().flat_map(|it| [&it.texture].into_iter().chain(&it.motion.frames));
        let rest = second.copied().chain(self.splat.iter().flat_map(|splat| splat.textures()));
        first.map(|&it| (it, self.opacity)).chain(rest.map(|it| (it, Opacity::Opaque)))
    }

    /// Follows its textures to the end of a list that held so many.
    pub fn shift_textures(&mut self, by: u32) {
        if let Some(splat) = &mut self.splat {
            splat.masks += by;
            splat.layers.iter_mut().for_each(|layer| layer.texture += by);
        }
        let second = self.second.iter_mut().map(|it| (&mut it.texture, &mut it.motion));
        for (first, motion) in second.chain([(&mut self.texture, &mut self.motion)]) {
            motion.frames.iter_mut().chain([first]).for_each(|texture| *texture += by);
        }
    }

    /// Whether the two are drawn alike. No material with a painter is like another.
    pub fn is_like(&self, other: &Self) -> bool {
        let flags = |it: &Self| (it.shading, it.two_sided, it.opacity, it.unlit, it.lit_alike);
        self.painter.is_none()
            && other.painter.is_none()
            && (self.texture, self.lightmap, flags(self))
                == (other.texture, other.lightmap, flags(other))
            && (&self.motion, &self.second, self.shine)
                == (&other.motion, &other.second, other.shine)
    }
}
