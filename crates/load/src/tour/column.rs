//! One screen column of a view over a survey, marched front to back with a floating horizon.

use super::geometry::{HALF_FRAME, TILT};
use super::survey::TourSurvey;
use glam::DVec2;

/// Where a sight line of this slope meets the frame, from −1 at the bottom to 1 at the top.
#[inline]
pub fn screen_height(slope: f64) -> f64 {
    ((slope - TILT) / (1.0 + slope * TILT).max(0.1) / HALF_FRAME.y).clamp(-1.0, 1.0)
}

/// One step of a march.
#[derive(Clone, Copy)]
pub struct Stride {
    depth: f64,
    /// The square metres that it covers, for each unit of the view's width at a depth of 1.
    area: f64,
    /// A weight from 0 to 1: near ground looks coarse, so it scores less.
    sharpness: f64,
}

/// The steps that reach a map's length past a subject at this distance.
pub fn strides(ground: &TourSurvey, distance: f64) -> Vec<Stride> {
    let (mut strides, mut depth) = (Vec::new(), 0.0);
    while depth < distance + ground.length() {
        let length = ground.step.max(depth / 40.0);
        depth += length;
        let sharpness = (depth / (0.22 * ground.length())).min(1.0);
        strides.push(Stride { depth, area: depth * length, sharpness });
    }
    strides
}

/// The ground along one line, from near to far.
#[derive(Default)]
pub struct Profile {
    samples: Vec<ColumnSample>,
    on_screen: Vec<f64>,
}

struct ColumnSample {
    stride: Stride,
    height: f64,
    appeal: f64,
    /// Whether there was ground one stride before.
    follows_ground: bool,
}

/// What a [`Profile`] shows. Heights are as in [`screen_height`].
#[derive(Default)]
pub struct ColumnScan {
    /// The ground's height on screen, weighted by its appeal.
    pub worth: f64,
    /// The area of the strides in view.
    pub seen: f64,
    /// The screen height left empty below the map's near border.
    pub void: f64,
    pub skyline: f64,
    /// How often ground comes out from behind nearer ground.
    pub ridges: u32,
    /// Metres to the last ground, and whether that can be seen.
    pub depth: f64,
    pub ends_in_view: bool,
}

impl Profile {
    /// `appeal` says how much each of the survey's squares is worth seeing.
    pub fn march(
        &mut self,
        ground: &TourSurvey,
        appeal: &[f64],
        [from, way]: [DVec2; 2],
        strides: &[Stride],
    ) {
        self.samples.clear();
        let mut follows_ground = false;
        for &stride in strides {
            let square = ground.index(from + way * stride.depth);
            if let Some(square) = square {
                let (height, appeal) = (ground.heights[square], appeal[square]);
                self.samples.push(ColumnSample { stride, height, appeal, follows_ground });
            }
            follows_ground = square.is_some();
        }
    }

    /// Scans the profile from an eye at this height.
    pub fn scan(&mut self, eye: f64) -> ColumnScan {
        // In a pass of their own, the divisions vectorise and wait for no branch.
        let project = |it: &ColumnSample| screen_height((it.height - eye) / it.stride.depth);
        self.on_screen.clear();
        self.on_screen.extend(self.samples.iter().map(project));
        let (mut scan, mut hidden_for) = (ColumnScan { skyline: -1.0, ..Default::default() }, 0);
        for (sample, height) in self.samples.iter().zip(&self.on_screen) {
            let gain = height - scan.skyline;
            if gain > 0.0 {
                match sample.follows_ground {
                    true => scan.worth += gain * sample.appeal * sample.stride.sharpness,
                    false => scan.void += gain,
                }
                scan.seen += sample.stride.area;
                scan.ridges += u32::from(hidden_for > 2 && scan.skyline > -1.0);
                scan.skyline += gain;
            }
            hidden_for = if gain > 0.0 { 0 } else { hidden_for + 1 };
            (scan.depth, scan.ends_in_view) = (sample.stride.depth, gain > -0.02);
        }
        scan.void += f64::from(scan.skyline == -1.0);
        scan
    }
}
