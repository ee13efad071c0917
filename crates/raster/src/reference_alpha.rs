//! The scalar reference's alpha test and blending, one pixel at a time.

use super::bin::Bins;
use super::blend::Slab;
use super::cull::Triangle;
use super::edges::spans;
use super::fog::SKY_FADE;
use super::planes::Planes;
use super::project::ScreenVertex;
use super::reference::{gouraud, haze, layered, lit, planes, ramp, wrapped};
use super::reference_sample::{Colour, bits, lerp, modulated, sample};
use super::sample::LEVEL;
use super::style::Style;
use super::visibility::Visibility;
use super::{Job, cutout};
use piste_scene::Show;
use piste_scene::texture::Opacity;
use std::array::from_fn;

/// One pixel of one triangle.
struct Fragment {
    column: usize,
    row: usize,
    inv_w: f32,
    depth: f32,
    attributes: [f32; 5],
}

fn fragments<'a>(
    corners: [&'a ScreenVertex; 3],
    planes: Planes,
    seen: &Visibility,
) -> impl Iterator<Item = Fragment> + use<'a> {
    let spans = spans(corners, seen.rows.clone(), seen.width as i32);
    let pixels = spans.flat_map(|(row, span)| span.map(move |at| [at as usize, row as usize]));
    pixels.map(move |place @ [column, row]| {
        let inv_w = planes.at(ScreenVertex::INV_W, place);
        let depth = 1.0 / inv_w;
        Fragment {
            column,
            row,
            inv_w,
            depth,
            attributes: from_fn(|at| planes.at(at, place) * depth),
        }
    })
}

/// Writes a triangle's id and depth wherever it is nearest and its texture is solid.
pub fn scan(seen: &mut Visibility, job: &Job, (id, bins, triangle): (u32, &Bins, &Triangle)) {
    let (corners, style) = (bins.corners(triangle), bins.style(triangle));
    seen.planes[id as usize] = planes(corners, triangle.scale, style);
    let (planes, rows, stride) = (seen.planes[id as usize], seen.rows.clone(), seen.stride());
    for (row, span) in spans(corners, rows.clone(), seen.width as i32) {
        let (row, first) = (row as usize, span.start as usize);
        for column in first..span.end.max(0) as usize {
            let value = |at: usize| {
                (column - first) as f32 * planes.per_column[at] + planes.at(at, [first, row])
            };
            let inv_w = value(ScreenVertex::INV_W);
            let depth = 1.0 / inv_w;
            let pixel =
                Fragment { column, row, inv_w, depth, attributes: from_fn(|at| value(at) * depth) };
            let (at, (depths, ids)) =
                ((row - rows.start as usize) * stride + column, seen.buffers());
            if inv_w > depths[at] && texel(job, &pixel, style, Opacity::Cutout)[3] >= style.cutoff {
                (depths[at], ids[at]) = (inv_w, id);
            }
        }
    }
}

/// Draws a blended triangle over what is in `pixels`.
pub fn blend((bins, triangle): (&Bins, &Triangle), slab: Slab, job: &Job, pixels: &mut [u32]) {
    let (corners, style, seen) = (bins.corners(triangle), bins.style(triangle), slab.seen);
    for pixel in fragments(corners, planes(corners, triangle.scale, style), seen) {
        let row = pixel.row - seen.rows.start as usize;
        let at = row * seen.stride() + pixel.column;
        let over = pixel.inv_w > seen.depths()[at];
        if pixel.inv_w > slab.opaque[at] && over != slab.behind_overlay {
            let out = &mut pixels[row * seen.width + pixel.column];
            let [blue, green, red, _] = mix(job, &pixel, style, out.to_le_bytes().map(i32::from));
            *out = (red << 16 | green << 8 | blue) as u32;
        }
    }
}

fn mix(job: &Job, pixel: &Fragment, style: &Style, below: Colour) -> Colour {
    let (opacity, strength) = style.pass.blend();
    let texel @ [.., alpha] = texel(job, pixel, style, opacity);
    let colour = colour(job, pixel, style, texel);
    let weight = match opacity {
        Opacity::Opaque => 256,
        Opacity::Cutout => 256 * (alpha >> 7),
        _ => alpha + (alpha >> 7),
    };
    let weight = (weight * strength as i32) >> 8;
    let fogged = matches!(job.show, Show::Shaded | Show::Wireframe);
    let fog = if fogged { ramp(pixel.depth, job.fog_start) } else { 0 };
    if opacity == Opacity::Additive {
        let weight = (weight * (256 - fog)) >> 8;
        return from_fn(|channel| (below[channel] + ((colour[channel] * weight) >> 8)).min(255));
    }
    let weight = (weight * (256 - ((fog * ramp(pixel.depth, SKY_FADE)) >> 8))) >> 8;
    lerp(below, lerp(colour, haze(job), fog), weight)
}

fn texel(job: &Job, pixel: &Fragment, style: &Style, opacity: Opacity) -> Colour {
    let ([tile, _, flags], [u, v, ..]) = (style.words, pixel.attributes);
    let footprint = bits(pixel.depth * f32::from_bits(flags & Style::SCALE));
    let bayer = i32::from(job.projection.dither[pixel.row % 4][pixel.column % 4]);
    let footprint = match opacity {
        Opacity::Cutout => (footprint + cutout::BIAS).min(cutout::WIDEST_FOOTPRINT),
        _ => footprint + bayer * (LEVEL / 16) - LEVEL,
    };
    sample(job, job.textures, tile, wrapped([u, v], flags), footprint)
}

fn colour(job: &Job, pixel: &Fragment, style: &Style, texel: Colour) -> Colour {
    let ([_, tile, flags], [_, _, s, t, blue]) = (style.words, pixel.attributes);
    let footprint = bits(pixel.depth * f32::from_bits(flags << 16 & Style::SCALE)) - LEVEL / 2;
    let light = match flags & Style::GOURAUD {
        0 => sample(job, job.lightmaps, tile, [s, t], footprint),
        _ => gouraud([s, t], blue, job),
    };
    let texel = if flags & Style::LAYERS != 0 { layered(texel, light[3]) } else { texel };
    let colour = match job.show {
        Show::Texture if flags & Style::GOURAUD != 0 => modulated(texel, light),
        Show::Texture => texel,
        Show::Lightmap => light,
        _ => lit(texel, light, flags),
    };
    modulated(colour, style.tint.to_le_bytes().map(i32::from))
}
