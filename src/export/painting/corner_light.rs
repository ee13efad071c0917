//! Approximates the lightmaps of a batch's faces by one light value at each vertex.
//!
//! Sampling the lightmap at the vertex would not do: a vertex often lies in a crevice, whose
//! darkness would be smeared over the whole face.

use super::prop_texture::light_at;
use glam::{Vec3, Vec4};
use piste_raster::strips::{Batch, Mesh, Vertex};
use piste_scene::texture::Atlas;
use std::collections::HashMap;

/// Samples along a side of a triangle.
const SAMPLES: usize = 8;

/// Keyed by a vertex's lightmap coordinates: the sum of the light that its triangles fitted there,
/// with their count in `w`.
pub struct CornerLight(HashMap<[u32; 2], Vec4>);

impl CornerLight {
    /// Fits each triangle's light with a plane, by least squares.
    pub fn new(mesh: &Mesh, batch: &Batch, lightmaps: &Atlas) -> Self {
        let mut sums = HashMap::<_, Vec4>::new();
        for corners in mesh.triangles(batch).map(|corners| corners.map(|at| mesh.vertices[at])) {
            let (mut moments, mut least, mut most) = ([Vec3::ZERO; 3], Vec3::MAX, Vec3::ZERO);
            for weights in centroids() {
                let light = (0..3).map(|at| corners[at].light * weights[at]).sum();
                let light = light_at(light, batch.draw_state.light.tile, lightmaps);
                (0..3)
                    .for_each(|at| moments[at] += light * weights[at] / (SAMPLES * SAMPLES) as f32);
                (least, most) = (least.min(light), most.max(light));
            }
            // The inverse of the mass matrix of a triangle's three linear weights.
            let mean: Vec3 = moments.iter().sum();
            for (corner, moment) in corners.iter().zip(moments) {
                *sums.entry(key(corner)).or_default() +=
                    (12.0 * moment - 3.0 * mean).clamp(least, most).extend(1.0);
            }
        }
        Self(sums)
    }

    pub fn at(&self, vertex: &Vertex) -> Option<Vec3> {
        self.0.get(&key(vertex)).map(|sum| sum.truncate() / sum.w)
    }
}

fn key(vertex: &Vertex) -> [u32; 2] {
    vertex.light.to_array().map(f32::to_bits)
}

/// The barycentric centroids of a triangle's `SAMPLES`² equal parts.
fn centroids() -> impl Iterator<Item = [f32; 3]> {
    (0..SAMPLES * SAMPLES).map(|index| {
        let [u, v] =
            [index % SAMPLES, index / SAMPLES].map(|at| (at as f32 + 1.0 / 3.0) / SAMPLES as f32);
        let [u, v] = if u + v > 1.0 { [1.0 - u, 1.0 - v] } else { [u, v] };
        [u, v, 1.0 - u - v]
    })
}
