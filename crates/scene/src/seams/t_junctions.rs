//! Finds the [`TJunction`]s among the edges that welding left open.
//!
//! Each such edge is split at every vertex that lies on it. Stretches that then coincide share one
//! curve: a whole edge's if there is one, so that the small patch needs no T-junction of its own.
//! One against four, two against three and staggered rows are all the same case.

use super::corners::SharedCorner;
use super::edges::{Edge, Link, Seams, group};
use crate::bezier::{Aabb, Bvh, Curve};
use crate::scene::{Piece, SurfacePatch, TJunction};

/// How many vertices may be tried against the average edge. Real ground needs about ten.
const TRIES_AN_EDGE: usize = 100;

/// The part of an open edge between two vertices.
struct Stretch {
    edge: Edge,
    /// The side's parameter at its end.
    end: f64,
    whole: bool,
}

/// Closes what can be closed among the `open` edges, and counts the rest.
pub fn close(
    patches: &mut [SurfacePatch],
    open: &[Edge],
    vertices: &[SharedCorner],
    seams: &mut Seams,
) {
    let stretches = split_all(open, vertices, seams);
    let shared = match_up(&stretches, seams);
    let stretches: Vec<_> = stretches.iter().zip(shared).collect();
    let place = |stretch: &Stretch| (stretch.edge.patch, stretch.edge.side);
    for parts in stretches.chunk_by(|a, b| place(a.0) == place(b.0)) {
        seams.open += usize::from(parts.iter().any(|(_, shared)| shared.is_none()));
        let is_followed = matches!(parts, [(only, Some(curve))] if only.edge.curve == *curve);
        if !is_followed && parts.iter().any(|(_, shared)| shared.is_some()) {
            let pieces = parts.iter().map(|(stretch, shared)| {
                Piece::new(shared.unwrap_or(stretch.edge.curve), stretch.end)
            });
            let (patch, side) = place(parts[0].0);
            patches[patch].t_junctions.push(TJunction { side, pieces: pieces.collect() });
            seams.welded += 1;
        }
    }
}

/// Every edge's stretches, in order.
fn split_all(open: &[Edge], vertices: &[SharedCorner], seams: &mut Seams) -> Vec<Stretch> {
    let mut loose: Vec<_> = open.iter().flat_map(|edge| edge.ends).collect();
    loose.sort_unstable();
    loose.dedup();
    let boxes: Vec<_> =
        loose.iter().map(|&at| Aabb::around([vertices[at as usize].position])).collect();
    let tree = Bvh::new(&boxes, 4);
    let mut tries_left = 1_000_000 + TRIES_AN_EDGE * open.len();
    let mut stretches = Vec::new();
    for edge in open {
        let Aabb { min, max } = Aabb::around(edge.curve.0);
        let (min, max) = (min - edge.tolerance.reach, max + edge.tolerance.reach);
        let overlaps = |other: &Aabb| other.min.cmple(max).all() && other.max.cmpge(min).all();
        let mut splits = Vec::new();
        seams.crowded |= tries_left == 0;
        tree.walk(
            |bounds| !seams.crowded && overlaps(bounds),
            |item| {
                tries_left = tries_left.saturating_sub(1);
                if overlaps(&boxes[item]) && !edge.ends.contains(&loose[item]) {
                    splits.extend(
                        locate(edge, vertices[loose[item] as usize]).map(|t| (t, loose[item])),
                    );
                }
            },
        );
        stretches.extend(split(edge, splits, vertices));
    }
    stretches
}

/// Where along the edge a vertex lies, if it does.
fn locate(edge: &Edge, vertex: SharedCorner) -> Option<f64> {
    let t = edge.curve.nearest(vertex.position);
    let on_it =
        edge.curve.point(t).distance(vertex.position) <= edge.tolerance.between(vertex.tolerance);
    (on_it && 0.0 < t && t < 1.0).then_some(t)
}

fn split(edge: &Edge, mut splits: Vec<(f64, u32)>, vertices: &[SharedCorner]) -> Vec<Stretch> {
    if splits.is_empty() {
        return vec![Stretch { edge: *edge, end: 1.0, whole: true }];
    }
    splits.extend([(0.0, edge.ends[0]), (1.0, edge.ends[1])]);
    splits.sort_by(|a, b| a.0.total_cmp(&b.0));
    splits.dedup_by_key(|split| split.0);
    let stretch = |pair: &[(f64, u32)]| {
        let (mut curve, ends) = (edge.curve.section(pair[0].0, pair[1].0), [pair[0].1, pair[1].1]);
        [curve.0[0], curve.0[3]] = ends.map(|vertex| vertices[vertex as usize].position);
        Stretch { edge: Edge { ends, curve, ..*edge }, end: pair[1].0, whole: false }
    };
    splits.windows(2).map(stretch).collect()
}

/// For each stretch that meets another, the curve that both draw.
fn match_up(stretches: &[Stretch], seams: &mut Seams) -> Vec<Option<Curve>> {
    let edge = |index: usize| &stretches[index].edge;
    let mut order: Vec<_> = (0..stretches.len()).collect();
    order.sort_by_cached_key(|&index| (edge(index).key(), !stretches[index].whole));
    let mut shared = vec![None; stretches.len()];
    for rivals in order.chunk_by(|&a, &b| edge(a).key() == edge(b).key()) {
        let sets = group(rivals.iter().copied(), |a, b| run_together(edge(a), edge(b)));
        for set in sets.iter().filter(|set| set.len() > 1) {
            for &member in set {
                shared[member] = Some(edge(set[0]).aligned_with(edge(member)).0);
            }
            if let [a, b] = set[..] {
                seams.links.push(Link::new(edge(a), edge(b)));
            }
        }
    }
    shared
}

/// Whether two edges trace the same line, however they are parametrised.
fn run_together(a: &Edge, b: &Edge) -> bool {
    let allowed = 2.0 * a.tolerance.between(b.tolerance);
    let follows = |a: Curve, b: Curve| {
        let mut points = [0.5, 0.2, 0.8].into_iter().map(|t| a.point(t));
        points.all(|point| b.point(b.nearest(point)).distance(point) <= allowed)
    };
    // An edge that folds back on itself is not its own neighbour.
    (a.patch, a.side) != (b.patch, b.side) && follows(a.curve, b.curve) && follows(b.curve, a.curve)
}
