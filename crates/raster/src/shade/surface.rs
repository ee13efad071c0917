//! A surface's own colour: its texture, times its light, times its vertices' colour.

use super::colour::{Colours, for_channels};
use super::fragments::{Fragments, Pixels};
use super::ground::Ground;
use super::overlay::Overlay;
use super::sampler::{Images, LEVEL, Sampler};
use crate::geometry::Flags;
use crate::scan::{BLOCK, BandView, Setup};
use crate::vector::{Lanes, Shorthands, kernel};
use crate::{BAND_ROWS, Job};
use fearless_simd::prelude::*;
use piste_scene::Show;
use piste_scene::lanes::Floats;

/// There is no anisotropic filter. At a grazing angle, a share of the anisotropy's logarithm is added
/// to the mip level instead. A texture's anisotropy counts up to this.
pub const MAX_GRAZING: u32 = 4 * LEVEL;

/// So much anisotropy adds nothing, which keeps a wall sharp when it is seen a little from the side.
/// Light has softer edges and bears more. Beyond that, lines painted on far ground would crawl.
const TEXTURE_SLACK: u32 = LEVEL / 2;
const LIGHT_SLACK: u32 = LEVEL + LEVEL / 4;

/// A worker's buffers for shading.
#[derive(Default)]
pub struct Shader {
    pub(super) fragments: Fragments,
    pub(super) light: Sampler,
    pub(super) texture: Sampler,
    pub(super) ground: Ground,
    pub(super) overlay: Overlay,
}

/// What shading reads.
#[derive(Clone, Copy)]
pub struct Inputs<'a> {
    pub job: &'a Job<'a>,
    pub band: &'a BandView<'a>,
    pub setup: &'a Setup,
}

/// A vector of lit pixels, before the fog.
pub struct Shaded<S: Lanes> {
    pub pixels: Pixels<S>,
    /// Its alpha means nothing.
    pub colour: Colours<S>,
    /// The texture's alpha times the vertices', and the light's alpha.
    pub alpha: S::u32s,
    pub light_alpha: S::u32s,
}

/// A mip bias of about half a level for each pixel of a 4 × 4 block, in place of trilinear filtering.
#[inline(always)]
pub fn mip_dither<S: Lanes>(job: &Job, pixels: &Pixels<S>) -> S::u32s {
    let row = job.projection.dither[pixels.vector.place as usize / BLOCK % 4];
    pixels.simd.join(|_| row)
}
const _: () = assert!(BAND_ROWS.is_multiple_of(4));

/// The logarithm of a pixel's anisotropy: how many times longer than wide it is on the surface.
#[inline(always)]
pub fn anisotropy<S: Lanes>(fragments: &Fragments, pixels: &Pixels<S>) -> S::u32s {
    let ratio = pixels.depth.to_bits() - pixels.runs.words(&fragments.table.clearance);
    ratio.cast_signed().max(0).cast_unsigned()
}

impl Shader {
    /// Locates the texels of the listed fragments.
    pub(super) fn locate<S: Lanes>(&mut self, simd: S, job: &Job, is_ground: bool) {
        match self.fragments.features & (Flags::TEXTURED | Flags::CLAMPS) {
            0 => {}
            Flags::TEXTURED => self.locate_texture::<S, false>(simd, job),
            _ => self.locate_texture::<S, true>(simd, job),
        }
        self.locate_light(simd, job, is_ground);
    }

    #[inline(never)]
    fn locate_light<S: Lanes>(&mut self, simd: S, job: &Job, is_ground: bool) {
        kernel!(simd, {
            let (fragments, table) = (&self.fragments, &self.fragments.table);
            let (is_mipped, images) =
                (fragments.features & Flags::MIPPED_LIGHT != 0, Images::of(job));
            for at in (0..fragments.count).step_by(S::LANES) {
                let pixels = fragments.pixels(simd, at);
                let place = [pixels.attribute(&table.s), pixels.attribute(&table.t)];
                let tile = pixels.runs.words(&table.light_tile);
                if !is_mipped {
                    self.light.locate_tile(simd, at, tile, place, None);
                    continue;
                }
                let footprint = (pixels.runs.floats(&table.light_scale) * pixels.depth).to_bits();
                // A heightmap's labels differ from level to level, so a dither would fray them.
                let bias = match is_ground {
                    true => simd.words(LEVEL / 2),
                    false => {
                        let grazing =
                            anisotropy(fragments, &pixels).max(LIGHT_SLACK).min(6 * LEVEL);
                        grazing - LIGHT_SLACK + mip_dither(job, &pixels)
                    }
                };
                let footprint = Some(footprint + bias - LEVEL);
                self.light.locate_tile(simd, at, tile, place, footprint);
                self.light.prefetch_tiles(simd, at, images);
            }
        })
    }

