//! Shades a band's visibility buffer: texture × light, fog, the sky, and overlays.

use super::Job;
use super::combine::{gouraud, layered, lit};
use super::fetch::Texels;
use super::fog::{SKY_FADE, haze, ramp, ramp_from, sheen};
use super::ground::{Ground, NEUTRAL, Pixels, Sources};
use super::planes::Planes;
use super::sample::{Colours, LEVEL, Sampler, weight_mask};
use super::segment::{SEGMENT, Vectors};
use super::sky::Sky;
use super::spread::Spread;
use super::style::Style;
use super::visibility::{Cell, Visibility};
use fearless_simd::prelude::*;
use piste_scene::Show;
use piste_scene::lanes::Floats;
use piste_scene::texture::ground::GREY;

/// There is no anisotropic filter. At a grazing angle the mip bias is ¾ of the log₂ of the
/// anisotropy, which is first clamped to this.
pub const MOST_GRAZING: i32 = 4 * LEVEL;

/// Grain has more contrast than a texture, so past [`MOST_GRAZING`] it gets up to this much more
/// bias.
pub const MOST_SKIMMING: i32 = 3 * LEVEL;

#[derive(Default)]
pub struct Shader {
    spread: Spread,
    texture: Sampler,
    light: Sampler,
    sky: Sky,
    ground: Ground,
}

/// Room for a segment that the picture's edge cuts short. Its alignment makes the compiler align
/// the whole stack frame, so that no spilled vector straddles a cache line.
#[repr(align(64))]
struct Spare([u32; SEGMENT]);

/// Which steps a segment needs.
#[derive(Clone, Copy)]
struct Needs {
    /// The vectors that have a triangle, and those that are far enough to show some sky.
    surface: Vectors,
    sky: Vectors,
    fog: bool,
    texture: bool,
    layers: bool,
    subtract: bool,
    /// Whether it has pixels of [`Shading::Ground`](piste_scene::texture::Shading::Ground).
    painted: bool,
    grain: bool,
    tint: bool,
    gouraud: bool,
}

/// One segment of a row.
#[derive(Clone, Copy)]
struct Segment<'a> {
    cell: Cell<'a>,
    planes: &'a [Planes],
    column: usize,
    row: i32,
    overlay: bool,
}

impl Shader {
    /// Shades a band. The overlay pass draws over what is in `pixels`.
    #[inline(always)]
    pub fn shade<S: Simd>(
        &mut self,
        simd: S,
        seen: &Visibility,
        job: &Job,
        overlay: bool,
        pixels: &mut [u32],
    ) {
        let mut spare = Spare([0; SEGMENT]);
        let Spare(spare) = &mut spare;
        // Down before across, so that the texels of the row above are still in the L1 cache.
        for column in (0..seen.width).step_by(SEGMENT) {
            for (index, pixels) in pixels.chunks_mut(seen.width).enumerate() {
                let (cell, row) = (seen.cell(index, column), seen.rows.start + index as i32);
                let segment = Segment { cell, planes: &seen.planes, column, row, overlay };
                let pixels = &mut pixels[column..seen.width.min(column + SEGMENT)];
                let short = pixels.len();
                if short < SEGMENT {
                    spare[..short].copy_from_slice(pixels);
                }
                self.segment(simd, segment, job, pixels.first_chunk_mut().unwrap_or(spare));
                if short < SEGMENT {
                    pixels.copy_from_slice(&spare[..short]);
                }
            }
        }
    }

    #[inline(always)]
    fn segment<S: Simd>(
        &mut self,
        simd: S,
        segment: Segment,
        job: &Job,
        pixels: &mut [u32; SEGMENT],
    ) {
        let lanes = S::u32s::LEN;
        let (mut surface, mut sky) = (Vectors::default(), Vectors::default());
        for at in (0..SEGMENT).step_by(lanes) {
            let ids = S::u32s::from_slice(simd, &segment.cell.ids[at..at + lanes]);
            let inv_w = S::f32s::from_slice(simd, &segment.cell.inv_w[at..at + lanes]);
            surface.add_if(at, ids.simd_ne(0).any_true());
            // A little early, so that no lane whose sky weight is above 0 is missed.
            sky.add_if(at, inv_w.simd_lt(1.001 / SKY_FADE).any_true());
        }
        sky.0 &= if segment.overlay { surface.0 } else { u64::MAX };
        if !sky.is_empty() {
            self.sky.locate(simd, [segment.column, segment.row as usize], job, sky);
        }
        if !surface.is_empty() {
            let place = [segment.column as f32, segment.row as f32];
            self.spread.fill(simd, segment.cell, segment.planes, (place, surface));
            let needs = self.needs(simd, segment, job, [surface, sky]);
            // Each pass prefetches the texels that the one before it located.
            self.locate_light(simd, job, surface);
            if needs.texture {
                self.locate_texture(simd, segment, job, surface);
            }
            self.find_light(simd, segment, job, needs);
            self.finish(simd, segment, job, needs, pixels);
        }
        let texels = Texels::new(job.sky);
        for at in Vectors(sky.0 & !surface.0).starts(simd) {
            self.sky
                .sampler
                .filter(simd, texels, at)
                .pack()
                .store_slice(&mut pixels[at..at + lanes]);
        }
    }

