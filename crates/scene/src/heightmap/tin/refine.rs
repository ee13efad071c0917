//! Greedy insertion (Garland and Heckbert, "Fast polygonal approximation of terrains and height
//! fields"): repeatedly adds the sample with the largest error to a Delaunay triangulation.

use super::scan::{Plane, greatest, lanes, scan};
use super::triangulation::{NONE, TinVertex, Triangulation, area, ends};
use crate::heightmap::Heightmap;
use fearless_simd::{Level, dispatch, f64x8, prelude::*};
use glam::IVec2;
use std::collections::BinaryHeap;

/// A sample's place as one number is its column, and this much for each row.
const ROW: f64 = 65_536.0;

pub struct Refiner<'a> {
    map: &'a Heightmap,
    pub mesh: Triangulation,
    /// Each face's worst sample, and its error's bits, which sort as the errors do.
    worst: Vec<(IVec2, u64)>,
    /// A max-heap of (error, face). An entry is stale if the face's error has changed since.
    queue: BinaryHeap<(u64, u32)>,
    cavity: Vec<u32>,
    fan: Vec<[u32; 3]>,
    level: Level,
}

impl<'a> Refiner<'a> {
    pub fn new(map: &'a Heightmap) -> Self {
        let last = IVec2::new(map.columns as i32, map.rows as i32) - 1;
        let corners = [IVec2::ZERO, IVec2::X, IVec2::ONE, IVec2::Y];
        let mesh = Triangulation::new(corners.map(|corner| on_sample(map, corner * last)));
        let (worst, queue, cavity, fan) = Default::default();
        let mut refiner = Self { map, mesh, worst, queue, cavity, fan, level: Level::new() };
        (0..2).for_each(|face| refiner.survey(face));
        refiner
    }

    /// Inserts until no sample's error is above `error`, or the mesh `is_full`. Returns the error
    /// that is left.
    pub fn refine(&mut self, error: f64, is_full: impl Fn(&Triangulation) -> bool) -> f64 {
        while let Some(&(bits, face)) = self.queue.peek() {
            let (sample, current) = self.worst[face as usize];
            if bits == current && (f64::from_bits(bits) <= error || is_full(&self.mesh)) {
                return f64::from_bits(bits);
            }
            self.queue.pop();
            if bits == current {
                self.insert(face, on_sample(self.map, sample));
            }
        }
        0.0
    }

    /// Frees the queue.
    pub fn into_mesh(self) -> Triangulation {
        self.mesh
    }

    fn survey(&mut self, face: u32) {
        let triangle = self.mesh.triangle(self.mesh.faces[face as usize].corners);
        let worst = dispatch!(self.level, simd => worst_sample(simd, self.map, triangle));
        // The error at a corner is only rounding.
        let is_corner = triangle.iter().any(|corner| corner.at == worst.0);
        let bits = if is_corner { 0 } else { worst.1.to_bits() };
        self.worst.resize(self.mesh.faces.len(), Default::default());
        self.worst[face as usize] = (worst.0, bits);
        if bits > 0 {
            self.queue.push((bits, face));
        }
    }

    /// Bowyer-Watson insertion: a fan replaces the faces whose circumcircles contain the vertex.
    fn insert(&mut self, under: u32, vertex: TinVertex) {
        let Self { mesh, cavity, fan, .. } = self;
        let centre = mesh.add_vertex(vertex);
        fan.clear();
        cavity.clear();
        cavity.push(under);
        let mut next = 0;
        while let Some(&face) = cavity.get(next) {
            let face = mesh.faces[face as usize];
            for (edge, beyond) in face.neighbours.into_iter().enumerate() {
                let [from, to] = ends(face.corners, edge);
                if cavity.contains(&beyond) {
                    continue;
                }
                let triangle = || mesh.triangle(mesh.faces[beyond as usize].corners);
                if beyond != NONE && in_circumcircle(triangle(), vertex.at) {
                    cavity.push(beyond);
                } else if area(mesh.triangle([centre, from, to])) > 0 {
                    fan.push([centre, from, to]);
                }
            }
            next += 1;
        }
        let mut made = std::mem::take(cavity);
        let faces = mesh.replace(&made, fan);
        made.clear();
        made.extend(faces);
        made.iter().for_each(|&face| self.survey(face));
        self.cavity = made;
    }
}

/// The sample under a triangle that it misses by most, and that error. Of equals, it is the first.
#[inline(always)]
fn worst_sample<S: Simd>(simd: S, map: &Heightmap, triangle: [TinVertex; 3]) -> (IVec2, f64) {
    let plane = Plane::through(triangle);
    let [mut worst, mut places] = [f64x8::splat(simd, 0.0); 2];
    scan(
        simd,
        map,
        triangle,
        #[inline(always)]
        |samples| {
            let errors = samples.errors(&plane).abs();
            let place = f64::from(samples.first.y) * ROW + f64::from(samples.first.x);
            places = errors.simd_gt(worst).select(lanes(simd) + place, places);
            worst = worst.max(errors);
        },
    );
    let error = greatest(worst);
    let place = -greatest(worst.simd_eq(error).select(-places, f64x8::splat(simd, f64::MIN)));
    let row = (place / ROW) as i32;
    (IVec2::new((place - f64::from(row) * ROW) as i32, row), error)
}

fn on_sample(map: &Heightmap, at: IVec2) -> TinVertex {
    TinVertex { at, height: map.height(at.x as usize, at.y as usize) }
}

fn in_circumcircle(triangle: [TinVertex; 3], point: IVec2) -> bool {
    let [a, b, c] = triangle.map(|corner| (corner.at - point).as_i64vec2());
    let terms = [(a, b, c), (b, c, a), (c, a, b)]
        .map(|(a, b, c)| i128::from(a.length_squared()) * i128::from(b.perp_dot(c)));
    terms.into_iter().sum::<i128>() > 0
}
