//! Generates the run's centre line, and a chart (curvilinear coordinates) of the valley around it.
//!
//! A place on the chart is so many metres `along` the run and so many `across` it, eastwards.
//! Lines across leave the run at right angles and then bend until they all run east and west,
//! which is why they cannot cross on the inside of a turn.

use super::layout::{FLOOR, GRADES, HEADINGS, eased};
use glam::{DQuat, DVec3};
use piste_scene::noise::{Random, smoothstep};
use piste_scene::rotation;

/// How far the line is known beyond each end of the valley floor.
const MARGIN: f64 = 300.0;
/// How far lines across follow the run's turning: well under the radius of its tightest turn.
const TURNING_REACH: f64 = 32.0;
const START_ALTITUDE: f64 = 450.0;

pub struct Track {
    /// The centre and the heading in radians, at every metre.
    samples: Vec<(DVec3, f64)>,
}

impl Track {
    pub fn new(random: &mut Random) -> Self {
        let mut headings = HEADINGS;
        for index in 0..headings.len() {
            let straight = index > 0 && HEADINGS[index].1 == HEADINGS[index - 1].1;
            headings[index].1 = match straight {
                true => headings[index - 1].1,
                false => HEADINGS[index].1.to_radians() * random.between(0.8..1.12),
            };
        }
        let mut centre = DVec3::new(0.0, START_ALTITUDE, FLOOR.start - MARGIN);
        let samples = (0..=(FLOOR.end - FLOOR.start + 2.0 * MARGIN) as u32).map(|metre| {
            let along = FLOOR.start - MARGIN + f64::from(metre);
            let (here, heading) = (centre, eased(&headings, along));
            centre += rotation::about_y(heading) * DVec3::Z - DVec3::Y * eased(&GRADES, along);
            (here, heading)
        });
        Self { samples: samples.collect() }
    }

    fn sample(&self, along: f64) -> (DVec3, f64) {
        let metres = (along - FLOOR.start + MARGIN).max(0.0);
        let index = (metres as usize).min(self.samples.len() - 2);
        let (before, after) = (self.samples[index], self.samples[index + 1]);
        let t = metres - index as f64;
        (before.0.lerp(after.0, t), before.1 + (after.1 - before.1) * t)
    }

    /// Turns +Z down the run and +X across it.
    pub fn facing(&self, along: f64) -> DQuat {
        rotation::about_y(self.sample(along).1)
    }

    /// Radians of turn for each metre, positive towards the east, averaged over 50 m.
    pub fn curvature(&self, along: f64) -> f64 {
        (self.sample(along + 25.0).1 - self.sample(along - 25.0).1) / 50.0
    }

    /// A place on the chart, at the height of the centre line.
    pub fn place(&self, along: f64, across: f64) -> DVec3 {
        let (centre, _) = self.sample(along);
        let turned = TURNING_REACH * libm::tanh(across / TURNING_REACH);
        // The ridges wind less than the run does, so that nobody sees round to their backs.
        let straightened = -0.5 * centre.x * smoothstep(20.0, 220.0, across.abs());
        centre
            + self.facing(along) * DVec3::X * turned
            + DVec3::X * (across - turned + straightened)
    }
}
