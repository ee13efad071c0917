//! What stands where on a run, in metres along it: a checked description, with every size known.

use super::line::{Line, RUN_OUT};
use super::{Feature, FeatureKind, WrittenRun};
use piste_scene::Result;
use piste_scene::noise::smoothstep;
use std::ops::{Range, RangeInclusive};

const MAX_FEATURES: usize = 256;
const MIN_LENGTH: f64 = 30.0;
/// The half-width for which a valley's cross-sections are drawn. A wider run scales them.
const USUAL_REACH: f64 = 12.5;

/// A [`Feature`], with its sizes. One that its kind lacks is 0.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub at: f64,
    pub length: f64,
    pub height: f64,
    pub spacing: f64,
}

impl Stretch {
    /// The metres along by which a roller's crest moves back for each unit across.
    pub const SLANT: f64 = 0.3;

    pub fn range(&self) -> Range<f64> {
        self.at..self.at + self.length
    }

    /// The gorge that a tunnel roofs.
    pub fn gorge(&self) -> Range<f64> {
        self.at - 30.0..self.at + self.length + 25.0
    }

    /// How many rollers lie before a place. Their crests are a quarter of the way through each.
    #[inline]
    pub fn rollers_passed(&self, along: f64, across: f64) -> f64 {
        (along - self.at + Self::SLANT * across) / self.spacing
    }
}

/// A kind's length, height and spacing, where it has them: the usual value, and those allowed.
fn sizes(kind: FeatureKind) -> [Option<(f64, RangeInclusive<f64>)>; 3] {
    match kind {
        FeatureKind::Kicker => [Some((20.0, 5.0..=60.0)), Some((2.4, 0.2..=10.0)), None],
        FeatureKind::HalfPipe => [Some((120.0, 10.0..=2000.0)), Some((5.7, 1.0..=12.0)), None],
        FeatureKind::Rollers => {
            [Some((135.0, 10.0..=2000.0)), Some((1.0, 0.1..=4.0)), Some((45.0, 8.0..=100.0))]
        }
        FeatureKind::Tunnel => [Some((50.0, 10.0..=400.0)), Some((11.0, 5.0..=30.0)), None],
        FeatureKind::Arch => [Some((12.0, 4.0..=40.0)), Some((22.0, 5.0..=50.0)), None],
        FeatureKind::Slalom => [Some((150.0, 1.0..=20_000.0)), None, Some((30.0, 4.0..=200.0))],
    }
}

pub struct Layout {
    pub line: Line,
    pub finish: f64,
    /// The metres in one unit across. Places across the valley are in those units.
    pub breadth: f64,
    /// Half the run's width, in those units.
    reach: f64,
    features: [Vec<Stretch>; FeatureKind::NAMED.len()],
}

impl Layout {
    pub fn new(written: &WrittenRun) -> Result<Self> {
        let WrittenRun { run, origin, .. } = written;
        for (key, value, range) in
            [("width", run.width, 6.0..=60.0), ("forest", run.forest, 0.0..=2.0)]
        {
            check(key, value, &range).map_err(|cause| origin.error(key, cause))?;
        }
        if run.features.len() > MAX_FEATURES {
            return Err(
                origin.error("feature", format!("a run has at most {MAX_FEATURES} features"))
            );
        }
        let line = Line::of(&run.path).map_err(|fault| written.path_error(fault))?;
        let (finish, breadth) = (line.length(), (run.width / 2.0 / USUAL_REACH).max(1.0));
        if finish < MIN_LENGTH {
            let cause = format!("the path is {finish:.0} m long, and must be {MIN_LENGTH} or more");
            return Err(origin.error("path", cause));
        }
        let mut features: [Vec<_>; _] = Default::default();
        for (index, feature) in run.features.iter().enumerate() {
            let refuse =
                |(key, cause): (_, String)| written.feature_origin(index).error(key, cause);
            features[feature.kind as usize].push(sized(feature, finish).map_err(refuse)?);
        }
        Ok(Self { line, finish, breadth, reach: run.width / 2.0 / breadth, features })
    }

    #[inline]
    pub fn all(&self, kind: FeatureKind) -> &[Stretch] {
        &self.features[kind as usize]
    }

