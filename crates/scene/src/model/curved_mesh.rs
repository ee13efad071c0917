//! A model's true surface and all of its levels: PN triangles above its own faces, and a
//! progressive mesh below them.

use super::cluster::{Bends, Cluster, ClusterCorner, Facet, Facing};
use super::clustering::{bends, clusters, radii};
use super::edges::{Edges, Tangents};
use super::progressive::ProgressiveMesh;
use super::rig::{Armature, Posed};
use super::simplify::{Role, simplify};
use super::topology::Topology;
use super::{Corner, CurvedTriangle, Face, Faces, linear_row_start, linear_triangles};
use crate::bezier::{Aabb, Bvh};
use glam::DVec3;
use std::sync::OnceLock;

/// Nothing in a model that can be simplified counts as nearer the eye than this share of its size.
/// The clusters around the eye could otherwise never get coarser.
const NEAREST: f64 = 1.0 / 256.0;

/// A model with all its levels of detail, in its own coordinates.
pub struct CurvedMesh {
    pub topology: Topology,
    pub progressive: ProgressiveMesh,
    pub clusters: Vec<Cluster>,
    /// The errors at which its faces are removed, greatest first.
    pub removals: Vec<f32>,
    /// The largest second difference of any edge's control points.
    pub bend: f32,
    /// The least distance that levels are chosen for.
    pub nearest: f32,
    /// Whether it is closed, with its normals pointing out. Only an eye inside it can see a back.
    pub is_solid: bool,
    /// What poses it, if it has a rig.
    pub armature: Option<Armature>,
    /// By face, unless all are flat.
    tangents: Vec<Tangents>,
    bends: Vec<Bends>,
    /// By vertex, as [`ClusterCorner::radius`].
    radii: Vec<f32>,
    bounds: Aabb,
    /// A BVH of the faces, built on first use, since only casts need it.
    bvh: OnceLock<Bvh>,
}

impl CurvedMesh {
    /// Builds a mesh as if every material were textured, and none one plain colour.
    pub fn new(model: &Faces) -> Self {
        Self::of(model, &[], Role::default(), &|| {})
    }

    /// Leaves out the faces that have two corners in one place. `plain` says which materials are
    /// one colour. Calls `step` [`super::SIMPLIFY_STEPS`] times.
    pub fn of(model: &Faces, plain: &[bool], role: Role, step: &(dyn Fn() + Sync)) -> Self {
        let topology = Topology::new(model, plain);
        let build = || Self::build(topology, |edges| simplify(edges, role, step));
        // Allocators keep a heap for each thread. On a worker, the clusters of a large model can have
        // the memory that simplifying has freed.
        if model.triangles.len() > 1 << 16 { rayon::scope(|_| build()) } else { build() }
    }

    /// The same model with its vertices moved. It reuses the collapses, so its levels stay.
    pub fn deformed(&self, model: &Faces) -> Self {
        Self::build(Topology::new(model, &[]), |edges| {
            match edges.topology.is_joined_like(&self.topology) {
                true => self.progressive.clone(),
                false => simplify(edges, Role::default(), &|| {}),
            }
        })
    }

    fn build(topology: Topology, collapses: impl FnOnce(&Edges) -> ProgressiveMesh) -> Self {
        let edges = Edges::new(&topology);
        let progressive = collapses(&edges);
        let (radii, bends) = (radii(&edges, &progressive), bends(&edges, &progressive));
        let clusters = clusters(&edges, &progressive, &radii, &bends);
        let bounds = clusters.iter().map(|cluster| cluster.bounds).fold(Aabb::EMPTY, Aabb::union);
        let mut removals = progressive.removals.clone();
        removals.sort_unstable_by_key(|error| !error.to_bits());
        let simplifies = removals.last().is_some_and(|least| least.is_finite());
        let nearest = if simplifies { (NEAREST * bounds.size().length()) as f32 } else { 0.0 };
        let bend = bends.iter().flat_map(|it| it.whole).fold(0.0, f32::max);
        let (tangents, bvh) = (edges.tangents, OnceLock::new());
        let is_solid =
            clusters.iter().all(|it| it.facing != Facing::Back) && topology.is_closed_outwards();
        let mut mesh = Self {
            armature: None,
            radii,
            bends,
            topology,
            progressive,
            clusters,
            removals,
            bend,
            nearest,
            is_solid,
            tangents,
            bounds,
            bvh,
        };
        mesh.armature = mesh.topology.rig.clone().map(|rig| {
            Armature::new(rig, &Vec::from_iter(mesh.clusters.iter().map(|it| mesh.bound_hull(it))))
        });
        mesh
    }

