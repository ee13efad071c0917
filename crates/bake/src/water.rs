//! Bakes the water's lightmap, whose colour and opacity follow the true depth.
//!
//! The shore is where this image turns clear, and the ground's own lightmap is tinted from the same
//! line down. Neither depends on the level of detail, so the shore stays put.

use super::lamps::Lamps;
use super::sunlight::sunlight;
use super::surfaces::Painted;
use super::{Exposure, Light, LightQuality, Occluders, Receiver};
use glam::{DVec2, DVec3, Vec3, Vec3Swizzles};
use piste_scene::bezier::Ray;
use piste_scene::heightmap::{Heightmap, resample_spline};
use piste_scene::noise::smoothstep;
use piste_scene::paint::alpine::{Mottle, albedo};
use piste_scene::progress::{Meter, Progress};
use piste_scene::scene::{LightSource, Paint, Paints, Scene, WaterPlane};
use piste_scene::texture::{Image, Wrap};
use rayon::prelude::*;

/// From a depth of this many times its clarity, water is opaque and of one colour.
const DEEP: f64 = 4.0;

/// The fraction of an endless sea's lightmap, at each side, over which it fades to the open sea.
const MARGIN: f64 = 0.07;

/// The greatest clarity, as metres of depth that hide most of the bed. So on a map of oceans, only
/// the shelves are pale.
const CLEAREST: f64 = 250.0;

fn clarity(plane: &WaterPlane) -> f64 {
    plane.clarity.min(CLEAREST)
}

/// The cells along a side of the water's lightmap.
pub fn cells(scene: &Scene, quality: LightQuality) -> usize {
    let heightfields = scene.content.heightfields.iter();
    let most =
        heightfields.map(|heightfield| super::sunlight::cells(&heightfield.map, quality)).max();
    most.map_or(512, |cells| (cells / 2).max(256))
}

pub fn lightmap(
    scene: &Scene,
    plane: &WaterPlane,
    occluders: &Occluders,
    progress: &(dyn Fn(Progress) + Sync),
) -> Image {
    let cells = cells(scene, occluders.quality());
    let depths = depths(scene, plane, cells, progress);
    let above = depths.iter().map(|depth| (-depth).max(0.0)).collect();
    let above = Heightmap::new(cells + 1, plane.extent() / cells as f64, above);
    let (sun, light) = (sunlight(&above, 1.0, &scene.content.sun), Light::new(&scene.content));
    let (painter, spacing) = (WaterPainter::new(plane), above.cell.max_element());
    let lamps = Lamps::of(occluders).by_row(plane.area, cells);
    Image::from_fn(cells, Wrap::Clamp, |column, row| {
        let (albedo, opacity, open) = painter.texel(&depths, cells, [column, row]);
        let position = plane.point(DVec2::new(column as f64, row as f64) / cells as f64);
        let receiver = || Receiver { position, normal: DVec3::Y, spacing };
        let lamplight = lamps[row].light((position, DVec3::Y), receiver);
        // Water mirrors the sky as much in shadow as in sun.
        let shadow =
            0.6 * (1.0 - f32::from(sun[row * (cells + 1) + column]) / 255.0) * (1.0 - open as f32);
        let exposure = Exposure {
            sun: 1.0 - shadow,
            bounce: lamplight * (1.0 - open as f32),
            ..Exposure::open(DVec3::Y)
        };
        let [blue, green, red, _] =
            light.texel(exposure, &Paint { albedo, ..Paint::plain(DVec3::Y) });
        [blue, green, red, (128.0 * opacity + 0.5) as u8]
    })
}

/// The water's colours, without its light.
pub fn painted(scene: &Scene, plane: &WaterPlane, cells: usize) -> Painted {
    let (depths, painter) = (depths(scene, plane, cells, &|_| {}), WaterPainter::new(plane));
    Painted::new(cells, cells + 1, &|first| {
        Paints::from_fn(|lane| {
            let texel = [(first % (cells + 1) + lane).min(cells), first / (cells + 1)];
            Paint { albedo: painter.texel(&depths, cells, texel).0, ..Paint::plain(DVec3::Y) }
        })
    })
}

/// The water's transmittance, for ground so many metres under it.
#[inline]
pub fn tint(plane: &WaterPlane, metres: f64) -> Vec3 {
    let depth = (metres / clarity(plane)).max(0.0) as f32;
    let passed = (Vec3::ONE + Vec3::new(2.4, 0.55, 0.38) * depth).recip();
    passed * passed
}

