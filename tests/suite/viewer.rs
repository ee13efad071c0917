//! The viewer's camera among real surfaces, its opening, and its HUD in small pictures.

use crate::quake3::{self, Level};
use glam::DVec3;
use piste::viewer::Framing;
use piste::viewer::input::Devices;
use piste::viewer::key::Key;
use piste::viewer::session::Session;
use piste::{Renderer, Ride, Scene};
use std::sync::Arc;

fn open(text: &str) -> Arc<Scene> {
    // 60 km square, and rising to the north by a tenth.
    let rows = (0..21).map(|row| format!("{} ", 6000 - 300 * row).repeat(21) + "\n");
    let map = "ncols 21\nnrows 21\ncellsize 3000\n".to_owned() + &String::from_iter(rows);
    let text = format!("[[surface]]\nfile = 'wide.asc'\ntrees = false\n{text}");
    let files = [("scene.toml", text), ("wide.asc", map)];
    Scene::from_files(files, &Default::default(), &|_| {}).unwrap().into()
}

const RUN: &str = "[run]\npath = [[30000, 30000], [30000, 30100]]\nfurniture = false";

fn session(scene: &Arc<Scene>, above: Option<f64>) -> Session {
    let mut framing = Framing::sized([320, 224]);
    // It looks level and north, into the slope.
    (framing.above, framing.target) = (above, above.map(|it| [30_000.0, 3000.0 + it, 0.0]));
    let mut session = Session::new(Renderer::new(scene.clone()), framing);
    session.welcome();
    session
}

/// Holds these keys for so many tenths of a second, and gives the eye after that.
fn hold(session: &mut Session, keys: &str, tenths: u32) -> DVec3 {
    let mut devices = Devices::default();
    keys.chars().for_each(|key| devices.press(Key::Place(key), None));
    (0..tenths).for_each(|_| session.update(&devices.take(), 0.1).unwrap());
    session.pilot.camera.eye.into()
}

fn height(scene: &Scene, eye: DVec3) -> f64 {
    eye.y - scene.top(eye.x, eye.z).unwrap().position[1]
}

#[test]
fn a_tap_goes_as_far_as_suits_the_height_above_the_ground() {
    let scene = open("");
    let [low, middling, high] = [1.7, 100.0, 1000.0].map(|above| {
        let session = &mut session(&scene, Some(above));
        let start = hold(session, "", 1);
        hold(session, "d", 1);
        hold(session, "", 20).distance(start)
    });
    assert!((0.2..1.0).contains(&low), "a tap at eye height is a step, and not {low} m");
    assert!((high / middling - 10.0).abs() < 0.1 && middling > 10.0, "{middling} {high}");
}

#[test]
fn flight_stops_at_the_ground_and_slides_along_it() {
    let scene = open("");
    for (above, keys) in [(3000.0, "q"), (2.0, "w"), (50.0, "wq")] {
        let session = &mut session(&scene, Some(above));
        let start = hold(session, "", 1);
        let heights = Vec::from_iter((0..100).map(|_| height(&scene, hold(session, keys, 1))));
        assert!(heights.iter().all(|it| *it > 0.4) && heights[99] < 1.0, "{keys}: {heights:?}");
        assert!(!keys.contains('w') || hold(session, "", 1).z < start.z - 30.0, "{keys}");
    }
}

#[test]
fn a_key_walks_from_the_ground_below_and_flies_again() {
    let scene = open("");
    let session = &mut session(&scene, Some(900.0));
    let (start, end) = (hold(session, "v", 1), hold(session, "we", 50));
    assert!([start, end].iter().all(|&eye| (1.5..1.8).contains(&height(&scene, eye))));
    assert!((start.z - end.z - 20.0).abs() < 1.0, "{start} {end}");
    assert!(height(&scene, hold(session, " ", 4)) > 2.3);
    assert!(height(&scene, hold(session, "ve", 30)) > 10.0);
}

#[test]
fn a_level_starts_on_foot_inside_its_walls_and_so_does_its_rider() {
    let mut level = Level::new(None);
    level.0.lumps[0] = br#"{ "classname" "info_player_intermission" "origin" "200 200 120" }
        { "classname" "info_player_start" "origin" "60 40 24" "angle" "0" }"#
        .into();
    let scene = quake3::open(&level);
    let spawn = DVec3::from(quake3::world([60., 40., 0.]));
    assert!(spawn.distance(Ride::new(scene.clone()).rider().position().into()) < 0.01);
    let session = &mut session(&scene, None);
    assert!((hold(session, "", 1) - spawn).distance(DVec3::Y * 1.3) < 0.1);
    // The wall behind the start is at x = 0.
    let backed = hold(session, "s", 30);
    assert!((0.25..0.4).contains(&backed.x) && session.pilot.mode.name() == "walk", "{backed}");
    assert!((0.05..0.6).contains(&hold(session, "vq", 30).y), "flight stops at the floor");
    assert!(hold(session, "s", 30).x < -1.0, "but it can leave through a wall");
}

#[test]
fn a_run_opens_with_its_rider_until_a_key_takes_the_camera_or_the_board() {
    let scene = open(RUN);
    let clock = |session: &Session| session.pilot.riding().map(|it| it.ride.seconds().round());
    for (keys, mode, seconds) in [
        ("c2", "tour", Some(3.0)),
        ("w", "fly", None),
        (" ", "ride", Some(3.0)),
        ("r", "ride", Some(0.0)),
        ("t", "tour", None),
    ] {
        let session = &mut session(&scene, None);
        hold(session, "", 30);
        hold(session, keys, 1);
        assert_eq!((session.pilot.mode.name(), clock(session)), (mode, seconds), "{keys}");
    }
    let session = &mut session(&scene, None);
    let clocks = Vec::from_iter((0..40).map(|_| (hold(session, "", 10), clock(session)).1));
    assert!(clocks.windows(2).any(|pair| pair[1] < pair[0]), "it goes down again: {clocks:?}");
    assert_eq!(self::session(&scene, Some(9.0)).pilot.mode.name(), "fly");
}

#[test]
fn the_hud_leaves_most_of_any_picture_clear_and_its_panels_apart() {
    let scene = open(RUN);
    let session = &mut session(&scene, None);
    session.choices = piste_load::options::ViewOptions::from_words([["show", "texture"]]).unwrap();
    hold(session, "", 1);
    session.hints = false;
    for size @ [width, _] in
        [[256, 224], [320, 224], [320, 240], [512, 448], [360, 460], [486, 360]]
    {
        session.size = size;
        let [with, without] = [true, false].map(|hud| {
            session.hud = hud;
            session.draw(size).unwrap().pixels.clone()
        });
        let covered = Vec::from_iter((0..with.len()).filter(|&at| with[at] != without[at]));
        let share = covered.len() as f64 / with.len() as f64;
        assert!((0.02..0.13).contains(&share), "{size:?}: {share}");
        let has_gap = (width / 4..width * 3 / 4).any(|x| covered.iter().all(|at| at % width != x));
        assert!(has_gap, "{size:?}");
    }
}

#[test]
fn the_help_has_pages_only_in_a_small_picture() {
    let session = &mut session(&open(""), Some(9.0));
    session.choices = piste_load::options::ViewOptions::from_words([["show", "depth"]]).unwrap();
    let pages = [[640, 448], [320, 224]].map(|size| {
        session.size = size;
        let turn = |_: &u32| {
            hold(session, "h", 1);
            session.draw(size).unwrap();
            session.help
        };
        (0..9).take_while(turn).count()
    });
    assert!(pages[0] == 1 && (2..=3).contains(&pages[1]), "{pages:?}");
}
