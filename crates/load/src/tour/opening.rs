//! Chooses a level's first view where its author gave only players' starts, which may face a wall
//! or the open sea.

use glam::DVec3;
use piste_scene::scene::Camera;
use piste_scene::{Scene, rotation};
use rayon::prelude::*;
use std::collections::BTreeSet;

/// The starts that are tried, and the headings from each.
const MAX_STARTS: usize = 16;
const HEADINGS: usize = 4;
/// The columns and rows of the rays that sample a view, and the tangent between two of them.
const RAYS: [i32; 2] = [12, 8];
const SPACING: f64 = 0.13;
/// What is nearer than this many metres is in the way.
const NEAR: f64 = 3.0;
/// The first view stays if it shows this share of what the best one does.
const ENOUGH: f64 = 0.6;

/// Puts the view that shows the most first, if the first shows much less. A start may be turned.
pub fn open_well(scene: &Scene, views: &mut [Camera]) {
    let turned = |at: usize| {
        let [eye, target] =
            [views[at / HEADINGS].eye, views[at / HEADINGS].target].map(DVec3::from);
        let turn = std::f64::consts::TAU * (at % HEADINGS) as f64 / HEADINGS as f64;
        Camera::new(eye.into(), (eye + rotation::about_y(turn) * (target - eye)).into())
    };
    let tried = (0..HEADINGS * views.len().min(MAX_STARTS)).into_par_iter();
    let scores: Vec<_> = tried.map(|at| interest(scene, &turned(at))).collect();
    let best = (0..scores.len()).rev().max_by(|&a, &b| scores[a].total_cmp(&scores[b]));
    if let Some(best) = best.filter(|&best| scores[0] < ENOUGH * scores[best]) {
        views[best / HEADINGS] = turned(best);
        views[..=best / HEADINGS].rotate_right(1);
    }
}

/// How many different planes a view shows, less for the share of it that is blocked.
fn interest(scene: &Scene, view: &Camera) -> f64 {
    let ahead = (DVec3::from(view.target) - DVec3::from(view.eye)).normalize_or(DVec3::X);
    let right = ahead.cross(DVec3::Y).normalize_or(DVec3::X);
    let (up, count) = (right.cross(ahead), RAYS[0] * RAYS[1]);
    let (mut planes, mut clear) = (BTreeSet::new(), 1.0);
    for ray in 0..count {
        let [x, y] = [(ray % RAYS[0], RAYS[0]), (ray / RAYS[0], RAYS[1])]
            .map(|(at, side)| f64::from(2 * at + 1 - side) * SPACING / 2.0);
        let Some(hit) = scene.ray(view.eye, (ahead + right * x + up * y).into()) else { continue };
        if hit.distance < NEAR {
            clear -= 1.0 / f64::from(count);
        } else {
            let normal = DVec3::from(hit.normal);
            let plane = (normal * 2.0).extend(normal.dot(hit.position.into()));
            planes.insert(plane.to_array().map(|it| it.round() as i64));
        }
    }
    planes.len() as f64 * clear * clear
}
