//! Splits a progressive mesh into [`Cluster`]s, by halving its faces in space.

use super::CurvedTriangle;
use super::cluster::{Bends, Cluster, ClusterCorner, Facet, Facing, Split};
use super::edges::Edges;
use super::progressive::{ProgressiveMesh, ROOT};
use crate::bezier::Aabb;
use foldhash::{HashMap, HashMapExt};
use glam::{DVec3, Vec3};
use rayon::prelude::*;
use std::array::from_fn;

/// A model is split into about `CLUSTERS` clusters, unless they would be under `LEAST_SIZE` faces.
const CLUSTERS: usize = 384;
const LEAST_SIZE: usize = 64;

/// About how many of a model's corners are copied into its clusters.
const MAX_COPIES: usize = 1 << 18;

pub fn clusters(
    edges: &Edges,
    tree: &ProgressiveMesh,
    radii: &[f32],
    bends: &[Bends],
) -> Vec<Cluster> {
    let topology = edges.topology;
    let middle = Aabb::around(topology.positions.iter().copied()).centre();
    let mut faces = Vec::from_iter((0..).zip(&edges.faces).map(|(face, vertices)| {
        let sum: DVec3 = vertices.iter().map(|&it| topology.positions[it as usize] - middle).sum();
        (sum.as_vec3(), face)
    }));
    let facings = Vec::from_iter((0..faces.len()).map(|face| Facing::of(topology.corners(face))));
    let kind = |&(_, face): &(Vec3, u32)| {
        let own = &topology.faces[face as usize];
        (own.material, own.charted, facings[face as usize])
    };
    faces.sort_by_key(kind);
    let builder = ClusterBuilder {
        edges,
        tree,
        radii,
        bends,
        has_colours: topology.has_colours(),
        size: (faces.len() / CLUSTERS).max(LEAST_SIZE),
    };
    let kinds = faces.par_chunk_by_mut(|a, b| kind(a) == kind(b));
    kinds.flat_map_iter(|faces| builder.split(faces)).collect()
}

/// By face; or empty if all are flat.
pub fn bends(edges: &Edges, tree: &ProgressiveMesh) -> Vec<Bends> {
    let bends = edges.bends.par_iter().enumerate().with_min_len(512).map(|(face, &whole)| {
        let gated = |from: usize| {
            let vertices = edges.uses(face, from).flat_map(|(other, _)| edges.faces[other]);
            vertices.map(|vertex| tree.errors[vertex as usize]).fold(whole[from], f32::min)
        };
        Bends { whole, gated: from_fn(|from| if whole[from] > 0.0 { gated(from) } else { 0.0 }) }
    });
    if edges.are_straight() { Vec::new() } else { bends.collect() }
}

/// Each vertex's radius of influence: a quarter of the way to its parent, or enough to hold a
/// sphere around each bent edge of its faces.
pub fn radii(edges: &Edges, tree: &ProgressiveMesh) -> Vec<f32> {
    let positions = &edges.topology.positions;
    let position = |vertex: u32| tree.position(edges.topology, vertex);
    let radii = tree.parents.par_iter().enumerate().with_min_len(512).map(|(vertex, &parent)| {
        let at = position(vertex as u32);
        let mut radius = if parent == ROOT { 0.0 } else { position(parent).distance(at) / 4.0 };
        // A grown vertex has no edges of its own.
        let may_bend = vertex < positions.len() && !edges.are_straight();
        let faces = if may_bend { edges.adjacency.around(vertex as u32) } else { &[] };
        for &face in faces {
            let [a, b, c] = edges.faces[face as usize].map(|it| positions[it as usize]);
            let sides = [(a, b), (b, c), (c, a)].into_iter().zip(edges.bends[face as usize]);
            for ((from, to), _) in sides.filter(|side| side.1 > 0.0) {
                radius = radius.max(from.midpoint(to).distance(at) + from.distance(to) / 2.0);
            }
        }
        radius as f32
    });
    radii.collect()
}

struct ClusterBuilder<'a> {
    edges: &'a Edges<'a>,
    tree: &'a ProgressiveMesh,
    radii: &'a [f32],
    bends: &'a [Bends],
    has_colours: bool,
    size: usize,
}

