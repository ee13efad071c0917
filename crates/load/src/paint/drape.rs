//! Drapes a georeferenced picture over a map, by reprojecting it into the map's texture.

use super::pixels::{Pixels, vector};
use glam::{DAffine2, DMat2, DVec2, DVec3, Vec3, Vec4Swizzles};
use piste_formats::geo::{Crs, Georef, System, Warp};
use piste_formats::log::Log;
use piste_formats::picture::Picture;
use piste_formats::window::Window;
use piste_scene::heightmap::Heightmap;
use piste_scene::scene::{PaintPoint, PaintPoints, Painter};
use piste_scene::texture::ground::GREY;
use piste_scene::texture::{Image, Wrap};
use piste_scene::wide::LANES;
use piste_scene::{Error, Result};
use rayon::prelude::*;

/// Sample points per axis, for finding where the map overlaps the picture.
const PROBES: usize = 65;

/// Reprojects a picture into the map's texture, with premultiplied alpha. The texture is
/// transparent where the picture has nothing.
pub fn warp(
    picture: &Picture,
    mut place: Georef,
    map: &Heightmap,
    georef: &Georef,
    log: &mut Log,
) -> Result<Image> {
    let refuse = |cause: String| Error::file(&picture.input.path, cause);
    // Texture coordinates run from the first sample's centre to the last one's.
    let cells = vector([map.columns, map.rows]) - 1.0;
    let to_samples =
        DAffine2::from_mat2_translation(DMat2::from_diagonal(cells), DVec2::splat(0.5));
    let texture = georef.of_other_grid(to_samples);
    if place.crs.system == System::Unstated {
        assume_system(&mut place, picture.size, &texture, log);
    }
    let warp = Warp::new(&texture, &place).map_err(refuse)?.wrapping(&place, picture.size);
    let nowhere = || refuse(elsewhere(&place, picture.size, &texture));
    let (window, pixels_across) = footprint(&warp, picture.size).ok_or_else(nowhere)?;
    // Two texels to a pixel where there is room: resampling then costs no sharpness.
    let cells = ((2.0 * pixels_across).min(Image::MAX_CELLS as f64) as usize).next_power_of_two();
    let cells = cells.max(map.lightmap_cells().min(2048));
    let most = 2 * cells;
    let factor = (pixels_across / cells as f64).round().max(1.0) as usize;
    let pixels =
        Pixels::read(picture, window, window.size().map(|it| factor.max(it.div_ceil(most))))?;

    let (mut texels, step) = (vec![[0; 4]; (cells + 1) * (cells + 1)], 1.0 / cells as f64);
    texels.par_chunks_mut(cells + 1).enumerate().for_each(|(row, texels)| {
        let points = warp.row(DVec2::Y * (row as f64 * step), step, cells + 1);
        for (texel, point) in texels.iter_mut().zip(points) {
            *texel = (pixels.sample(point).zyxw() + 0.5).to_array().map(|level| level as u8);
        }
    });
    let covered = texels.iter().filter(|texel| texel[3] > 0).count() as f64 / texels.len() as f64;
    if covered == 0.0 {
        return Err(nowhere());
    } else if covered < 0.995 {
        let share = 100.0 * covered;
        log.note(format!("the texture covers {share:.1}% of the map: painted the rest"));
    }
    Ok(Image { cells, wrap: Wrap::Clamp, texels })
}

/// A world file alone names no CRS. Assume the map's, unless the coordinates must be degrees.
fn assume_system(place: &mut Georef, size: [usize; 2], texture: &Georef, log: &mut Log) {
    let projected = matches!(texture.crs.system, System::Projected | System::WebMercator);
    let in_degrees = projected && place.fits_the_globe(size) && !texture.fits_the_globe([1; 2]);
    place.crs = if in_degrees { Crs::wgs_84() } else { texture.crs.clone() };
    if texture.crs.system != System::Unstated {
        place.transform = place.crs.to_east_north() * place.transform;
        let assumed = if in_degrees { "degrees" } else { "the map's" };
        log.note(format!("the texture names no coordinate system: took it to be in {assumed}"));
    }
}

