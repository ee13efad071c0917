//! The vertices in which a program gives its own models.

#![warn(missing_docs)]

use super::{Corner, Face, Triangle};
use crate::Result;
use crate::error::{check_points, require};
use glam::DVec3;

/// A corner of a model's triangle.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModelVertex {
    /// In the model's own metres, Y up.
    pub position: [f64; 3],
    /// Of any length. It shades the triangle, and bends it if the model curves
    /// (`Model::set_curving`). Zero stands for the triangle's own normal.
    pub normal: [f64; 3],
    /// Its place on the texture, from (0, 0) at the top left to (1, 1).
    pub texture: [f32; 2],
    /// The sRGB red, green and blue that multiply the texture. White leaves it as it is.
    pub colour: [u8; 3],
}

impl ModelVertex {
    /// A white vertex with a normal and a place on the texture.
    pub fn new(position: [f64; 3], normal: [f64; 3], texture: [f32; 2]) -> Self {
        Self { position, normal, texture, colour: Corner::WHITE }
    }

    /// A corner of flat, untextured triangles.
    pub fn flat(position: [f64; 3]) -> Self {
        Self::new(position, [0.0; 3], [0.0; 2])
    }
}

/// Refuses vertices that hold a number which cannot be drawn.
pub fn check_vertices(vertices: &[ModelVertex]) -> Result<()> {
    check_points("vertices", vertices.iter().map(|vertex| vertex.position))?;
    let finite = vertices.iter().flat_map(|vertex| vertex.normal).all(f64::is_finite);
    require(finite, "vertices", "a normal is not finite")?;
    let finite = vertices.iter().flat_map(|vertex| vertex.texture).all(f32::is_finite);
    require(finite, "vertices", "a texture coordinate is not finite")
}

/// The faces of triangles whose corners are indices into `vertices`.
pub fn indexed_faces(
    vertices: &[ModelVertex],
    triangles: &[Triangle],
) -> impl Iterator<Item = Face> {
    triangles.iter().map(|&Triangle { corners, material, .. }| {
        let own = corners.map(|at| vertices[at as usize]);
        let [a, b, c] = own.map(|vertex| DVec3::from(vertex.position));
        let flat = (b - a).cross(c - a).normalize_or(DVec3::Y);
        let corners = own.map(|vertex| Corner {
            position: vertex.position.into(),
            normal: DVec3::from(vertex.normal).normalize_or(flat),
            texture: vertex.texture.into(),
            colour: vertex.colour,
        });
        Face { corners, material }
    })
}
