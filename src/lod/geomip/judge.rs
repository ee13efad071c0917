//! A node and a viewpoint in, how urgently the node wants to split out.
//!
//! A node splits when its urgency times the square of the detail passes 1. Under every rule it is
//! at least [`MORPHED`] times as urgent as any node that waits for it, so at every detail
//! neighbours are within one level, with no pass over the selection to make them so.

use super::tree::{HEAD_START, Place, Tree};
use crate::lod::{Rule, Viewpoint};
use glam::DVec3;

/// By when a split has finished morphing, as a multiple of the urgency at which it began.
pub const MORPHED: f32 = 1.3;

/// Nodes around the eye are all as near as can be, and with no eye several inherit one error. So
/// much of the head start tells them apart, so that they split one by one.
const TIE_BREAK: f64 = 0.05;

/// Within a ring's floor only the tie break tells nodes apart, so it needs more room. Each
/// coarser ring's arm is shorter by this factor, which gives it that room.
const RING_ROOM: f64 = 1.25;

/// The urgency at which the root would split at the least detail that the governor tries.
const MOST_URGENT: f64 = 65536.0;

/// [`Rule::Uniform`] gives a map as many cells a side as fitted patches would: at most so many
/// times its segments.
const PATCHES_A_SIDE: usize = 96;

#[derive(Default)]
pub struct Judge {
    by: By,
    /// In the map's own coordinates.
    eye: Option<DVec3>,
    focal: f64,
    /// Nothing counts as nearer than this. Around the eye the coarsest nodes are then the most urgent,
    /// so a tight budget gives up the finest levels first.
    arm: f64,
    /// For [`By::Distance`], from level 1 up.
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
    /// The finer levels' diagonals. The detail does not scale it.
    floor: f64,
    width: f64,
    /// Nothing counts as nearer to the floor than this.
    arm: f64,
}

impl Judge {
    pub fn look(&mut self, tree: &Tree, viewpoint: &Viewpoint) {
        self.eye = viewpoint.eye.map(|eye| eye - tree.offset);
        self.focal = viewpoint.focal.into();
        self.arm = tree.map.cell.min_element();
        let (root, distances) = (tree.root(), &tree.quadtree.distances);
        match viewpoint.rule {
            Rule::Uniform(segments) => {
                let cells = tree.map.columns.max(tree.map.rows) - 1;
                let spacing = cells.div_ceil(PATCHES_A_SIDE * usize::from(segments));
                self.by = By::Level(spacing.next_power_of_two().ilog2());
            }
            _ if self.eye.is_some() && !distances.is_empty() => self.space_rings(tree, distances),
            Rule::Distance { range: [near, _], .. } if self.eye.is_some() => {
                let growth = (1..root.level).fold(1.0, |growth, _| growth * 2.0 * RING_ROOM);
                self.arm = self.arm.max(f64::from(near) * growth / MOST_URGENT);
                self.space_rings(tree, &[near.into()]);
            }
            _ => {
                self.by = By::Error;
                let most = if root.level > 0 { tree.need(root).most() } else { 0.0 };
                self.arm = self.arm.max(f64::from(most) * self.focal / MOST_URGENT);
            }
        }
    }

    /// Each level reaches as far as is wished, but at least as far as the one before and that
    /// one's diagonal, with room to morph. Levels that have no wish double the last.
    fn space_rings(&mut self, tree: &Tree, wishes: &[f64]) {
        self.by = By::Distance;
        self.rings.clear();
        let (arm, mut wish) = (self.arm, 0.0);
        let mut least = Ring { floor: -arm, width: arm, arm };
        for (index, diagonal) in tree.diagonals[1..].iter().enumerate() {
            wish = wishes.get(index).copied().unwrap_or(2.0 * wish);
            let width = least.width.max(wish - least.floor);
            self.rings.push(Ring { width, ..least });
            least = Ring {
                floor: least.floor + diagonal,
                width: width * f64::from(HEAD_START),
                arm: least.arm / RING_ROOM,
            };
        }
    }

    #[inline]
    pub fn urgency(&self, tree: &Tree, place: Place) -> f32 {
        if let By::Level(level) = self.by {
            return if place.level > level { f32::INFINITY } else { 0.0 };
        }
        if place.level == 0 {
            return 0.0;
        }
        let need = tree.need(place);
        let Some(eye) = self.eye.filter(|_| need.most() > 0.0) else {
            let scatter = (place.square[0] * 7 + place.square[1] * 19) % 32;
            let tie_break = 1.0 - TIE_BREAK * scatter as f64 / 32.0;
            return need.most() * (self.focal * tie_break) as f32;
        };
        let bounds = tree.bounds(place);
        let distance = bounds.distance_to(eye);
        let off_centre = bounds.centre().distance_squared(eye);
        let aside = off_centre / (off_centre + bounds.size().length_squared());
        if self.by == By::Distance {
            let Ring { floor, width, arm } = self.rings[place.level as usize - 1];
            let arm = arm * (1.0 + (RING_ROOM - 1.0 + TIE_BREAK) * aside);
            return (width / (distance - floor).max(arm)) as f32;
        }
        let arm = self.arm * (1.0 + TIE_BREAK * aside);
        let waiting = tree.waiting_bounds(place.level, &bounds, &need).distance_to(eye);
        let own = f64::from(need.error) / distance.max(arm);
        (own.max(f64::from(need.inherited) / waiting.max(arm)) * self.focal) as f32
    }
}
