//! A surface's own colour: its texture, times its light, times its vertices' colour.

use super::colour::{Colours, for_channels};
use super::finish::Finish;
use super::fragments::{Fragments, Pixels, TextureColumns};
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
    finish: Finish,
    pub(super) overlay: Overlay,
    pub(super) relight: super::relight::Relight,
    pub(super) splatter: super::splat::Splatter,
    pub(super) snow: super::snow::Snow,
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

/// The mip bias of a texture that is seen with this anisotropy.
#[inline(always)]
pub fn grazing_bias<S: Lanes>(anisotropy: S::u32s) -> S::u32s {
    let grazing = anisotropy.max(TEXTURE_SLACK).min(MAX_GRAZING) - TEXTURE_SLACK;
    grazing - (grazing >> 3)
}

impl Shader {
    /// Locates the texels of the listed fragments.
    pub(super) fn locate<S: Lanes>(&mut self, simd: S, inputs: Inputs, is_ground: bool) {
        let (fragments, features) = (&self.fragments, self.fragments.features);
        if features & Flags::FINISHED != 0 {
            self.finish.prepare(simd, inputs, fragments);
        }
        let texture = (&fragments.table.texture, Flags::TEXTURED);
        match features & (Flags::TEXTURED | Flags::UNUSUAL) {
            0 => {}
            Flags::TEXTURED => {
                locate_texture::<S, false>(simd, inputs.job, fragments, texture, &mut self.texture)
            }
            _ => locate_texture::<S, true>(simd, inputs.job, fragments, texture, &mut self.texture),
        }
        self.locate_light(simd, inputs.job, is_ground);
        if features & Flags::SPLAT != 0 {
            self.splat(simd, inputs);
        }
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
        let has = |flag: u32| pixels.runs.words(&table.texture.flags) & flag;
        let mut light = match is_ground || self.relight.is_done {
            true => Colours::unpack(self.ground.light.words(simd, at)),
            false => self.light.tile_texels(simd, at, images).filtered(),
        };
        let mut texel = light;
        if features & Flags::TEXTURED != 0 {
            texel = self.texture.texture_texels(simd, at, images).filtered();
        }
        if features & Flags::PLAIN != 0 {
            let plain = Colours::unpack(pixels.runs.words(&table.texture.plain_colour));
            texel = plain.or(has(Flags::PLAIN).simd_ne(0), texel);
            if features & Flags::SPLAT != 0 {
                let layers = Colours::unpack(self.splatter.colours.words(simd, at) | 0xFF00_0000);
                texel = layers.or(has(Flags::SPLAT).simd_ne(0), texel);
            }
        }
        if features & Flags::LAYERS != 0 {
            texel = texel.layered(light.alpha()).or(has(Flags::LAYERS).simd_ne(0), texel);
        }
        if self.snow.is_drawn {
            texel = self.snow.over(simd, at, texel);
        }
        let light_alpha = light.alpha();
        if features & (Flags::COLOURED | Flags::BLENDS_IN) != 0 {
            let white = Colours::splat(simd, u32::MAX);
            let mut tint = white;
            if features & Flags::COLOURED != 0 {
                tint =
                    vertex_colours(fragments, &pixels).or(has(Flags::COLOURED).simd_ne(0), white);
            }
            if features & Flags::BLENDS_IN != 0 {
                (texel, tint) = self.finish.blend_in(simd, at, has(Flags::BLENDS_IN), texel, tint);
            }
            texel = texel.scaled(tint.as_factors());
        }
        let mut coat = None;
        if features & Flags::SHINES != 0 {
            coat = Some(self.finish.reflect(simd, at, has(u32::MAX), &mut light));
        }
        let mut colour = match show {
            Show::Texture => texel,
            Show::Lightmap => light,
            _ if features & Flags::SUBTRACTS == 0 => texel.lit_by(light),
            _ => {
                let strength = for_channels::<S>(light_alpha + (light_alpha >> 7));
                let subtracted = texel.minus(light).scaled([strength; 2]);
                subtracted.or(has(Flags::SUBTRACTS).simd_ne(0), texel.lit_by(light))
            }
        };
        if is_ground {
            colour = colour.modulated(Colours::unpack(self.ground.grain.words(simd, at)));
        }
        let mut alpha = texel.alpha();
        if let Some(coat) = coat {
            (colour, alpha) = coat.over(simd, has(Flags::SEE_THROUGH), colour, alpha);
        }
        if features & Flags::EMITS != 0 {
            colour = self.finish.emit(simd, at, has(Flags::EMITS), colour);
        }
        Shaded { pixels, colour, alpha, light_alpha }
    }
}

/// Locates a texture's texels, for the pixels whose material has one of the `wanted` flags.
#[inline(never)]
pub(super) fn locate_texture<S: Lanes, const UNUSUAL: bool>(
    simd: S,
    job: &Job,
    fragments: &Fragments,
    (texture, wanted): (&TextureColumns, u32),
    sampler: &mut Sampler,
) {
    kernel!(simd, {
        let images = Images::of(job);
        for at in (0..fragments.count).step_by(S::LANES) {
            let pixels = fragments.pixels(simd, at);
            let footprint = (pixels.runs.floats(&texture.scale) * pixels.depth).to_bits()
                + grazing_bias::<S>(anisotropy(fragments, &pixels))
                + mip_dither(job, &pixels);
            let is_wanted = (pixels.runs.words(&fragments.table.texture.flags) & wanted).simd_ne(0);
            sampler.choose_levels(
                simd,
                at,
                pixels.runs.words(&texture.slot),
                footprint,
                pixels.in_use & is_wanted,
            );
        }
        for at in (0..fragments.count).step_by(S::LANES) {
            let pixels = fragments.pixels(simd, at);
            let place = [pixels.attribute(&texture.u), pixels.attribute(&texture.v)];
            let words = [pixels.runs.words(&texture.size), pixels.runs.words(&texture.flags)];
            sampler.locate_texture(simd, at, words, place, UNUSUAL);
            sampler.prefetch_textures(simd, at, images);
        }
    })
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
