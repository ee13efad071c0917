//! The alpha test: adds triangles with holes to a band's visibility buffer.
//!
//! They come after the solid ones, so a vector that is hidden reads no texel. What passes is then
//! shaded with everything else, once.

use super::Job;
use super::bin::{Bins, Triangle};
use super::fetch::Texels;
use super::fragments::walk;
use super::sample::Sampler;
use super::scan::Visibility;
use super::shade::{LEVEL, weight_bits};
use fearless_simd::prelude::*;

/// The test's mip bias. Its level is not dithered, which would fray the edges, so this is the
/// dither's mean.
pub const BIAS: i32 = -LEVEL / 2;

/// The test reads no level under 8 cells, since fewer texels cannot hold a shape's coverage.
pub const WIDEST_FOOTPRINT: i32 = 0.125_f32.to_bits() as i32;

/// Writes a triangle's id and depth wherever it is nearest and its texture is solid.
#[inline(always)]
pub fn scan<S: Simd>(
    simd: S,
    seen: &mut Visibility,
    sampler: &mut Sampler,
    job: &Job,
    (id, bins, triangle): (u32, &Bins, &Triangle),
) {
    let (rows, width, stride) = (seen.rows.clone(), seen.width, seen.stride());
    let (top, cutoff) = (rows.start as usize, bins.style(triangle).pass.cutoff());
    let (textures, (depths, ids)) = (Texels::new(job.textures), seen.buffers());
    seen.planes[id as usize] = walk(
        simd,
        (bins, triangle),
        (rows, width),
        #[inline(always)]
        |pixels| {
            let at = (pixels.row - top) * stride + pixels.column;
            let depths = &mut depths[at..at + S::f32s::LEN];
            let old = S::f32s::from_slice(simd, depths);
            let nearer = pixels.inside & pixels.inv_w.simd_gt(old);
            if !nearer.any_true() {
                return;
            }
            let mut lookup = pixels.on_texture(simd, S::f32s::splat(simd, 1.0) / pixels.inv_w);
            lookup.footprint = (lookup.footprint + BIAS).min(WIDEST_FOOTPRINT);
            sampler.locate(simd, 0, lookup, weight_bits(job));
            let alpha = sampler.filter(simd, textures, 0).green_alpha.bitcast::<S::i32s>() >> 16;
            let wins = nearer & alpha.simd_ge(cutoff);
            let nearest = wins.select(pixels.inv_w.bitcast::<S::u32s>(), old.bitcast());
            nearest.bitcast::<S::f32s>().store_slice(depths);
            let ids = &mut ids[at..at + S::f32s::LEN];
            wins.select(S::u32s::splat(simd, id), S::u32s::from_slice(simd, ids)).store_slice(ids);
        },
    );
}
