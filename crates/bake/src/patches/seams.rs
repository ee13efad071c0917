//! Finds the edges and corners that patches share, so that their lightmaps can be stitched.

use piste_scene::bezier::{GridPoint, Side, runs_canonically};
use piste_scene::scene::{LightSource, Scene};

/// A point of a patch.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub patch: usize,
    pub parameters: [f64; 2],
}

/// A stretch of a patch's edge.
#[derive(Clone, Copy, Debug)]
pub struct EdgeSpan {
    pub patch: usize,
    pub side: Side,
    /// The side's parameter where the seam starts and where it ends; either may be the larger.
    pub ends: [f64; 2],
}

/// Where the patches that have lightmaps of their own meet.
pub struct Seams {
    /// Each curve that several patches share, as their spans, all running the same way.
    pub edges: Vec<Vec<EdgeSpan>>,
    /// Each point where several patches have a corner.
    pub corners: Vec<Vec<Place>>,
}

impl Seams {
    pub fn find(scene: &Scene) -> Self {
        let (mut edges, mut corners) = (Vec::new(), Vec::new());
        let patches = scene.content.patches.iter().zip(&scene.controls).enumerate();
        for (patch, (surface, controls)) in patches {
            if !matches!(surface.light, LightSource::Own { .. }) {
                continue;
            }
            for (corner, parameters) in [(0, [0, 0]), (3, [1, 0]), (12, [0, 1]), (15, [1, 1])] {
                let parameters = parameters.map(f64::from);
                corners.push((controls[corner], Place { patch, parameters }));
            }
            for side in Side::ALL {
                let span = |ends| EdgeSpan { patch, side, ends };
                let Some(junction) = surface.t_junctions.iter().find(|found| found.side == side)
                else {
                    edges.extend(keyed(
                        side.indices().map(|index| controls[index]),
                        span([0.0, 1.0]),
                    ));
                    continue;
                };
                let mut start = 0.0;
                for piece in &junction.pieces {
                    let curve = piece.curve.0.map(|point| scene.grid.snap(point));
                    edges.extend(keyed(curve, span([start, piece.end])));
                    start = piece.end;
                }
            }
        }
        Self { edges: shared(edges), corners: shared(corners) }
    }
}

impl EdgeSpan {
    /// The point this far along the seam, from 0 to 1.
    pub fn place(&self, along: f64) -> Place {
        let [from, to] = self.ends;
        Place { patch: self.patch, parameters: self.side.parameters(from + (to - from) * along) }
    }

    /// The fraction of its side that the span covers.
    pub fn extent(&self) -> f64 {
        (self.ends[1] - self.ends[0]).abs()
    }

    /// Whether the seam runs the way of a walk around the patch: top, right, bottom, left.
    pub fn runs_forwards(&self) -> bool {
        (self.ends[0] < self.ends[1]) == matches!(self.side, Side::Top | Side::Right)
    }
}

/// A span keyed by its control points in canonical order. A collapsed edge has no neighbours.
fn keyed([a, b, c, d]: [GridPoint; 4], span: EdgeSpan) -> Option<([GridPoint; 4], EdgeSpan)> {
    ([b, c, d] != [a; 3]).then(|| match runs_canonically([a, b, c, d]) {
        true => ([a, b, c, d], span),
        false => ([d, c, b, a], EdgeSpan { ends: [span.ends[1], span.ends[0]], ..span }),
    })
}

/// The values of each key that has several.
fn shared<K: Ord + Copy, V: Copy>(mut entries: Vec<(K, V)>) -> Vec<Vec<V>> {
    entries.sort_by_key(|entry| entry.0);
    let groups = entries.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1);
    groups.map(|group| group.iter().map(|entry| entry.1).collect()).collect()
}
