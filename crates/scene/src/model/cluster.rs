//! Clusters: the pieces of a progressive mesh, which are culled and refined independently.
//!
//! A cluster lists its corners and all their ancestors by falling error, and its facets by falling
//! error of removal. Any level of it is therefore a prefix of each list (Melax, 1998).
//!
//! Frames read corners from copies that lie side by side. Those would be most of a huge model's
//! memory, so it has copies only of the coarse corners, which are nearly all that a budget allows.

use super::progressive::ProgressiveMesh;
use super::{Corner, Topology};
use crate::bezier::Aabb;
use glam::{DVec3, Vec2, Vec3};

/// Facets of one material that lie close together. They are culled and drawn as one.
pub struct Cluster {
    pub facets: Vec<Facet>,
    /// For each corner: its node, and its parent, which is an earlier corner or `ROOT`.
    pub(super) nodes: Vec<u32>,
    pub parents: Vec<u32>,
    /// The first corners. [`CurvedMesh::corner`](super::CurvedMesh::corner) gives any.
    pub copies: Vec<ClusterCorner>,
    /// For each corner, as [`ProgressiveMesh::vanishing`].
    pub(super) vanishing: Vec<bool>,
    pub(super) splits: Vec<Split>,
    pub material: u32,
    /// Whether any corner is not white, and whether its faces have charts in the lightmap.
    pub coloured: bool,
    pub charted: bool,
    /// Whether any corner has an alpha under 255.
    pub fades: bool,
    pub facing: Facing,
    /// The AABB of the facets' curved surfaces.
    pub bounds: Aabb,
    /// The greatest of the facets' [`Bends::gated`], and half of their longest edge.
    pub bend: f32,
    pub half_edge: f32,
}

/// Which side of its faces a cluster's normals point to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Facing {
    /// The side from which they are wound counter-clockwise.
    Front,
    Back,
    /// They lie along the faces, as those of foliage often do, so both sides are lit by them.
    Neither,
}

impl Facing {
    pub(super) fn of([a, b, c]: [&Corner; 3]) -> Self {
        let front = (b.position - a.position).cross(c.position - a.position);
        let along = front.dot(a.normal + b.normal + c.normal);
        match along.abs() < 0.6 * front.length() {
            true => Self::Neither,
            false if along < 0.0 => Self::Back,
            false => Self::Front,
        }
    }
}

/// A face as a PN triangle.
pub struct Facet {
    pub face: u32,
    /// Indices of its cluster's corners.
    pub corners: [u32; 3],
    /// Whether each edge's midpoint geomorphs out of the edge's end, rather than its start.
    pub hides_forward: [bool; 3],
    /// How far collapses can stretch this facet, or any later one, out of the cluster's bounds.
    pub overhang: f32,
}

/// How much the edge from each corner of a face to the next bends.
#[derive(Clone, Copy, Default)]
pub struct Bends {
    /// Its larger second difference.
    pub whole: [f32; 3],
    /// That, capped at the least collapse error of any vertex of the edge's faces. An edge that
    /// splits by this does so only once all those vertices are restored, which leaves no crack.
    pub gated: [f32; 3],
}

#[derive(Clone, Copy)]
pub struct ClusterCorner {
    pub position: DVec3,
    pub normal: Vec3,
    pub texture: Vec2,
    pub colour: [u8; 4],
    /// The wedge from which it takes its light.
    pub wedge: u32,
    pub binding: u32,
    /// The error of its collapse, and the radius of what that collapse affects.
    pub error: f32,
    pub radius: f32,
}

impl ClusterCorner {
    /// `radii` are by vertex.
    pub(super) fn of(
        node: u32,
        topology: &Topology,
        tree: &ProgressiveMesh,
        radii: &[f32],
    ) -> Self {
        let node = tree.nodes[node as usize];
        let corner = |wedge: u32| topology.corner(&topology.wedges[wedge as usize]);
        let paint = corner(node.paint);
        Self {
            position: tree.position(topology, node.vertex),
            normal: corner(node.shading).normal.as_vec3(),
            texture: paint.texture,
            colour: paint.colour,
            wedge: node.shading,
            binding: tree.binding(topology, &node),
            error: tree.errors[node.vertex as usize],
            radius: radii[node.vertex as usize],
        }
    }
}

/// The vertex splits that bring back all the corners of one error.
#[derive(Clone, Copy)]
pub struct Split {
    pub error: f32,
    /// How far the sphere of these corners, or of any later one, reaches out of the cluster's bounds.
    pub overhang: f32,
    /// How many corners and facets the cluster has after them.
    pub(super) level: [u32; 2],
}

impl Cluster {
    /// The counts of corners and facets after the `wanted` splits, which must be a prefix.
    #[inline]
    pub fn level(&self, wanted: impl Fn(&Split) -> bool) -> [u32; 2] {
        self.splits[self.splits.partition_point(|it| it.error.is_infinite() || wanted(it)) - 1]
            .level
    }

    /// Whether a corner's loose part vanishes as it collapses. It then keeps its own paint and light,
    /// since its parent's belong to another part.
    #[inline]
    pub fn vanishes_at(&self, corner: u32) -> bool {
        self.vanishing.get(corner as usize) == Some(&true)
    }
}
