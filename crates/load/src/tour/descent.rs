//! A tour down the middle of a long, narrow run.
//!
//! A breadth-first search spreads from the highest point. The centroid of each band of wavefronts
//! is a stop, so the path follows the run round its bends.

use super::geometry::at_height;
use super::survey::TourSurvey;
use glam::{DVec2, DVec3, Vec3Swizzles};
use piste_scene::scene::Tour;

const STOPS: usize = 32;
const SECONDS: f64 = 60.0;
/// How many stops ahead the camera looks.
const AHEAD: usize = 3;

/// The tour, and the metres that it must keep above the ground.
pub fn down(ground: &TourSurvey) -> (Tour, f64) {
    let covered = ground.covered().count();
    let mut fronts = wave_fronts(ground, |index| ground.heights[index].is_finite());
    if 2 * fronts.iter().map(Vec::len).sum::<usize>() < covered {
        // The highest point is in a small connected component, so let the search cross gaps.
        fronts = wave_fronts(ground, |_| true);
    }
    let band = fronts.len().div_ceil(STOPS + AHEAD);
    let path: Vec<DVec3> = fronts.chunks(band).map(|band| middle(ground, band)).collect();
    let width = ground.step * covered as f64 / fronts.len() as f64;
    let rise = (0.12 * width).max(2.0 * ground.step);
    let stops = (0..path.len().saturating_sub(AHEAD).max(1)).map(|stop| {
        let (here, ahead) = (path[stop], path[(stop + AHEAD).min(path.len() - 1)]);
        let eye = at_height(here.xz(), ground.highest_near(here.xz(), 0.0) + rise);
        // A little above the run ahead, which keeps some sky in the frame.
        [eye, ahead + DVec3::Y * 0.7 * rise]
    });
    (Tour { stops: stops.collect(), seconds: SECONDS, closed: false, cuts: Vec::new() }, 0.4 * rise)
}

/// The squares with ground at each depth of the breadth-first search.
fn wave_fronts(ground: &TourSurvey, passable: impl Fn(usize) -> bool) -> Vec<Vec<usize>> {
    let top = ground.covered().max_by(|&a, &b| ground.heights[a].total_cmp(&ground.heights[b]));
    let (mut front, mut fronts) = (Vec::from_iter(top), Vec::new());
    let mut reached = vec![false; ground.heights.len()];
    front.iter().for_each(|&index| reached[index] = true);
    while !front.is_empty() {
        let around = front.iter().flat_map(|&index| neighbours(ground, index));
        let new = |&index: &usize| passable(index) && !std::mem::replace(&mut reached[index], true);
        let next = around.filter(new).collect();
        front.retain(|&index| ground.heights[index].is_finite());
        fronts.push(std::mem::replace(&mut front, next));
    }
    fronts.retain(|front| !front.is_empty());
    fronts
}

fn neighbours(ground: &TourSurvey, index: usize) -> impl Iterator<Item = usize> {
    let beside = |at: usize, count: usize| at.saturating_sub(1)..(at + 2).min(count);
    beside(index / ground.columns, ground.rows).flat_map(move |row| {
        beside(index % ground.columns, ground.columns)
            .map(move |column| row * ground.columns + column)
    })
}

fn middle(ground: &TourSurvey, fronts: &[Vec<usize>]) -> DVec3 {
    let squares = || fronts.iter().flatten().copied();
    let count = squares().count() as f64;
    let place = squares().map(|index| ground.place(index)).sum::<DVec2>() / count;
    let mean = || squares().map(|index| ground.heights[index]).sum::<f64>() / count;
    at_height(place, ground.height(place).unwrap_or_else(mean))
}
