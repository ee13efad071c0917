//! The mesh that callers get, and that files are written from.

#![warn(missing_docs)]

use glam::{DVec3, Vec2, Vec3};

/// Indexed triangles in world coordinates: metres, Y up.
///
/// The three lists of vertex attributes have one length. A point where the normal or the texture
/// jumps is listed once for each side, with exactly the same position.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TriangleMesh {
    positions: Vec<[f64; 3]>,
    normals: Vec<[f32; 3]>,
    texture_coordinates: Vec<[f32; 2]>,
    triangles: Vec<[u32; 3]>,
}

impl TriangleMesh {
    /// Each vertex's position, in metres.
    pub fn positions(&self) -> &[[f64; 3]] {
        &self.positions
    }

    /// The true surface's unit normal at each vertex.
    pub fn normals(&self) -> &[[f32; 3]] {
        &self.normals
    }

    /// Each vertex's texture coordinates, from (0, 0) at the top left to (1, 1).
    pub fn texture_coordinates(&self) -> &[[f32; 2]] {
        &self.texture_coordinates
    }

    /// Each triangle's vertices, counter-clockwise from above or from outside.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    #[doc(hidden)]
    #[inline]
    pub fn add_vertex(&mut self, position: DVec3, normal: Vec3, texture: Vec2) -> u32 {
        self.positions.push(position.to_array());
        self.normals.push(normal.to_array());
        self.texture_coordinates.push(texture.to_array());
        self.positions.len() as u32 - 1
    }

    #[doc(hidden)]
    pub fn add_triangles(&mut self, triangles: impl IntoIterator<Item = [u32; 3]>) {
        self.triangles.extend(triangles);
    }
}
