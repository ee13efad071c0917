//! A model as a file or a generator gives it: a list of triangles with normals.

use glam::{DVec3, Vec2};

/// A mesh as a file or a generator gives it. Its normals say how it curves.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Faces {
    pub faces: Vec<Face>,
}

/// A triangle, counter-clockwise from outside. Faces are joined where their positions are equal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Face {
    pub corners: [Corner; 3],
    /// An index into the scene's materials.
    pub material: u32,
}

/// A corner of a [`Face`], in the model's own coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Corner {
    pub position: DVec3,
    /// Of unit length. Faces that give one position different normals meet in a crease.
    pub normal: DVec3,
    /// Origin top left.
    pub texture: Vec2,
}
