//! Meshes a whole scene with no camera. Heightmaps become triangulated irregular networks (TINs).

use super::meshing::{COARSEST, too_few};
use super::{Renderer, Scope};
use crate::lod::fits_in_memory;
use crate::lod::{Choice, MAX_TRIANGLES, Pace};
use crate::tessellate::tessellate_tin;
use piste_raster::strips::Mesh;
use piste_scene::heightmap::tin::{Budget, Tin};
use piste_scene::scene::Heightfield;
use piste_scene::{Error, Progress, Result, Settings};

/// The largest share of an allowed error that is reserved for rounding the vertices.
const MAX_ROUNDING: f64 = 0.05;

/// What the TINs are to achieve.
#[derive(Clone, Copy)]
pub struct Goal<'a> {
    /// The fewest triangles for this error in metres. If the budget forbids it, the budget wins.
    pub error: Option<f64>,
    pub budget: Option<u32>,
    /// As in [`Budget`].
    pub per_border_edge: usize,
    pub progress: &'a (dyn Fn(Progress) + Sync),
}

/// Strips, and their rms and worst error at the heightmaps' samples if TINs drew those.
pub type Measured = (Vec<Mesh>, Option<[f64; 2]>);

impl Renderer {
    /// Whether `scope` may use TINs instead of quadtrees: it has no camera, and no fixed level.
    pub fn is_free(&self, scope: Scope) -> bool {
        scope == Scope::Whole && self.settings.level.is_none() && self.settings.lod_from.is_none()
    }

