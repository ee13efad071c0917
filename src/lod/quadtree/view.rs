//! How a quadtree's nodes look from one viewpoint. No answer here depends on the order of asking.

use super::priority::Priorities;
use super::tree::{AROUND, Place, Tree};
use crate::bezier::Aabb;
use crate::lod::horizon::{Footprint, Horizon};
use crate::lod::{Frustum, Viewpoint};

#[derive(Default)]
pub struct View {
    pub priorities: Priorities,
    /// In the map's own coordinates.
    pub frustum: Option<Frustum>,
}

/// A node that is inside the frustum.
#[derive(Clone, Copy)]
pub struct Sighting {
    /// The least along the view axis.
    pub depth: f32,
    pub cells: [u8; 2],
    /// Absent where the horizon cannot test it.
    pub footprint: Option<Footprint>,
}

/// What a node needs once it splits. A priority is infinite where the map ends.
pub struct Opening {
    /// Both by [`quarter`].
    pub children: [Option<Sighting>; 4],
    pub priorities: [f32; 4],
    /// The priorities of its neighbours that are not its siblings: along x, and along z.
    pub cousins: [f32; 2],
}

/// Which of its parent's children a node is, row by row.
#[inline]
pub fn quarter(place: Place) -> usize {
    place.square[0] % 2 + 2 * (place.square[1] % 2)
}

impl View {
    pub fn begin(&mut self, tree: &Tree, viewpoint: &Viewpoint) {
        self.priorities.begin(tree, viewpoint);
        // Slightly wider than the frame, to allow for vertex snapping later.
        let widened = viewpoint.frustum.map(|frustum| frustum.widened(1.01));
        self.frustum = widened.map(|frustum| frustum.moved_to(frustum.eye - tree.offset));
    }

    pub fn open(&self, tree: &Tree, horizon: &Horizon, place: Place) -> Opening {
        let (mut children, mut priorities) = ([None; 4], [f32::INFINITY; 4]);
        for child in tree.children(place) {
            let bounds = tree.bounds(child);
            priorities[quarter(child)] = self.priorities.of(tree, child, &bounds);
            children[quarter(child)] = self.sight(tree, horizon, child, &bounds);
        }
        let mut cousins = [f32::INFINITY; 2];
        for (axis, priority) in cousins.iter_mut().enumerate() {
            if let Some(cousin) = tree.beside(place, AROUND[2 * axis + place.square[axis] % 2]) {
                *priority = self.priorities.of(tree, cousin, &tree.bounds(cousin));
            }
        }
        Opening { children, priorities, cousins }
    }

    #[inline]
    pub fn sight(
        &self,
        tree: &Tree,
        horizon: &Horizon,
        place: Place,
        bounds: &Aabb,
    ) -> Option<Sighting> {
        let depth = self.frustum.as_ref().map_or(Some(0.0), |frustum| frustum.depth_of(bounds))?;
        let in_world = Aabb { min: bounds.min + tree.offset, max: bounds.max + tree.offset };
        let [columns, rows] = tree.cells(place);
        Some(Sighting {
            depth: depth as f32,
            cells: [columns as u8, rows as u8],
            footprint: horizon.footprint(&in_world),
        })
    }
}
