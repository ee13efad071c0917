//! What moving costs: frames of the course with 1,000 balls beside its run, standing and moving.
//!
//! `cargo bench --bench instances`. The cases take turns frame by frame, and a frame's time
//! includes moving the instances.

use piste::{
    Appearance, Instance, InstanceId, Model, ModelVertex, Renderer, Scene, Shadow, Transform,
};
use piste_support::percentile;
use std::sync::Arc;
use std::time::Instant;

const SIZE: [usize; 2] = [640, 448];
const FRAMES: usize = 600;
const BALLS: usize = 1000;

struct Case {
    name: &'static str,
    renderer: Renderer,
    moved: Vec<InstanceId>,
    times: Vec<f64>,
    triangles: usize,
}

fn main() -> piste::Result<()> {
    let scene = Arc::new(Scene::load("course", &Default::default())?);
    let homes = homes(&scene);
    let case = |name, balls: usize, moves: bool, shadow| -> piste::Result<Case> {
        let mut renderer = Renderer::new(scene.clone());
        let mut instance = Instance::new(renderer.add_model(&ball()?), Transform::default());
        let mut moved = Vec::new();
        for (index, home) in homes.iter().enumerate().take(balls) {
            (instance.transform, instance.shadow) = (place(*home, index, 0.0), shadow);
            moved.extend(Some(renderer.add_instance(instance)?).filter(|_| moves));
        }
        Ok(Case { name, renderer, moved, times: Vec::new(), triangles: 0 })
    };
    let mut cases = [
        case("standing", BALLS, false, Shadow::None)?,
        case("moving", BALLS, true, Shadow::None)?,
        case("standing, with blobs", BALLS, false, Shadow::Blob)?,
        case("moving, with blobs", BALLS, true, Shadow::Blob)?,
        case("no instances", 0, false, Shadow::None)?,
    ];
    let mut pixels = vec![0; SIZE[0] * SIZE[1]];
    for seconds in (0..FRAMES).map(|frame| frame as f64 / 60.0) {
        for Case { renderer, moved, times, triangles, .. } in &mut cases {
            let start = Instant::now();
            for (index, &id) in moved.iter().enumerate() {
                renderer.move_instance(id, place(homes[index], index, seconds))?;
            }
            *triangles +=
                renderer.render(&scene.tour().camera(seconds), SIZE, &mut pixels)?.moving_triangles;
            times.push(start.elapsed().as_secs_f64() * 1000.0);
        }
    }
    println!("{:22}{:>10}{:>12}{:>18}", "", "median ms", "× standing", "their triangles");
    for Case { name, times, triangles, .. } in &cases {
        let [median, standing] = [times, &cases[0].times].map(|it| percentile::of(it.clone(), 50));
        println!("{name:22}{median:10.2}{:12.2}{:18}", median / standing, triangles / FRAMES);
    }
    Ok(())
}

/// Places over the part of the run that the frames see.
fn homes(scene: &Scene) -> Vec<[f64; 3]> {
    let run = Vec::from_iter(scene.run());
    let home = |index: usize| {
        let ([x, y, z], half_width) = run[index * run.len() / BALLS / 4];
        let x = x + half_width * libm::sin(index as f64 * 2.4);
        scene.top(x, z).map_or([x, y, z], |hit| hit.position)
    };
    (0..BALLS).map(home).collect()
}

/// A ball's transform: circling its home at 8 m/s, spinning and bouncing.
fn place([x, y, z]: [f64; 3], index: usize, seconds: f64) -> Transform {
    let (east, north) = libm::sincos(index as f64 + 2.0 * seconds);
    let position = [x + 4.0 * east, y + 2.5 + east * north, z + 4.0 * north];
    Transform::at(position).turned([0.0, 90.0 * seconds, 0.0]).scaled(0.7)
}

fn ball() -> piste::Result<Model> {
    let face = |octant: usize| {
        let tip = |axis: usize| {
            [0, 1, 2].map(|it| f64::from(it == axis) * [1.0, -1.0][octant >> axis & 1])
        };
        let order = if octant.count_ones().is_multiple_of(2) { [0, 1, 2] } else { [0, 2, 1] };
        order.map(|axis| ModelVertex::new(tip(axis), tip(axis), [0.0; 2]))
    };
    let (vertices, mut model) = (Vec::from_iter((0..8).flat_map(face)), Model::new());
    let triangles = Vec::from_iter((0..8).map(|face| [0, 1, 2].map(|corner| 3 * face + corner)));
    model.add_triangles(&vertices, &triangles, &Appearance::coloured([220, 60, 40]))?;
    model.set_curving(piste::Curving::On);
    Ok(model)
}
