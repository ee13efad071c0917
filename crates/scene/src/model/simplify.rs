//! Builds a model's progressive mesh, by half-edge collapses in order of quadric error.
//!
//! It works in passes. Each finds the cheapest collapse of every vertex on all threads, and then
//! makes the cheapest of those that do not touch one another. A fold, or a drag on a border or a
//! seam, only costs more, so every part comes down to a few faces. There the collapses stop, before
//! they shrink it, and [`super::loose`] merges the parts.

use super::edges::Edges;
use super::faces::position_bits;
use super::loose::{self, Remnant};
use super::parts::Parts;
use super::progressive::{FEWEST_FACES, LATER, Node, ProgressiveMesh, ROOT, jitter};
use super::quadric::Quadric;
use super::topology::{Adjacency, Topology, Wedge};
use crate::bezier::Aabb;
use glam::DVec3;
use rayon::prelude::*;
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

/// How many times [`simplify`] reports progress.
pub const STEPS: usize = 20;

/// In a model of up to this many faces, an edge's bend delays the collapse of the vertices around
/// it, so that they are all restored before it splits. In a denser model the split waits instead.
const MAX_HELD_FACES: usize = 16_384;

/// Estimates the worst distance as this multiple of the quadric's root mean square.
const PEAK: f64 = 2.0;
/// The weight of the plane that holds a border or a seam, against that of its face.
const BORDER_WEIGHT: f64 = 1.5;
/// Least errors, as shares of the edge's length: of any collapse, since even a flat mesh carries
/// light; of one that drags a seam, or loses a change from black to white; and of a fold.
const LEAST: f64 = 0.008;
const DRAG: f64 = 0.5;
const FOLD: f64 = 1.0;
/// The least error, as a fraction of the square root of the area that is lost. Quadrics do not see
/// a pole or a leaf shrink within its own planes.
const SHRINKING: f64 = 0.4;
/// The most neighbours that a vertex is tried against.
const MAX_TRIED: usize = 16;

/// What a model's place in its scene means for simplifying it.
#[derive(Clone, Copy, Default)]
pub struct Role<'a> {
    /// The positions at which it meets other instances. Vertices there never move.
    pub pinned: &'a [DVec3],
    /// Whether it is a level's walls, whose loose pieces are trims and signs that must not grow.
    pub is_architecture: bool,
}

#[derive(Clone, Copy)]
struct Collapse {
    /// Infinite if the vertex has no collapse that is allowed.
    error: f32,
    from: u32,
    to: u32,
}

struct Simplifier<'a> {
    topology: &'a Topology,
    /// Relative to the model's centre, which keeps the quadrics precise.
    positions: Vec<DVec3>,
    quadrics: Vec<Quadric>,
    /// By vertex: the least error of its collapse, which is above that of any collapse beside it.
    floors: Vec<f32>,
    /// Each face's vertices and nodes as they are now.
    faces: Cow<'a, [[u32; 3]]>,
    nodes: Vec<[u32; 3]>,
    adjacency: Adjacency,
    /// By vertex: whether its faces have changed since its collapse was chosen.
    stale: Vec<bool>,
    /// By vertex: whether it may lie on a seam, or among vertex colours.
    is_painted: Vec<bool>,
    is_pinned: Vec<bool>,
    /// By vertex: whether it may collapse at all.
    is_free: Vec<bool>,
    parts: Parts,
    /// For the current collapse: pairs of a node and the node that it becomes.
    moves: Vec<[u32; 2]>,
    result: ProgressiveMesh,
}

