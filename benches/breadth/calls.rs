//! The cases that use the library. Each runs in a process of its own, and times only its own calls.

use crate::case::{Case, Job};
use crate::measure::processor_seconds;
use crate::models::point;
use crate::{Outcome, ground};
use nix::sys::resource::UsageWho;
use piste::{
    Camera, Cast, Curving, Decal, Instance, InstanceId, Lamp, LightQuality, LoadOptions, Model,
    Moment, Patch, Pose, Recording, Renderer, Result, Ride, Scene, Scope, Shadow, Transform, View,
    Walker,
};
use piste_support::{creature, night};
use std::hint::black_box;

pub const MODE: &str = "--call";
const SIZE: [usize; 2] = [640, 448];
/// How many frames a case draws to show what its things cost.
const FRAMES: usize = 20;
/// The side of the ground that the cases play on, in metres.
const FIELD: f64 = 128.0;

pub fn cases() -> Vec<Case> {
    let case = |name, usual, unit, call| Case::new(name, usual, unit, Job::Call(call));
    vec![
        case("call-from-heights", 400_000, "samples", |n| {
            let heights = waves(n.isqrt());
            timed(|| Scene::from_heights(n.isqrt(), heights, &Default::default()))
        }),
        case("call-bake", 100, "patches", |n| {
            let mut scene = Scene::from_patches(&ground::sheet(n))?;
            timed(|| {
                scene.bake(LightQuality::Draft, &|_| {});
                Ok(())
            })
        }),
        case("call-save-and-load", 100_000, "samples", |n| {
            let mut scene = Scene::from_heights(n.isqrt(), waves(n.isqrt()), &Default::default())?;
            scene.bake(LightQuality::Draft, &|_| {});
            timed(|| {
                scene.save("a.piste").and_then(|()| Scene::load("a.piste", &Default::default()))
            })
        }),
        case("call-render", 20, "frames", |n| {
            let mut renderer = field()?;
            timed(|| draw(&mut renderer, n, |_, _| Ok(())))
        }),
        case("call-views", 4, "views", views),
        case("call-add-model", 10_000, "faces", |n| {
            let mut renderer = field()?;
            let model = creature::model((n / 4).isqrt() as u32, Curving::Off);
            timed(|| {
                place(&mut renderer, &model, 1).and_then(|_| draw(&mut renderer, 1, |_, _| Ok(())))
            })
        }),
        case("call-instances", 1000, "moving", |n| {
            let mut renderer = field()?;
            timed(|| {
                let ids = place(&mut renderer, &night::post([200; 3]), n)?;
                draw(&mut renderer, FRAMES, |renderer, frame| {
                    let mut moves = ids.iter().zip(frame..);
                    moves.try_for_each(|(&id, at)| {
                        renderer.move_instance(id, Transform::at(over(at, 2.0)))
                    })
                })
            })
        }),
        case("call-poses", 50, "creatures", |n| {
            let mut renderer = field()?;
            let ids = place(&mut renderer, &creature::model(12, Curving::Off), n)?;
            timed(|| {
                draw(&mut renderer, FRAMES, |renderer, frame| {
                    let pose = |at: usize| Pose::clip("sway", at as f64 / 30.0);
                    ids.iter()
                        .zip(frame..)
                        .try_for_each(|(&id, at)| renderer.set_pose(id, pose(at)))
                })
            })
        }),
        case("call-lamps", 20, "lamps", |n| {
            adding(n, |renderer, at| {
                renderer.add_lamp(Lamp::point(over(at, 4.0), [1.0; 3], 10.0)).map(drop)
            })
        }),
        case("call-decals", 1000, "decals", |n| {
            adding(n, |renderer, at| {
                renderer.add_decal(&Decal::spot(over(at, 0.0), 2.0, [40; 3])).map(drop)
            })
        }),
        case("call-rays", 10_000, "rays", |n| {
            let scene = course()?;
            let eye = scene.tour().camera(0.0).eye;
            timed(|| Ok((0..n).filter_map(|at| scene.ray(eye, point(at).into())).count()))
        }),
        case("call-casts", 1000, "instances and casts", |n| {
            let mut renderer = field()?;
            place(&mut renderer, &night::post([200; 3]), n)?;
            let cast = |at| Cast::sphere(over(at, 6.0), over(at, -2.0), 0.4);
            timed(|| Ok((0..n).filter_map(|at| renderer.cast(cast(at), |_| true)).count()))
        }),
        case("call-walk", 300, "steps", |n| {
            let scene = course()?;
            let mut walker = Walker::new(scene.run().nth(10).map_or([0.0; 3], |it| it.0));
            timed(|| {
                (0..n).try_for_each(|_| {
                    walker.walk([0.5, 2.5], 1.0 / 60.0, |it| scene.cast(it, |_| true)).map(drop)
                })
            })
        }),
        case("call-ride", 300, "steps", |n| {
            let mut ride = Ride::new(course()?);
            timed(|| {
                (0..n).for_each(|_| ride.advance_alone(1.0 / 60.0));
                Ok(ride.speed())
            })
        }),
        case("call-recording", 10_000, "frames", recording),
        case("call-mesh", 30_000, "triangles", |n| {
            let mut renderer = Renderer::new(course()?);
            let mut settings = renderer.settings().clone();
            settings.budget = n as u32;
            timed(|| renderer.set_settings(settings).and_then(|()| renderer.mesh(Scope::Whole)))
        }),
        case("call-tessellate", 1000, "patches", |n| {
            let patches = Vec::from_iter(ground::sheet(n).into_iter().map(Patch::new));
            timed(|| piste::tessellate(&patches, |_| 8))
        }),
    ]
}

