//! Lights a scene's models. Props share a ramp, indexed by their normals; subjects, which shade
//! themselves, get baked light.

mod chart_light;
mod charts;
mod ramp;
mod subject;

use super::casters::Proxy;
use super::thrift::Numbering;
use super::{Casters, Light, LightQuality, Occluders, Tracer};
use chart_light::ChartedFace;
use charts::Chart;
use glam::{DVec3, Vec2};
use piste_scene::bezier::{Aabb, Ray};
use piste_scene::progress::{Meter, Progress};
use piste_scene::scene::{PropLight, Scene, StaticInstance};
use piste_scene::texture::{Atlas, Image, Wrap};
use ramp::Ramp;
use rayon::prelude::*;
use std::collections::BTreeMap;
use subject::{Side, Subject};

const SHADE_CELLS: usize = 16;

/// At draft quality, all subjects together cast rays from about this many of their corners.
const DRAFT_CORNERS: usize = 20_000;

/// The steps that a draft may spend on the sun and on the sky: for all subjects' corners, and for
/// their charts.
pub const CORNER_ALLOWANCES: [u64; 2] = [10_000_000, 40_000_000];
pub const CHART_ALLOWANCES: [u64; 2] = [20_000_000, 40_000_000];

/// The cells of the lightmaps that [`light`] adds.
pub fn lightmap_cells(scene: &Scene) -> impl Iterator<Item = usize> {
    let charts = Some(charts::layout(scene).1).filter(|&cells| cells > ramp::CELLS);
    [ramp::CELLS, SHADE_CELLS].into_iter().chain(charts)
}

/// The vertex colours that are baked into a lightmap of charts with so many cells, if it has any.
pub fn chart_colours(scene: &Scene, cells: usize) -> Option<Image> {
    let (charts, _) =
        scene.charts_hold_colours().then(|| charts::layout(scene)).filter(|it| it.1 == cells)?;
    let subjects = Vec::from_iter(scene.content.subjects().map(|it| it.1.model as usize));
    let mut image = crate::surfaces::white(cells);
    for chart in charts {
        chart.paint(&scene.props.shapes[subjects[chart.subject]].topology, &mut image);
    }
    Some(image)
}

/// Lights every instance, and adds the images that they share to the atlas.
pub fn light(
    scene: &Scene,
    occluders: &Occluders,
    atlas: &mut Atlas,
    progress: &(dyn Fn(Progress) + Sync),
) -> PropLight {
    let content = &scene.content;
    let ramp = Ramp { light: Light::new(content), ground_light: occluders.ground_light() };
    let (to_sun, proxies) = (ramp.light.to_sun, Proxy::all(scene));
    let subjects = Vec::from_iter(content.subjects().map(|(_, instance)| {
        let (mesh, proxy) =
            (&*scene.props.shapes[instance.model as usize], proxies[instance.model as usize]);
        let lift = (proxy.error(mesh) * instance.scale).max(occluders.precision());
        Subject {
            instance,
            transform: instance.transform(),
            mesh,
            materials: &content.materials,
            to_sun,
            lift,
        }
    }));
    let (sides, charts) = light_subjects(occluders, &subjects, &ramp, progress);
    let (mut wedges, mut backs) = (BTreeMap::from_iter(given(scene)), BTreeMap::new());
    for ((index, _), [front, back]) in content.subjects().zip(sides) {
        wedges.insert(index, front);
        backs.extend((!back.is_empty()).then_some((index, back)));
    }
    let is_crowd = crate::canopy::crowds(scene);
    let exposure = |index: usize, tracer: &Tracer| {
        let (instance, bounds) = (&content.instances[index], &scene.props.boxes[index]);
        match &occluders.canopy {
            Some(canopy) if is_crowd[instance.model as usize] => canopy.exposure(bounds.centre()),
            _ => exposure(instance, bounds, tracer, to_sun),
        }
    };
    let count = content.instances.len();
    let allowance = occluders.ground_allowance(8 * count) / 2;
    let tracer = Tracer::within(occluders, allowance, count, |tracer, index| {
        exposure(index, &tracer);
        1.0
    });
    let ramp =
        atlas.add(&Image::from_fn(ramp::CELLS, Wrap::Clamp, |column, row| ramp.texel(column, row)));
    PropLight {
        ramp,
        shade: atlas.add(&shade()),
        instances: (0..count).into_par_iter().map(|index| exposure(index, &tracer)).collect(),
        charts: charts.map_or(ramp, |image| atlas.add(&image)),
        wedges,
        backs,
    }
}

