//! A scene or its mesh in, a file out.

mod file;
mod mesh;

pub use file::{abandon_writes, write_file};
pub use mesh::TriangleMesh;

use crate::{Error, LoadOptions, Renderer, Result, Scene, Scope};
use std::path::Path;

impl Renderer {
    /// Writes the mesh of `scope` as `.obj` or `.glb`, by the path's extension, and returns how
    /// many triangles it has. Only `.glb` holds light, and bakes it if the scene has none.
    pub fn export(&mut self, _scope: Scope, path: impl AsRef<Path>) -> Result<usize> {
        Err(Error::file(path.as_ref(), "not wired in yet"))
    }
}

impl Scene {
    /// Writes the patches' control points as a `.bpt` file.
    pub fn export_patches(&self, path: impl AsRef<Path>) -> Result<()> {
        Err(Error::file(path.as_ref(), "not wired in yet"))
    }

    /// Writes the scene's heightmap as `.png` or `.r32`, by the path's extension, and returns the
    /// options that read it back. Of `format`, `encoding` and `heights` choose how it is stored.
    pub fn export_heightmap(
        &self,
        path: impl AsRef<Path>,
        _format: &LoadOptions,
    ) -> Result<LoadOptions> {
        Err(Error::file(path.as_ref(), "not wired in yet"))
    }

    /// Stores the whole scene and its light in one `.piste` file. A scene that has no light yet
    /// is baked first, at draft quality.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        Err(Error::file(path.as_ref(), "not wired in yet"))
    }
}
