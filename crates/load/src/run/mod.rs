//! A run: the way down a scene, with its features, as a scene file or a program describes it.
//!
//! `layout` checks the description, and `line` draws its centre line. The course generator sculpts
//! a valley around that; on any other ground it is only `laid`. Either way `site` then finds
//! places beside it on the true surface, for the `furniture`, the `tour` and a user's own props.

#![warn(missing_docs)]

mod along;
pub(crate) mod furniture;
mod groom;
pub(crate) mod laid;
pub(crate) mod layout;
pub(crate) mod line;
pub(crate) mod site;
pub(crate) mod tour;

pub use along::{Along, along};

use crate::origin::Origin;
use piste_scene::Error;

/// The way down a scene: a ride's start, its finish, and what lies between.
///
/// Distances along it are in metres from its first point, as on a map.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Run {
    /// The centre line is a smooth curve through each of these, from the start to the finish. It
    /// is from 30 m to 20 km long.
    pub path: Vec<Waypoint>,
    /// The metres across the groomed snow, from 6 to 60; 25 by default.
    pub width: f64,
    /// At most 256, in any order.
    pub features: Vec<Feature>,
    /// Whether it has the banners, hoardings, flags and arrows of a race, as it does by default.
    pub furniture: bool,
    /// How thickly a sculpted valley is wooded, from 0 to 2; 1 by default.
    pub forest: f64,
}

impl Run {
    /// A run with no features, through points that are each `[x, y, z]` or `[x, z]`.
    pub fn new(path: impl IntoIterator<Item = impl Into<Waypoint>>) -> Self {
        let path = path.into_iter().map(Into::into).collect();
        Self { path, width: 25.0, features: Vec::new(), furniture: true, forest: 1.0 }
    }
}

/// A point of a path, in metres. Make it from `[x, y, z]`, or from `[x, z]` on the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Waypoint {
    /// Its x and z.
    pub place: [f64; 2],
    /// With `None` it lies on the ground, or in a sculpted valley on an even slope.
    pub height: Option<f64>,
}

impl From<[f64; 2]> for Waypoint {
    fn from(place: [f64; 2]) -> Self {
        Self { place, height: None }
    }
}

impl From<[f64; 3]> for Waypoint {
    fn from([x, y, z]: [f64; 3]) -> Self {
        Self { place: [x, z], height: Some(y) }
    }
}

/// Something on a [`Run`]. A size that is `None` takes its kind's usual one.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Feature {
    /// What it is.
    pub kind: FeatureKind,
    /// The metres along the run to where it begins; or to a kicker's lip, or an arch's middle.
    pub at: f64,
    /// Its metres along the run. A kicker's are those of its ramp.
    pub length: Option<f64>,
    /// Its metres above the run. For a tunnel or an arch, those are its headroom.
    pub height: Option<f64>,
    /// The metres from one roller, or one gate, to the next.
    pub spacing: Option<f64>,
}

impl Feature {
    /// One of the usual size, so many metres along the run.
    pub fn new(kind: FeatureKind, at: f64) -> Self {
        Self { kind, at, length: None, height: None, spacing: None }
    }
}

/// The kinds of [`Feature`]. All but a slalom need a sculpted valley.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FeatureKind {
    /// A jump in the middle of the run.
    Kicker,
    /// A trough with steep walls.
    HalfPipe,
    /// Waves across the run.
    Rollers,
    /// A gorge under a roof of ice.
    Tunnel,
    /// A span of rock.
    Arch,
    /// Gates to the left and the right in turn.
    Slalom,
}

impl FeatureKind {
    /// Each kind, with its name in a scene file.
    pub(crate) const NAMED: [(&str, Self); 6] = [
        ("kicker", Self::Kicker),
        ("half_pipe", Self::HalfPipe),
        ("rollers", Self::Rollers),
        ("tunnel", Self::Tunnel),
        ("arch", Self::Arch),
        ("slalom", Self::Slalom),
    ];

    pub(crate) fn name(self) -> &'static str {
        Self::NAMED[self as usize].0
    }
}

/// A run, and where each part of it was written, so that an error can point there.
#[doc(hidden)]
#[derive(Clone)]
pub struct WrittenRun {
    pub(crate) run: Run,
    pub(crate) origin: Origin,
    pub(crate) point_lines: Vec<usize>,
    pub(crate) feature_origins: Vec<Origin>,
}

impl From<&Run> for WrittenRun {
    fn from(run: &Run) -> Self {
        let (point_lines, feature_origins) = Default::default();
        Self { run: run.clone(), origin: Origin::Builder, point_lines, feature_origins }
    }
}

impl WrittenRun {
    pub(crate) fn path_error(&self, fault: line::Fault) -> Error {
        self.origin.error_at("path", self.point_lines.get(fault.point).copied(), fault.cause)
    }

    pub(crate) fn feature_origin(&self, index: usize) -> &Origin {
        self.feature_origins.get(index).unwrap_or(&self.origin)
    }
}