/// Metres from the water down to the topmost ground at each texel; negative on land.
fn depths(
    scene: &Scene,
    plane: &WaterPlane,
    cells: usize,
    progress: &(dyn Fn(Progress) + Sync),
) -> Vec<f32> {
    let (content, meter) =
        (&scene.content, Meter::start("sounding the water", cells + 1, progress));
    let heightfields = content
        .heightfields
        .iter()
        .map(|heightfield| (resample_spline(&heightfield.map, cells), heightfield.offset));
    let heightfields: Vec<_> = heightfields.collect();
    let traced =
        content.patches.iter().any(|patch| !matches!(patch.light, LightSource::Heightfield(_)));
    let depth = |point: DVec3| {
        let sampled = heightfields.iter().filter_map(|(map, offset)| {
            let at = (point - *offset).xz();
            let beyond = (at - at.clamp(DVec2::ZERO, map.extent())).abs();
            beyond.cmplt(map.cell).all().then(|| f64::from(map.blend(at / map.extent())) + offset.y)
        });
        let ray = Ray {
            origin: point.with_y(scene.bounds.max.y + plane.clarity),
            direction: DVec3::NEG_Y,
        };
        let hit = traced.then(|| scene.ground_ray(&ray, f64::INFINITY)).flatten();
        let ground = sampled.chain(hit.map(|hit| hit.position[1])).fold(f64::MIN, f64::max);
        (plane.height() - ground).min(DEEP * plane.clarity) as f32
    };
    let mut depths = vec![0.0; (cells + 1) * (cells + 1)];
    depths.par_chunks_mut(cells + 1).enumerate().for_each(|(row, depths)| {
        for (column, out) in depths.iter_mut().enumerate() {
            *out = depth(plane.point(DVec2::new(column as f64, row as f64) / cells as f64));
        }
        meter.step();
    });
    depths
}

struct WaterPainter<'a> {
    plane: &'a WaterPlane,
    /// Shallow, middling and deep.
    colours: [Vec3; 3],
    foam: Vec3,
    /// The strength of the surf. Only the open sea has any, on a map small enough to show it.
    surf: f64,
    mottle: Mottle,
}

impl<'a> WaterPainter<'a> {
    fn new(plane: &'a WaterPlane) -> Self {
        Self {
            plane,
            colours: [[96, 214, 204], [34, 150, 178], [26, 88, 142]].map(albedo),
            foam: albedo([255; 3]),
            surf: f64::from(plane.endless)
                * smoothstep(60_000.0, 20_000.0, plane.extent().max_element()),
            mottle: Mottle::new(23),
        }
    }

    /// A texel's albedo, its opacity, and how far it has faded into the open sea.
    fn texel(&self, depths: &[f32], cells: usize, [column, row]: [usize; 2]) -> (Vec3, f64, f64) {
        let across = DVec2::new(column as f64, row as f64) / cells as f64;
        let inland = across.min(1.0 - across).min_element();
        let open = if self.plane.endless { smoothstep(MARGIN, 0.0, inland) } else { 0.0 };
        let depth = f64::from(depths[row * (cells + 1) + column]) / clarity(self.plane);
        let (albedo, opacity) = self.at(across, depth + (DEEP - depth) * open, open);
        (albedo, opacity, open)
    }

    /// The albedo and the opacity, at a depth in units of the clarity. `open` rises to 1 where all
    /// must be alike, because the image's border is clamped out to the horizon.
    fn at(&self, across: DVec2, depth: f64, open: f64) -> (Vec3, f64) {
        let [shallow, middling, deep] = self.colours;
        let breeze = 1.0 + 0.22 * (1.0 - open) * self.mottle.at(across * DVec2::new(7.0, 16.0));
        let colour = shallow.lerp(middling, smoothstep(0.1, 1.5, depth) as f32);
        let colour = colour.lerp(deep, smoothstep(0.9, DEEP, depth) as f32) * breeze as f32;
        let clear = 1.0 - (depth / DEEP).clamp(0.0, 1.0);
        let opacity = 1.0 - 0.7 * clear * clear * clear;
        // Surf keeps to the shallows.
        if !(-0.3..0.6).contains(&depth) {
            return (colour, if depth > 0.0 { opacity } else { 0.0 });
        }
        let (lace, gusts) = (self.mottle.at(across * 110.0), self.mottle.at(across.perp() * 19.0));
        let wash = smoothstep(0.11, 0.02, depth + 0.12 * lace);
        let breaker = smoothstep(0.05, 0.0, (depth - 0.24 + 0.12 * gusts + 0.08 * lace).abs());
        let foam = self.surf * 0.8 * wash.max(breaker * smoothstep(-0.1, 0.3, gusts + lace));
        let opacity = opacity + (1.0 - opacity) * foam;
        (colour.lerp(self.foam, (foam / opacity) as f32), opacity * smoothstep(-0.01, 0.03, depth))
    }
}