/// Calls `step` [`STEPS`] times.
pub fn simplify(edges: &Edges, role: Role, step: &(dyn Fn() + Sync)) -> ProgressiveMesh {
    let mut simplifier = Simplifier::new(edges, role);
    let (all, vertices) = (edges.faces.len(), simplifier.positions.len());
    let (mut live, mut left, mut reported) = (Vec::from_iter(0..all as u32), all, 0);
    let free = (0..vertices as u32).filter(|&vertex| simplifier.is_free[vertex as usize]);
    let mut best = Vec::from_iter(free.map(|from| Collapse { error: 0.0, from, to: from }));
    while left > FEWEST_FACES && !live.is_empty() && !best.is_empty() {
        simplifier.adjacency.fill(vertices, &simplifier.faces, live.iter().copied());
        best.retain(|collapse| !simplifier.adjacency.around(collapse.from).is_empty());
        let stale =
            best.par_iter_mut().with_min_len(256).filter(|it| simplifier.stale[it.from as usize]);
        stale.for_each(|collapse| *collapse = simplifier.cheapest(collapse.from));
        left -= simplifier.pass(&best, left - FEWEST_FACES);
        // A part that has no collapse left is done with.
        let mut is_active = vec![false; simplifier.parts.len()];
        let possible = best.iter().filter(|collapse| collapse.error.is_finite());
        possible.for_each(|collapse| is_active[simplifier.parts.of(collapse.from)] = true);
        live.retain(|&face| {
            simplifier.result.removals[face as usize].is_infinite()
                && is_active[simplifier.parts.of(simplifier.faces[face as usize][0])]
        });
        let done = STEPS * (all - live.len()) / all;
        (std::mem::replace(&mut reported, done)..done).for_each(|_| step());
    }
    (reported..STEPS).for_each(|_| step());
    drop((live, best));
    let (mut tree, remnants) = simplifier.finish(left);
    let loose: usize = remnants.iter().map(|remnant| remnant.faces.len()).sum();
    loose::merge(edges.topology, &mut tree, remnants, left - loose);
    tree.adopt_orphans();
    tree
}

impl<'a> Simplifier<'a> {
    fn new(edges: &'a Edges<'a>, role: Role) -> Self {
        let topology = edges.topology;
        let mut pinned = BTreeSet::from_iter(role.pinned.iter().map(|&at| position_bits(at)));
        pinned.extend(borders_between_joints(edges));
        let is_pinned = topology.positions.iter().map(|&at| pinned.contains(&position_bits(at)));
        let (is_pinned, parts) =
            (Vec::from_iter(is_pinned), Parts::new(edges, !role.is_architecture));
        let vertices = || (0..topology.positions.len() as u32).into_par_iter().with_min_len(512);
        let is_free = Vec::from_par_iter(
            vertices().map(|it| !is_pinned[it as usize] && !parts.is_cornerstone(edges, it)),
        );
        let (positions, quadrics, adjacency, is_painted, moves) = Default::default();
        let mut own = Self {
            topology,
            floors: vertices().map(|vertex| held_by_bends(edges, vertex)).collect(),
            faces: Cow::Borrowed(&edges.faces),
            nodes: topology.faces.iter().map(|face| face.corners).collect(),
            stale: vec![true; is_free.len()],
            result: ProgressiveMesh::whole(topology),
            is_pinned,
            is_free,
            parts,
            positions,
            quadrics,
            adjacency,
            is_painted,
            moves,
        };
        if own.is_free.contains(&true) {
            let middle = Aabb::around(topology.positions.iter().copied()).centre();
            own.positions.extend(topology.positions.iter().map(|&at| at - middle));
            let sums = vertices().map(|vertex| match own.is_free[vertex as usize] {
                true => quadric(edges, &own.positions, vertex),
                false => Quadric::default(),
            });
            (own.quadrics, own.is_painted) = (sums.collect(), painted_vertices(topology));
        }
        own
    }

    /// Makes the cheapest collapses, until about `spare` faces are gone. Returns how many went.
    fn pass(&mut self, best: &[Collapse], spare: usize) -> usize {
        let key =
            |(index, it): (usize, &Collapse)| u64::from(it.error.to_bits()) << 32 | index as u64;
        let possible = best.iter().enumerate().filter(|it| it.1.error.is_finite());
        let mut order = Vec::from_iter(possible.map(key));
        // With few vertices passes are cheap, so use smaller ones, closer to the true order.
        let count = order.len().div_ceil(if order.len() > 40_000 { 3 } else { 10 });
        let Some(last) = count.checked_sub(1) else { return 0 };
        order.select_nth_unstable(last);
        order[..count].par_sort_unstable();
        best.iter().for_each(|collapse| self.stale[collapse.from as usize] = false);
        let mut removed = 0;
        for collapse in order[..count].iter().map(|&key| best[key as u32 as usize]) {
            if removed < spare && !self.stale[collapse.from as usize] {
                removed += self.collapse(collapse);
            }
        }
        removed
    }

