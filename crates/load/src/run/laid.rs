//! Lays a run on ground that is already there. It changes that ground's colour, never its shape.

use super::furniture::Furniture;
use super::layout::Layout;
use super::line::Line;
use super::site::{Site, ground_at};
use super::{FeatureKind, WrittenRun, groom, tour};
use crate::kit::Stock;
use crate::{Assembly, merge};
use glam::Vec3Swizzles;
use piste_scene::scene::{Content, Run, RunPoint};
use piste_scene::{Result, Scene};

/// A point's own height counts as the ground's if it is within so many metres of it.
const ON_THE_GROUND: f64 = 0.5;

impl Assembly<'_> {
    /// Gives the surfaces that are there a run, with its groomed snow, its furniture and its tour.
    pub fn lay_run(&mut self, written: &WrittenRun) -> Result<()> {
        let mut layout = Layout::new(written)?;
        let width = written.run.width;
        let room = layout.line.check_room(0.0..layout.finish, width, width / 2.0);
        room.map_err(|fault| written.path_error(fault))?;
        layout.keep_slaloms_only();
        for (index, feature) in written.run.features.iter().enumerate() {
            if feature.kind != FeatureKind::Slalom {
                let (name, at) = (feature.kind.name(), feature.at);
                let note =
                    format!("the {name} at {at} m is left out: only a generated course has one");
                self.loader.note(written.feature_origin(index).note("kind", note));
            }
        }
        let scene = self.so_far()?;
        let ground = scene.bare.as_deref().unwrap_or(&scene);
        let points = on_ground(written, &layout, ground)?;
        let line = Line::through(&Vec::from_iter(points.iter().map(|point| point.position)));
        let (site, mut props) = (Site { line, ground: Some(ground) }, Content::default());
        if let Some(note) = ignored_height(written, &layout, ground) {
            self.loader.note(written.origin.note("path", note));
        }
        let stock = &mut Stock::new(&mut props);
        Furniture { layout: &layout, site: &site, stock }.place(written.run.furniture);
        (self.content.tour, self.content.run) =
            (Some(tour::tour(&layout, &site)), Some(Run { points }));
        if ground.content.heightfields.is_empty() && ground.content.patches.is_empty() {
            let note = "the run has no snow of its own, since it lies on a model";
            self.loader.note(written.origin.note("path", note));
        } else {
            groom::groom(&mut self.content, width);
        }
        let kinds = std::mem::take(&mut props.objects);
        merge::append(&mut self.content, props);
        self.content.name_the_rest_with("run", &kinds);
        Ok(())
    }
}

/// Heights in the path only choose among surfaces that lie over one another.
fn on_ground(written: &WrittenRun, layout: &Layout, ground: &Scene) -> Result<Vec<RunPoint>> {
    let has_heights = written.run.path.iter().all(|point| point.height.is_some());
    let point = |along| {
        let centre = layout.line.at(along).0;
        let position = ground_at(ground, centre.xz(), has_heights.then_some(centre.y + 3.0));
        let position = position.ok_or_else(|| {
            let [low, high] = [ground.bounds.min, ground.bounds.max].map(|it| it.round() + 0.0);
            let extent = format!("it spans [{}, {}] to [{}, {}]", low.x, low.z, high.x, high.z);
            written.path_error(layout.line.fault(along, "leaves the ground", &extent))
        })?;
        Ok(RunPoint { position, half_width: layout.half_width(along) })
    };
    layout.steps().map(point).collect()
}

/// A note on the first point whose height is not that of the ground under it.
fn ignored_height(written: &WrittenRun, layout: &Layout, ground: &Scene) -> Option<String> {
    (1..).zip(&written.run.path).zip(&layout.line.stops).find_map(|((number, point), stop)| {
        let given = point.height?;
        let found = ground_at(ground, stop.1.xz(), Some(given + 3.0))?.y;
        ((given - found).abs() > ON_THE_GROUND).then(|| {
            format!(
                "the run lies on the ground, which at point {number} is at {found:.1} m and not at \
                 its y of {given}; only a generated course takes a path's heights"
            )
        })
    })
}
