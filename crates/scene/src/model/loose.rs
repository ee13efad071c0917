//! Thins out a model's loose parts, such as leaves, bolts and houses, while keeping their area.
//!
//! Edge collapses stop at a part's last few faces, because they would shrink it to a sliver. From
//! there, parts merge in pairs: one shrinks away while a neighbour of about its size grows by its
//! area, as in stochastic pruning (Cook and others, 2007). The neighbour grows only towards the box
//! around the two, so houses get wider and not taller, and the model keeps its outline.
//!
//! ```text
//!   ┌──┐   ┌──┐        ┌────┐
//!   │  │   │  │   →    │    │
//!   └──┘   └──┘        └────┘
//! ```
//!
//! A merge is more of the progressive mesh: the vertices of both parts get new parents, which stand
//! at the grown positions. So it morphs like any collapse.

use super::progressive::{FEWEST_FACES, LATER, Node, ProgressiveMesh, ROOT, jitter};
use super::topology::Topology;
use crate::bezier::Aabb;
use glam::{DMat3, DVec3};
use std::mem::take;

/// A merge's error, as a fraction of the square root of the area that it moves.
const MERGING: f64 = 0.3;
/// A part with no neighbour to take over its area is dropped, at this many times that error.
const DROPPING: f32 = 2.5;
/// Multiplies the error of a merge between parts of different materials.
const RECOLOURING: f64 = 1.5;
/// Parts merge only if one has at most this many times the other's area: a wall absorbs no bolt.
const PEERS: f64 = 8.0;
/// A part looks for a neighbour among this many on each side of it in Morton order, as the clusters
/// of Meister and Bittner (2018) do.
const WINDOW: usize = 16;
/// Each round makes the merges whose errors are up to this many times the last round's.
const ROUND: f32 = 1.15;

/// While a model has more faces than this, a merge of two parts is put off until one with a third,
/// and made with it. That halves the tree of a huge crowd, and leaves its coarser levels as they are.
const CROWDED: usize = 200_000;

/// What edge collapses have left of one connected part.
pub struct Remnant {
    /// Each face's index in the topology, and its nodes.
    pub faces: Vec<(u32, [u32; 3])>,
    /// The part's area before any collapse.
    pub cover: f64,
    /// The least error of its next change, which is above that of all its earlier ones.
    pub floor: f32,
}

impl Remnant {
    /// The joint that it mostly follows, judged at its first face.
    pub fn joint(&self, topology: &Topology) -> Option<u32> {
        let [corner, ..] = topology.corners(self.faces.first()?.0 as usize);
        topology.rig.as_ref()?.main_joint(corner.binding)
    }
}

struct Part {
    remnant: Remnant,
    /// Its vertices, in order, and each face by its places in that list.
    vertices: Vec<u32>,
    triangles: Vec<[u32; 3]>,
    points: Vec<DVec3>,
    area: f64,
    /// The error of moving its area to the closest neighbour that there could be.
    least_error: f64,
    /// The AABB of all the parts that this one stands for. It never grows out of this.
    bounds: Aabb,
    material: u32,
    /// It stands in for no part that follows another joint.
    joint: Option<u32>,
    /// The parts that it has taken over, whose merges are not in the tree yet.
    absorbed: Vec<Absorbed>,
}

struct Absorbed {
    faces: Vec<(u32, [u32; 3])>,
    vertices: Vec<u32>,
    centre: DVec3,
}

/// Merges the parts until they and the `others` faces together have about [`FEWEST_FACES`] faces.
pub fn merge(
    topology: &Topology,
    tree: &mut ProgressiveMesh,
    remnants: Vec<Remnant>,
    others: usize,
) {
    let mut parts = Vec::from_iter(remnants.into_iter().map(|it| Part::new(topology, tree, it)));
    tree.reserve(parts.iter().map(|part| part.vertices.len()).sum());
    let whole = parts.iter().map(|part| part.bounds).fold(Aabb::EMPTY, Aabb::union);
    parts.sort_by_cached_key(|part| morton_code(whole, part.bounds.centre()));
    let mut faces = others + parts.iter().map(|part| part.triangles.len()).sum::<usize>();
    let (mut left, mut threshold) = (parts.len(), 0_f32);
    'rounds: while faces > FEWEST_FACES && left > 1 {
        let least = parts.iter().map(|part| part.error(1.0)).fold(f32::INFINITY, f32::min);
        threshold = (threshold * ROUND).max(least);
        let mut has_changed = vec![false; parts.len()];
        for index in 0..parts.len() {
            if has_changed[index] || parts[index].error(1.0) > threshold {
                continue;
            }
            let lost = match best_partner(&parts, index, threshold, &has_changed) {
                Some((other, error)) => {
                    let [own, partner] = parts.get_disjoint_mut([index, other]).expect("two parts");
                    has_changed[other] = true;
                    let (grown, gone) =
                        if own.area > partner.area { (own, partner) } else { (partner, own) };
                    let can_wait = grown.absorbed.is_empty() && gone.absorbed.is_empty();
                    let lost = grown.take_over(gone, error);
                    if !can_wait || faces <= CROWDED {
                        grown.record_merges(error, topology, tree);
                    }
                    lost
                }
                None if DROPPING * parts[index].error(1.0) <= threshold => {
                    parts[index].drop_out(topology, tree)
                }
                None => continue,
            };
            (has_changed[index], faces, left) = (true, faces - lost, left - 1);
            if faces <= FEWEST_FACES || left == 1 {
                break 'rounds;
            }
        }
        parts.retain(|part| !part.triangles.is_empty());
    }
    for part in parts.iter_mut().filter(|part| !part.absorbed.is_empty()) {
        part.record_merges(part.remnant.floor, topology, tree);
    }
}