    fn cheapest(&self, from: u32) -> Collapse {
        let around = self.adjacency.around(from);
        // Try only the first neighbours, since each trial takes time in proportion to the faces.
        let (mut tried, mut count) = ([(0.0, from); MAX_TRIED], 0);
        for to in around.iter().take(MAX_TRIED).flat_map(|&face| self.faces[face as usize]) {
            if to != from && count < MAX_TRIED && tried[..count].iter().all(|it| it.1 != to) {
                (tried[count], count) = ((self.least_error(from, to), to), count + 1);
            }
        }
        tried[..count].sort_unstable_by_key(|&(error, to)| (error.to_bits(), to));
        let (floor, mut best) = (self.floors[from as usize], (f64::INFINITY, tried[0].1));
        for &(least, to) in &tried[..count] {
            let error = if least < best.0 { self.error(from, to, least) } else { break };
            best = if error < best.0 { (error, to) } else { best };
        }
        let error = (best.0 as f32).max(floor).clamp(f32::MIN_POSITIVE, 1e30);
        // If this one is refused, try no dearer one: those that keep the area crumple it.
        let is_allowed = self.parts.allows(from, || self.lost_area(from, best.1));
        Collapse { error: if is_allowed { error } else { f32::INFINITY }, from, to: best.1 }
    }

    #[inline]
    fn least_error(&self, from: u32, to: u32) -> f64 {
        let [start, end] = [from, to].map(|vertex| self.positions[vertex as usize]);
        let at_rest = (PEAK * self.quadrics[from as usize].distance(end))
            .max(LEAST * jitter(from) * start.distance(end));
        let Some(rig) = &self.topology.rig else { return at_rest };
        // An elbow that is straight at rest must stay for when it bends.
        let bindings = [from, to].map(|vertex| self.topology.bindings[vertex as usize]);
        let is_alike = bindings[0] == bindings[1];
        at_rest + if is_alike { 0.0 } else { rig.parting(bindings, start.distance(end)) }
    }

    /// The `least` error, and what folds, lost area and dragged paint add to it.
    #[inline]
    fn error(&self, from: u32, to: u32, least: f64) -> f64 {
        let (lost, folds) = self.lost_area(from, to);
        let share = match folds {
            true => FOLD,
            false if self.is_painted[from as usize] => self.drag(from, to),
            false => 0.0,
        };
        let length = self.positions[from as usize].distance(self.positions[to as usize]);
        least.max(SHRINKING * lost.max(0.0).sqrt()) + share * length
    }

    /// How much area a collapse takes away, and whether it folds a face over.
    #[inline]
    fn lost_area(&self, from: u32, to: u32) -> (f64, bool) {
        let [start, end] = [from, to].map(|vertex| self.positions[vertex as usize]);
        let (mut lost, mut folds) = (0.0, false);
        for &face in self.adjacency.around(from) {
            let (vertices, corner) = (self.faces[face as usize], self.corner(face, from));
            let (next, last) = (vertices[(corner + 1) % 3], vertices[(corner + 2) % 3]);
            let (next, last) = (self.positions[next as usize], self.positions[last as usize]);
            let (before, after) =
                ((next - start).cross(last - start), (next - end).cross(last - end));
            let areas = [before.length(), after.length()];
            lost += (areas[0] - areas[1]) / 2.0;
            folds |= before.dot(after) < areas[0] * areas[1] / 4.0;
        }
        (lost, folds)
    }

    /// How far a collapse drags a seam or a colour, as a share of its edge.
    fn drag(&self, from: u32, to: u32) -> f64 {
        let around = self.adjacency.around(from);
        let removed = around.iter().filter(|&&face| self.faces[face as usize].contains(&to));
        let follows = |&face: &u32| {
            removed
                .clone()
                .take(2)
                .any(|&it| self.topology.look_alike(self.paint(it, from), self.paint(face, from)))
        };
        let changes = removed.clone().flat_map(|&face| {
            let [own, other] =
                [from, to].map(|vertex| self.topology.corner(self.paint(face, vertex)).colour);
            own.into_iter().zip(other).map(|(a, b)| a.abs_diff(b))
        });
        if around.iter().all(follows) {
            DRAG * f64::from(changes.max().unwrap_or(0)) / 255.0
        } else {
            DRAG
        }
    }