    #[inline]
    pub fn bends(&self, facet: &Facet) -> Bends {
        self.bends.get(facet.face as usize).copied().unwrap_or_default()
    }

    /// One of a cluster's corners.
    #[inline]
    pub fn corner(&self, cluster: &Cluster, number: u32) -> ClusterCorner {
        cluster.copies.get(number as usize).copied().unwrap_or_else(|| {
            let node = cluster.nodes[number as usize];
            ClusterCorner::of(node, &self.topology, &self.progressive, &self.radii)
        })
    }

    /// Points whose convex hull holds a cluster at every level, each with the binding that moves it.
    fn bound_hull(&self, cluster: &Cluster) -> Vec<(DVec3, u32)> {
        let corners = (0..cluster.nodes.len() as u32).map(|number| self.corner(cluster, number));
        let mut points = Vec::from_iter(corners.map(|it| (it.position, it.binding)));
        for face in cluster
            .facets
            .iter()
            .filter(|it| self.bends(it).whole != [0.0; 3])
            .map(|it| it.face as usize)
        {
            for binding in self.topology.corners(face).map(|corner| corner.binding) {
                points.extend(self.surface(face).hull().skip(3).map(|point| (point, binding)));
            }
        }
        points
    }

    #[inline]
    fn tangents(&self, face: usize) -> Tangents {
        self.tangents.get(face).copied().unwrap_or_default()
    }

    /// Empty for a model with no faces.
    #[inline]
    pub fn bounds(&self) -> Aabb {
        self.bounds
    }

    #[inline]
    pub fn face_count(&self) -> usize {
        self.topology.faces.len()
    }

    #[inline]
    pub fn surface(&self, face: usize) -> CurvedTriangle {
        let positions = self.topology.corners(face).map(|corner| corner.position);
        CurvedTriangle::with_tangents(positions, self.tangents(face))
    }

    /// A face's surface in a pose. Each tangent turns with its corner, so the faces of an edge
    /// still get the same curve, and a rigid part keeps its exact shape.
    pub fn posed_surface(&self, face: usize, posed: Option<Posed>) -> CurvedTriangle {
        let Some(posed) = posed else { return self.surface(face) };
        let (mut positions, mut tangents) = ([DVec3::ZERO; 3], self.tangents(face));
        for (at, corner) in self.topology.corners(face).into_iter().enumerate() {
            let carry = posed.carry(corner.binding);
            positions[at] = posed.point((corner.binding, &carry), corner.position, glam::Vec3::Y).0;
            tangents[at] = tangents[at].map(|tangent| carry.vector(tangent));
        }
        CurvedTriangle::with_tangents(positions, tangents)
    }

    /// Flat triangles with so many segments on every edge.
    pub fn subdivided(&self, segments: usize) -> Vec<Face> {
        let (mut faces, mut points) = (Vec::new(), Vec::new());
        for (index, face) in self.topology.faces.iter().enumerate() {
            let [a, b, c] = self.topology.corners(index);
            points.clear();
            self.surface(index).walk_rows(segments, |weights, position| {
                let [u, v, w] = weights.map(|weight| weight as f32);
                points.push(Corner {
                    position,
                    texture: a.texture * u + b.texture * v + c.texture * w,
                    ..*a
                });
            });
            let point =
                |[column, row]: [usize; 2]| points[linear_row_start(segments, row) + column];
            let triangles = linear_triangles(segments);
            faces.extend(
                triangles.map(|it| Face { corners: it.map(point), material: face.material }),
            );
        }
        faces
    }

    /// The error of its finest level that has at most so many faces, or of its coarsest.
    #[inline]
    pub fn error_at(&self, faces: usize) -> f32 {
        let removed = self.removals.get(faces..).unwrap_or_default();
        removed.iter().copied().find(|error| error.is_finite()).unwrap_or(0.0)
    }

    /// Its faces after all collapses with errors up to this.
    pub fn simplified(&self, error: f32) -> Vec<Face> {
        let corner = |wedge: u32| {
            let node = self.progressive.ancestor(wedge, error);
            let position = self.progressive.position(&self.topology, node.vertex);
            Corner { position, ..*self.topology.corner(&self.topology.wedges[node.paint as usize]) }
        };
        let faces =
            self.topology.faces.iter().zip(&self.progressive.removals).filter(|it| *it.1 > error);
        faces
            .map(|(face, _)| Face { corners: face.corners.map(corner), material: face.material })
            .collect()
    }

    /// A BVH of its faces, made when a cast first needs it.
    pub(super) fn bvh(&self) -> &Bvh {
        let boxes = (0..self.face_count()).map(|face| self.surface(face).bounds());
        self.bvh.get_or_init(|| Bvh::new(&Vec::from_iter(boxes), 2))
    }
}