/// The neighbour that makes the most compact pair with a part, and the error of merging them.
fn best_partner(
    parts: &[Part],
    index: usize,
    threshold: f32,
    has_changed: &[bool],
) -> Option<(usize, f32)> {
    let own = &parts[index];
    // A pair's looseness is the fourth root of how far it spreads, so compare its eighth power.
    let (mut least, mut best) = (f64::INFINITY, None);
    for other in index.saturating_sub(WINDOW)..parts.len().min(index + WINDOW + 1) {
        let partner = &parts[other];
        let mut spread = own.bounds.union(partner.bounds).size().length_squared();
        if own.material != partner.material {
            spread *= (0..8).fold(1.0, |power, _| power * RECOLOURING);
        }
        let are_peers = own.area.max(partner.area) <= PEERS * own.area.min(partner.area);
        let is_free = other != index && !has_changed[other] && partner.remnant.floor <= threshold;
        if spread < least && is_free && are_peers && own.joint == partner.joint {
            (least, best) = (spread, Some(other));
        }
    }
    let looseness = (least / own.bounds.size().length_squared()).sqrt().sqrt().sqrt();
    let error = own.error(looseness).max(parts[best?].remnant.floor);
    (error <= threshold).then_some((best?, error))
}

impl Part {
    fn new(topology: &Topology, tree: &ProgressiveMesh, remnant: Remnant) -> Self {
        let vertex = |node: u32| tree.nodes[node as usize].vertex;
        let mut vertices = Vec::from_iter(remnant.faces.iter().flat_map(|it| it.1.map(vertex)));
        vertices.sort_unstable();
        vertices.dedup();
        let place = |node| vertices.partition_point(|&it| it < vertex(node)) as u32;
        let triangles = Vec::from_iter(remnant.faces.iter().map(|it| it.1.map(place)));
        let points = Vec::from_iter(vertices.iter().map(|&it| topology.positions[it as usize]));
        let mut part = Self {
            area: 0.0,
            least_error: 0.0,
            absorbed: Vec::new(),
            bounds: Aabb::around(points.iter().copied()),
            material: topology.faces[remnant.faces[0].0 as usize].material,
            joint: remnant.joint(topology),
            remnant,
            vertices,
            triangles,
            points,
        };
        part.measure();
        part
    }

    fn measure(&mut self) {
        self.area = area(&self.triangles, &self.points);
        self.least_error = MERGING * (self.area * jitter(self.remnant.faces[0].0)).sqrt();
    }

    /// The error of moving this part's area elsewhere.
    fn error(&self, looseness: f64) -> f32 {
        let error = self.least_error * looseness;
        (error as f32).max(self.remnant.floor).clamp(f32::MIN_POSITIVE, 1e30)
    }

    /// Grows in place of another part. Returns how many faces that removes.
    fn take_over(&mut self, other: &mut Self, error: f32) -> usize {
        self.remnant.cover += other.remnant.cover;
        self.bounds = self.bounds.union(other.bounds);
        self.grow_towards(&other.points);
        self.measure();
        self.remnant.floor = error * LATER;
        let lost = other.give_up();
        self.absorbed.append(&mut other.absorbed);
        lost
    }

    /// Puts in the tree that it grows to its present size, as what it has absorbed shrinks into it.
    fn record_merges(&mut self, error: f32, topology: &Topology, tree: &mut ProgressiveMesh) {
        for (vertex, &point) in self.vertices.iter_mut().zip(&self.points) {
            let grown = tree.add_vertex(topology, *vertex, point);
            tree.set_parent(std::mem::replace(vertex, grown), grown, error);
        }
        self.follow_vertices(tree);
        for other in take(&mut self.absorbed) {
            let distance = |&at: &usize| self.points[at].distance_squared(other.centre).to_bits();
            let nearest = (0..self.points.len()).min_by_key(distance).unwrap_or(0);
            other.shrink_into(self.vertices[nearest], error, tree);
        }
    }

    /// Shrinks to nothing where it stands. Returns how many faces that removes.
    fn drop_out(&mut self, topology: &Topology, tree: &mut ProgressiveMesh) -> usize {
        let (error, lost) = (DROPPING * self.error(1.0), self.give_up());
        for part in take(&mut self.absorbed) {
            let vertex = tree.add_vertex(topology, part.vertices[0], part.centre);
            let node = tree.nodes[part.faces[0].1[0] as usize];
            tree.nodes.push(Node { vertex, ..node });
            part.shrink_into(vertex, error, tree);
        }
        lost
    }