    /// The goal that the settings give.
    pub fn goal<'a>(&self, progress: &'a (dyn Fn(Progress) + Sync)) -> Goal<'a> {
        let error =
            self.settings.detail.map(|detail| self.cameraless_error() / f64::from(detail * detail));
        Goal { error, budget: Some(self.settings.budget), per_border_edge: 0, progress }
    }

    /// [`Renderer::meshes`], with TINs for the spline heightfields if the scope allows them. Unless
    /// a budget was given, models keep all their faces, on top of the default budget.
    pub fn best_meshes(
        &mut self,
        scope: Scope,
        within_budget: bool,
        progress: &(dyn Fn(Progress) + Sync),
    ) -> Result<Measured> {
        let Settings { budget, detail, .. } = self.settings;
        let is_limited = within_budget || budget != Settings::default().budget || detail.is_some();
        if !is_limited && self.is_free(scope) {
            let (content, shapes) = (&self.scene.content, &self.scene.props.shapes);
            let faces = content.instances.iter().map(|it| shapes[it.model as usize].face_count());
            self.settings.budget = faces.fold(budget, |sum, it| sum.saturating_add(it as u32));
            self.keeps_faces = true;
        }
        let meshes = self.meshes_with_tins(scope, progress);
        (self.settings.budget, self.keeps_faces) = (budget, false);
        meshes
    }

    fn meshes_with_tins(
        &mut self,
        scope: Scope,
        progress: &(dyn Fn(Progress) + Sync),
    ) -> Result<Measured> {
        let scene = self.scene.clone();
        let heightfields = (0..).zip(&scene.content.heightfields);
        let splines = Vec::from_iter(heightfields.filter(|it| it.1.is_spline()).map(|it| it.0));
        if splines.is_empty() || !self.is_free(scope) {
            return Ok((self.meshes(scope)?, None));
        }
        let rest = self.select_all_but(&splines)?;
        let goal = Goal { budget: Some(self.settings.budget - rest), ..self.goal(progress) };
        let (mut meshes, errors) = self.tins(&splines, goal)?;
        meshes.extend(self.tessellate_selection());
        Ok((meshes, errors))
    }

    /// Selects the rest of the scene, at the quality that the quadtrees of `splines` would have
    /// left it, and returns its triangles.
    fn select_all_but(&mut self, splines: &[u16]) -> Result<u32> {
        self.cut();
        let (viewpoint, budget) = (self.whole_scene_viewpoint(None), self.settings.budget);
        let content = &self.scene.content;
        let has_levels =
            content.patches.len() + content.instances.len() + content.heightfields.len()
                > splines.len();
        let pace = if has_levels { self.whole_scene_pace() } else { Pace::Pinned(0.0) };
        let quality = self.fit_whole_scene(&viewpoint, pace)?.unwrap_or(COARSEST);
        self.check_memory(self.selector.triangles(quality, u64::MAX))?;
        self.cut();
        self.selector.select(quality);
        let selection = &mut self.selector.selection;
        selection.retain(
            |choice| !matches!(choice, Choice::Node(node) if splines.contains(&node.heightfield)),
        );
        let rest = selection.triangles() as u64;
        match rest + 2 * splines.len() as u64 {
            least if least > u64::from(budget) => Err(too_few(budget, least)),
            _ => Ok(rest as u32),
        }
    }

    /// TINs of these heightfields alone. They share a budget by their counts of samples, and what
    /// one leaves unspent passes to the next.
    pub fn tins(&mut self, indices: &[u16], goal: Goal) -> Result<Measured> {
        let scene = self.scene.clone();
        let heightfields =
            indices.iter().map(|&index| &scene.content.heightfields[usize::from(index)]);
        let samples: u64 =
            heightfields.clone().map(|heightfield| heightfield.map.heights.len() as u64).sum();
        let each = Budget { triangles: 0, per_border_edge: goal.per_border_edge };
        let least = (each.least() * indices.len()) as u64;
        let allowed = self.allowance(goal, least, (2 + goal.per_border_edge as u64) * samples)?;
        let (mut spare, mut samples_left) = (allowed - least, samples);
        let (mut meshes, mut squares, mut worst) = (Vec::new(), 0.0, 0f64);
        for (&index, heightfield) in indices.iter().zip(heightfields) {
            let share = spare * heightfield.map.heights.len() as u64 / samples_left;
            let budget = Budget { triangles: each.least() + share as usize, ..each };
            let tin = self.on_pool(|renderer| renderer.tin(heightfield, budget, goal))?;
            spare -= share.min((tin.triangles.len() - 2) as u64);
            samples_left -= heightfield.map.heights.len() as u64;
            (squares, worst) = (squares + tin.squares, worst.max(tin.worst));
            let (textures, lighting) = (&self.images.textures, self.images.lighting(&scene));
            meshes.push(tessellate_tin(&tin, index, &scene, textures, lighting));
        }
        Ok((meshes, Some([(squares / samples as f64).sqrt(), worst])))
    }

    /// The most triangles to make, given the `least` and the `most` that could be of use.
    fn allowance(&self, goal: Goal, least: u64, most: u64) -> Result<u64> {
        let wanted = goal.budget.map_or(most, u64::from).min(most.max(least)).min(MAX_TRIANGLES);
        match goal.budget {
            Some(budget) if u64::from(budget) < least => Err(too_few(budget, least)),
            Some(_) => self.check_memory(wanted).map(|()| wanted),
            None => {
                let mut halvings = (0..32).map(|times| wanted >> times);
                Ok(halvings.find(|&count| fits_in_memory(count)).unwrap_or(0).max(least))
            }
        }
    }

    fn tin(&self, heightfield: &Heightfield, budget: Budget, goal: Goal) -> Result<Tin> {
        let aim =
            goal.error.map(|error| error - self.rounding(heightfield).min(MAX_ROUNDING * error));
        match aim.and_then(|error| Tin::to_error(&heightfield.map, error, budget, goal.progress)) {
            Some(tin) => Ok(tin),
            None if goal.budget.is_some() => {
                Ok(Tin::within(&heightfield.map, budget, goal.progress))
            }
            None => {
                let most = budget.triangles;
                let cause =
                    format!("that takes over {most} triangles, the most that there is room for");
                Err(Error::setting("error", cause))
            }
        }
    }

    /// How far the ground may move at a sample when its vertices are snapped to the scene's grid,
    /// and then written as 32-bit floats.
    fn rounding(&self, heightfield: &Heightfield) -> f64 {
        let (map, bounds) = (&heightfield.map, heightfield.bounds());
        let reach = bounds.min.abs().max(bounds.max.abs());
        let moved = (reach * f64::from(f32::EPSILON) + self.scene.grid.step()) / 2.0;
        let steepest = |rows: &mut dyn Iterator<Item = (&f32, &f32)>| {
            f64::from(rows.fold(0.0, |most, (a, b)| (a - b).abs().max(most)))
        };
        let mut eastward =
            map.heights.chunks(map.columns).flat_map(|row| row.iter().zip(&row[1..]));
        let mut southward = map.heights.iter().zip(&map.heights[map.columns..]);
        moved.y
            + moved.x * steepest(&mut eastward) / map.cell.x
            + moved.z * steepest(&mut southward) / map.cell.y
    }
}
