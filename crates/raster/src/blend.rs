//! Draws blended and additive triangles over a shaded band, far to near: the painter's algorithm.
//!
//! Every layer shows, so there is nothing to defer, and each triangle is shaded as it is walked.

use super::bin::Bins;
use super::cull::Triangle;
use super::fetch::Texels;
use super::fog::{SKY_FADE, haze, ramp, ramp_from};
use super::fragments::{Fragments, walk};
use super::project::ScreenVertex;
use super::sample::{Colours, LEVEL, Sampler, doubled, weight_mask};
use super::style::{Layer, Style};
use super::visibility::Visibility;
use super::{Job, combine, cutout};
use fearless_simd::prelude::*;
use piste_scene::Show;
use piste_scene::texture::Opacity;
use std::cmp::Reverse;

/// A band's blended triangles, sorted by the depth of their centres. Ties stay as submitted.
#[derive(Default)]
pub struct Order(Vec<(Reverse<u32>, [u32; 2])>);

impl Order {
    pub fn sort(&mut self, bins: &[Bins], band: usize) {
        self.0.clear();
        for (mesh, bins) in (0..).zip(bins) {
            self.0.extend(bins.indices(band, Layer::Blended).iter().map(|&index| {
                let corners = bins.corners(bins.triangle(index));
                let [a, b, c] = corners.map(|corner| corner.0[ScreenVertex::INV_W].recip());
                // Depths are positive, so their bits are in their order.
                (Reverse((a + b + c).to_bits()), [mesh, index])
            }));
        }
        self.0.sort_unstable();
    }

    #[inline(always)]
    pub fn triangles<'a>(
        &self,
        bins: &'a [Bins],
    ) -> impl Iterator<Item = (&'a Bins, &'a Triangle)> {
        self.0
            .iter()
            .map(|&(_, [mesh, index])| (&bins[mesh as usize], bins[mesh as usize].triangle(index)))
    }
}

/// Which pixels one run of the pass draws. Water can lie between two blended layers, so a band with
/// an overlay has one run before that is shaded, and one after.
#[derive(Clone, Copy)]
pub struct Slab<'a> {
    /// Its depths include the overlay's.
    pub seen: &'a Visibility,
    /// The 1/w of the opaque picture, laid out as in `seen`.
    pub opaque: &'a [f32],
    pub behind_overlay: bool,
}

#[derive(Default)]
pub struct Blender {
    texture: Sampler,
    light: Sampler,
}

impl Blender {
    #[inline(always)]
    pub fn draw<S: Simd>(
        &mut self,
        simd: S,
        (bins, triangle): (&Bins, &Triangle),
        Slab { seen, opaque, behind_overlay }: Slab,
        job: &Job,
        pixels: &mut [u32],
    ) {
        let (lanes, style, stride) = (S::u32s::LEN, bins.style(triangle), seen.stride());
        walk(
            simd,
            (bins, triangle),
            (seen.rows.clone(), seen.width),
            #[inline(always)]
            |fragments| {
                let Fragments { column, inside, inv_w, .. } = fragments;
                let row = fragments.row - seen.rows.start as usize;
                let at = row * stride + column;
                let over = inv_w.simd_gt(S::f32s::from_slice(simd, &seen.depths()[at..at + lanes]));
                let shown = inside
                    & inv_w.simd_gt(S::f32s::from_slice(simd, &opaque[at..at + lanes]))
                    & if behind_overlay { !over } else { over };
                if !shown.any_true() {
                    return;
                }
                // The band's last vector may reach beyond it.
                let (rest, mut spare) = (&mut pixels[row * seen.width + column..], [0; 16]);
                let short = rest.len();
                if short < lanes {
                    spare[..short].copy_from_slice(rest);
                }
                let out = if short < lanes { &mut spare[..lanes] } else { &mut rest[..lanes] };
                let below = S::u32s::from_slice(simd, out);
                let mixed = self.mix(simd, &fragments, style, job, Colours::unpack(below));
                shown.select(mixed.pack(), below).store_slice(out);
                if short < lanes {
                    rest.copy_from_slice(&spare[..short]);
                }
            },
        );
    }

