use super::board::{self, GRAVITY, JUMP, PUSH, PUSHING_SPEED};
use super::slope::UP;
use super::*;
use crate::fixtures::{built_in_course, content, field, hills, picture, renderer, unlit};
use crate::{Cast, LoadOptions, Object, Settings, Show, Surface};
use glam::DVec3;
use piste_scene::amended;
use piste_scene::noise::Random;
use piste_scene::rotation;
use piste_scene::scene::{Content, Water};
use rayon::prelude::*;
use std::sync::LazyLock;

const IDLE: Controls = Controls { steer: 0.0, tuck: false, brake: false, jump: false };

/// Never call this on a rayon worker: making the course needs the workers, which would all wait.
fn course() -> Arc<Scene> {
    static COURSE: LazyLock<Arc<Scene>> = LazyLock::new(|| unlit(built_in_course(1)));
    Arc::clone(&COURSE)
}

/// A plane 300 m a side, which falls towards the south by `grade` for each metre.
fn plane(grade: f64) -> Content {
    content(field(30, |_, z| -grade * z))
}

fn dropped(scene: &Arc<Scene>, eye: DVec3, towards: DVec3) -> Option<Ride> {
    Ride::below(scene.clone(), &Camera::new(eye.into(), (eye + towards).into()))
}

fn heading_south(content: Content) -> Ride {
    dropped(&unlit(content), DVec3::new(150.0, 50.0, 10.0), DVec3::Z).unwrap()
}

/// A mountain with a rough face, so many metres across.
fn mountain(across: f64, surface: Surface) -> Arc<Scene> {
    let height = |index: usize| {
        let [x, z] = [index % 65, index / 65].map(|at| at as f64 * 5.0);
        ((hills(x, z) - 0.35 * libm::hypot(x - 160.0, z - 160.0)) * across / 320.0) as f32
    };
    let (cell, surface) = (Some([across / 64.0; 2]), Some(surface));
    let options = amended!(LoadOptions { cell, surface, ..LoadOptions::default() });
    Arc::new(Scene::from_heights(65, (0..65 * 65).map(height).collect(), &options).unwrap())
}

fn board(ride: &Ride) -> &Board {
    &ride.moments[1].board
}

fn any_controls(random: &mut Random) -> Controls {
    let [tuck, brake, jump] = [0.4, 0.1, 0.3].map(|chance| random.unit() < chance);
    Controls { steer: random.between(-1.5..1.5), tuck, brake, jump }
}

/// A ride from any place near the course's run, or on another scene, at any speed and heading.
fn any_ride(scene: &Arc<Scene>, random: &mut Random) -> Ride {
    let mut place = || {
        let [x, z, turn] = [(); 3].map(|()| random.between(-0.5..0.5));
        let eye = match &scene.inner.content.run {
            Some(run) => {
                run.points[random.below(run.points.len())].position + DVec3::new(x, 0.1, z) * 50.0
            }
            None => scene.inner.bounds.centre() + scene.inner.bounds.size() * DVec3::new(x, 1.0, z),
        };
        dropped(scene, eye, rotation::about_y(turn * std::f64::consts::TAU) * DVec3::Z)
    };
    let mut ride = std::iter::repeat_with(&mut place).flatten().next().unwrap();
    ride.moments[1].board.velocity *= random.between(0.0..11.0);
    ride
}

/// Whether the ground lies across the line between two points of the scene.
fn is_cut(scene: &Scene, from: DVec3, to: DVec3) -> bool {
    let ray = piste_scene::bezier::Ray::new(from, to - from);
    ray.and_then(|ray| scene.inner.ground_ray(&ray, from.distance(to))).is_some()
}

#[test]
fn a_scripted_rider_reaches_the_finish_and_stops() {
    let others = [2, 3].map(|seed| unlit(built_in_course(seed)));
    others.into_par_iter().chain([course()]).for_each(|scene| {
        let (mut ride, mut longest_air) = (Ride::new(scene), 0f64);
        while !ride.is_finished() {
            ride.advance_alone(1.0 / 30.0);
            longest_air = longest_air.max(ride.air_seconds());
            assert!(ride.seconds() < 100.0, "stuck at {:?}", ride.progress());
        }
        let time = ride.seconds();
        assert!(time > 45.0 && longest_air > 1.0, "{time} s, with {longest_air} s of air");
        ride.advance(Controls { tuck: true, ..IDLE }, 8.0);
        assert_eq!((ride.seconds(), ride.speed(), ride.progress()), (time, 0.0, Some(1.0)));
        ride.restart();
        assert_eq!((ride.seconds(), ride.is_finished(), ride.progress()), (0.0, false, Some(0.0)));
    });
}