fn elsewhere(place: &Georef, size: [usize; 2], texture: &Georef) -> String {
    let middles = [(place, size), (texture, [1; 2])];
    let in_degrees = middles.map(|(georef, size)| georef.degrees_at_centre(size));
    let [picture, map] = match in_degrees {
        [Some(picture), Some(map)] => {
            [picture, map].map(|it| format!("{:.3}°, {:.3}°", it.x, it.y))
        }
        _ => middles.map(|(georef, size)| format!("{:.3}", georef.centre(size))),
    };
    format!("it shows no part of the map: its middle is at {picture}, and the map's at {map}")
}

/// The window of the picture that lies under the map, and how many of its pixels would span the
/// map's longer side.
fn footprint(warp: &Warp, size: [usize; 2]) -> Option<(Window, f64)> {
    let step = 1.0 / (PROBES - 1) as f64;
    let probes = (0..PROBES * PROBES).map(|at| vector([at % PROBES, at / PROBES]) * step);
    let stretch = |at: DVec2| {
        let along = |axis: DVec2| warp.pixel(at + axis * step).distance(warp.pixel(at)) / step;
        along(DVec2::X).max(along(DVec2::Y))
    };
    let mut stretches = Vec::from_iter(probes.clone().step_by(67).map(stretch));
    stretches.retain(|stretch| stretch.is_finite());
    stretches.sort_by(f64::total_cmp);
    let across = *stretches.get(stretches.len() / 2)?;
    // Between the probes an edge may bulge, or cross the date line.
    let ([low, high], margin) = (warp.bounds(probes), 2.0 + across * step);
    let ends = [(low - margin).floor(), (high + margin).ceil()];
    let [min, max] = ends.map(|end| end.to_array().map(|it| it as usize));
    let window = Window::whole(size).intersection(Window { min, max });
    (window.area() > 0).then_some((window, across))
}

pub fn has_gaps(image: &Image) -> bool {
    image.texels.iter().any(|texel| texel[3] < 255)
}

/// Composites the texture over the painter's colours, which leaves it opaque.
pub fn paint_gaps(image: &mut Image, map: &Heightmap, painter: &dyn Painter) {
    let cells = image.cells;
    image.texels.par_chunks_mut(cells + 1).enumerate().for_each(|(row, texels)| {
        let gaps = Vec::from_iter((0..=cells).filter(|&column| texels[column][3] < 255));
        let albedos = gaps.chunks(LANES).flat_map(|columns| {
            let place = |lane: usize| vector([columns[lane % columns.len()], row]) / cells as f64;
            let paints = painter.paint(&PaintPoints::from_fn(|lane| point(map, place(lane))));
            (0..LANES).map(move |lane| paints.get(lane).albedo)
        });
        for (&column, albedo) in gaps.iter().zip(albedos) {
            let texel = &mut texels[column];
            let paint = albedo.map(|linear| libm::powf(linear, 1.0 / 2.2) * f32::from(GREY));
            let [blue, green, red, alpha] = texel.map(f32::from);
            let mixed = Vec3::new(red, green, blue) + paint * (1.0 - alpha / 255.0) + 0.5;
            *texel = [mixed.z as u8, mixed.y as u8, mixed.x as u8, 255];
        }
    });
}

/// The ground at these texture coordinates.
fn point(map: &Heightmap, across: DVec2) -> PaintPoint {
    let step = (vector([map.columns, map.rows]) - 1.0).recip() / 2.0;
    let rise = |axis: DVec2| {
        let [back, on] =
            [-step, step].map(|it| (across + axis * it).clamp(DVec2::ZERO, DVec2::ONE));
        f64::from(map.blend(on) - map.blend(back)) / ((on - back) * map.extent()).length()
    };
    let place = across * map.extent();
    PaintPoint {
        position: DVec3::new(place.x, map.blend(across).into(), place.y),
        normal: DVec3::new(-rise(DVec2::X), 1.0, -rise(DVec2::Y)).normalize(),
        texture: across.as_vec2(),
    }
}
