//! A node's split priority from a viewpoint. Under the error rule it is the screen-space error.
//!
//! A node splits when its priority times the square of the detail passes 1. Under every rule its
//! priority is at least [`MORPHED`] times that of any node that depends on it. So at every detail
//! neighbours are within one level, with no pass over the selection to make them so.

use super::tree::{HEAD_START, Place, Tree};
use crate::bezier::Aabb;
use crate::lod::{Rule, Viewpoint};
use glam::DVec3;

/// By when a split has finished its geomorph, as a multiple of the priority at which it began.
pub const MORPHED: f32 = 1.15;

/// Nodes around the eye all clamp to the least distance, and with no eye several inherit one error.
/// Their priorities are perturbed by up to this fraction, so that they split one at a time.
const TIE_BREAK: f64 = 0.05;

/// Under the distance rule, the minimum distance shrinks by this factor at each coarser level, so
/// coarser nodes split first. That widens the range of the tie break, which alone orders the nodes
/// within a ring's `floor`.
const RING_ROOM: f64 = 1.25;

/// The root's highest priority: the one that splits at the least detail that the governor tries.
const TOP_PRIORITY: f64 = 65536.0;

/// [`Rule::Uniform`] gives a map as many cells a side as fitted patches would: at most so many
/// times its segments.
const PATCHES_A_SIDE: usize = 96;

/// The distance rule halves a spline's cells up to this often.
const HALVINGS_BY_DISTANCE: u32 = 3;

#[derive(Default)]
pub struct Priorities {
    by: By,
    /// In the map's own coordinates.
    eye: Option<DVec3>,
    focal: f64,
    /// Distances are clamped to at least this, in metres.
    least_distance: f64,
    /// For [`By::Error`], each level's highest priority. It falls with the level, so a tight
    /// budget gives up the finest levels first.
    ceilings: Vec<f64>,
    /// For [`By::Distance`], one for each level. Those that never split have a width of 0.
    rings: Vec<Ring>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum By {
    #[default]
    Error,
    Distance,
    Level(u32),
}

/// At a detail of 1, a level's nodes split within `floor + width` metres.
#[derive(Clone, Copy, Default)]
struct Ring {
    /// The sum of the finer levels' AABB diagonals. The detail does not scale it.
    floor: f64,
    width: f64,
    /// The distance beyond `floor` is clamped to at least this.
    least_distance: f64,
}

impl Priorities {
    pub fn begin(&mut self, tree: &Tree, viewpoint: &Viewpoint) {
        self.eye = viewpoint.eye.map(|eye| eye - tree.offset);
        self.focal = viewpoint.focal.into();
        self.least_distance = tree.map.cell.min_element();
        let root = tree.root();
        match viewpoint.rule {
            Rule::Uniform(segments) => {
                let spacing = tree.finest_cells().div_ceil(PATCHES_A_SIDE * usize::from(segments));
                self.by = By::Level(spacing.next_power_of_two().ilog2());
            }
            _ if self.eye.is_some() && !tree.distances.is_empty() => {
                self.space_rings(tree, &tree.distances);
            }
            Rule::Distance { range: [near, _], .. } if self.eye.is_some() => {
                let growth = (tree.sample_level + 1..root.level).map(|_| 2.0 * RING_ROOM);
                let least = f64::from(near) * growth.product::<f64>() / TOP_PRIORITY;
                self.least_distance = self.least_distance.max(least);
                self.space_rings(tree, &[near.into()]);
            }
            _ => {
                self.by = By::Error;
                let ceilings = |above: &f64| Some(above / f64::from(HEAD_START));
                self.ceilings.clear();
                self.ceilings.extend(
                    std::iter::successors(Some(TOP_PRIORITY), ceilings)
                        .take(root.level as usize + 1),
                );
                self.ceilings.reverse();
                self.least_distance = tree.least_distance(self.eye);
            }
        }
    }

    /// Sets each level's range to the distance requested, but to at least the finer level's range
    /// plus its diagonal, with room to morph. A level with no request doubles or halves the nearest
    /// one's.
    fn space_rings(&mut self, tree: &Tree, requests: &[f64]) {
        let halvings = tree.sample_level.min(HALVINGS_BY_DISTANCE);
        let finest = (tree.sample_level - halvings) as usize;
        self.by = By::Distance;
        self.rings.clear();
        self.rings.resize(finest + 1, Ring { least_distance: 1.0, ..Ring::default() });
        let least_distance = self.least_distance;
        let mut least = Ring { floor: -least_distance, width: least_distance, least_distance };
        let mut request = requests[0] / f64::from(2 << halvings);
        for (index, diagonal) in tree.diagonals[finest + 1..].iter().enumerate() {
            let given = index.checked_sub(halvings as usize).and_then(|index| requests.get(index));
            request = given.copied().unwrap_or(2.0 * request);
            let width = least.width.max(request - least.floor);
            self.rings.push(Ring { width, ..least });
            least = Ring {
                floor: least.floor + diagonal,
                width: width * f64::from(HEAD_START),
                least_distance: least.least_distance / RING_ROOM,
            };
        }
    }

    /// The split priority of a node with this AABB.
    #[inline]
    pub fn of(&self, tree: &Tree, place: Place, bounds: &Aabb) -> f32 {
        if let By::Level(level) = self.by {
            return if place.level > level { f32::INFINITY } else { 0.0 };
        }
        if place.level == 0 {
            return 0.0;
        }
        let error = tree.error(place);
        let Some(eye) = self.eye.filter(|_| error.saturated() > 0.0) else {
            let scatter = (place.square[0] * 7 + place.square[1] * 19) % 32;
            let tie_break = 1.0 - TIE_BREAK * scatter as f64 / 32.0;
            return error.saturated() * (self.focal * tie_break) as f32;
        };
        let distance = bounds.distance_to(eye);
        // From 0 for a node that is centred on the eye, towards 1.
        let aside = || {
            let off_centre = bounds.centre().distance_squared(eye);
            off_centre / (off_centre + bounds.size().length_squared())
        };
        if self.by == By::Distance {
            let Ring { floor, width, least_distance } = self.rings[place.level as usize];
            let least = least_distance * (1.0 + (RING_ROOM - 1.0 + TIE_BREAK) * aside());
            return (width / (distance - floor).max(least)) as f32;
        }
        let dependents = tree.dependents_bounds(place.level, bounds, &error).distance_to(eye);
        let projected = |least: f64| {
            let own = f64::from(error.own) / distance.max(least);
            own.max(f64::from(error.inherited) / dependents.max(least)) * self.focal
        };
        let (plain, ceiling) =
            (projected(self.least_distance), self.ceilings[place.level as usize]);
        let near_a_limit = dependents.min(distance) < self.least_distance * (1.0 + TIE_BREAK)
            || plain * (1.0 + TIE_BREAK) > ceiling;
        if !near_a_limit {
            return plain as f32;
        }
        let tie_break = 1.0 + TIE_BREAK * aside();
        projected(self.least_distance * tie_break).min(ceiling / tie_break) as f32
    }
}
