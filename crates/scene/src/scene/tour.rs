//! The path that a camera takes through a scene.

#![warn(missing_docs)]

use super::Camera;
use crate::Result;
use crate::bezier::{Aabb, Curve};
use crate::error::require;
use glam::DVec3;
use std::ops::Range;

/// A smooth camera path through evenly timed stops. It may have cuts.
#[derive(Clone, Debug, PartialEq)]
pub struct Tour {
    /// Each stop's eye and target. There is at least one.
    #[doc(hidden)]
    pub stops: Vec<[DVec3; 2]>,
    #[doc(hidden)]
    pub seconds: f64,
    /// Whether the last stop leads back to the first.
    #[doc(hidden)]
    pub closed: bool,
    /// The indices of the stops that the camera jumps to, in rising order. Each begins a new shot.
    #[doc(hidden)]
    pub cuts: Vec<u32>,
}

impl Tour {
    /// A smooth path through these cameras' eyes and targets, at even times over so many seconds.
    /// A `closed` one leads back to the first.
    pub fn new(stops: &[Camera], seconds: f64, closed: bool) -> Result<Self> {
        require(!stops.is_empty(), "stops", "there must be at least one")?;
        require((0.1..=86_400.0).contains(&seconds), "seconds", "must be from 0.1 to 86400")?;
        stops.iter().try_for_each(Camera::check)?;
        let stops = stops.iter().map(|stop| [stop.eye, stop.target].map(DVec3::from));
        Ok(Self { stops: stops.collect(), seconds, closed, cuts: Vec::new() })
    }

    /// Adds a cut before each of these stops: the camera jumps there from the stop before. The
    /// indices must rise and leave each shot at least two stops, and the tour must not be closed.
    pub fn with_cuts(mut self, stops: &[usize]) -> Result<Self> {
        self.cuts = stops.iter().map(|&stop| stop.try_into().unwrap_or(u32::MAX)).collect();
        let cause = "must rise and leave each shot two stops, in a tour that is not closed";
        require(self.has_valid_cuts(), "cuts", cause).map(|()| self)
    }

    #[doc(hidden)]
    pub fn has_valid_cuts(&self) -> bool {
        self.cuts.is_empty() || (!self.closed && self.shots().all(|stops| stops.len() >= 2))
    }

    fn shots(&self) -> impl Iterator<Item = Range<usize>> {
        let cuts = self.cuts.iter().map(|&stop| stop as usize);
        let starts = [0].into_iter().chain(cuts.clone());
        starts.zip(cuts.chain([self.stops.len()])).map(|(start, end)| start..end)
    }

    /// How many cuts have passed at this time. When the count changes, call `Renderer::cut`.
    pub fn shot(&self, seconds: f64) -> usize {
        let leg = self.leg(seconds).0 as usize;
        (1..).zip(&self.cuts).take_while(|&(cuts, &stop)| stop as usize - cuts <= leg).count()
    }

    /// The leg between two stops that the camera is on at this time, and the fraction along it.
    fn leg(&self, seconds: f64) -> (isize, f64) {
        let legs = (self.stops.len() - self.cuts.len()) as isize - isize::from(!self.closed);
        let along = (seconds / self.seconds).clamp(0.0, 1.0) * legs as f64;
        // Rounding must not leave the moment of a cut in the shot before it.
        let slack = if self.cuts.is_empty() { 0.0 } else { 1e-9 };
        let leg = ((along + slack) as isize).min(legs - 1).max(0);
        (leg, along - leg as f64)
    }

    /// A circle around a box, looking down at its middle.
    #[doc(hidden)]
    pub fn around(bounds: Aabb) -> Self {
        let stop = |eighth: u8| {
            let (east, south) = libm::sincos(f64::from(eighth) * std::f64::consts::FRAC_PI_4);
            let away = DVec3::new(east, 0.45, south) * bounds.size().length() * 0.8;
            [bounds.centre() + away, bounds.centre()]
        };
        Self { stops: (0..8).map(stop).collect(), seconds: 20.0, closed: true, cuts: Vec::new() }
    }

    /// How long the tour takes, in seconds.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// The camera at this time. Before the start or after the end it rests at that end.
    pub fn camera(&self, seconds: f64) -> Camera {
        let (shot, (leg, along)) = (self.shot(seconds), self.leg(seconds));
        let own = self.shots().nth(shot).unwrap_or_default();
        let (leg, count) = (leg + shot as isize - own.start as isize, own.len() as isize);
        let stops = &self.stops[own];
        let [eye, target] = [0, 1].map(|part| {
            let [before, from, to, after] = [-1, 0, 1, 2].map(|offset| match self.closed {
                true => stops[(leg + offset).rem_euclid(count) as usize][part],
                false => stops[(leg + offset).clamp(0, count - 1) as usize][part],
            });
            let curve = Curve::from_tangents(from, (to - before) / 2.0, to, (after - from) / 2.0);
            curve.point(along).to_array()
        });
        Camera::new(eye, target)
    }
}
