//! Turns what a patch's texels see, and their paint, into its lightmap.

use super::exposure::Sampler;
use super::surface::{MappedPatch, parameters};
use crate::lamps::Lamps;
use crate::surfaces::Painted;
use crate::{Exposures, Occluders, light, paint};
use glam::Vec4;
use piste_scene::scene::{Content, SurfacePatch};
use piste_scene::texture::Image;
use piste_scene::wide::*;

/// The texels that one thread takes at a time.
const RUN: usize = 256 * LANES;

/// One side's colours and normals, without its light.
pub fn painted(content: &Content, patch: &SurfacePatch, cells: usize, is_back: bool) -> Painted {
    let surface = MappedPatch::new(patch, cells, is_back);
    let material = &content.materials[patch.material as usize];
    Painted::new(cells, RUN, &|first| paint(material, &surface.points(first)))
}

/// `sun` and `ambient` are those of [`find`](super::exposure::find).
pub fn lightmap(
    occluders: &Occluders,
    lamps: &Lamps,
    surface: &MappedPatch,
    (sun, ambient): (&[Option<u8>], &Image),
) -> Image {
    let (cells, material) =
        (surface.cells, &occluders.content().materials[surface.patch.material as usize]);
    let (sun, blocks) = (softened(sun, cells), ambient.cells as f32);
    let ambient = Table::from_fn([ambient.cells; 2], |column, row| {
        Vec4::from(ambient.texel(column, row).map(f32::from)) / 255.0
    });
    let lamps = lamps.near(&surface.patch.bounds());
    let sampler = (!lamps.is_empty()).then(|| Sampler::new(surface, occluders));
    light::lightmap(cells, RUN, &|first| {
        let points = &surface.points(first);
        let paints = &paint(material, points);
        let mut exposures = dispatch!(points.simd, simd => {
            let ([u, v], normal) = (parameters(simd, cells, first), Wide3::load(simd, &paints.normal));
            let [red, green, blue, open] = ambient.clamped(u * blocks, v * blocks);
            let mut seen = [Wide::from_slice(simd, &sun[first..][..LANES]), (0.5 + 0.5 * normal.y) * open];
            if material.painter.is_some() {
                let to_sun = Wide3::splat(simd, occluders.light.to_sun.as_vec3());
                seen = modelled(seen, Wide3::load(simd, &points.normal).dot(to_sun), normal.dot(to_sun));
            }
            Exposures { sun: seen[0].to_array(), sky: seen[1].to_array(), bounce: Wide3::new(red, green, blue).stored() }
        });
        if let Some(sampler) = &sampler {
            for (lane, index) in (0..LANES).zip(first..(cells + 1) * (cells + 1)) {
                let receiver = || sampler.receiver(index % (cells + 1), index / (cells + 1));
                let lit =
                    lamps.light((points.get(lane).position, paints.get(lane).normal), receiver);
                let bounce = in_lane(&exposures.bounce, lane) + lit;
                set_lane(&mut exposures.bounce, lane, bounce);
            }
        }
        occluders.light.texels(points.simd, &exposures, paints)
    })
}

/// The sun's visibility, slightly blurred, or bilinear filtering would show each texel's shape. A
/// batch of zeros follows the last.
fn softened(sun: &[Option<u8>], cells: usize) -> Vec<f32> {
    // One sum holds both the weighted levels and, above them, the weights of the texels that count.
    const COUNTS: i32 = 1 << 16;
    let packed =
        Vec::from_iter(sun.iter().map(|it| it.map_or(0, |level| COUNTS | i32::from(level))));
    let line = |row: usize| &packed[row * (cells + 1)..][..=cells];
    let (mut soft, mut sums) =
        (Vec::with_capacity(sun.len() + LANES), Vec::with_capacity(cells + 3));
    for row in 0..=cells {
        // Mirrored at a border: the neighbour's half is added when the seam is stitched.
        let (above, below) = (line(row.abs_diff(1)), line(cells - cells.abs_diff(row + 1)));
        sums.clear();
        sums.push(0);
        sums.extend(
            above
                .iter()
                .zip(line(row))
                .zip(below)
                .map(|((above, own), below)| above + 4 * own + below),
        );
        sums[0] = sums[2];
        sums.push(sums[cells]);
        soft.extend(sums.array_windows().zip(line(row)).map(|([left, middle, right], own)| {
            // Neighbours that face away from the sun count as the texel itself.
            let sum = left + 4 * middle + right;
            let level = (sum & (COUNTS - 1)) + (own & 255) * (36 - (sum >> 16));
            (level * (own >> 16)) as f32 * (1.0 / (255.0 * 36.0))
        }));
    }
    soft.extend([0.0; LANES]);
    soft
}

/// Keeps bump mapping visible. `ground` and `bump` are N·L for the true and the bumped normal.
#[inline(always)]
fn modelled<S: Simd>([sun, sky]: [Wide<S>; 2], ground: Wide<S>, bump: Wide<S>) -> [Wide<S>; 2] {
    // A bump may face the sun where the ground turns away from it. Fade it out there, or the light
    // would end on a line of whole texels.
    let grazed = (6.0 * ground / bump.at_least(1e-9)).within(0.0, 1.0);
    // Dim slopes that face the sun, as the eye would adapt, so that their bumps still show.
    let adaptation = 1.0 + 1.8 * (ground - 0.44).at_least(0.0);
    // The sky is brightest on the sun's side, which gives shape to what lies in shadow.
    let skylit = (1.0 + 1.1 * (bump - ground) + 0.4 * (ground - 0.35).at_most(0.2)).at_least(0.3);
    [sun * grazed / adaptation, sky * skylit]
}
