//! Tessellates a [`Scope`] into strips with normals, for callers and exporters.

use super::{Renderer, Scope};
use crate::indexed_mesh;
use crate::lod::{Choice, Pace, Quality, Request, Rule, Viewpoint, check_mesh_memory};
use crate::moving::World;
use piste_raster::strips::Mesh;
use piste_scene::scene::Camera;
use piste_scene::{Error, Result, Show, TriangleMesh};

pub(super) const COARSEST: Quality = Quality { detail: 0.0, far: f32::INFINITY };

impl Renderer {
    /// The triangles of `scope` under the current settings.
    pub fn mesh(&mut self, scope: Scope) -> Result<TriangleMesh> {
        let meshes = self.best_meshes(scope, false, &|_| {})?.0;
        Ok(self.indexed(&meshes, scope))
    }

    /// The strips that were made for `scope`, as one list of triangles.
    pub fn indexed(&self, meshes: &[Mesh], scope: Scope) -> TriangleMesh {
        indexed_mesh::from_strips(meshes, &self.scene.grid, scope.is_exact())
    }

    /// The strips of `scope`, with normals, as after a cut. Their tiles lie in
    /// [`Renderer::textures`] and, if the scene has been lit, in its lighting's atlas.
    pub fn meshes(&mut self, scope: Scope) -> Result<Vec<Mesh>> {
        self.meshes_of(scope, |_| true)
    }

    /// [`Renderer::meshes`], of only the choices that `keep` accepts.
    pub fn meshes_of(&mut self, scope: Scope, keep: impl Fn(&Choice) -> bool) -> Result<Vec<Mesh>> {
        self.cut();
        let quality = match scope {
            Scope::Whole => self.choose_for_whole_scene(None)?,
            Scope::SeenFrom { camera, size } => {
                self.check_frame(&camera, size, None)?;
                self.choose_for_whole_scene(Some((camera, size)))?
            }
            Scope::Visible { camera, size } => {
                self.check_frame(&camera, size, None)?;
                self.choose_quality(&camera, size, true)?
            }
        };
        self.cut();
        self.check_memory(self.selector.triangles(quality, u64::MAX))?;
        self.selector.select(quality);
        let content = &self.scene.content;
        let is_sky = |choice: &Choice| match choice {
            Choice::Prop(prop) => content
                .instances
                .get(prop.instance() as usize)
                .is_some_and(|it| content.is_sky(it.model)),
            _ => false,
        };
        let is_frame = matches!(scope, Scope::Visible { .. });
        self.selector.selection.retain(|choice| keep(choice) && (is_frame || !is_sky(choice)));
        self.selector.selection.water.take_if(|_| self.scene.content.water_is_guessed);
        Ok(self.tessellate_selection())
    }

    pub(super) fn tessellate_selection(&mut self) -> Vec<Mesh> {
        self.on_pool(|renderer| renderer.tessellate(None, Show::Depth))
    }

    fn choose_for_whole_scene(&mut self, frame: Option<(Camera, [usize; 2])>) -> Result<Quality> {
        let (viewpoint, budget) = (self.whole_scene_viewpoint(frame), self.settings.budget);
        match self.fit_whole_scene(&viewpoint, self.whole_scene_pace())? {
            Some(quality) => Ok(quality),
            None => Err(too_few(budget, self.selector.triangles(COARSEST, u64::MAX))),
        }
    }

    /// Gathers the whole scene. Returns `None` if even the coarsest is over the budget.
    pub(super) fn fit_whole_scene(
        &mut self,
        viewpoint: &Viewpoint,
        pace: Pace,
    ) -> Result<Option<Quality>> {
        let (budget, simd) = (self.settings.budget, self.simd());
        let world = World { scene: &self.scene, moving: &self.moving };
        let request =
            Request { world, viewpoint, budget, pace, occlusion: false, simd, is_for_mesh: true };
        let quality = self.selector.choose(&request)?;
        let fits = self.selector.triangles(COARSEST, u64::MAX) <= u64::from(budget);
        Ok((fits || matches!(viewpoint.rule, Rule::Uniform(_))).then_some(quality))
    }

    pub(super) fn whole_scene_pace(&self) -> Pace {
        self.settings.detail.map_or(Pace::Best, Pace::Pinned)
    }

    pub(super) fn check_memory(&self, triangles: u64) -> Result<()> {
        let setting = if self.settings.level.is_some() { "level" } else { "budget" };
        check_mesh_memory(setting, triangles)
    }
}

pub(super) fn too_few(budget: u32, least: u64) -> Error {
    let cause =
        format!("{budget} triangles cannot hold the whole scene; a budget of {least} would");
    Error::setting("budget", cause)
}
