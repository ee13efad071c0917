//! Works out how a model's faces are joined: welded vertices, wedges and adjacency.

use super::faces::position_bits;
use super::rig::Rig;
use super::{Corner, Corners, Faces, Triangle};
use crate::prefetch;
use glam::DVec3;
use std::collections::HashMap;
use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

const UNUSED: u32 = u32::MAX;

/// A vertex is a position. A wedge is a vertex with the attributes that some faces of one material
/// give it, so a crease or a texture seam has several to a vertex.
pub struct Topology {
    pub positions: Vec<DVec3>,
    pub wedges: Vec<Wedge>,
    /// Faces as indices into `wedges`. Those that have two corners in one place are left out.
    pub faces: Vec<Triangle>,
    /// Each face's index in the model.
    pub sources: Vec<u32>,
    /// The model's rig, and with one, each vertex's binding.
    pub rig: Option<Arc<Rig>>,
    pub bindings: Vec<u32>,
    corners: Corners,
}

#[derive(Clone, Copy)]
pub struct Wedge {
    pub vertex: u32,
    /// An index into the model's corners.
    corner: u32,
    /// Twice its material, plus 1 if that is one colour, so that texture coordinates do not show.
    look: u32,
}

impl Wedge {
    #[inline]
    pub fn material(&self) -> u32 {
        self.look >> 1
    }
}

impl Topology {
    /// `plain` says which materials are one colour. Those beyond its end are not.
    pub fn new(model: &Faces, plain: &[bool]) -> Self {
        let (positions, wedges, faces, sources, bindings) = Default::default();
        let (rig, corners) = (model.rig.clone(), model.corners.clone());
        let mut own = Self { positions, wedges, faces, sources, rig, bindings, corners };
        // A list that grew by doubling would leave holes in the heap as large as itself.
        own.wedges.reserve(model.corners.len());
        own.faces.reserve(model.triangles.len());
        own.sources.reserve(model.triangles.len());
        let welded = weld(model);
        let mut vertices = vec![UNUSED; welded.len()];
        let (mut firsts, mut others) = (vertices.clone(), HashMap::new());
        for (source, triangle) in (0..).zip(&model.triangles) {
            let ([a, b, c], material) =
                (triangle.corners.map(|at| welded[at as usize]), triangle.material);
            if a == b || b == c || c == a {
                continue;
            }
            let corners = triangle.corners.map(|index| {
                let (corner, first) = (&model.corners[index as usize], &mut firsts[index as usize]);
                let vertex = &mut vertices[welded[index as usize] as usize];
                if *vertex == UNUSED {
                    *vertex = own.positions.len() as u32;
                    own.positions.push(corner.position);
                    own.bindings.extend(model.rig.as_ref().map(|_| corner.binding));
                }
                let mut unshared = UNUSED;
                let wedge = match own.wedges.get(*first as usize) {
                    // A charted face shares no wedge: its light coordinates are in its own chart.
                    _ if triangle.charted => &mut unshared,
                    Some(known) if known.material() != material => {
                        others.entry((index, material)).or_insert(UNUSED)
                    }
                    _ => first,
                };
                if *wedge == UNUSED {
                    *wedge = own.wedges.len() as u32;
                    let plain = plain.get(material as usize) == Some(&true);
                    let look = material << 1 | u32::from(plain);
                    own.wedges.push(Wedge { vertex: *vertex, corner: index, look });
                }
                *wedge
            });
            own.faces.push(Triangle { corners, ..*triangle });
            own.sources.push(source);
        }
        own
    }

    /// Whether the two differ only in where their vertices are.
    pub fn is_joined_like(&self, other: &Self) -> bool {
        self.faces == other.faces
            && self.wedges.iter().map(|it| it.vertex).eq(other.wedges.iter().map(|it| it.vertex))
    }

    #[inline]
    pub fn corner(&self, wedge: &Wedge) -> &Corner {
        &self.corners[wedge.corner as usize]
    }

    #[inline]
    pub fn corners(&self, face: usize) -> [&Corner; 3] {
        let corner = |wedge: u32| self.corner(&self.wedges[wedge as usize]);
        let [a, b, c] = self.faces[face].corners;
        [corner(a), corner(b), corner(c)]
    }

    /// Whether two wedges have the same material, colour and, where they show, texture coordinates.
    #[inline]
    pub fn look_alike(&self, one: &Wedge, other: &Wedge) -> bool {
        let [own, others] = [self.corner(one), self.corner(other)];
        (own.colour, one.look) == (others.colour, other.look)
            && (one.look & 1 == 1 || own.texture == others.texture)
    }

    pub fn has_colours(&self) -> bool {
        self.corners.iter().any(|corner| corner.colour != Corner::WHITE)
    }