    #[inline]
    fn corner(&self, face: u32, vertex: u32) -> usize {
        let [_, b, c] = self.faces[face as usize];
        usize::from(b == vertex) + 2 * usize::from(c == vertex)
    }

    #[inline]
    fn node(&self, face: u32, vertex: u32) -> u32 {
        self.nodes[face as usize][self.corner(face, vertex)]
    }

    #[inline]
    fn paint(&self, face: u32, vertex: u32) -> &'a Wedge {
        self.paint_of(self.node(face, vertex))
    }

    #[inline]
    fn paint_of(&self, node: u32) -> &'a Wedge {
        &self.topology.wedges[self.result.nodes[node as usize].paint as usize]
    }

    /// Returns how many faces it removed.
    fn collapse(&mut self, Collapse { error, from, to }: Collapse) -> usize {
        // Collapses elsewhere in the part may have used up the area that it could spare.
        let (lost, folds) = self.lost_area(from, to);
        if !self.parts.allows(from, || (lost, folds)) {
            self.stale[from as usize] = true;
            return 0;
        }
        let adjacency = std::mem::take(&mut self.adjacency);
        self.result.set_parent(from, to, error);
        let quadric = self.quadrics[from as usize];
        self.quadrics[to as usize] += quadric;
        self.moves.clear();
        for &face in adjacency.around(from) {
            for vertex in self.faces[face as usize].map(|vertex| vertex as usize) {
                (self.stale[vertex], self.floors[vertex]) =
                    (true, self.floors[vertex].max(error * LATER));
            }
            if self.faces[face as usize].contains(&to) {
                self.result.removals[face as usize] = error;
                let (node, parent) = (self.node(face, from), self.node(face, to));
                self.result.nodes[node as usize].parent = parent;
                self.moves.push([node, parent]);
            }
        }
        for &face in adjacency.around(from) {
            if self.result.removals[face as usize].is_infinite() {
                let corner = self.corner(face, from);
                self.nodes[face as usize][corner] = self.parent(self.node(face, from), to);
                self.faces.to_mut()[face as usize][corner] = to;
            }
        }
        self.adjacency = adjacency;
        self.parts.record(from, self.moves.len(), lost);
        self.moves.len()
    }

    /// The node that `index` becomes at the vertex `to`. If no removed face had it, a new node
    /// keeps its normal, and its paint too unless a removed face had the like.
    fn parent(&mut self, index: u32, to: u32) -> u32 {
        let node = self.result.nodes[index as usize];
        if node.parent != ROOT {
            return node.parent;
        }
        let alike = self
            .moves
            .iter()
            .find(|it| self.topology.look_alike(self.paint_of(it[0]), self.paint_of(index)));
        self.is_painted[to as usize] |= alike.is_none();
        let paint = alike.map_or(node.paint, |it| self.result.nodes[it[1] as usize].paint);
        let parent = self.result.nodes.len() as u32;
        self.result.nodes.push(Node { vertex: to, paint, ..node });
        self.result.nodes[index as usize].parent = parent;
        parent
    }

    /// The tree so far, and the loose parts among the `left` faces, but for limbs and pinned ones.
    fn finish(self, left: usize) -> (ProgressiveMesh, Vec<Remnant>) {
        let mut remnants = Vec::new();
        if left > FEWEST_FACES && self.parts.len() > 1 {
            let remnant =
                |part| Remnant { faces: Vec::new(), cover: self.parts.cover(part), floor: 0.0 };
            remnants.extend((0..self.parts.len()).map(remnant));
            for (face, (vertices, &nodes)) in (0..).zip(self.faces.iter().zip(&self.nodes)) {
                if self.result.removals[face as usize].is_infinite() {
                    remnants[self.parts.of(vertices[0])].faces.push((face, nodes));
                }
            }
            for (vertex, (&floor, &is_pinned)) in (0..).zip(self.floors.iter().zip(&self.is_pinned))
            {
                let remnant = &mut remnants[self.parts.of(vertex)];
                remnant.floor = remnant.floor.max(floor);
                if is_pinned {
                    remnant.faces.clear();
                }
            }
            limbs(self.topology, &remnants).for_each(|limb| remnants[limb].faces.clear());
            remnants.retain(|remnant| !remnant.faces.is_empty());
        }
        (self.result, remnants)
    }
}

