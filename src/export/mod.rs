//! A scene or its mesh in, a file out.

mod file;
mod heightmap;
mod painting;
#[cfg(test)]
pub mod sampler;
mod target;
#[cfg(test)]
mod tests;

pub use file::{abandon_writes, write_file};
pub use target::output_path;

use crate::formats::{extension, glb, obj, patches::bpt, piste};
use crate::{Error, Renderer, Result, Scene, Scope, TriangleMesh};
use std::path::Path;

impl Renderer {
    /// The triangles of `scope` under the current settings. It bakes no light.
    ///
    /// Triangles with two corners at one point, as at a collapsed edge, are left out, except from
    /// [`Scope::Visible`], which is exactly what the frame submits.
    pub fn mesh(&mut self, scope: Scope) -> Result<TriangleMesh> {
        let (meshes, exact) = (self.meshes(scope)?, matches!(scope, Scope::Visible { .. }));
        Ok(TriangleMesh::from_strips(&meshes, &self.scene().grid, exact))
    }

    /// Writes the mesh of `scope` as `.obj` or `.glb`, by the path's extension, and returns how
    /// many triangles it has. Only `.glb` holds light, and bakes it if the scene has none.
    pub fn export(&mut self, scope: Scope, path: impl AsRef<Path>) -> Result<usize> {
        let path = path.as_ref();
        match extension(path).as_str() {
            "obj" => {
                let mesh = self.mesh(scope)?;
                write_file(path, |out| obj::write(&mesh, out))?;
                Ok(mesh.triangles().len())
            }
            "glb" => {
                // First, so that the strips name the tiles of the real light.
                let scene = self.scene().clone();
                let lighting = scene.lighting();
                let (meshes, exact) = (self.meshes(scope)?, matches!(scope, Scope::Visible { .. }));
                let parts = painting::parts(&scene, lighting, self.textures(), &meshes, exact);
                write_file(path, |out| glb::write(&parts, out))?;
                Ok(parts.iter().map(|part| part.mesh.triangles().len()).sum())
            }
            _ => Err(Error::file(path, "a mesh is written as .obj or .glb")),
        }
    }
}

impl Scene {
    /// Writes the patches' control points as a `.bpt` file, Z up, which reads back to the same
    /// surface. Props and geomipmapped ground are not patches, and are left out.
    pub fn export_patches(&self, path: impl AsRef<Path>) -> Result<()> {
        let (path, patches) = (path.as_ref(), &self.content.patches);
        if patches.is_empty() {
            let advice = match self.content.reliefs.is_empty() {
                true => "write its triangles as .obj or .glb",
                false => "add --surface patches to fit some",
            };
            return Err(Error::file(path, format!("the scene has no patches; {advice}")));
        }
        write_file(path, |out| bpt::write(patches.iter().map(|patch| &patch.shape), out))
    }

    /// Stores the whole scene and its light in one `.piste` file. A scene that has no light yet
    /// is baked first, at draft quality.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let bytes = piste::write(self, self.lighting());
        write_file(path, |out| out.write_all(&bytes))
    }
}
