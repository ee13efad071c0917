//! Exports a scene's patches as a `.bpt` file.

use super::write_file;
use crate::{Error, Result, Scene};
use piste_formats::patches::bpt;
use piste_scene::bezier::{Aabb, Grid, Patch};
use piste_scene::mention::option;
use piste_scene::scene::Heightfield;
use std::path::Path;

impl Scene {
    /// Writes the patches' control points as a `.bpt` file, Z up, which reads back to the same
    /// surface. A spline is written as the patches that
    /// [`Surface::Patches`](crate::Surface::Patches) would fit to it. Props and geomipmapped ground
    /// are not patches, and are left out.
    pub fn export_patches(&self, path: impl AsRef<Path>) -> Result<()> {
        let (path, patches) = (path.as_ref(), self.all_patches());
        if patches.is_empty() {
            let advice = match self.inner.content.heightfields.is_empty() {
                true => "write its triangles as .obj, .glb or .stl".into(),
                false => format!("add {} to fit some", option("surface").set_to("patches")),
            };
            return Err(Error::file(path, format!("the scene has no patches; {advice}")));
        }
        write_file(path, |out| bpt::write(patches.iter(), out))
    }

    /// The scene's own patches and those fitted to its splines, in the order and on the grid that
    /// they would have if the scene had been loaded as patches.
    fn all_patches(&self) -> Vec<Patch> {
        let own = &self.inner.content.patches;
        let mut patches = Vec::from_iter(own.iter().map(|patch| patch.shape));
        for heightfield in self
            .inner
            .content
            .heightfields
            .iter()
            .rev()
            .filter(|heightfield| heightfield.is_spline())
        {
            // Materials are numbered in the order of the scene's surfaces.
            let place =
                own.iter().take_while(|patch| patch.material < heightfield.material).count();
            patches.splice(place..place, fitted(heightfield));
        }
        if patches.len() > own.len() {
            let grid = Grid::around(
                patches.iter().map(Patch::bounds).fold(self.inner.bounds, Aabb::union),
            );
            let points = patches.iter_mut().flat_map(|patch| &mut patch.0);
            points.for_each(|point| *point = grid.world(grid.snap(*point)));
        }
        patches
    }
}

fn fitted(heightfield: &Heightfield) -> impl Iterator<Item = Patch> {
    let fit = heightfield.map.fit(heightfield.map.default_patch_cells());
    fit.patches.into_iter().map(|patch| Patch(patch.0.map(|point| point + heightfield.offset)))
}
