//! The camera's tour down the course: low and fast, rising where there is a view.

use super::ground::CourseGround;
use super::layout::{FINISH, KICKERS, eased};
use glam::DVec3;
use piste_scene::noise::smoothstep;
use piste_scene::scene::Tour;

const SECONDS: f64 = 60.0;
const LEGS: u32 = 120;
const FROM: f64 = -20.0;
const TO: f64 = FINISH - 26.0;

/// Metres across, by metres along.
const LINE: [(f64, f64); 18] = [
    (FROM, -3.0),
    (10.0, -1.0),
    (100.0, -3.0),
    (190.0, 3.0),
    (310.0, -4.0),
    (420.0, 4.0),
    (510.0, 0.0),
    (600.0, 0.0),
    (655.0, 6.5),
    (710.0, -6.5),
    (765.0, 4.0),
    (850.0, -4.0),
    (960.0, 4.0),
    (1050.0, 0.0),
    (1105.0, 0.0),
    (1175.0, -7.0),
    (1300.0, -1.0),
    (1440.0, 0.0),
];

/// Metres above the snow, by metres along.
const HEIGHTS: [(f64, f64); 17] = [
    (FROM, 3.0),
    (10.0, 3.0),
    (80.0, 5.0),
    (150.0, 4.0),
    (225.0, 7.5),
    (345.0, 7.0),
    (480.0, 3.4),
    (560.0, 4.0),
    (615.0, 8.5),
    (740.0, 3.4),
    (885.0, 13.0),
    (1010.0, 3.4),
    (1100.0, 2.6),
    (1175.0, 15.5),
    (1310.0, 10.0),
    (1430.0, 6.0),
    (TO, 3.0),
];

pub fn tour(ground: &CourseGround) -> Tour {
    let stop = |leg: u32| {
        let along = FROM + (TO - FROM) * progress(f64::from(leg) / f64::from(LEGS));
        let eye = smoothed(ground, along, eased(&LINE, along)) + DVec3::Y * height(along);
        let ahead = |metres: f64| ground.track.place(along + metres, 0.0);
        // At the start the camera looks up at the banner.
        let gaze = 4.0 * smoothstep(30.0, FROM, along);
        let target =
            (ahead(35.0) + ahead(80.0)) / 2.0 + DVec3::Y * (4.0 + 0.25 * height(along) + gaze);
        [eye, target]
    };
    Tour {
        stops: (0..=LEGS).map(stop).collect(),
        seconds: SECONDS,
        closed: false,
        cuts: Vec::new(),
    }
}

/// The share of the distance at a share of the time: an even pace, with a gentle start and stop.
fn progress(time: f64) -> f64 {
    const RAMP: f64 = 0.04;
    let lost = |time: f64| (RAMP - time).max(0.0) * (RAMP - time) / (2.0 * RAMP);
    (time - RAMP / 2.0 + lost(time) - lost(1.0 - time)) / (1.0 - RAMP)
}

/// The ground with its bumps ironed out, as a rider's knees would.
fn smoothed(ground: &CourseGround, along: f64, across: f64) -> DVec3 {
    let near = [-10.0, -5.0, 0.0, 5.0, 10.0].map(|past| ground.at(along + past, across).position);
    near[2].with_y(near.iter().map(|point| point.y).sum::<f64>() / near.len() as f64)
}

fn height(along: f64) -> f64 {
    let flights = KICKERS.iter().map(|kicker| {
        let past = along - kicker.lip;
        2.2 * kicker.height * smoothstep(-22.0, 24.0, past) * smoothstep(70.0, 20.0, past)
    });
    eased(&HEIGHTS, along) + flights.sum::<f64>()
}