    /// Joins those that it has absorbed, and is left empty. Returns how many faces it had.
    fn give_up(&mut self) -> usize {
        let (faces, vertices) = (take(&mut self.remnant.faces), take(&mut self.vertices));
        let centre = Aabb::around(take(&mut self.points)).centre();
        self.absorbed.push(Absorbed { faces, vertices, centre });
        take(&mut self.triangles).len()
    }

    /// Gives each node a parent node at its vertex's parent, with the same paint and light.
    fn follow_vertices(&mut self, tree: &mut ProgressiveMesh) {
        for index in self.remnant.faces.iter_mut().flat_map(|it| &mut it.1) {
            let node = tree.nodes[*index as usize];
            if node.parent == ROOT {
                tree.nodes[*index as usize].parent = tree.nodes.len() as u32;
                tree.nodes.push(Node { vertex: tree.parents[node.vertex as usize], ..node });
            }
            *index = tree.nodes[*index as usize].parent;
        }
    }

    /// Stretches it along its own axes towards the box that holds the `others` too, until it has
    /// the area that it stands for or fills that box.
    fn grow_towards(&mut self, others: &[DVec3]) {
        let (origin, axes) = (self.points[0], self.axes());
        let local = |point: &DVec3| axes.transpose() * (*point - origin);
        let own = Aabb::around(self.points.iter().map(local));
        let both = own.union(Aabb::around(others.iter().map(local)));
        // Across a flat part there is nothing to stretch.
        let is_thick = own.size().cmpgt(DVec3::splat(1e-4 * own.size().max_element()));
        let stretch = DVec3::select(is_thick, both.size() / own.size(), DVec3::ONE);
        let filling =
            |point| origin + axes * (both.centre() + (local(point) - own.centre()) * stretch);
        let paths = Vec::from_iter(self.points.iter().map(|point| (*point, filling(point))));
        let mut area_at = |share: f64| {
            for (point, (from, to)) in self.points.iter_mut().zip(&paths) {
                *point = from.lerp(*to, share).clamp(self.bounds.min, self.bounds.max);
            }
            area(&self.triangles, &self.points)
        };
        // The share can be small, for parts that lie far apart, so bisect its logarithm.
        let (mut low, mut high) = (1e-4, 1_f64);
        for _ in 0..9 {
            let middle = (low * high).sqrt();
            *if area_at(middle) < self.remnant.cover { &mut low } else { &mut high } = middle;
        }
        area_at(high);
    }

    /// Unit axes in which its box is tight: the model's, or along an edge of its largest face.
    fn axes(&self) -> DMat3 {
        let size = |triangle: &&[u32; 3]| area(&[**triangle], &self.points).to_bits();
        let largest = self.triangles.iter().max_by_key(size).unwrap_or(&[0; 3]);
        let [a, b, c] = largest.map(|at| self.points[at as usize]);
        let along_edges = [b - a, c - b, a - c].into_iter().filter_map(|edge| {
            let (normal, along) = ((b - a).cross(c - a).try_normalize()?, edge.try_normalize()?);
            Some(DMat3::from_cols(along, normal.cross(along), normal))
        });
        let surface = |axes: &DMat3| {
            let size =
                Aabb::around(self.points.iter().map(|&it| axes.transpose() * (it - a))).size();
            size.dot(DVec3::new(size.y, size.z, size.x)).to_bits()
        };
        along_edges.chain([DMat3::IDENTITY]).min_by_key(surface).unwrap_or(DMat3::IDENTITY)
    }
}

impl Absorbed {
    fn shrink_into(self, target: u32, error: f32, tree: &mut ProgressiveMesh) {
        self.vertices.iter().for_each(|&vertex| tree.let_vanish(vertex, target, error));
        self.faces.iter().for_each(|it| tree.removals[it.0 as usize] = error);
    }
}

#[inline]
fn area(triangles: &[[u32; 3]], points: &[DVec3]) -> f64 {
    let doubled = |&[a, b, c]: &[u32; 3]| {
        let (a, b, c) = (points[a as usize], points[b as usize], points[c as usize]);
        (b - a).cross(c - a).length()
    };
    triangles.iter().map(doubled).sum::<f64>() / 2.0
}

/// Interleaves the bits of a point's coordinates, so that near points mostly get near codes.
fn morton_code(bounds: Aabb, point: DVec3) -> u64 {
    const BITS: u32 = 21;
    let cell = ((point - bounds.min) / bounds.size().max_element() * f64::from((1 << BITS) - 1))
        .as_u64vec3();
    (0..BITS).fold(0, |code, bit| {
        code | ((cell.x >> bit & 1) | (cell.y >> bit & 1) << 1 | (cell.z >> bit & 1) << 2)
            << (3 * bit)
    })
}
