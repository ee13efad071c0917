//! A model's faces as PN triangles, welded along their edges and clustered for culling.

use super::{
    Corner, CurvedTriangle, Face, Faces, edge_tangent, linear_row_start, linear_triangles,
};
use crate::bezier::{Aabb, Bvh, Contact, Ray, SweptSphere, first};
use glam::{DAffine3, DVec3};
use std::array::from_fn;
use std::ops::Range;

/// A sphere meets a facet as flat triangles, with at most so many segments an edge.
const MOST_SWEPT_SEGMENTS: usize = 16;

/// A model's true surface, in the model's own coordinates.
pub struct CurvedMesh {
    pub facets: Vec<Facet>,
    pub clusters: Vec<Cluster>,
    /// The distinct corners of each cluster in turn.
    pub corners: Vec<Corner>,
    /// The largest second difference of any edge's control points.
    pub bend: f32,
    facet_tree: Bvh,
}

/// A face as a PN triangle.
pub struct Facet {
    pub surface: CurvedTriangle,
    /// Indices relative to its cluster's first corner.
    pub corners: [u8; 3],
    /// The larger second difference of the edge from each corner to the next.
    pub bends: [f32; 3],
    /// Whether each edge's midpoint geomorphs out of the edge's end, rather than its start.
    pub hides_forward: [bool; 3],
}

/// Facets of one material that lie close together. They are culled and drawn as one.
pub struct Cluster {
    pub facets: Range<usize>,
    pub corners: Range<usize>,
    pub material: u32,
    pub bounds: Aabb,
    /// The mean change in texture coordinates over a unit of surface.
    pub texture_density: f32,
}

impl Cluster {
    pub const MOST_FACETS: usize = 64;
}

impl CurvedMesh {
    /// Leaves out the faces that have two corners in one place.
    pub fn new(model: &Faces) -> Self {
        let distinct = |face: &&Face| (0..3).all(|from| chord(face, from) != DVec3::ZERO);
        let faces: Vec<Face> = model.iter().filter(|face| distinct(&face)).collect();
        let faces = in_spatial_order(&faces);
        let edges = Edges::new(&faces);
        let facets = edges.facets(&faces);
        let boxes: Vec<_> = facets.iter().map(|facet| facet.surface.bounds()).collect();
        let facet_tree = Bvh::new(&boxes, 2);
        let bend = facets.iter().flat_map(|facet| facet.bends).fold(0.0, f32::max);
        let mut mesh = Self { facets, clusters: Vec::new(), corners: Vec::new(), bend, facet_tree };
        let materials = faces.chunk_by(|a, b| a.material == b.material);
        for faces in materials.flat_map(|faces| faces.chunks(Cluster::MOST_FACETS)) {
            mesh.add_cluster(faces);
        }
        mesh
    }

    fn add_cluster(&mut self, faces: &[Face]) {
        let first_facet = self.clusters.last().map_or(0, |last| last.facets.end);
        let (facets, first_corner) = (first_facet..first_facet + faces.len(), self.corners.len());
        for (facet, face) in self.facets[facets.clone()].iter_mut().zip(faces) {
            facet.corners = face.corners.map(|corner| {
                let known = self.corners[first_corner..].iter().position(|&other| other == corner);
                known.unwrap_or_else(|| {
                    self.corners.push(corner);
                    self.corners.len() - 1 - first_corner
                }) as u8
            });
        }
        let hulls = self.facets[facets.clone()].iter().flat_map(|facet| facet.surface.hull());
        self.clusters.push(Cluster {
            bounds: Aabb::around(hulls),
            facets,
            corners: first_corner..self.corners.len(),
            material: faces[0].material,
            texture_density: texture_density(faces),
        });
    }

    /// Empty for a model with no faces.
    pub fn bounds(&self) -> Aabb {
        self.facet_tree.bounds()
    }

