//! Models of curved triangles, and the places where they stand.

use glam::{DQuat, DVec3, Vec2};

/// A mesh as a file or a generator gives it. Its normals say how it curves.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model {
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

/// A model placed in the world: scaled, then rotated, then moved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Instance {
    /// An index into the scene's models.
    pub model: u32,
    pub position: DVec3,
    pub rotation: DQuat,
    pub scale: f64,
    /// A prop gives way when the budget is tight. A model that is the scene's subject does not.
    pub optional: bool,
}
