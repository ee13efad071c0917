//! The viewer's behaviour, from key presses to pictures, with no window.

use super::*;
use crate::viewer::input::Devices;
use crate::viewer::key::Key::{self, Place};
use crate::{Console, LodRule, Scene, Show};

/// One patch, 60 m a side, that falls towards the south from this height.
fn slope(top: f64) -> Scene {
    let points = std::array::from_fn(|index| {
        let (column, row) = ((index % 4) as f64, (index / 4) as f64);
        [20.0 * column, top - 8.0 * row, 20.0 * row]
    });
    Scene::from_patches(&[points]).unwrap()
}

fn renderer(top: f64, show: Show) -> Renderer {
    let mut renderer = Renderer::new(slope(top));
    let mut settings = renderer.settings().clone();
    (settings.budget, settings.show) = (4000, show);
    renderer.set_settings(settings).unwrap();
    renderer
}

fn session(eye: Option<[f64; 3]>) -> Session {
    let mut framing = Framing::sized([64, 48]);
    framing.eye = eye;
    Session::new(renderer(30.0, Show::Texture), framing)
}

/// Runs a tenth of a second with these keys down, and gives the camera after it.
fn press(session: &mut Session, keys: &[Key]) -> Camera {
    let mut devices = Devices::default();
    keys.iter().for_each(|key| devices.press(*key, None));
    session.update(&devices.take(), 0.1).unwrap();
    session.pilot.camera
}

fn is_moving(session: &mut Session) -> bool {
    press(session, &[]) != press(session, &[])
}

#[test]
fn the_first_key_ends_the_tour_where_it_is() {
    let session = &mut session(None);
    assert!(is_moving(session));
    assert_eq!(press(session, &[]).eye, press(session, &[Place('2')]).eye);
    assert!(!is_moving(session));
    press(session, &[Place('t')]);
    press(session, &[Place('3')]);
    assert!(is_moving(session), "a tour that was asked for outlasts a change of view");
    press(session, &[Place('w')]);
    assert!(matches!(session.pilot.mode, Mode::Flight(_)));
}

#[test]
fn a_given_eye_stands_still() {
    let session = &mut session(Some([1.0, 80.0, 3.0]));
    assert!(!is_moving(session));
    assert_eq!(session.pilot.camera.eye, [1.0, 80.0, 3.0]);
}

#[test]
fn keys_change_settings_and_a_reload_keeps_them_and_the_camera() {
    let session = &mut session(None);
    let keys = [Place('7'), Place('c'), Place('-'), Place('-'), Place('l'), Place('m'), Place('o')];
    let camera = press(session, &keys);
    session.reload(renderer(99.0, Show::Texture)).unwrap();
    assert_eq!(session.renderer.scene().bounds()[1][1], 99.0);
    assert_eq!(press(session, &[]), camera);
    let now = session.renderer.settings();
    assert_eq!(
        (now.show, now.console, now.lod),
        (Show::Depth, Some(Console::PS2), LodRule::Distance)
    );
    assert_eq!((now.budget, now.morph, now.occlusion), (15_000, false, false));
}

#[test]
fn c_goes_through_the_consoles_in_their_own_shapes_and_back() {
    let session = &mut session(None);
    let seen = [(); 3].map(|()| {
        press(session, &[Place('c')]);
        let shown = session.draw([900, 600]).unwrap().size;
        let Settings { console, budget, .. } = *session.renderer.settings();
        (console, budget, shown)
    });
    let [ps2, ps1] = [Console::PS2, Console::PS1].map(|it| (Some(it), it.triangles, [800, 600]));
    assert_eq!(seen, [ps2, ps1, (None, 4000, [64, 48])]);
}

#[test]
fn a_reload_keeps_the_rider_riding_where_they_are() {
    let session = &mut session(None);
    press(session, &[Place('r')]);
    (0..10).for_each(|_| _ = press(session, &[]));
    let state = |session: &Session| {
        let ride = &session.pilot.riding().expect("the ride goes on").ride;
        (ride.rider().position(), ride.seconds())
    };
    let ([x, y, z], seconds) = state(session);
    session.reload(renderer(40.0, Show::Texture)).unwrap();
    let (position, clock) = state(session);
    assert!(glam::DVec3::new(x, y + 10.0, z).distance(position.into()) < 0.01 && clock == seconds);
}

#[test]
fn a_broken_save_keeps_the_scene_and_shows_until_it_is_mended() {
    let session = &mut session(Some([1.0, 80.0, 3.0]));
    let picture = |session: &mut Session| session.draw([1, 1]).unwrap().pixels.clone();
    press(session, &[Key::Tab]);
    let before = picture(session);
    session.complain("missing.bpt: no such file".into());
    (0..20).for_each(|_| session.update(&Input::default(), 60.0).unwrap());
    let broken = picture(session);
    session.await_reload();
    assert!(broken != before && ![&broken, &before].contains(&&picture(session)));
    session.reload(renderer(30.0, Show::Texture)).unwrap();
    (0..20).for_each(|_| session.update(&Input::default(), 60.0).unwrap());
    assert!(picture(session) == before);
}

#[test]
fn every_overlay_draws_at_any_size() {
    let session = &mut session(None);
    for key in [Place('n'), Place('f'), Place('r'), Place('h')] {
        press(session, &[key]);
        for size in [[1, 1], [3, 500], [1300, 900]] {
            assert_eq!(session.draw(size).unwrap().size, size);
        }
    }
}

#[test]
fn a_ride_is_one_key_away_and_waits_for_the_help() {
    let session = &mut session(None);
    let clock = |session: &Session| session.pilot.riding().map(|riding| riding.ride.seconds());
    press(session, &[Place('r')]);
    assert!(is_moving(session) && clock(session) == Some(0.3));
    press(session, &[Place('h')]);
    assert!(!is_moving(session));
    press(session, &[Place('h'), Key::Backspace]);
    assert_eq!(clock(session), Some(0.1));
    let eye = session.pilot.camera.eye;
    assert_eq!((press(session, &[Place('r')]).eye, clock(session)), (eye, None));
}

#[test]
fn escape_closes_the_help_before_it_quits() {
    let (session, mut devices) = (&mut session(None), Devices::default());
    press(session, &[Place('h')]);
    devices.press(Key::Escape, None);
    assert!(!devices.wants_to_quit(session.help));
    session.update(&devices.take(), 0.1).unwrap();
    devices.command(Command::CloseHelpOrQuit);
    assert!(devices.wants_to_quit(session.help));
}

#[test]
fn a_rider_drops_in_only_where_there_is_ground() {
    for (eye, rides) in [([20.0, 80.0, 20.0], true), ([-20.0, 80.0, 20.0], false)] {
        let session = &mut session(Some(eye));
        press(session, &[Place('g')]);
        assert_eq!([session.pilot.riding().is_some(), session.notice.is_none()], [rides; 2]);
    }
}
