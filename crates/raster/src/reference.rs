//! The scalar reference: visibility and colour for one pixel at a time, with no vectors.
//!
//! It does the same arithmetic in the same order as the vector path, and so gives the same bytes.

use super::Job;
use super::bin::Bins;
use super::combine::blue_scale;
use super::cull::Triangle;
use super::edges::spans;
use super::fog::{MOST_SHEEN, SHEEN_SINE, SKY_FADE, ramp_from};
use super::planes::Planes;
use super::project::{ScreenVertex, pixel_at};
use super::reference_ground::{self, Pixel};
use super::reference_sample::{Colour, Quad, bits, lerp, modulated, sample};
use super::sample::LEVEL;
use super::shade::{MOST_GRAZING, MOST_SKIMMING};
use super::style::Style;
use super::visibility::Visibility;
use piste_scene::Show;
use piste_scene::texture::dome;
use piste_scene::texture::ground::GREY;
use std::array::from_fn;

/// Finds the nearest triangle at each pixel of a cleared band.
pub fn scan<'a>(
    seen: &mut Visibility,
    triangles: impl Iterator<Item = (&'a Bins, &'a Triangle)>,
    biased: bool,
) {
    let (rows, stride, width) = (seen.rows.clone(), seen.stride(), seen.width as i32);
    for (id, (bins, triangle)) in (1..).zip(triangles) {
        let (corners, style) = (bins.corners(triangle), bins.style(triangle));
        let planes = planes(corners, triangle.scale, style);
        seen.planes[id as usize] = planes;
        let [inv_w, across, down] = planes.of(ScreenVertex::INV_W);
        let depth_bias = if biased { style.depth_bias } else { 1.0 };
        let (depths, ids) = seen.buffers();
        for (row, span) in spans(corners, rows.clone(), width) {
            let on_row = (row as f32 - planes.origin[1]) * down + inv_w;
            let at_start = (span.start as f32 - planes.origin[0]) * across + on_row;
            for (along, column) in span.enumerate() {
                let place = (row - rows.start) as usize * stride + column as usize;
                let new = along as f32 * across + at_start;
                if new * depth_bias > depths[place] {
                    (depths[place], ids[place]) = (new, if style.is_sky { 0 } else { id });
                }
            }
        }
    }
}

pub fn planes(corners: [&ScreenVertex; 3], scale: f32, style: &Style) -> Planes {
    let ([a, b, c], x, y) = (corners.map(|corner| corner.0), ScreenVertex::X, ScreenVertex::Y);
    let [to_b, to_c]: [[f32; 8]; 2] = [b, c].map(|to| from_fn(|at| to[at] - a[at]));
    Planes {
        at_corner: a,
        per_column: from_fn(|at| (to_b[at] * to_c[y] - to_c[at] * to_b[y]) * scale),
        per_row: from_fn(|at| (to_c[at] * to_b[x] - to_b[at] * to_c[x]) * scale),
        origin: [pixel_at(a[x]), pixel_at(a[y])],
        words: style.words,
        tint: style.tint,
    }
}

/// Colours a band. The overlay pass draws over what is in `pixels`.
pub fn shade(seen: &Visibility, job: &Job, overlay: bool, pixels: &mut [u32]) {
    for (index, pixel) in pixels.iter_mut().enumerate() {
        let place = [index % seen.width, seen.rows.start as usize + index / seen.width];
        let below = pixel.to_le_bytes().map(i32::from);
        let [blue, green, red, _] = match seen.at(index) {
            (0, _) if overlay => below,
            (0, _) => sky(job, place),
            (id, inv_w) => match surface(job, &seen.planes[id], place, 1.0 / inv_w, overlay) {
                (colour, alpha) if overlay => lerp(below, colour, 2 * alpha.min(128)),
                (colour, _) => colour,
            },
        };
        *pixel = (red << 16 | green << 8 | blue) as u32;
    }
}