#[test]
fn a_rider_alone_keeps_to_a_run_that_zigzags_down_a_steep_face() {
    let (mut builder, mut options) =
        (crate::SceneBuilder::new(Default::default()).unwrap(), crate::SurfaceOptions::default());
    (options.load.cell, options.load.trees) = (Some([100.0; 2]), Some(false));
    let heights = (0..100_u8).map(|at| 1000.0 - 70.0 * f32::from(at / 10)).collect();
    builder.add_heights(10, heights, &options).unwrap();
    let path = (1..9).map(|turn| [f64::from(400 + turn % 2 * 90), f64::from(turn * 100)]);
    builder.lay_run(&crate::Run::new(path)).unwrap();
    let scene = Arc::new(builder.build().unwrap());
    let mut ride = Ride::new(scene.clone());
    while !ride.is_finished() {
        ride.advance_alone(0.25);
        let rider = DVec3::from(ride.rider().position());
        let is_beside = |(point, reach)| (rider - DVec3::from(point)).with_y(0.0).length() < reach;
        assert!(scene.run().any(is_beside) && ride.seconds() < 90.0, "{rider}");
    }
}

#[test]
fn a_thousand_random_runs_never_fall_through_or_gain_energy() {
    let maps = [(320.0, Surface::Geomip), (40_000.0, Surface::Patches), (320.0, Surface::Spline)];
    let maps = maps.map(|(across, surface)| mountain(across, surface));
    let course = course();
    let run = |seed: u32| {
        let (scene, mut random) =
            (maps.get(seed as usize % 8).unwrap_or(&course), Random::new(seed));
        let ride = any_ride(scene, &mut random);
        let (mut board, slope, mut travelled) = (*board(&ride), &ride.slope, 0.0);
        for controls in [(); 6].map(|()| any_controls(&mut random)) {
            let controls = Controls { steer: controls.steer.clamp(-1.0, 1.0), ..controls };
            let mut jump = if controls.jump { JUMP * JUMP / 2.0 } else { 0.0 };
            if controls.jump {
                board.ask_to_jump();
            }
            for _ in 0..40 {
                let before = board;
                board.step(controls, slope);
                let pushes = controls.tuck && before.air == 0.0;
                let push = if pushes { PUSH * STEP * (PUSHING_SPEED + PUSH * STEP) } else { 0.0 };
                jump -= (board.energy() - before.energy() - push - 1e-9).max(0.0);
                assert!(jump >= 0.0, "run {seed} gained energy: {before:?} {board:?}");
                let [from, to] = [before, board].map(|board| board.centre * slope.scale);
                assert!(!is_cut(scene, from, to), "run {seed} fell through: {before:?} {board:?}");
                travelled += before.centre.distance(board.centre);
            }
        }
        travelled
    };
    let distances: Vec<_> = (0..1000).into_par_iter().map(run).collect();
    assert!(distances.iter().sum::<f64>() > 20_000.0);
}

#[test]
fn the_same_inputs_give_the_same_run_at_any_frame_rate() {
    let run = |frames_a_second: u32| {
        let (mut ride, mut random) = (Ride::new(course()), Random::new(4));
        for _ in 0..24 {
            let controls = Controls { tuck: true, ..any_controls(&mut random) };
            for _ in 0..frames_a_second / 2 {
                ride.advance(controls, f64::from(frames_a_second).recip());
            }
        }
        (*board(&ride), ride.seconds())
    };
    let runs = [2, 14, 30, 60, 144, 1000].map(run);
    assert!(runs.iter().all(|run| *run == runs[0]), "{runs:?}");
    assert!(
        runs[0].1 == 12.0 && runs[0].0.centre.distance(board(&Ride::new(course())).centre) > 20.0
    );
}

#[test]
fn the_camera_never_has_ground_between_it_and_the_rider() {
    let maps = [mountain(320.0, Surface::Geomip), mountain(0.5, Surface::Patches)];
    let course = course();
    let is_roofed = |eye: [f64; 3]| is_cut(&course, eye.into(), DVec3::from(eye) + UP * 40.0);
    let run = |seed: u32| {
        let (scene, mut random) =
            (maps.get(seed as usize % 8).unwrap_or(&course), Random::new(seed));
        let (mut ride, mut roofed) = (any_ride(scene, &mut random), 0);
        for frame in 0..40 {
            ride.advance(any_controls(&mut Random::new(seed + frame / 10)), 6.0 * STEP);
            let (camera, rider) = (ride.camera(), ride.rider());
            let (eye, scale) = (DVec3::from(camera.eye), rider.scale);
            let Moment { board, chase, .. } = ride.moments[0];
            let pivot = chase.pivot(&ride.slope) * scale;
            assert!(!is_cut(scene, board.centre * scale, pivot) && !is_cut(scene, pivot, eye));
            assert!(!is_cut(scene, eye, eye - UP * 0.3 * scale), "run {seed} scrapes the ground");
            camera.check().unwrap();
            roofed += usize::from(Arc::ptr_eq(scene, &course) && is_roofed(camera.eye));
        }
        roofed
    };
    assert!((0..160).into_par_iter().map(run).sum::<usize>() > 20, "no run went under a roof");
}