/// The light coordinates that architecture brings, by instance and by wedge.
fn given(scene: &Scene) -> impl Iterator<Item = (u32, Vec<Vec2>)> {
    (0..).zip(&scene.content.instances).filter_map(|(index, &StaticInstance { model, .. })| {
        let by_corner = &scene.content.architecture_of(model)?.light;
        let triangles = &scene.content.models[model as usize].triangles;
        let topology = &scene.props.shapes[model as usize].topology;
        let mut by_wedge = vec![Vec2::ZERO; topology.wedges.len()];
        for (face, &source) in topology.faces.iter().zip(&topology.sources) {
            for (wedge, corner) in face.corners.into_iter().zip(triangles[source as usize].corners)
            {
                by_wedge[wedge as usize] = by_corner[corner as usize];
            }
        }
        Some((index, by_wedge))
    })
}

/// Each subject's light coordinates by side and by wedge, and their lightmap if it is more than the ramp.
fn light_subjects(
    occluders: &Occluders,
    subjects: &[Subject],
    ramp: &Ramp,
    progress: &(dyn Fn(Progress) + Sync),
) -> (Vec<[Vec<Vec2>; 2]>, Option<Image>) {
    if subjects.is_empty() {
        return (Vec::new(), None);
    }
    let (charts, cells) = charts::layout(occluders.scene);
    let meter = Meter::start("lighting models", subjects.len() + charts.len(), progress);
    let sides = sides(subjects, occluders.quality());
    let tracers = corner_tracers(occluders, sides.as_flattened());
    let wedges = subjects.par_iter().zip(sides).map(|(subject, sides)| {
        let light = sides.map(|side| side.map_or(Vec::new(), |it| subject.light(&it, tracers)));
        meter.step();
        let scale = ramp::CELLS as f32 / cells as f32;
        light.map(|it| it.into_iter().map(|at| at.clamp(Vec2::ZERO, Vec2::ONE) * scale).collect())
    });
    let mut wedges: Vec<[Vec<Vec2>; 2]> = wedges.collect();
    if charts.is_empty() {
        return (wedges, None);
    }
    let tracers = chart_tracers(occluders, &charts, subjects);
    let lit = charts.par_iter().with_max_len(1);
    let lit = lit.map(|chart| ChartedFace::new(chart, subjects).light(tracers, ramp));
    let lit: Vec<_> = lit.inspect(|_| meter.step()).collect();
    let mut image = Image::from_fn(cells, Wrap::Clamp, |column, row| {
        match column.max(row) <= ramp::CELLS + 1 {
            true => ramp.texel(column.min(ramp::CELLS), row.min(ramp::CELLS)),
            false => [128, 128, 128, 0],
        }
    });
    for (chart, texels) in charts.iter().zip(lit) {
        for (row, texels) in (chart.origin[1]..).zip(texels.chunks(chart.cells[0] + 1)) {
            image.texels[row * (cells + 1) + chart.origin[0]..][..texels.len()]
                .copy_from_slice(texels);
        }
        let corners = subjects[chart.subject].mesh.topology.faces[chart.face].corners;
        for (wedge, place) in corners.into_iter().zip(chart.places()) {
            wedges[chart.subject][usize::from(chart.is_back)][wedge as usize] =
                place / cells as f32;
        }
    }
    (wedges, Some(image))
}

