//! What forests and crowds of placed props cost. Each pair runs in a process of its own: first the
//! dearer case alone, for its peak memory, and then both in turns.
//!
//! `PISTE_DATA=/path/to/data cargo bench --bench forests` stands in a valley of Mont Blanc, with and
//! without trees. Then it places 1,000,000 and 10,000 props on 16 km of fractal mountains.

use piste::{
    Appearance, Camera, LoadOptions, Model, ModelVertex, Renderer, Scatter, Scene, SceneBuilder,
    SurfaceOptions, Transform,
};
use piste_support::mountains::mountains;
use piste_support::{peak, percentile};
use std::error::Error;
use std::process::Command;
use std::time::Instant;
use std::{env, f64::consts::TAU};

const SIZE: [usize; 2] = [640, 448];
const FRAMES: u32 = 300;
/// The frames that one scene draws before the other has its turn.
const TURN: u32 = 20;

/// Where the walk starts, as x and z, and what it faces.
const VALLEY: [(&str, [f64; 2], [f64; 3]); 3] = [
    ("meadow", [27_900.0, 21_700.0], [30_500.0, 1500.0, 21_000.0]),
    ("wood's edge", [27_900.0, 21_900.0], [30_500.0, 1500.0, 23_000.0]),
    ("among trunks", [28_500.0, 22_400.0], [30_500.0, 1300.0, 21_000.0]),
];

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<()> {
    let words = Vec::from_iter(env::args().skip(1).filter(|word| word != "--bench"));
    match words.first().map(|case| case.parse::<usize>()).transpose()?.map(|it| VALLEY.get(it)) {
        Some(Some(&(name, from, target))) => compare(name, mont_blanc, from, target),
        Some(None) => {
            let props = |is_dearer| crowd(if is_dearer { 1_000_000 } else { 10_000 });
            compare("a million props", props, [6000.0; 2], [9000.0, 1200.0, 9000.0])
        }
        None => {
            println!("case             first frame, s  peak, MiB  frame, ms  the other's  ratio");
            let first = if env::var_os("PISTE_DATA").is_some() { 0 } else { VALLEY.len() };
            for case in first..=VALLEY.len() {
                let status = Command::new(env::current_exe()?).arg(case.to_string()).status()?;
                status.success().then_some(()).ok_or("a case failed")?;
            }
            Ok(())
        }
    }
}

fn mont_blanc(trees: bool) -> Outcome<Scene> {
    let mut options = LoadOptions::default();
    (options.cell, options.heights, options.trees) =
        (Some([92.8; 2]), Some([454.0, 4810.0]), Some(trees));
    Ok(Scene::load(
        format!("{}/heightmaps/montblanc_16bit.png", env::var("PISTE_DATA")?),
        &options,
    )?)
}

fn crowd(count: usize) -> Outcome<Scene> {
    let (mut builder, mut options) =
        (SceneBuilder::new(Default::default())?, SurfaceOptions::default());
    (options.load.cell, options.load.trees) = (Some([32.0; 2]), Some(false));
    builder.add_heights(
        513,
        mountains(513).into_iter().map(|it| f32::from(it) / 30.0).collect(),
        &options,
    )?;
    let places = builder.so_far()?.scatter(&Scatter::new(count), 1);
    builder.add_props(&fir()?, &Vec::from_iter(places.into_iter().map(Transform::at)), false)?;
    Ok(builder.build()?)
}

/// Four cones of twelve faces, 10 m tall.
fn fir() -> Outcome<Model> {
    let mut model = Model::new();
    for tier in [0.0, 1.0, 2.0, 3.0] {
        let rim = (0..12).map(|side| libm::sincos(f64::from(side) / 12.0 * TAU)).map(|(x, z)| {
            let radius = 2.6 - 0.5 * tier;
            ModelVertex::new([x * radius, 2.0 * tier, z * radius], [x, 0.5, z], [0.0; 2])
        });
        let tip = ModelVertex::new([0.0, 2.0 * tier + 4.0, 0.0], [0.0, 1.0, 0.0], [0.0; 2]);
        let faces = Vec::from_iter((0..12).map(|side| [12, side, (side + 1) % 12]));
        model.add_triangles(
            &Vec::from_iter(rim.chain([tip])),
            &faces,
            &Appearance::coloured([50, 100, 56]),
        )?;
    }
    Ok(model)
}

/// Walks east at 3 m/s through the dearer scene and the other, and prints a row.
fn compare(
    name: &str,
    scene: impl Fn(bool) -> Outcome<Scene>,
    [x, z]: [f64; 2],
    target: [f64; 3],
) -> Outcome<()> {
    let (start, mut pixels) = (Instant::now(), vec![0; SIZE[0] * SIZE[1]]);
    let mut draw = |renderer: &mut Renderer, frame: u32| -> Outcome<f64> {
        let x = x + f64::from(frame) / 20.0;
        let ground = renderer.scene().top(x, z).ok_or("the walk leaves the map")?.position[1];
        Ok(renderer.render(&Camera::new([x, ground + 1.7, z], target), SIZE, &mut pixels)?.frame_ms)
    };
    let mut dearer = Renderer::new(scene(true)?);
    draw(&mut dearer, 0)?;
    let seconds = start.elapsed().as_secs_f64();
    (0..FRAMES).rev().try_for_each(|frame| draw(&mut dearer, frame).map(drop))?;
    let mebibytes = peak::mebibytes().unwrap_or(f64::NAN);
    let mut both = [(dearer, Vec::new()), (Renderer::new(scene(false)?), Vec::new())];
    for first in (0..FRAMES).step_by(TURN as usize) {
        for (renderer, times) in &mut both {
            for frame in first..first + TURN {
                times.push(draw(renderer, frame)?);
            }
        }
    }
    let [own, other] = both.map(|(_, times)| percentile::of(times, 50));
    let ratio = own / other;
    println!("{name:<16} {seconds:>14.2} {mebibytes:>10.0} {own:>10.2} {other:>12.2} {ratio:>6.2}");
    Ok(())
}