    #[inline(always)]
    fn mix<S: Simd>(
        &mut self,
        simd: S,
        fragments: &Fragments<S>,
        style: &Style,
        job: &Job,
        below: Colours<S>,
    ) -> Colours<S> {
        let (opacity, strength) = style.pass.blend();
        let depth = S::f32s::splat(simd, 1.0) / fragments.inv_w;
        let texel = self.texel(simd, fragments, depth, opacity, job);
        let colour = self.colour(simd, fragments, (depth, texel), style, job);
        let (none, all) = (S::u32s::splat(simd, 0), S::u32s::splat(simd, 256));
        let alpha = texel.green_alpha.bitcast::<S::u32s>() >> 16;
        let weight = match opacity {
            Opacity::Opaque => all,
            Opacity::Cutout => (alpha >> 7) << 8,
            _ => alpha + (alpha >> 7),
        };
        let weight = (weight * strength) >> 8;
        let fog = match job.show {
            Show::Shaded | Show::Wireframe => ramp::<S>(depth, ramp_from(job.fog_start)),
            _ => none.bitcast(),
        };
        let lost = fog.bitcast::<S::u32s>() & 0xFFFF;
        if opacity == Opacity::Additive {
            // Fog only dims it. The fog's own light is in what lies behind it already.
            let weight = doubled::<S>((weight * (all - lost)) >> 8);
            return Colours {
                blue_red: (below.blue_red + ((colour.blue_red * weight) >> 8)).min(255),
                green_alpha: (below.green_alpha + ((colour.green_alpha * weight) >> 8)).min(255),
            };
        }
        // Where fog turns into the sky, what lies behind is that sky, so it need not be read.
        let sky = ramp::<S>(depth, ramp_from(SKY_FADE)).bitcast::<S::u32s>() & 0xFFFF;
        let weight = (weight * (all - ((lost * sky) >> 8))) >> 8;
        below.lerp(colour.lerp(haze(simd, job), fog), doubled::<S>(weight))
    }

    #[inline(always)]
    fn texel<S: Simd>(
        &mut self,
        simd: S,
        fragments: &Fragments<S>,
        depth: S::f32s,
        opacity: Opacity,
        job: &Job,
    ) -> Colours<S> {
        let mut lookup = fragments.on_texture(simd, depth);
        lookup.footprint = if opacity == Opacity::Cutout {
            (lookup.footprint + cutout::BIAS).min(cutout::WIDEST_FOOTPRINT)
        } else {
            let bayer = u32::from_le_bytes(job.projection.dither[fragments.row % 4]);
            let bayer = S::u32s::splat(simd, bayer.rotate_right(fragments.column as u32 % 4 * 8));
            let bayer = (bayer >> S::u32s::from_fn(simd, |lane| lane as u32 % 4 * 8)) & 0xFF;
            lookup.footprint + bayer.bitcast::<S::i32s>() * (LEVEL / 16) - LEVEL
        };
        self.texture.locate(simd, 0, lookup, weight_mask(job));
        self.texture.filter(simd, Texels::new(job.textures), 0)
    }

    /// The texel, lit and tinted.
    #[inline(always)]
    fn colour<S: Simd>(
        &mut self,
        simd: S,
        fragments: &Fragments<S>,
        (depth, texel): (S::f32s, Colours<S>),
        style: &Style,
        job: &Job,
    ) -> Colours<S> {
        let (mut lookup, gouraud) =
            (fragments.on_light(simd, depth), style.words[2] & Style::GOURAUD != 0);
        let light = if gouraud {
            let blue = fragments.attribute(4, depth);
            Colours::unpack(combine::gouraud(simd, lookup.coordinates, blue, job))
        } else {
            lookup.footprint -= LEVEL / 2;
            self.light.locate(simd, 0, lookup, weight_mask(job));
            self.light.filter(simd, Texels::new(job.lightmaps), 0)
        };
        let flags = S::u32s::splat(simd, style.words[2]);
        let texel = combine::layered(simd, texel, light, flags);
        let colour = match job.show {
            Show::Texture if gouraud => texel.modulated(light),
            Show::Texture => texel,
            Show::Lightmap => light,
            _ => combine::lit(
                texel,
                light,
                (style.words[2] & Style::SUBTRACTS != 0).then_some(flags),
            ),
        };
        colour.modulated(Colours::unpack(S::u32s::splat(simd, style.tint)))
    }
}
