//! A patch's boundary as one ring of curves, counter-clockwise from its front.

use crate::lod::Level;
use piste_scene::bezier::{Grid, GridPoint, Side, runs_canonically};
use piste_scene::scene::TJunction;

/// The sides in the ring's order, and whether the ring runs the way each one's parameter rises.
pub const RING: [(Side, bool); 4] =
    [(Side::Left, true), (Side::Bottom, true), (Side::Right, false), (Side::Top, false)];

/// One curve of the ring: a whole side, or one piece of a T-junction.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    /// In the ring's direction.
    pub controls: [GridPoint; 4],
    pub level: Level,
    /// An index into [`RING`].
    pub side: usize,
    /// How far along its side it starts and ends, in the ring's direction.
    pub reach: [f32; 2],
}

impl Span {
    #[inline]
    pub fn segments(&self) -> usize {
        self.level.segments.into()
    }

    /// Whether it runs from the end that the patch on its other side also calls the first.
    #[inline]
    pub fn is_canonical(&self) -> bool {
        runs_canonically(self.controls)
    }

    /// How far along its side a vertex is.
    #[inline]
    pub fn along(&self, vertex: f32) -> f32 {
        self.reach[0] + (self.reach[1] - self.reach[0]) * (vertex / self.segments() as f32)
    }

    /// The patch's (u, v) at a vertex.
    #[inline]
    pub fn parameters(&self, vertex: usize) -> [f32; 2] {
        let ((side, rising), along) = (RING[self.side], self.along(vertex as f32));
        side.parameters(if rising { along } else { 1.0 - along })
    }
}

/// Fills `spans` with the ring of a chosen patch.
pub fn trace(
    (controls, grid): (&[GridPoint; 16], &Grid),
    t_junctions: &[TJunction],
    edges: [Level; 4],
    piece_levels: &[Level],
    spans: &mut Vec<Span>,
) {
    spans.clear();
    for (index, (side, rising)) in RING.into_iter().enumerate() {
        let span = |[a, b, c, d]: [GridPoint; 4], level, [from, to]: [f32; 2]| match rising {
            true => Span { controls: [a, b, c, d], level, side: index, reach: [from, to] },
            false => {
                Span { controls: [d, c, b, a], level, side: index, reach: [1.0 - to, 1.0 - from] }
            }
        };
        let Some(t_junction) = t_junctions.iter().find(|t_junction| t_junction.side == side) else {
            let [a, b, c, d] = side.indices();
            let edge = [controls[a], controls[b], controls[c], controls[d]];
            spans.push(span(edge, edges[side as usize], [0.0, 1.0]));
            continue;
        };
        let earlier =
            t_junctions.iter().filter(|other| other.side < side).map(|other| other.pieces.len());
        let levels = &piece_levels[earlier.sum::<usize>()..];
        let (first, mut from) = (spans.len(), 0.0);
        for (piece, &level) in t_junction.pieces.iter().zip(levels) {
            let reach = [std::mem::replace(&mut from, piece.end as f32), from];
            spans.push(span(piece.curve.0.map(|point| grid.snap(point)), level, reach));
        }
        if !rising {
            spans[first..].reverse();
        }
    }
}