#[test]
fn the_camera_goes_around_the_trees_that_the_rider_goes_through() {
    let course = course();
    let through_a_tree = |from: DVec3, to: DVec3| {
        let is_tree = |object| matches!(object, Object::Prop { always: false, .. });
        course.cast(Cast::sphere(from.into(), to.into(), 0.0), is_tree).is_some()
    };
    // For each run: the steps in which the rider, and the eye, cross a prop; and the camera's cuts.
    let run = |seed: u32| {
        let (mut ride, mut counts) = (any_ride(&course, &mut Random::new(seed)), [0; 3]);
        let places = |ride: &Ride| [board(ride).centre + UP, ride.camera().eye.into()];
        for step in 0..600 {
            let before = places(&ride);
            ride.advance(
                Controls { brake: false, ..any_controls(&mut Random::new(seed + step / 90)) },
                STEP,
            );
            let after = places(&ride);
            let jumps = [0, 1].map(|it| before[it].distance(after[it]) > 3.0);
            counts[0] += u32::from(!jumps[0] && through_a_tree(before[0], after[0]));
            counts[1] += u32::from(!jumps[1] && through_a_tree(before[1], after[1]));
            counts[2] += u32::from(jumps == [false, true]);
        }
        glam::UVec3::from(counts)
    };
    let [rider, eye, cuts] = (0..100).into_par_iter().map(run).sum::<glam::UVec3>().to_array();
    println!("the rider crossed a prop {rider} times, the eye {eye} times, with {cuts} cuts");
    assert!(rider > 50 && eye == 0 && 10 * cuts < rider);
}

#[test]
fn a_low_roof_keeps_the_camera_under_it() {
    let patches = [0.0, 1.7].map(|height| field(20, |_, z| height - 0.2 * z));
    let scene = unlit(content(patches.concat()));
    let mut ride = dropped(&scene, DVec3::new(100.0, -3.0, 20.0), DVec3::Z).unwrap();
    for frame in 0..120 {
        ride.advance(Controls { jump: frame % 20 == 0, ..IDLE }, 0.033);
        let [_, y, z] = ride.camera().eye;
        assert!((0.4..1.3).contains(&(y + 0.2 * z)), "{}", y + 0.2 * z);
    }
}

#[test]
fn a_tuck_is_faster_and_a_brake_holds() {
    let after = |controls| {
        let mut ride = heading_south(plane(0.3));
        ride.advance(IDLE, 6.0);
        ride.advance(controls, 5.0);
        ride
    };
    let [idle, tucked, mut braked] =
        [IDLE, Controls { tuck: true, ..IDLE }, Controls { brake: true, ..IDLE }].map(after);
    assert!(idle.speed() > 20.0 && tucked.speed() > idle.speed() + 2.0);
    let stopped = board(&braked).centre;
    braked.advance(Controls { brake: true, ..IDLE }, 5.0);
    assert_eq!((braked.speed(), board(&braked).centre), (0.0, stopped));
    braked.advance(IDLE, 2.0);
    assert!(braked.speed() > 4.0);
}

#[test]
fn a_carve_turns_the_way_it_is_steered_and_keeps_most_of_the_speed() {
    for steer in [-1.0, 1.0] {
        let mut ride = heading_south(plane(0.25));
        ride.advance(IDLE, 8.0);
        let speed = ride.speed();
        ride.advance(Controls { steer, ..IDLE }, 1.0);
        // Heading south, west is to the right.
        assert!(-steer * board(&ride).velocity.normalize().x > 0.6 && ride.speed() > 0.85 * speed);
        assert!(ride.camera().roll * steer > 5.0);
        assert!(ride.rider().lean * steer > 0.9 && -steer * ride.rider().forward()[0] > 0.6);
    }
}

#[test]
fn a_jump_follows_gravity_and_a_held_key_jumps_once() {
    let mut ride = heading_south(plane(0.0));
    let flight = (0..360).map(|_| {
        ride.advance(Controls { jump: true, ..IDLE }, STEP);
        (board(&ride).centre.y - board::HOVER, ride.air_seconds())
    });
    let flight: Vec<_> = flight.collect();
    let height = flight.iter().map(|at| at.0).fold(0.0, f64::max);
    let seconds = flight.iter().filter(|at| at.1 > 0.0).count() as f64 * STEP;
    assert!((height - JUMP * JUMP / (2.0 * GRAVITY)).abs() < 0.05, "{height}");
    assert!((seconds - 2.0 * JUMP / GRAVITY).abs() < 0.06, "{seconds}");
}