    /// Flat triangles with so many segments on every edge, as for casting shadows.
    pub fn triangles(&self, segments: usize) -> Vec<[DVec3; 3]> {
        let (mut triangles, mut points) = (Vec::new(), Vec::new());
        for facet in &self.facets {
            points.clear();
            facet.surface.walk_rows(segments, |_, point| points.push(point));
            let point =
                |[column, row]: [usize; 2]| points[linear_row_start(segments, row) + column];
            triangles.extend(linear_triangles(segments).map(|corners| corners.map(point)));
        }
        triangles
    }

    /// The distance to a ray's first hit within `reach`, and the unit normal on the outside there.
    pub fn hit(&self, ray: &Ray, reach: f64) -> Option<(f64, DVec3)> {
        let margin = self.bounds().size().max_element() * 1e-9;
        self.facet_tree.first_contact(ray, margin, reach, |facet, reach| {
            self.facets[facet].surface.hit(ray, reach)
        })
    }

    /// The first contact of a ray or a sphere in the world, where `transform` puts this mesh.
    pub fn cast(&self, transform: &DAffine3, cast: &SweptSphere, reach: f64) -> Option<Contact> {
        let inverse = transform.inverse();
        let origin = inverse.transform_point3(cast.path.origin);
        // Not of unit length, so that distances along it are the world's.
        let path = Ray { origin, direction: inverse.transform_vector3(cast.path.direction) };
        if cast.radius == 0.0 {
            let (direction, speed) = path.direction.normalize_and_length();
            let (distance, normal) = self.hit(&Ray { origin, direction }, reach * speed)?;
            return Some((distance / speed, (inverse.matrix3.transpose() * normal).normalize()));
        }
        let scales = [0, 1, 2].map(|axis| transform.matrix3.col(axis).length());
        let (margin, scale) =
            (cast.radius / DVec3::from(scales).min_element(), DVec3::from(scales).max_element());
        self.facet_tree.first_contact(&path, margin, reach, |facet, reach| {
            let Facet { surface, bends, .. } = &self.facets[facet];
            path.enters(&surface.bounds(), margin, reach)?;
            let bend = f64::from(bends[0].max(bends[1]).max(bends[2])) * scale;
            let segments =
                ((bend / cast.tolerance()).sqrt().ceil() as usize).clamp(1, MOST_SWEPT_SEGMENTS);
            let mut points =
                [DVec3::ZERO; (MOST_SWEPT_SEGMENTS + 1) * (MOST_SWEPT_SEGMENTS + 2) / 2];
            let mut slots = points.iter_mut();
            surface.walk_rows(segments, |_, point| {
                slots.next().into_iter().for_each(|slot| *slot = transform.transform_point3(point));
            });
            first(linear_triangles(segments), reach, |corners, reach| {
                let corners =
                    corners.map(|[column, row]| points[linear_row_start(segments, row) + column]);
                cast.path.enters(&Aabb::around(corners), cast.radius, reach)?;
                cast.triangle(corners, reach)
            })
        })
    }
}

fn chord(face: &Face, from: usize) -> DVec3 {
    face.corners[(from + 1) % 3].position - face.corners[from].position
}

/// By material, and within each so that any run of faces is compact.
fn in_spatial_order(faces: &[Face]) -> Vec<Face> {
    let bounds = |face: &Face| Aabb::around(face.corners.map(|corner| corner.position));
    let boxes: Vec<_> = faces.iter().map(bounds).collect();
    let mut sorted = Vec::with_capacity(faces.len());
    Bvh::new(&boxes, Cluster::MOST_FACETS / 4).walk(|_| true, |face| sorted.push(faces[face]));
    sorted.sort_by_key(|face| face.material);
    sorted
}

fn texture_density(faces: &[Face]) -> f32 {
    let area = |face: &Face| chord(face, 0).cross(chord(face, 1)).length();
    let texture_area = |face: &Face| {
        let [a, b, c] = face.corners.map(|corner| corner.texture);
        f64::from((b - a).perp_dot(c - a).abs())
    };
    let [area, texture_area] = [area, texture_area].map(|of| faces.iter().map(of).sum::<f64>());
    if area > 0.0 { (texture_area / area).sqrt() as f32 } else { 0.0 }
}