/// Runs one case, and prints its seconds.
pub fn run(name: &str, size: usize) -> Outcome<()> {
    let Some(Case { job: Job::Call(call), .. }) = cases().into_iter().find(|it| it.name == name)
    else {
        return Err(format!("no call is named {name}").into());
    };
    println!("{}", call(size)?);
    Ok(())
}

fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<f64> {
    let start = processor_seconds(UsageWho::RUSAGE_SELF);
    let _kept = black_box(work()?);
    Ok(processor_seconds(UsageWho::RUSAGE_SELF) - start)
}

fn course() -> Result<Scene> {
    Scene::load("course", &LoadOptions::default())
}

fn waves(side: usize) -> Vec<f32> {
    let height = |at: usize| ((at % side) as f32 / 7.0).sin() * ((at / side) as f32 / 9.0).cos();
    (0..side * side).map(height).collect()
}

/// Gently rolling ground, already lit.
fn field() -> Result<Renderer> {
    let side = FIELD as usize + 1;
    let mut renderer = Renderer::new(Scene::from_heights(side, waves(side), &Default::default())?);
    draw(&mut renderer, 1, |_, _| Ok(())).map(|()| renderer)
}

/// A place on the field for each number, at this height.
fn over(number: usize, height: f64) -> [f64; 3] {
    ((point(number) + 1.0) * FIELD / 2.0).with_y(height).into()
}

fn camera(frame: usize) -> Camera {
    Camera::new([frame as f64 / 2.0, 25.0, FIELD], [FIELD / 2.0, 0.0, FIELD / 2.0])
}

fn draw(
    renderer: &mut Renderer,
    frames: usize,
    mut change: impl FnMut(&mut Renderer, usize) -> Result<()>,
) -> Result<()> {
    let mut pixels = vec![0; SIZE[0] * SIZE[1]];
    (0..frames).try_for_each(|frame| {
        change(renderer, frame)?;
        renderer.render(&camera(frame), SIZE, &mut pixels).map(drop)
    })
}

fn place(renderer: &mut Renderer, model: &Model, count: usize) -> Result<Vec<InstanceId>> {
    let mut instance = Instance::new(renderer.add_model(model), Transform::default());
    let add = |at| {
        (instance.transform, instance.shadow) = (Transform::at(over(at, 1.0)), Shadow::Blob);
        renderer.add_instance(instance)
    };
    (0..count).map(add).collect()
}

/// Adds so many things to the field, and draws them.
fn adding(count: usize, add: impl Fn(&mut Renderer, usize) -> Result<()>) -> Result<f64> {
    let mut renderer = field()?;
    timed(|| {
        (0..count).try_for_each(|at| add(&mut renderer, at))?;
        draw(&mut renderer, FRAMES, |_, _| Ok(()))
    })
}

/// Views side by side in one picture.
fn views(count: usize) -> Result<f64> {
    let (mut renderer, width) = (field()?, SIZE[0] / count);
    let view = |at: usize| View::within(camera(at), [at * width, 0, width, SIZE[1]]);
    let (mut views, mut pixels) =
        (Vec::from_iter((0..count).map(view)), vec![0; SIZE[0] * SIZE[1]]);
    timed(|| {
        (0..FRAMES)
            .try_for_each(|_| renderer.render_views(&mut views, SIZE, &mut pixels, None).map(drop))
    })
}

/// Records so many frames, writes them and reads them back.
fn recording(frames: usize) -> Result<f64> {
    let scene = course()?;
    timed(|| {
        let mut recording = Recording::new(&scene);
        for seconds in (0..frames).map(|frame| frame as f64 / 60.0) {
            recording.push(Moment::new(scene.tour().camera(seconds), seconds, 1.0 / 60.0))?;
        }
        piste::write_file("a.rec", |out| recording.write(out))?;
        Recording::load("a.rec", &scene)
    })
}