    /// Drops the features that only a sculpted valley can have.
    pub fn keep_slaloms_only(&mut self) {
        self.features[..FeatureKind::Slalom as usize].fill(Vec::new());
    }

    /// The valley floor, from the foot of the slope behind the start to the one past the finish.
    #[inline]
    pub fn floor(&self) -> Range<f64> {
        -30.0..self.finish + RUN_OUT
    }

    /// How far a place is from the middle of the valley floor.
    #[inline]
    pub fn remoteness(&self, along: f64, across: f64) -> f64 {
        let beyond = along - along.clamp(self.floor().start, self.floor().end);
        (across * across + beyond * beyond).sqrt()
    }

    /// As [`within`], for the nearest half-pipe.
    #[inline]
    pub fn in_pipe(&self, fade: f64, along: f64) -> f64 {
        let pipes = self.all(FeatureKind::HalfPipe).iter();
        pipes.map(|pipe| within(&pipe.range(), fade, along)).fold(0.0, f64::max)
    }

    #[inline]
    pub fn in_gorge(&self, fade: f64, along: f64) -> f64 {
        let tunnels = self.all(FeatureKind::Tunnel).iter();
        tunnels.map(|tunnel| within(&tunnel.gorge(), fade, along)).fold(0.0, f64::max)
    }

    /// How far the groomed snow reaches to each side, in the valley's units. It fills a half-pipe
    /// and a gorge, and opens out at the finish.
    #[inline]
    pub fn groomed_reach(&self, along: f64) -> f64 {
        let open = self.reach * (1.0 + 0.32 * smoothstep(self.finish - 70.0, self.finish, along));
        let piped = open + (15.5 - open) * self.in_pipe(30.0, along);
        piped + (piped.min(9.0) - piped) * self.in_gorge(40.0, along)
    }

    /// The same in metres.
    pub fn half_width(&self, along: f64) -> f64 {
        self.groomed_reach(along) * self.breadth
    }

    /// Even steps of about 5 m, from the start to the finish.
    pub fn steps(&self) -> impl Iterator<Item = f64> {
        let count = (self.finish / 5.0).round();
        (0..=count as u32).map(move |step| self.finish * f64::from(step) / count)
    }
}

fn check(key: &str, value: f64, range: &RangeInclusive<f64>) -> Result<f64, String> {
    let cause = || format!("`{key}` must be from {} to {}", range.start(), range.end());
    range.contains(&value).then_some(value).ok_or_else(cause)
}

/// An error is a key, and what is wrong with it.
fn sized(feature: &Feature, finish: f64) -> Result<Stretch, (&'static str, String)> {
    let &Feature { kind, at, length: given_length, height, spacing } = feature;
    let (name, end) = (kind.name(), format!("the run is {finish:.0} m long"));
    if !(0.0..=finish).contains(&at) {
        return Err(("at", format!("the {name} at {at} m is off the run: {end}")));
    }
    let [length, heights, spacings] = sizes(kind);
    let size = |key, given: Option<f64>, allowed| match (given, allowed) {
        (Some(_), None) => Err((key, format!("`{name}` has no `{key}`"))),
        (None, None) => Ok(0.0),
        (_, Some((usual, range))) => {
            check(key, given.unwrap_or(usual), &range).map_err(|cause| (key, cause))
        }
    };
    let (mut length, height) =
        (size("length", given_length, length)?, size("height", height, heights)?);
    match (kind, given_length) {
        (FeatureKind::Kicker, None) => length = length.max(6.0 * height),
        (FeatureKind::Kicker | FeatureKind::Arch, _) => {}
        (_, None) => length = length.min(finish - at).max(10.0),
        (_, Some(_)) if at + length > finish + 1.0 => {
            return Err((
                "length",
                format!("the {name} would end at {} m, but {end}", at + length),
            ));
        }
        _ => {}
    }
    Ok(Stretch { at, length, height, spacing: size("spacing", spacing, spacings)? })
}

/// 1 within a stretch, falling to 0 over `fade` metres beyond each of its ends.
#[inline]
pub fn within(stretch: &Range<f64>, fade: f64, along: f64) -> f64 {
    smoothstep(stretch.start - fade, stretch.start, along)
        * smoothstep(stretch.end + fade, stretch.end, along)
}