impl ClusterBuilder<'_> {
    /// Halves the faces along their longest spread, until each part is small enough.
    fn split(&self, faces: &mut [(Vec3, u32)]) -> Vec<Cluster> {
        if faces.len() <= self.size {
            return vec![self.cluster(faces.iter().map(|it| it.1))];
        }
        let [least, most] =
            faces.iter().fold([Vec3::MAX, Vec3::MIN], |[a, b], it| [a.min(it.0), b.max(it.0)]);
        let (axis, half) = ((most - least).max_position(), faces.len() / 2);
        // One integer compares without a branch. Its high half is in the order of `total_cmp`.
        faces.select_nth_unstable_by_key(half, |(centre, face)| {
            let bits = centre.as_ref()[axis].to_bits() as i32;
            i64::from(bits ^ ((bits >> 31) & i32::MAX)) << 32 | i64::from(*face)
        });
        let (first, second) = faces.split_at_mut(half);
        let (mut first, second) = match half > 1024 {
            true => rayon::join(|| self.split(first), || self.split(second)),
            false => (self.split(first), self.split(second)),
        };
        first.extend(second);
        first
    }

    fn cluster(&self, faces: impl Iterator<Item = u32>) -> Cluster {
        let (topology, tree) = (self.edges.topology, self.tree);
        let faces = by_falling_error(faces.map(|face| (tree.removals[face as usize], face)));
        let Lineage { nodes, parents, corners } = self.lineage(&faces);
        let vertex = |&node: &u32| tree.nodes[node as usize].vertex;
        let copied = (nodes.len() as u64 * MAX_COPIES as u64).div_ceil(tree.nodes.len() as u64);
        let copy = |&node: &u32| ClusterCorner::of(node, topology, tree, self.radii);
        let colours = nodes.iter().take_while(|_| self.has_colours).map(|it| copy(it).colour);
        let vanishing = nodes.iter().take_while(|_| !tree.vanishing.is_empty());
        let first = &topology.faces[faces[0] as usize];
        let mut cluster = Cluster {
            facets: faces.iter().zip(corners).map(|(&face, at)| self.facet(face, at)).collect(),
            copies: nodes.iter().take(copied as usize).map(copy).collect(),
            vanishing: vanishing
                .map(|it| tree.vanishing.get(vertex(it) as usize) == Some(&true))
                .collect(),
            splits: Vec::new(),
            material: first.material,
            coloured: colours.clone().any(|colour| colour[..3] != [255; 3]),
            fades: colours.clone().any(|colour| colour[3] < 255),
            charted: first.charted,
            facing: Facing::of(topology.corners(faces[0] as usize)),
            bounds: Aabb::EMPTY,
            bend: 0.0,
            half_edge: 0.0,
            nodes,
            parents,
        };
        self.measure_facets(&mut cluster);
        self.measure_overhangs(&mut cluster);
        cluster
    }

    fn lineage(&self, faces: &[u32]) -> Lineage {
        // Number the nodes as they are met, and sort them afterwards.
        let (mut numbers, mut met) = (HashMap::with_capacity(4 * faces.len()), Vec::new());
        let mut number = |node: u32, met: &mut Vec<u32>| {
            *numbers.entry(node).or_insert_with(|| {
                met.push(node);
                met.len() as u32 - 1
            })
        };
        let mut corners = Vec::from_iter(
            faces.iter().map(|&face| self.edges.topology.faces[face as usize].corners),
        );
        corners.as_flattened_mut().iter_mut().for_each(|it| *it = number(*it, &mut met));
        let mut parents = Vec::new();
        while let Some(&node) = met.get(parents.len()) {
            let parent = self.tree.nodes[node as usize].parent;
            parents.push(if parent == ROOT { ROOT } else { number(parent, &mut met) });
        }
        let order = by_falling_error(met.iter().map(|&node| self.tree.error_of(node)).zip(0..));
        let mut places = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&number, place)| places[number as usize] = place);
        let place = |number: u32| places.get(number as usize).copied().unwrap_or(ROOT);
        corners.as_flattened_mut().iter_mut().for_each(|it| *it = place(*it));
        Lineage {
            nodes: order.iter().map(|&number| met[number as usize]).collect(),
            parents: order.iter().map(|&number| place(parents[number as usize])).collect(),
            corners,
        }
    }

    fn facet(&self, face: u32, corners: [u32; 3]) -> Facet {
        let hides_forward = from_fn(|from| self.edges.hides_forward(face as usize, from));
        Facet { face, corners, hides_forward, overhang: 0.0 }
    }

    fn measure_facets(&self, cluster: &mut Cluster) {
        let (edges, mut longest) = (self.edges, 0f64);
        for facet in &cluster.facets {
            let vertices = edges.faces[facet.face as usize];
            let at = |corner: usize| edges.topology.positions[vertices[corner] as usize];
            let corners @ [a, b, c] = [at(0), at(1), at(2)];
            cluster.bounds = cluster.bounds.union(match edges.tangents.get(facet.face as usize) {
                Some(&tangents) => CurvedTriangle::with_tangents(corners, tangents).bounds(),
                None => Aabb { min: a.min(b).min(c), max: a.max(b).max(c) },
            });
            longest = [b - a, c - b, a - c]
                .into_iter()
                .map(DVec3::length_squared)
                .fold(longest, f64::max);
            let bends = self.bends.get(facet.face as usize).into_iter().flat_map(|it| it.gated);
            cluster.bend = bends.fold(cluster.bend, f32::max);
        }
        cluster.half_edge = longest.sqrt() as f32 / 2.0;
    }

    fn measure_overhangs(&self, cluster: &mut Cluster) {
        /// A corner farther from the eye than the one that removes its facet may collapse further,
        /// up to this many times that error.
        const MARGIN: f32 = 3.0;
        let (tree, Cluster { facets, nodes, parents, splits, bounds, .. }) = (self.tree, cluster);
        // Each corner's error, how far it lies outside the bounds, and its radius.
        let corners = Vec::from_iter(nodes.iter().map(|&node| {
            let vertex = tree.nodes[node as usize].vertex;
            let outside = bounds.distance_to(tree.position(self.edges.topology, vertex)) as f32;
            (tree.errors[vertex as usize], outside, self.radii[vertex as usize])
        }));
        let (removal, mut overhang) = (|facet: &Facet| tree.removals[facet.face as usize], 0f32);
        for facet in facets.iter_mut().rev() {
            let last = (MARGIN * removal(facet)).min(f32::MAX);
            for corner in facet.corners {
                let mut corner = corner as usize;
                while corners[corner].0 <= last {
                    corner = parents[corner] as usize;
                    overhang = overhang.max(corners[corner].1);
                }
            }
            facet.overhang = overhang;
        }
        let (mut overhang, mut level) = (0f32, [corners.len(), facets.len()]);
        for alike in corners.chunk_by(|a, b| a.0 == b.0).rev() {
            let error = alike[0].0;
            overhang = alike.iter().fold(overhang, |most, it| most.max(it.1 + it.2));
            while level[1] > 0 && removal(&facets[level[1] - 1]) < error {
                level[1] -= 1;
            }
            splits.push(Split { error, overhang, level: level.map(|count| count as u32) });
            level[0] -= alike.len();
        }
        splits.reverse();
        splits.shrink_to_fit();
    }
}

/// Some faces' nodes and all their ancestors, by falling error.
struct Lineage {
    nodes: Vec<u32>,
    /// Each node's parent, and each face's corners, as indices into `nodes`.
    parents: Vec<u32>,
    corners: Vec<[u32; 3]>,
}

/// Sorts numbers by their errors, which are not negative. Ties go by the number.
fn by_falling_error(pairs: impl Iterator<Item = (f32, u32)>) -> Vec<u32> {
    let key = |(error, number): (f32, u32)| u64::from(!error.to_bits()) << 32 | u64::from(number);
    let mut keys = Vec::from_iter(pairs.map(key));
    keys.sort_unstable();
    keys.iter().map(|&key| key as u32).collect()
}