/// One face's use of an edge.
#[derive(Clone, Copy)]
struct EdgeUse {
    /// The bits of the two ends' positions, the lesser first.
    ends: [[u64; 3]; 2],
    face: usize,
    /// The face's corners at those ends.
    corners: [usize; 2],
}

impl EdgeUse {
    /// Whether the face runs from the lesser end to the greater.
    fn forward(&self) -> bool {
        (self.corners[0] + 1) % 3 == self.corners[1]
    }

    /// Which of the face's edges this is.
    fn edge(&self) -> usize {
        self.corners[usize::from(!self.forward())]
    }
}

/// Every use of every edge, with the uses of one edge side by side.
struct Edges(Vec<EdgeUse>);

impl Edges {
    fn new(faces: &[Face]) -> Self {
        let edge_use = |(face, from): (usize, usize)| {
            // Adding zero turns −0 into 0.
            let position = |corner: usize| faces[face].corners[corner].position + 0.0;
            let bits = |corner: usize| position(corner).to_array().map(f64::to_bits);
            let mut corners = [from, (from + 1) % 3];
            corners.sort_by_key(|&corner| bits(corner));
            EdgeUse { ends: corners.map(bits), face, corners }
        };
        let sides = (0..faces.len()).flat_map(|face| (0..3).map(move |from| (face, from)));
        let mut uses: Vec<_> = sides.map(edge_use).collect();
        uses.sort_by_key(|edge| edge.ends);
        Self(uses)
    }

    fn each(&self) -> impl Iterator<Item = &[EdgeUse]> {
        self.0.chunk_by(|a, b| a.ends == b.ends)
    }

    fn facets(&self, faces: &[Face]) -> Vec<Facet> {
        let facet = |(face, tangents): (&Face, _)| {
            let positions = from_fn(|corner| face.corners[corner].position);
            let surface = CurvedTriangle::with_tangents(positions, tangents);
            let bends = surface.bends().map(|bend| bend as f32);
            Facet { surface, corners: [0; 3], bends, hides_forward: [false; 3] }
        };
        let mut facets: Vec<_> = faces.iter().zip(self.tangents(faces)).map(facet).collect();
        self.each().for_each(|uses| choose_geomorph_end(uses, &mut facets));
        facets
    }

    /// Each end of an edge gets one tangent, from the two normals there that differ most.
    fn tangents(&self, faces: &[Face]) -> Vec<[[DVec3; 2]; 3]> {
        let mut tangents = vec![[[DVec3::ZERO; 2]; 3]; faces.len()];
        for (uses, end) in self.each().flat_map(|uses| [(uses, 0), (uses, 1)]) {
            let corner = |edge: &EdgeUse, end: usize| faces[edge.face].corners[edge.corners[end]];
            let first = corner(&uses[0], end);
            let likeness = |normal: &DVec3| normal.dot(first.normal).abs();
            let normals = uses.iter().map(|edge| corner(edge, end).normal);
            let other = normals.min_by(|a, b| likeness(a).total_cmp(&likeness(b)));
            let chord = corner(&uses[0], 1 - end).position - first.position;
            let tangent = edge_tangent(chord, [first.normal, other.unwrap_or(first.normal)]);
            for edge in uses {
                let towards_next = edge.forward() == (end == 0);
                tangents[edge.face][edge.corners[end]][usize::from(!towards_next)] = tangent;
            }
        }
        tangents
    }
}

/// When only one edge of a face is split, the face should become a fan from the opposite corner. So
/// a midpoint geomorphs out of the end opposite the more curved edges, which split first.
fn choose_geomorph_end(uses: &[EdgeUse], facets: &mut [Facet]) {
    let [lesser, greater] = [0, 1].map(|end| {
        let opposite = |edge: &EdgeUse| facets[edge.face].bends[(edge.corners[end] + 1) % 3];
        uses.iter().map(opposite).sum::<f32>()
    });
    for edge in uses {
        facets[edge.face].hides_forward[edge.edge()] = (greater > lesser) == edge.forward();
    }
}