#[test]
fn a_heightmap_of_any_size_gives_a_run_downhill() {
    for across in [0.01, 320.0, 1e6, 1e7] {
        for surface in [Surface::Patches, Surface::Geomip, Surface::Spline] {
            let mut ride = Ride::new(mountain(across, surface));
            let start = ride.rider();
            ride.advance(Controls { tuck: true, ..IDLE }, 3.0);
            let drop = (start.position.y - ride.rider().position.y) / start.scale;
            assert!(drop > 4.0 && ride.progress().is_none(), "{across} m, {surface:?}: {drop}");
            assert_eq!(start.scale == 1.0, (320.0..=1e6).contains(&across));
        }
    }
}

#[test]
fn water_bears_a_rider_and_the_edge_of_the_world_sends_them_back() {
    let mut ride = heading_south(Content { water: Some(Water::at(-20.0)), ..plane(0.3) });
    ride.advance(IDLE, 20.0);
    assert!(ride.speed() == 0.0 && (ride.rider().position.y + 20.0).abs() < 0.01);
    let mut ride = heading_south(plane(0.5));
    let falls = (0..40).map(|_| {
        ride.advance(IDLE, 0.5);
        ride.rider().position.z
    });
    let south: Vec<_> = falls.collect();
    assert!(south.array_windows().any(|[before, after]| *before > 290.0 && *after < 20.0));
}

#[test]
fn numbers_that_make_no_sense_change_nothing() {
    let (mut ride, mut plain) = (heading_south(plane(0.2)), heading_south(plane(0.2)));
    [f64::NAN, -5.0].into_iter().for_each(|seconds| ride.advance(IDLE, seconds));
    ride.advance(Controls { steer: f64::NAN, ..IDLE }, 1.0);
    plain.advance(IDLE, 1.0);
    assert_eq!(ride.rider(), plain.rider());
}

#[test]
fn the_rider_is_drawn_and_counted_within_every_budget() {
    let mut ride = Ride::new(course());
    ride.advance(IDLE, 2.0);
    for budget in [1, 300, 600, 3000, 30_000, 300_000] {
        let mut renderer = renderer(
            &course(),
            amended!(Settings { budget, show: Show::Texture, ..Settings::default() }),
        );
        let figure = Figure::new(&mut renderer).unwrap();
        let [(alone, _), (ridden, stats)] = [None, Some(ride.rider())].map(|rider| {
            figure.show(&mut renderer, rider).unwrap();
            picture(&mut renderer, &ride.camera(), [96, 64])
        });
        let is_jacket = |pixel: &&u32| (**pixel >> 16) as u8 > 200 && (**pixel as u8) < 50;
        let [alone, ridden] =
            [alone, ridden].map(|it| it[96 * 24..].iter().filter(is_jacket).count());
        assert!(stats.triangles <= budget as usize, "{budget}: {stats:?}");
        assert_eq!(ridden > alone + 5, budget >= 600, "{budget}: {alone} {ridden}");
    }
}

#[test]
fn two_figures_share_a_renderer_and_no_other_takes_them() {
    let scene = unlit(plane(0.2));
    let [near, far] =
        [0.0, 4.0].map(|z| dropped(&scene, DVec3::new(150.0, 50.0, 10.0 + z), DVec3::Z).unwrap());
    // At a fixed level, so that the figures do not share out one budget.
    let settings = amended!(Settings { level: Some(1), ..Settings::default() });
    let [mut shared, mut other] = [0; 2].map(|_| renderer(&scene, settings.clone()));
    let figures = [0; 2].map(|_| Figure::new(&mut shared).unwrap());
    let mut triangles = |riders: [Option<&Ride>; 2]| {
        for (figure, ride) in figures.iter().zip(riders) {
            figure.show(&mut shared, ride.map(Ride::rider)).unwrap();
        }
        shared.cut();
        picture(&mut shared, &near.camera(), [96, 64]).1.moving_triangles
    };
    let alone = [triangles([Some(&near), None]), triangles([None, Some(&far)])];
    let both = triangles([Some(&near), Some(&far)]);
    assert!(!alone.contains(&0) && both == alone[0] + alone[1], "{alone:?} and {both}");
    assert_eq!(triangles([None, None]), 0);
    assert!(figures[0].show(&mut other, Some(near.rider())).is_err());
}
