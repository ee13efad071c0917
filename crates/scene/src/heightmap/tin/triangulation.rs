//! Triangles that cover a map's rectangle, with their neighbours. Every edit is one operation:
//! some faces are replaced by others with the same outline.
//!
//! Vertices stand on samples, so every predicate is exact in integers. The mesh does not stay
//! Delaunay, which is why no Delaunay library holds it.

use glam::IVec2;

/// No face: beyond the map's border, or at a vertex that was removed.
pub const NONE: u32 = u32::MAX;

const BAND_ROWS: u64 = 32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TinVertex {
    /// Its sample's column and row.
    pub at: IVec2,
    pub height: f32,
}

/// Twice the area; positive for the order in which faces list their corners.
#[inline]
pub fn area([a, b, c]: [TinVertex; 3]) -> i64 {
    (b.at - a.at).as_i64vec2().perp_dot((c.at - a.at).as_i64vec2())
}

#[derive(Clone, Copy)]
pub struct Face {
    pub corners: [u32; 3],
    /// The face across the edge that starts at each corner.
    pub neighbours: [u32; 3],
}

impl Face {
    /// The same face, listed from one of its corners.
    #[inline]
    pub fn from(self, corner: u32) -> Self {
        let turn = |[a, b, c]: [u32; 3]| match self.corners {
            [first, ..] if first == corner => [a, b, c],
            [_, second, _] if second == corner => [b, c, a],
            _ => [c, a, b],
        };
        Self { corners: turn(self.corners), neighbours: turn(self.neighbours) }
    }
}

/// The faces around one vertex, in order, each with its other two corners.
pub type Star = Vec<(u32, [u32; 2])>;

#[derive(Clone)]
pub struct Triangulation {
    pub vertices: Vec<TinVertex>,
    /// A removed face has [`NONE`] for its corners.
    pub faces: Vec<Face>,
    /// One face at each vertex.
    anchors: Vec<u32>,
    vacant: Vec<u32>,
    removed_vertices: usize,
    /// For [`Self::replace`]: each outline edge's ends and the face outside it; and the new faces.
    outline: Vec<([u32; 2], u32)>,
    made: Vec<u32>,
}

impl Triangulation {
    /// Two faces between the north-west, north-east, south-east and south-west corners.
    pub fn new(corners: [TinVertex; 4]) -> Self {
        Self {
            vertices: corners.into(),
            faces: vec![
                Face { corners: [0, 1, 2], neighbours: [NONE, NONE, 1] },
                Face { corners: [0, 2, 3], neighbours: [0, NONE, NONE] },
            ],
            anchors: vec![0, 0, 0, 1],
            vacant: Vec::new(),
            removed_vertices: 0,
            outline: Vec::new(),
            made: Vec::new(),
        }
    }

    pub fn face_count(&self) -> usize {
        self.faces.len() - self.vacant.len()
    }

    /// The number of edges on the map's border, by Euler's formula.
    pub fn border_edges(&self) -> usize {
        2 * (self.vertices.len() - self.removed_vertices) - 2 - self.face_count()
    }

    pub fn has_face(&self, face: u32) -> bool {
        self.faces[face as usize].corners[0] != NONE
    }

    /// The vertices in bands from the north. A pass over them in the order of their insertion would
    /// spend half its time waiting for the map's samples.
    pub fn vertices_by_place(&self) -> Vec<u32> {
        let vertices = (0..).zip(&self.anchors).filter(|(_, anchor)| **anchor != NONE);
        self.by_place(vertices.map(|(vertex, _)| (vertex, vertex)))
    }

    /// Likewise, the faces.
    pub fn faces_by_place(&self) -> Vec<u32> {
        let faces = (0..).zip(&self.faces).map(|(index, face)| (index, face.corners[0]));
        self.by_place(faces.filter(|&(_, corner)| corner != NONE))
    }

    /// Sorts some indices by the vertex that comes with each.
    fn by_place(&self, items: impl Iterator<Item = (u32, u32)>) -> Vec<u32> {
        let mut keys = Vec::from_iter(items.map(|(index, vertex)| {
            let at = self.vertices[vertex as usize].at.as_u64vec2();
            (at.y / BAND_ROWS) << 48 | at.x << 32 | u64::from(index)
        }));
        keys.sort_unstable();
        keys.into_iter().map(|key| key as u32).collect()
    }

    #[inline]
    pub fn triangle(&self, [a, b, c]: [u32; 3]) -> [TinVertex; 3] {
        [self.vertices[a as usize], self.vertices[b as usize], self.vertices[c as usize]]
    }

    /// Adds a vertex, which must be a corner of a new face in the next `replace`.
    pub fn add_vertex(&mut self, vertex: TinVertex) -> u32 {
        self.vertices.push(vertex);
        self.anchors.push(NONE);
        self.vertices.len() as u32 - 1
    }

    /// Removes a vertex that no face uses any more.
    pub fn remove_vertex(&mut self, vertex: u32) {
        self.anchors[vertex as usize] = NONE;
        self.removed_vertices += 1;
    }

    /// Fills `star` with a vertex's faces. Returns whether they surround it: not on the border.
    pub fn star(&self, vertex: u32, star: &mut Star) -> bool {
        let first = self.anchors[vertex as usize];
        let walk = |mut face: u32, edge: usize, star: &mut Star| {
            while face != NONE && (face != first || star.is_empty()) {
                let Face { corners: [_, a, b], neighbours } =
                    self.faces[face as usize].from(vertex);
                star.push((face, [a, b]));
                face = neighbours[edge];
            }
            face == first
        };
        star.clear();
        let closes = walk(first, 2, star);
        if !closes {
            star.reverse();
            walk(self.faces[first as usize].from(vertex).neighbours[0], 0, star);
            star.reverse();
        }
        closes
    }

    /// Replaces faces by others with the same outline, which may differ only on the map's border.
    /// Returns the new faces' indices, in their order.
    pub fn replace(&mut self, old: &[u32], new: &[[u32; 3]]) -> &[u32] {
        self.outline.clear();
        for &index in old {
            let Face { corners, neighbours } = self.faces[index as usize];
            let edges = (0..3).map(|edge| (ends(corners, edge), neighbours[edge]));
            self.outline
                .extend(edges.filter(|(_, beyond)| *beyond != NONE && !old.contains(beyond)));
            self.faces[index as usize].corners = [NONE; 3];
        }
        self.vacant.extend(old);
        self.made.clear();
        for &corners in new {
            let index = self.add_face(corners);
            self.made.push(index);
        }
        &self.made
    }

    /// Adds a face and links it to its neighbours on the outline. Its other edges join the outline.
    fn add_face(&mut self, corners: [u32; 3]) -> u32 {
        let mut face = Face { corners, neighbours: [NONE; 3] };
        let index = self.vacant.pop().unwrap_or_else(|| {
            self.faces.push(face);
            self.faces.len() as u32 - 1
        });
        for edge in 0..3 {
            let [from, to] = ends(corners, edge);
            self.anchors[from as usize] = index;
            let Some(found) = self.outline.iter().position(|it| it.0 == [from, to]) else {
                self.outline.push(([to, from], index));
                continue;
            };
            face.neighbours[edge] = self.outline.swap_remove(found).1;
            let beyond = &mut self.faces[face.neighbours[edge] as usize];
            *beyond = beyond.from(to);
            beyond.neighbours[0] = index;
        }
        self.faces[index as usize] = face;
        index
    }
}

#[inline]
pub fn ends(corners: [u32; 3], edge: usize) -> [u32; 2] {
    [corners[edge], corners[(edge + 1) % 3]]
}
