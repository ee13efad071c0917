//! A model whose vertices a game may replace between frames.

use super::vertex::{ModelVertex, check_vertices, indexed_faces};
use super::{Bend, Face, Faces, Triangle};
use crate::{Error, Result};

/// The geometry of a model that moves.
pub struct MovingFaces {
    pub vertices: Vec<ModelVertex>,
    pub triangles: Vec<Triangle>,
    /// Decided on its first pose, so that no face starts or stops bending as it deforms.
    pub bends: Vec<Bend>,
    /// Made from its patches.
    pub rigid: Vec<Face>,
}

impl MovingFaces {
    pub fn set_vertices(&mut self, vertices: &[ModelVertex]) -> Result<()> {
        let (given, own) = (vertices.len(), self.vertices.len());
        if given != own {
            return Err(Error::setting("vertices", format!("the model has {own}, not {given}")));
        }
        check_vertices(vertices).map(|()| self.vertices.copy_from_slice(vertices))
    }

    pub fn faces(&self) -> Faces {
        let mut faces: Faces =
            indexed_faces(&self.vertices, &self.triangles).chain(self.rigid.clone()).collect();
        faces.bend(&self.bends);
        faces
    }

    /// The same, with the seams closed that rounding left open. That is too slow for every frame.
    pub fn welded(&self) -> Faces {
        let mut faces = self.faces();
        faces.weld(0.0);
        faces
    }
}