    /// Whether every edge is walked as often one way as the other, around a positive volume.
    pub fn is_closed_outwards(&self) -> bool {
        // A sum of hashes that cancels for opposite edges. It needs no table of them.
        let hash = |from: u32, to: u32| {
            let mixed = (u64::from(from) << 32 | u64::from(to)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
            (mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9).rotate_left(31)
        };
        let (mut unmatched, mut volume) = (0_u64, 0.0);
        for vertices @ [a, b, c] in self.faces.iter().map(|face| self.vertices_of(face)) {
            for (from, to) in [(a, b), (b, c), (c, a)] {
                unmatched = unmatched.wrapping_add(hash(from, to)).wrapping_sub(hash(to, from));
            }
            let [a, b, c] = vertices.map(|it| self.positions[it as usize] - self.positions[0]);
            volume += a.dot(b.cross(c));
        }
        unmatched == 0 && volume > 0.0
    }

    /// Each face by its vertices.
    pub fn vertices(&self) -> Vec<[u32; 3]> {
        self.faces.iter().map(|face| self.vertices_of(face)).collect()
    }

    #[inline]
    fn vertices_of(&self, &Triangle { corners: [a, b, c], .. }: &Triangle) -> [u32; 3] {
        let vertex = |wedge: u32| self.wedges[wedge as usize].vertex;
        [vertex(a), vertex(b), vertex(c)]
    }
}

/// For each corner, the first one that has its position in every pose.
pub fn weld(model: &Faces) -> Vec<u32> {
    let Some(anchors) = model.rig.as_deref().map(Rig::anchors) else {
        return weld_at_rest(&model.corners);
    };
    firsts(&model.corners, |it| (position_bits(it.position), anchors[it.binding as usize]))
}

/// For each corner, the first one that has its position.
pub fn weld_at_rest(corners: &[Corner]) -> Vec<u32> {
    firsts(corners, |corner| position_bits(corner.position))
}

/// For each corner, the index of the first that has an equal key.
///
/// The hash table holds no keys, which would make it eight times as large. A slot has a corner's
/// index plus 1 in its low bits and some of the hash in the rest, so few probes read a corner.
fn firsts<K: Hash + Eq>(corners: &[Corner], key: impl Fn(&Corner) -> K) -> Vec<u32> {
    let mut slots = vec![0_u32; (corners.len() * 3 / 2 + 1).next_power_of_two()];
    let (mask, hasher) = (slots.len() as u32 - 1, foldhash::quality::RandomState::default());
    // Each hash is then replaced by its answer.
    let mut firsts = Vec::from_iter(corners.iter().map(|it| hasher.hash_one(key(it)) as u32));
    for (index, corner) in corners.iter().enumerate() {
        if let Some(coming) = firsts.get(index + 24) {
            prefetch::line(slots.as_ptr().wrapping_add((coming & mask) as usize));
        }
        let (hash, mut at) = (firsts[index], firsts[index] & mask);
        firsts[index] = loop {
            let slot = &mut slots[at as usize];
            if *slot == 0 {
                *slot = hash & !mask | (index as u32 + 1);
                break index as u32;
            }
            let known = (*slot & mask) - 1;
            if (*slot ^ hash) & !mask == 0 && key(&corners[known as usize]) == key(corner) {
                break known;
            }
            at = (at + 1) & mask;
        };
    }
    firsts
}

/// The faces around each vertex, in the order given.
#[derive(Default)]
pub struct Adjacency {
    starts: Vec<u32>,
    faces: Vec<u32>,
}

/// One face's use of an edge: the face, and its corners at the edge's two ends.
pub type EdgeUse = (usize, [usize; 2]);

impl Adjacency {
    /// Lists the `live` ones of `faces`, by a counting sort.
    pub fn fill(
        &mut self,
        vertices: usize,
        faces: &[[u32; 3]],
        live: impl Iterator<Item = u32> + Clone,
    ) {
        self.starts.clear();
        self.starts.resize(vertices + 2, 0);
        for face in live.clone() {
            faces[face as usize].iter().for_each(|&vertex| self.starts[vertex as usize + 2] += 1);
        }
        (2..vertices + 2).for_each(|vertex| self.starts[vertex] += self.starts[vertex - 1]);
        self.faces.resize(self.starts[vertices + 1] as usize, 0);
        for face in live {
            for vertex in faces[face as usize] {
                let next = &mut self.starts[vertex as usize + 1];
                self.faces[*next as usize] = face;
                *next += 1;
            }
        }
    }

    #[inline]
    pub fn around(&self, vertex: u32) -> &[u32] {
        &self.faces
            [self.starts[vertex as usize] as usize..self.starts[vertex as usize + 1] as usize]
    }

    /// The faces that share an edge, in the same order from whichever end it is named.
    #[inline]
    pub fn edge_uses<'a>(
        &'a self,
        faces: &'a [[u32; 3]],
        ends: [u32; 2],
    ) -> impl Iterator<Item = EdgeUse> + 'a {
        /// A limit, since a heap of duplicate faces would otherwise take quadratic time.
        const MOST: usize = 16;
        let [one, other] = ends.map(|vertex| self.around(vertex));
        let fewer = if one.len() <= other.len() { one } else { other };
        let uses = fewer.iter().filter_map(move |&face| {
            let corner = |end: u32| faces[face as usize].iter().position(|&vertex| vertex == end);
            Some((face as usize, [corner(ends[0])?, corner(ends[1])?]))
        });
        uses.take(MOST)
    }
}
