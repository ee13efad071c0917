//! Keeps count of each connected part's faces and area while a model is simplified, so that edge
//! collapses stop before they shrink a part.

use super::connectivity::DisjointSets;
use super::edges::Edges;
use super::progressive::FEWEST_FACES;
use glam::DVec3;

/// The share of its area that a part keeps. On average a surface covers pixels in proportion to it.
const KEPT_AREA: f64 = 0.9;

/// A part of so few faces is a box or less. It has no detail to lose, only its shape.
const BOX: usize = 12;

/// A part with under this share of the model's area may be one of a crowd, whose cover is all that
/// shows. Its area is guarded from [`CROWD_FACES`] down, since a ball of 32 faces has lost a fifth.
const CROWD_SHARE: f64 = 1.0 / 32.0;
const CROWD_FACES: usize = 256;

#[derive(Clone, Default)]
struct Tally {
    faces: usize,
    area: f64,
    /// The part's area before any collapse.
    cover: f64,
    /// Above this many faces the part may lose any area, so that every part can get down to a few.
    guarded_from: usize,
}

pub struct Parts {
    part_of: Vec<u32>,
    tallies: Vec<Tally>,
}

impl Parts {
    /// Parts are joined by their vertices. Unless they are `guarded`, they may shrink to nothing.
    pub fn new(edges: &Edges, guarded: bool) -> Self {
        let positions = &edges.topology.positions;
        let mut sets = DisjointSets::new(positions.len());
        for [a, b, c] in edges.faces.iter().map(|face| face.map(|vertex| vertex as usize)) {
            sets.join(a, b);
            sets.join(a, c);
        }
        let (part_of, count) = sets.into_labels();
        let mut tallies = vec![Tally::default(); count];
        for face in &edges.faces {
            let [a, b, c] = face.map(|vertex| positions[vertex as usize]);
            let tally = &mut tallies[part_of[face[0] as usize] as usize];
            (tally.faces, tally.area) =
                (tally.faces + 1, tally.area + (b - a).cross(c - a).length() / 2.0);
        }
        let whole: f64 = tallies.iter().map(|tally| tally.area).sum();
        for tally in &mut tallies {
            tally.cover = tally.area;
            tally.guarded_from = match tally.area < CROWD_SHARE * whole {
                _ if !guarded => 0,
                true => CROWD_FACES,
                false => FEWEST_FACES,
            };
        }
        Self { part_of, tallies }
    }

    pub fn len(&self) -> usize {
        self.tallies.len()
    }

    /// The number of a vertex's part.
    pub fn of(&self, vertex: u32) -> usize {
        self.part_of[vertex as usize] as usize
    }

    /// The area that a part had before any collapse.
    pub fn cover(&self, part: usize) -> f64 {
        self.tallies[part].cover
    }

    /// Whether a vertex can never collapse, because it is a corner of a box or of a leaf. Such parts
    /// come in crowds, and this is far quicker than to try each collapse.
    pub fn is_cornerstone(&self, edges: &Edges, vertex: u32) -> bool {
        let Tally { faces, guarded_from, .. } = self.tallies[self.of(vertex)];
        let mut normals = edges.adjacency.around(vertex).iter().map(|&face| {
            let at = |corner: usize| edges.faces[face as usize][corner] as usize;
            let positions = &edges.topology.positions;
            (positions[at(1)] - positions[at(0)]).cross(positions[at(2)] - positions[at(0)])
        });
        let mut meets_three_planes = || {
            let first = normals.next()?;
            let crease = normals
                .find(|&it| !is_within_3_degrees(first.cross(it).length_squared(), first, it))?;
            let crease = first.cross(crease);
            normals.find(|&it| !is_within_3_degrees(crease.dot(it) * crease.dot(it), crease, it))
        };
        faces <= BOX.min(guarded_from) && (faces <= 2 || meets_three_planes().is_some())
    }

    /// Whether a vertex's part allows a collapse. `effect` gives the area lost, and any fold.
    #[inline]
    pub fn allows(&self, vertex: u32, effect: impl FnOnce() -> (f64, bool)) -> bool {
        let tally = &self.tallies[self.of(vertex)];
        tally.faces > tally.guarded_from || {
            let (lost, folds) = effect();
            let spare = if tally.faces > BOX { tally.area - KEPT_AREA * tally.cover } else { 0.0 };
            // A collapse within a flat panel changes the area only by rounding.
            !folds && lost.abs() <= spare.max(1e-4 * tally.cover)
        }
    }

    /// Counts a collapse of this vertex.
    pub fn record(&mut self, vertex: u32, faces: usize, area: f64) {
        let tally = &mut self.tallies[self.part_of[vertex as usize] as usize];
        (tally.faces, tally.area) = (tally.faces - faces, tally.area - area);
    }
}

/// `squared` is the square of a sine times the lengths of both vectors.
fn is_within_3_degrees(squared: f64, one: DVec3, other: DVec3) -> bool {
    squared <= 0.0027 * one.length_squared() * other.length_squared()
}
