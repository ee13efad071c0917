//! Bakes a heightfield's one lightmap, from edge to edge: sun, shadows, sky light and paint.
//!
//! The ground's own shadows come from sweeps over its heights, which cost the same for every
//! texel. Rays are cast only where something else may shade it.

use super::ground::{Batch, Ground};
use super::horizon_sweep::{Sight, sweep};
use super::lamps::Lamps;
use super::object_shade::ObjectShade;
use super::sunlight::{bearing, cells, sunlight};
use super::{Exposures, LightQuality, Occluders, light};
use glam::{DVec2, Vec2, Vec3};
use piste_scene::heightmap::{Heightmap, resample};
use piste_scene::paint::alpine::Landform;
use piste_scene::progress::{Meter, Progress};
use piste_scene::scene::{Content, Heightfield};
use piste_scene::texture::ground::{self, Kind};
use piste_scene::texture::{Image, Shading, Texture};
use piste_scene::wide::*;
use rayon::prelude::*;
use std::sync::Mutex;

/// Whether a heightfield's lightmap stores the kind of ground in its alpha, which selects the
/// grain. Other shadings need that alpha themselves.
pub fn is_labelled(content: &Content, heightfield: &Heightfield) -> bool {
    let material = &content.materials[heightfield.material as usize];
    matches!(material.shading, Shading::Ground | Shading::Modulate) && !material.is_grainless
}

pub fn lightmap(
    heightfield: &Heightfield,
    occluders: &Occluders,
    progress: &(dyn Fn(Progress) + Sync),
) -> Image {
    let (content, cells) = (occluders.content(), cells(&heightfield.map, occluders.quality()));
    let ground = Ground::new(occluders.scene, heightfield);
    let sky = open_sky(&ground.landform, occluders.quality(), progress);
    let meter = Meter::start("lighting the ground", cells + 1, progress);
    let grid = ground.grid(cells);
    let (sun, objects) = rayon::join(
        || sunlight(&grid, ground.landform.gain, &content.sun),
        || ObjectShade::new(heightfield, &grid, occluders),
    );
    let lamps = Lamps::of(occluders).by_row(heightfield.bounds(), cells);
    let (labelled, drape) =
        (is_labelled(content, heightfield), &content.textures[ground.material.texture as usize]);
    light::lightmap(cells, cells + 1, &|index| {
        let (first, row) = (index % (cells + 1), index / (cells + 1));
        let count = LANES.min(cells + 1 - first);
        let Batch { points, normals, paints } = &ground.paint(&grid, first, row);
        let mut exposures = Exposures::default();
        dispatch!(points.simd, simd => {
            let levels = exposures.sun.iter_mut().zip(&sun[index..][..count]);
            levels.for_each(|(share, &level)| *share = f32::from(level) * (1.0 / 255.0));
            let (across, down) = (counting(simd, first) / cells as f32, row as f32 / cells as f32);
            let faced = 0.5 + 0.5 * load(simd, &paints.normal[1]);
            exposures.sky = sky.blend_wide(across, Wide::splat(simd, down)).at_most(faced).to_array();
        });
        let is_bare = occluders.canopy.is_none()
            && lamps[row].is_empty()
            && !objects.may_reach([first, first + count - 1], row);
        for lane in 0..if is_bare { 0 } else { count } {
            let (texel, sun) = ([first + lane, row], &mut exposures.sun[lane]);
            let position = || grid.position(first + lane, row) + heightfield.offset;
            objects.dim(texel, sun, &mut exposures.sky[lane]);
            if let Some(canopy) = occluders.canopy.as_ref().filter(|_| *sun > 0.0) {
                *sun *= canopy.sun_at(position(), in_lane(normals, lane).as_dvec3());
            }
            if !lamps[row].is_empty() {
                let point = (position(), paints.get(lane).normal);
                set_lane(
                    &mut exposures.bounce,
                    lane,
                    lamps[row].light(point, || objects.receiver(texel)),
                );
            }
        }
        let mut texels = occluders.light.texels(points.simd, &exposures, paints);
        if labelled {
            let kinds = match ground.material.shading {
                Shading::Ground => paints.kind,
                _ => std::array::from_fn(|lane| {
                    kind_under(drape, points.get(lane).texture, in_lane(normals, lane))
                }),
            };
            (0..LANES).for_each(|lane| {
                texels[lane][3] = ground::label(kinds[lane], in_lane(normals, lane))
            });
        }
        if first + count > cells {
            meter.step();
        }
        texels
    })
}

/// The kind of ground that a draped picture seems to show at a place.
#[inline]
fn kind_under(drape: &Texture, place: Vec2, normal: Vec3) -> Kind {
    let [blue, green, red, _] = drape.finest().nearest(place).map(i32::from);
    match () {
        () if blue.min(green).min(red) > 190 => Kind::Snow,
        () if normal.y < 0.72 => Kind::Rock,
        () if blue > green + 8 && blue > red + 16 => Kind::Sea,
        () if green > red && green > blue + 4 && green < 70 => Kind::Forest,
        () if green + 4 > red && green > blue + 8 => Kind::Grass,
        () if red > blue + 30 && red > 150 => Kind::Sand,
        () => Kind::Scree,
    }
}

/// Horizon-based ambient occlusion: the fraction of the sky that the terrain leaves open, over the
/// map. It changes slowly, so it is never oversampled.
fn open_sky(
    landform: &Landform,
    quality: LightQuality,
    progress: &(dyn Fn(Progress) + Sync),
) -> Heightmap {
    let (directions, most) = if quality == LightQuality::Full { (24, 4096) } else { (8, 1024) };
    let meter = Meter::start("finding horizons", directions, progress);
    let cells = (landform.map.columns.max(landform.map.rows) - 1).clamp(64, most);
    let grid = resample(&landform.map, cells);
    // Whole numbers add up alike in any order.
    let sums = Mutex::new(vec![0_u16; grid.heights.len()]);
    (0..directions).into_par_iter().for_each(|direction| {
        let azimuth = (direction as f64 + 0.5) * 360.0 / directions as f64;
        let seen = sweep(&grid, landform.gain, bearing(azimuth), Sight::Sky);
        let mut sums = sums.lock().expect("no sum overflows");
        sums.iter_mut().zip(seen).for_each(|(sum, seen)| *sum += u16::from(seen));
        drop(sums);
        meter.step();
    });
    let (sums, whole) = (sums.into_inner().expect("no sum overflows"), 255.0 * directions as f32);
    let open = sums.into_iter().map(|sum| f32::from(sum) / whole);
    Heightmap::new(cells + 1, DVec2::splat((cells as f64).recip()), open.collect())
}
