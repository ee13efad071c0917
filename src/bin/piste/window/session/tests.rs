//! The window's behaviour, from key presses to pictures, with no window.

use super::*;
use crate::window::input::Devices;
use clap::{Args, FromArgMatches};
use minifb::Key;
use piste::Show;

/// One patch, 60 m a side, that falls towards the south from this height.
fn slope(top: f64) -> Scene {
    let points = std::array::from_fn(|index| {
        let (column, row) = ((index % 4) as f64, (index / 4) as f64);
        [20.0 * column, top - 8.0 * row, 20.0 * row]
    });
    Scene::from_patches(&[points]).unwrap()
}

fn session(arguments: &str) -> Session {
    let grammar = Options::augment_args(clap::Command::new("view"));
    let matches =
        grammar.get_matches_from(format!("view --size 64x48 {arguments}").split_whitespace());
    Session::new(slope(30.0), Options::from_arg_matches(&matches).unwrap()).unwrap()
}

/// Runs a tenth of a second with these keys down, and gives the camera after it.
fn press(session: &mut Session, keys: &[Key]) -> Camera {
    let mut devices = Devices::default();
    keys.iter().for_each(|key| devices.key(*key, true));
    session.update(&devices.take(), 0.1).unwrap();
    session.pilot.camera
}

fn is_moving(session: &mut Session) -> bool {
    press(session, &[]) != press(session, &[])
}

#[test]
fn the_first_key_ends_the_tour_where_it_is() {
    let session = &mut session("");
    assert!(is_moving(session));
    assert_eq!(press(session, &[]).eye, press(session, &[Key::Key2]).eye);
    assert!(!is_moving(session));
    press(session, &[Key::T]);
    press(session, &[Key::Key3]);
    assert!(is_moving(session), "a tour that was asked for outlasts a change of view");
    press(session, &[Key::W]);
    assert!(matches!(session.pilot.mode, Mode::Flight(_)));
}

#[test]
fn a_given_eye_stands_still() {
    let session = &mut session("--eye 1,80,3");
    assert!(!is_moving(session));
    assert_eq!(session.pilot.camera.eye, [1.0, 80.0, 3.0]);
}

#[test]
fn keys_change_settings_and_a_reload_keeps_them_and_the_camera() {
    let session = &mut session("--budget 4000");
    let keys = [Key::Key7, Key::Minus, Key::Minus, Key::C, Key::L, Key::M, Key::O];
    let camera = press(session, &keys);
    session.reload(Ok(slope(99.0)));
    assert_eq!(session.renderer.scene().bounds()[1][1], 99.0);
    assert_eq!(press(session, &[]), camera);
    let now = session.renderer.settings();
    assert_eq!((now.show, now.look, now.lod), (Show::Depth, Look::Console, LodRule::Distance));
    assert_eq!((now.budget, now.morph, now.occlusion), (2000, false, false));
}

#[test]
fn a_broken_save_keeps_the_scene_and_shows_until_it_is_mended() {
    let session = &mut session("--eye 1,80,3 --show texture");
    let picture = |session: &mut Session| session.draw([1, 1]).unwrap().pixels.clone();
    press(session, &[Key::Tab]);
    let before = picture(session);
    session.reload(Scene::load("missing.bpt", &Default::default()));
    session.update(&Input::default(), 60.0).unwrap();
    assert!(session.broken.as_ref().unwrap().contains("missing.bpt") && picture(session) != before);
    session.reload(Ok(slope(30.0)));
    session.update(&Input::default(), 60.0).unwrap();
    assert!(picture(session) == before);
}

#[test]
fn every_overlay_draws_at_any_size() {
    let session = &mut session("--show texture");
    for key in [Key::N, Key::F, Key::R, Key::H] {
        press(session, &[key]);
        for size in [[1, 1], [3, 500], [1300, 900]] {
            assert_eq!(session.draw(size).unwrap().size, size);
        }
    }
}

#[test]
fn the_budget_steps_from_any_value_and_stops_at_the_ends() {
    assert_eq!([next_budget(4000, true), next_budget(4000, false)], [5000, 3000]);
    assert_eq!([next_budget(u32::MAX, true), next_budget(7, false)], [u32::MAX, 7]);
}

#[test]
fn a_ride_is_one_key_away_and_waits_for_the_help() {
    let session = &mut session("");
    let clock = |session: &Session| session.pilot.riding().map(|riding| riding.ride.seconds());
    press(session, &[Key::R]);
    assert!(is_moving(session) && clock(session) == Some(0.3));
    press(session, &[Key::H]);
    assert!(!is_moving(session));
    press(session, &[Key::H, Key::Backspace]);
    assert_eq!(clock(session), Some(0.1));
    let eye = session.pilot.camera.eye;
    assert_eq!((press(session, &[Key::R]).eye, clock(session)), (eye, None));
}

#[test]
fn a_rider_drops_in_only_where_there_is_ground() {
    for (eye, rides) in [("20,80,20", true), ("-20,80,20", false)] {
        let session = &mut session(&format!("--eye={eye}"));
        press(session, &[Key::G]);
        assert_eq!([session.pilot.riding().is_some(), session.notice.is_none()], [rides; 2]);
    }
}