    #[inline(always)]
    fn needs<S: Simd>(
        &self,
        simd: S,
        segment: Segment,
        job: &Job,
        [surface, sky]: [Vectors; 2],
    ) -> Needs {
        let (lanes, none) = (S::u32s::LEN, S::u32s::splat(simd, 0));
        let (mut some, mut textured, mut farthest) = (none, none, S::f32s::splat(simd, f32::MAX));
        for at in surface.starts(simd) {
            let flags = self.spread.flags(simd, at);
            let ids = S::u32s::from_slice(simd, &segment.cell.ids[at..at + lanes]);
            some |= flags;
            textured |= (flags & Style::GROUND).simd_eq(0).select(ids, none);
            farthest =
                farthest.at_most(S::f32s::from_slice(simd, &segment.cell.inv_w[at..at + lanes]));
        }
        let some = some.as_slice().iter().fold(0, |all, flags| all | flags);
        Needs {
            surface,
            sky,
            fog: (farthest * job.fog_start.min(SKY_FADE)).simd_lt(1.001).any_true(),
            texture: textured.simd_ne(0).any_true(),
            layers: some & Style::LAYERS != 0,
            subtract: some & Style::SUBTRACTS != 0,
            tint: some & Style::TINTED != 0,
            gouraud: some & Style::GOURAUD != 0,
            painted: some & Style::GROUND != 0,
            grain: job.grain.is_some() && some & Style::LABELLED != 0,
        }
    }

    /// Light is smooth and carries the shapes of the land, so it stays half a level sharper.
    #[inline(always)]
    fn locate_light<S: Simd>(&mut self, simd: S, job: &Job, vectors: Vectors) {
        let weight_mask = weight_mask(job);
        for at in vectors.starts(simd) {
            let mut lookup = self.spread.on_light(simd, at);
            lookup.footprint -= LEVEL / 2;
            self.light.locate(simd, at, lookup, weight_mask);
        }
    }

    #[inline(always)]
    fn locate_texture<S: Simd>(&mut self, simd: S, segment: Segment, job: &Job, vectors: Vectors) {
        let (lightmaps, weight_mask) = (Texels::new(job.lightmaps), weight_mask(job));
        let mip_dither = mip_dither(simd, job, segment.row);
        for at in vectors.starts(simd) {
            self.light.prefetch(simd, lightmaps, at);
            let grazing = self.spread.flatness(simd, at).max(0).min(MOST_GRAZING);
            let mut lookup = self.spread.on_texture(simd, at);
            lookup.footprint += grazing - (grazing >> 2) + mip_dither;
            self.texture.locate(simd, at, lookup, weight_mask);
        }
    }

    #[inline(always)]
    fn place_ground<S: Simd>(&mut self, simd: S, segment: Segment, job: &Job, vectors: Vectors) {
        let (lightmaps, mip_dither) =
            (Texels::new(job.lightmaps), mip_dither(simd, job, segment.row));
        let [ray, per_column] = job.projection.rays(segment.row as f32);
        let pixel = job.projection.far / job.projection.focal;
        let columns = S::f32s::from_fn(simd, |lane| lane as f32) + segment.column as f32;
        for at in vectors.starts(simd) {
            self.light.prefetch(simd, lightmaps, at);
            let (column, depth) = (columns + at as f32, self.spread.depth(simd, at));
            let flatness = self.spread.flatness(simd, at);
            let grazing = flatness.max(0).min(MOST_GRAZING);
            let blur = grazing - (grazing >> 2) + mip_dither;
            let skimming = (flatness - MOST_GRAZING).max(0).min(MOST_SKIMMING);
            let mut light = self.spread.on_light(simd, at);
            light.footprint += (grazing >> 1) + skimming;
            let pixels = Pixels {
                offset: [
                    (column * per_column.x + ray.x) * depth,
                    (column * per_column.y + ray.y) * depth,
                    (column * per_column.z + ray.z) * depth,
                ],
                footprint: (depth * pixel).bitcast::<S::i32s>() + blur + skimming,
                mip_dither,
                light,
                flags: self.spread.flags(simd, at),
            };
            self.ground.place(simd, at, pixels);
        }
    }

    /// Leaves each pixel's light, and its grain, in `self.ground`.
    #[inline(always)]
    fn find_light<S: Simd>(&mut self, simd: S, segment: Segment, job: &Job, needs: Needs) {
        let (textures, lightmaps) = (Texels::new(job.textures), Texels::new(job.lightmaps));
        if let Some(grain) = job.grain.as_ref().filter(|_| needs.grain) {
            self.place_ground(simd, segment, job, needs.surface);
            for at in needs.surface.starts(simd).filter(|_| needs.texture) {
                self.texture.prefetch(simd, textures, at);
            }
            let weight_mask = weight_mask(job);
            let sources = Sources { grain, lightmaps, light: &self.light, weight_mask };
            return self.ground.shade(simd, needs.surface, sources);
        }
        for at in needs.surface.starts(simd) {
            self.texture.prefetch(simd, textures, at);
            self.ground.light.set(simd, at, self.light.filter(simd, lightmaps, at).with_alpha());
        }
    }