    #[inline(never)]
    fn locate_texture<S: Lanes, const MAY_CLAMP: bool>(&mut self, simd: S, job: &Job) {
        kernel!(simd, {
            let (fragments, table) = (&self.fragments, &self.fragments.table);
            let images = Images::of(job);
            for at in (0..fragments.count).step_by(S::LANES) {
                let pixels = fragments.pixels(simd, at);
                let grazing = anisotropy(fragments, &pixels).max(TEXTURE_SLACK).min(MAX_GRAZING)
                    - TEXTURE_SLACK;
                let footprint = (pixels.runs.floats(&table.texture_scale) * pixels.depth).to_bits()
                    + (grazing - (grazing >> 3))
                    + mip_dither(job, &pixels);
                let is_textured = (pixels.runs.words(&table.flags) & Flags::TEXTURED).simd_ne(0);
                let slot = pixels.runs.words(&table.texture_slot);
                self.texture.choose_levels(simd, at, slot, footprint, pixels.in_use & is_textured);
            }
            for at in (0..fragments.count).step_by(S::LANES) {
                let pixels = fragments.pixels(simd, at);
                let place = [pixels.attribute(&table.u), pixels.attribute(&table.v)];
                let texture =
                    [pixels.runs.words(&table.texture_size), pixels.runs.words(&table.flags)];
                self.texture.locate_texture(simd, at, texture, place, MAY_CLAMP);
                self.texture.prefetch_textures(simd, at, images);
            }
        })
    }

    /// Filters and combines the texels of the vector at `at`.
    #[inline(always)]
    pub(super) fn combine<S: Lanes>(
        &self,
        simd: S,
        (images, show): (Images, Show),
        at: usize,
        is_ground: bool,
    ) -> Shaded<S> {
        let (fragments, table) = (&self.fragments, &self.fragments.table);
        let (pixels, features) = (fragments.pixels(simd, at), fragments.features);
        let has = |flag: u32| pixels.runs.words(&table.flags) & flag;
        let light = match is_ground {
            true => Colours::unpack(self.ground.light.words(simd, at)),
            false => self.light.tile_texels(simd, at, images).filtered(),
        };
        let mut texel = light;
        if features & Flags::TEXTURED != 0 {
            texel = self.texture.texture_texels(simd, at, images).filtered();
        }
        if features & Flags::PLAIN != 0 {
            let plain = Colours::unpack(pixels.runs.words(&table.plain_colour));
            texel = plain.or(has(Flags::PLAIN).simd_ne(0), texel);
        }
        if features & Flags::LAYERS != 0 {
            texel = texel.layered(light.alpha()).or(has(Flags::LAYERS).simd_ne(0), texel);
        }
        if features & Flags::COLOURED != 0 {
            let coloured = texel.scaled(vertex_colours(fragments, &pixels).as_factors());
            texel = coloured.or(has(Flags::COLOURED).simd_ne(0), texel);
        }
        let mut colour = match show {
            Show::Texture => texel,
            Show::Lightmap => light,
            _ if features & Flags::SUBTRACTS == 0 => texel.lit_by(light),
            _ => {
                let strength = for_channels::<S>(light.alpha() + (light.alpha() >> 7));
                let subtracted = texel.minus(light).scaled([strength; 2]);
                subtracted.or(has(Flags::SUBTRACTS).simd_ne(0), texel.lit_by(light))
            }
        };
        if is_ground {
            colour = colour.modulated(Colours::unpack(self.ground.grain.words(simd, at)));
        }
        Shaded { pixels, colour, alpha: texel.alpha(), light_alpha: light.alpha() }
    }
}

#[inline(always)]
fn vertex_colours<S: Lanes>(fragments: &Fragments, pixels: &Pixels<S>) -> Colours<S> {
    let mut words = pixels.simd.words(0);
    for (channel, plane) in (0..).zip(&fragments.table.colour) {
        let level = pixels.simd.rounded(pixels.attribute(plane).within(0.0, 255.0));
        words |= level.cast_unsigned() << (8 * channel);
    }
    Colours::unpack(words)
}