/// Each subject's front, and its back if that has light of its own.
fn sides(subjects: &[Subject], quality: LightQuality) -> Vec<[Option<Side>; 2]> {
    let all: usize = subjects.iter().map(|it| it.mesh.topology.wedges.len()).sum();
    let corners = DRAFT_CORNERS * if quality == LightQuality::Draft { 1 } else { 4 };
    let sides = subjects.par_iter().map(|subject| {
        let share = subject.mesh.topology.wedges.len() as f64 / all.max(1) as f64;
        let most = ((corners as f64 * share) as usize).max(64);
        // The backs of a fine mesh are mostly its inside, and can do with fewer rays.
        let back = subject.has_backs().then(|| subject.side((most / 4).max(most.min(4000)), -1.0));
        [Some(subject.side(most, 1.0)), back]
    });
    sides.collect()
}

/// The tracers for the sun and for the sky at the corners of these sides.
fn corner_tracers<'a>(occluders: &'a Occluders<'a>, sides: &[Option<Side>]) -> [Tracer<'a>; 2] {
    let receivers = sides.iter().flatten().flat_map(|side| &side.receivers);
    let receivers = Vec::from_iter(receivers.map(|(_, receiver)| receiver));
    let trials = [subject::sun, |at: &_, tracer: &Tracer| tracer.openness(at, Casters::All)];
    [0, 1].map(|light| {
        Tracer::within(occluders, CORNER_ALLOWANCES[light], receivers.len(), |tracer, index| {
            trials[light](receivers[index], &tracer);
            1.0
        })
    })
}

/// The same for the texels of charts.
fn chart_tracers<'a>(
    occluders: &'a Occluders<'a>,
    charts: &[Chart],
    subjects: &[Subject],
) -> [Tracer<'a>; 2] {
    let texels = Numbering::new(charts.iter().map(|it| (it.cells[0] + 1) * (it.cells[1] + 1)));
    let trials = [ChartedFace::try_sun, ChartedFace::try_sky];
    [0, 1].map(|light| {
        Tracer::within(occluders, CHART_ALLOWANCES[light], texels.count(), |tracer, index| {
            let (chart, texel) = texels.locate(index);
            trials[light](&ChartedFace::new(&charts[chart], subjects), &tracer, texel)
        })
    })
}

fn shade() -> Image {
    Image::from_fn(SHADE_CELLS, Wrap::Clamp, |column, _| {
        [128, 128, 128, (128 * column / SHADE_CELLS) as u8]
    })
}

/// How much of the sun and of the sky reach an instance's box.
fn exposure(instance: &StaticInstance, bounds: &Aabb, tracer: &Tracer, to_sun: DVec3) -> Vec2 {
    // What lies below an instance's position is usually buried.
    let (foot, top) = (instance.position.y.clamp(bounds.min.y, bounds.max.y), bounds.max.y);
    let open = |height: f64, direction: DVec3| {
        // Rays start where they leave the box, so that the instance does not hide them itself.
        let inside = bounds.centre().with_y(foot + (top - foot) * height);
        let outside = inside + direction * bounds.size().length();
        let back = Ray { origin: outside, direction: -direction };
        let exit = back.enters(bounds, bounds.size().length() * 1e-3, f64::INFINITY);
        f32::from(!tracer.blocked(back.at(exit.unwrap_or(0.0)), direction, Casters::All))
    };
    let sun: f32 = [0.3, 0.5, 0.7, 0.9].map(|height| open(height, to_sun)).iter().sum();
    let around = [DVec3::X, DVec3::Z, DVec3::NEG_X, DVec3::NEG_Z];
    let sky: f32 = around.map(|out| open(0.7, out * 0.6 + DVec3::Y * 0.8)).iter().sum();
    Vec2::new(sun / 4.0, (sky + 4.0) / 8.0)
}