/// Whether each vertex may lie on a seam, or among vertex colours.
fn painted_vertices(topology: &Topology) -> Vec<bool> {
    let count = topology.positions.len();
    let (mut is_painted, mut firsts) = (vec![topology.has_colours(); count], vec![None; count]);
    for wedge in &topology.wedges {
        let vertex = wedge.vertex as usize;
        is_painted[vertex] |= !topology.look_alike(firsts[vertex].get_or_insert(wedge), wedge);
    }
    is_painted
}

/// The parts that a jointed model cannot do without: the largest that each joint holds, unless it is
/// a mere trinket. No other could stand in for one, since they move apart.
fn limbs(topology: &Topology, remnants: &[Remnant]) -> impl Iterator<Item = usize> + use<> {
    /// A trinket has under this share of the model's area.
    const TRINKET: f64 = 1.0 / 64.0;
    let (whole, mut largest) = (remnants.iter().map(|it| it.cover).sum::<f64>(), BTreeMap::new());
    for (index, remnant) in remnants.iter().enumerate().filter(|it| !it.1.faces.is_empty()) {
        let best = largest.entry(remnant.joint(topology)).or_insert(index);
        *best = if remnant.cover > remnants[*best].cover { index } else { *best };
    }
    let is_jointed = largest.len() > 1;
    largest.retain(|_, &mut index| is_jointed && remnants[index].cover >= TRINKET * whole);
    largest.into_values()
}

/// The positions at which the open borders of two jointed parts meet at rest, as a lid's and its
/// box's do. Each part is simplified by itself, so they would otherwise crack apart.
fn borders_between_joints(edges: &Edges) -> Vec<[u64; 3]> {
    let mut open = BTreeSet::new();
    for face in (0..edges.faces.len()).filter(|_| edges.topology.rig.is_some()) {
        for from in (0..3).filter(|&from| edges.uses(face, from).count() == 1) {
            let place = |vertex: u32| position_bits(edges.topology.positions[vertex as usize]);
            open.extend(edges.ends(face, from).map(|vertex| (place(vertex), vertex)));
        }
    }
    let places = Vec::from_iter(open.into_iter().map(|it| it.0));
    places.array_windows().filter(|[a, b]| a == b).map(|it| it[0]).collect()
}

/// The planes of a vertex's faces, and one across each border or seam that ends at it.
fn quadric(edges: &Edges, positions: &[DVec3], vertex: u32) -> Quadric {
    let (mut sum, topology) = (Quadric::default(), edges.topology);
    let wedge = |face: usize, corner: usize| {
        &topology.wedges[topology.faces[face].corners[corner] as usize]
    };
    for face in edges.adjacency.around(vertex).iter().map(|&face| face as usize) {
        let corners @ [a, b, c] = edges.faces[face].map(|vertex| positions[vertex as usize]);
        let cross = (b - a).cross(c - a);
        let (normal, area) = (cross.normalize_or_zero(), cross.length() / 2.0);
        sum += Quadric::plane(normal, a, area);
        sum.area += area;
        for from in (0..3).filter(|&from| edges.ends(face, from).contains(&vertex)) {
            let own = [from, (from + 1) % 3];
            let mut others = edges.uses(face, from).filter(|it| it.0 != face);
            let goes_on = others.any(|(other, at)| {
                let folds_back = edges.faces[other].iter().all(|it| edges.faces[face].contains(it));
                !folds_back
                    && (0..2).all(|end| {
                        topology.look_alike(wedge(face, own[end]), wedge(other, at[end]))
                    })
            });
            if !goes_on {
                let across = normal.cross(corners[own[1]] - corners[from]).normalize_or_zero();
                sum += Quadric::plane(across, corners[from], BORDER_WEIGHT * area);
            }
        }
    }
    sum
}

fn held_by_bends(edges: &Edges, vertex: u32) -> f32 {
    let faces =
        if edges.faces.len() <= MAX_HELD_FACES { edges.adjacency.around(vertex) } else { &[] };
    faces.iter().flat_map(|&face| edges.bends[face as usize]).fold(0.0, f32::max)
}