/// A surface's colour at a pixel, and its light's alpha.
fn surface(
    job: &Job,
    planes: &Planes,
    place @ [column, row]: [usize; 2],
    depth: f32,
    overlay: bool,
) -> (Colour, i32) {
    let [u, v, s, t, sine] = from_fn(|attribute| planes.at(attribute, place));
    let [texture_tile, light_tile, flags] = planes.words;
    let footprint = |scale: u32| bits(f32::from_bits(scale & Style::SCALE) * depth);
    let grazing = (bits(1.0) - bits(sine.abs())).clamp(0, MOST_GRAZING);
    let mip_dither = i32::from(job.projection.dither[row % 4][column % 4]) * (LEVEL / 16) - LEVEL;
    let blur = grazing - (grazing >> 2) + mip_dither;
    let on_texture = wrapped([u * depth, v * depth], flags);
    let texel =
        sample(job, job.textures, texture_tile, on_texture, footprint(flags).wrapping_add(blur));
    let on_light = [s * depth, t * depth];
    let quad =
        Quad::new(job, job.lightmaps, light_tile, on_light, footprint(flags << 16) - LEVEL / 2);
    let (light, grain) = match job.grain.as_ref().filter(|_| flags & Style::LABELLED != 0) {
        Some(grain) => {
            let [ray, per_column] = job.projection.rays(row as f32);
            let skimming = (bits(1.0) - bits(sine.abs()) - MOST_GRAZING).clamp(0, MOST_SKIMMING);
            let pixel = Pixel {
                offset: (per_column * column as f32 + ray) * depth,
                footprint: bits(depth * (job.projection.far / job.projection.focal))
                    + blur
                    + skimming,
                mip_dither,
                on_light,
                light_cells: (1 << (light_tile & Style::LOG2_CELLS)) as f32,
                light_footprint: footprint(flags << 16) + (grazing >> 1) + skimming,
                painted: flags & Style::GROUND != 0,
                slopes_along: Style::LEVEL_ALONG.map(|flag| flags & flag == 0),
            };
            let (light, grain) = reference_ground::shade(job, grain, &pixel, &quad);
            (light, if job.show == Show::Texture && !pixel.painted { [128; 4] } else { grain })
        }
        None => (quad.blend(), [128; 4]),
    };

    let texel = if flags & Style::GROUND != 0 { [GREY.into(); 4] } else { texel };
    let (texel, light) = match (flags & Style::GOURAUD, gouraud(on_light, sine * depth, job)) {
        (0, _) => (texel, light),
        (_, own) if job.show == Show::Texture => (modulated(texel, own), own),
        (_, own) => (texel, own),
    };
    let texel = if flags & Style::LAYERS != 0 { layered(texel, light[3]) } else { texel };
    let colour = match job.show {
        Show::Texture => texel,
        Show::Lightmap => light,
        _ => lit(texel, light, flags),
    };
    let colour = modulated(modulated(colour, grain), planes.tint.to_le_bytes().map(i32::from));
    let colour = match job.show {
        Show::Shaded | Show::Wireframe => {
            let flatness = (sine * -SHEEN_SINE.recip() + 1.0).clamp(0.0, 1.0);
            let sheen = if overlay { flatness * flatness * flatness * MOST_SHEEN } else { 0.0 };
            fogged(job, lerp(colour, haze(job), sheen as i32), place, depth)
        }
        _ => colour,
    };
    (colour, light[3])
}

pub fn wrapped(place: [f32; 2], flags: u32) -> [f32; 2] {
    from_fn(|axis| match flags & Style::REPEATS[axis] {
        0 => place[axis],
        _ => place[axis] - place[axis].floor(),
    })
}

pub fn gouraud([red, green]: [f32; 2], blue: f32, job: &Job) -> Colour {
    let levels = [blue * blue_scale(job) - 256.0, green, red, 128.0];
    levels.map(|level| (level + 0.5).clamp(0.0, 255.0) as i32)
}

pub fn layered([blue, green, red, _]: Colour, alpha: i32) -> Colour {
    let change = (blue - green) * (alpha - 128).max(0) + (red - green) * (127 - alpha).max(0);
    [(128 * green + change) >> 7; 4]
}

pub fn lit(texel: Colour, light: Colour, flags: u32) -> Colour {
    from_fn(|channel| match flags & Style::SUBTRACTS {
        0 => ((texel[channel] * light[channel]) >> 7).min(255),
        _ => ((texel[channel] - light[channel]).max(0) * (light[3] + (light[3] >> 7))) >> 8,
    })
}

fn fogged(job: &Job, colour: Colour, place: [usize; 2], depth: f32) -> Colour {
    let fog = match ramp(depth, SKY_FADE) {
        0 => haze(job),
        weight => lerp(haze(job), sky(job, place), weight),
    };
    lerp(colour, fog, ramp(depth, job.fog_start))
}

pub fn ramp(depth: f32, start: f32) -> i32 {
    let [start, slope] = ramp_from(start);
    ((depth - start) * slope).clamp(0.0, 256.0) as i32
}

pub fn haze(job: &Job) -> Colour {
    let [red, green, blue] = job.haze.map(i32::from);
    [blue, green, red, 0]
}

fn sky(job: &Job, [column, row]: [usize; 2]) -> Colour {
    let ([right, up, forward], per_pixel) = (job.projection.axes, 1.0 / job.projection.focal);
    let [width, height] = job.projection.size.map(|pixels| pixels as f32);
    let across = (column as f32 + 0.5 - width / 2.0) * per_pixel;
    let rise = (height / 2.0 - 0.5 - row as f32) * per_pixel;
    let ahead = forward + up * rise;
    let above_nadir = (across * across + (1.0 + rise * rise)).sqrt() + (across * right.y + ahead.y);
    let scale = 0.5 / dome::REACH / above_nadir.max(1e-6);
    let s = if above_nadir < 0.01 { 0.0 } else { (across * right.x + ahead.x) * scale + 0.5 };
    let t = (across * right.z + ahead.z) * scale + 0.5;
    sample(job, job.sky, Style::word(job.sky.tiles()[0]), [s, t], bits(per_pixel * 0.1))
}