    #[inline(always)]
    fn texel<S: Simd>(
        &self,
        simd: S,
        at: usize,
        textures: Texels,
        flags: S::u32s,
        needs: Needs,
    ) -> Colours<S> {
        let grey = S::u32s::splat(simd, u32::from_le_bytes([GREY; 4]));
        if !needs.texture {
            return Colours::unpack(grey);
        }
        let texel = self.texture.filter(simd, textures, at);
        match needs.painted {
            true => {
                Colours::unpack((flags & Style::GROUND).simd_eq(0).select(texel.with_alpha(), grey))
            }
            false => texel,
        }
    }

    #[inline(always)]
    fn finish<S: Simd>(
        &self,
        simd: S,
        segment: Segment,
        job: &Job,
        needs: Needs,
        pixels: &mut [u32; SEGMENT],
    ) {
        let lanes = S::u32s::LEN;
        let haze = haze(simd, job);
        let (textures, sky) = (Texels::new(job.textures), Texels::new(job.sky));
        let fog_ramp = ramp_from(job.fog_start);
        let fogged = matches!(job.show, Show::Shaded | Show::Wireframe);
        for at in needs.surface.starts(simd) {
            let flags = self.spread.flags(simd, at);
            let mut texel = self.texel(simd, at, textures, flags, needs);
            let mut light = Colours::unpack(self.ground.light.get(simd, at));
            if needs.gouraud {
                let (red, green) =
                    (self.spread.attribute(simd, 2, at), self.spread.attribute(simd, 3, at));
                let blue = self.spread.attribute(simd, 4, at);
                let (own, mapped) =
                    (gouraud(simd, [red, green], blue, job), (flags & Style::GOURAUD).simd_eq(0));
                light = Colours::unpack(mapped.select(light.with_alpha(), own));
                if job.show == Show::Texture {
                    let neutral = S::u32s::splat(simd, NEUTRAL);
                    texel = texel.modulated(Colours::unpack(mapped.select(neutral, own)));
                }
            }
            if needs.layers {
                texel = layered(simd, texel, light, flags);
            }
            let mut colour = match job.show {
                Show::Texture => texel,
                Show::Lightmap => light,
                _ => lit(texel, light, needs.subtract.then_some(flags)),
            };
            if needs.grain {
                let mut grain = self.ground.grain.get(simd, at);
                if job.show == Show::Texture {
                    let draped = (flags & Style::GROUND).simd_eq(0);
                    grain = draped.select(S::u32s::splat(simd, NEUTRAL), grain);
                }
                colour = colour.modulated(Colours::unpack(grain));
            }
            if needs.tint {
                // Tints are rare, so they are looked up here and not stored for every pixel.
                let tint = |lane: usize| segment.planes[segment.cell.ids[at + lane] as usize].tint;
                colour = colour.modulated(Colours::unpack(S::u32s::from_fn(simd, tint)));
            }
            if fogged && segment.overlay {
                colour = colour.lerp(haze, sheen::<S>(self.spread.sine(simd, at)));
            }
            let surface = S::u32s::from_slice(simd, &segment.cell.ids[at..at + lanes]).simd_ne(0);
            let none = S::u32s::splat(simd, 0);
            if needs.fog {
                let (mut fog, depth) = (haze, self.spread.depth(simd, at));
                if needs.sky.has(at) {
                    let fade = ramp::<S>(depth, ramp_from(SKY_FADE));
                    fog = fog.lerp(self.sky.sampler.filter(simd, sky, at), fade);
                }
                let weight = match fogged {
                    true => ramp::<S>(depth, fog_ramp),
                    false => surface.select(none, S::u32s::splat(simd, 0x0100_0100)).bitcast(),
                };
                colour = colour.lerp(fog, weight);
            }
            let pixels = &mut pixels[at..at + lanes];
            if segment.overlay {
                let alpha =
                    surface.select((light.alpha().min(128) << 1).bitcast::<S::u32s>(), none);
                colour = Colours::<S>::unpack(S::u32s::from_slice(simd, pixels))
                    .lerp(colour, alpha.bitcast());
            }
            colour.pack().store_slice(pixels);
        }
    }
}

/// A mip bias that hides the transitions between levels without trilinear filtering.
#[inline(always)]
fn mip_dither<S: Simd>(simd: S, job: &Job, row: i32) -> S::i32s {
    let bayer = job.projection.dither[row as usize % 4];
    S::i32s::from_fn(simd, |lane| i32::from(bayer[lane % 4]) * (LEVEL / 16) - LEVEL)
}
