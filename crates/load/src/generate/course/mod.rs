//! Sculpts a valley of patches around a run, and furnishes it.
//!
//! `track` charts the land around the run's centre line, `sculpt` raises the valley on that chart,
//! and everything else is placed on the true surface. The seed varies all but the run itself.

mod arch;
mod built_in;
mod forest;
mod ground;
mod materials;
mod paint;
mod rows;
mod sculpt;
mod spline;
mod stations;
mod tables;
#[cfg(test)]
mod tests;
mod track;

pub(crate) use forest::Forest;

use crate::kit::Stock;
use crate::run::furniture::Furniture;
use crate::run::layout::Layout;
use crate::run::line::Line;
use crate::run::site::Site;
use crate::run::{WrittenRun, tour};
use crate::{Assembly, Part, Source};
use glam::Vec3;
use ground::CourseGround;
use piste_scene::noise::Random;
use piste_scene::scene::{Atmosphere, Content, RunMap, Sun};
use piste_scene::{Result, Scene};
use std::sync::Arc;

/// The ground's noise is only so fine within this many metres of the origin.
const MAX_COORDINATE: f64 = 100_000.0;
/// Metres up or down for each metre along: the most that is sculpted, and that a rider can climb.
const MAX_GRADE: f64 = 1.5;
const MAX_CLIMB: f64 = 0.3;

impl Assembly<'_> {
    /// Adds a valley around the run, or with none the built-in course and its props.
    pub fn add_course(&mut self, run: Option<&WrittenRun>, part: Part) -> Result<()> {
        let seed = self.environment.seed.unwrap_or(1);
        let Some(written) = run else {
            let content = built_in::content(seed, &mut self.loader)?;
            return self.add_surface(Source::Made("course", content.into()), part);
        };
        let layout = Arc::new(checked(written)?);
        if let (along, MAX_CLIMB..) = layout.line.steepest(|rise| rise) {
            let fault = layout.line.fault(along, "climbs steeply", "a rider may stall there");
            self.loader.note(written.origin.note("path", fault.cause));
        }
        let (content, mut forest) =
            self.loader.stage("generating", |_| generate(written, &layout, seed));
        forest.belongs_to(&part);
        self.add_surface(Source::Made("course", content.into()), part)?;
        self.forests.push(forest);
        Ok(())
    }
}

/// Refuses a run around which no valley can be made.
fn checked(written: &WrittenRun) -> Result<Layout> {
    let layout = Layout::new(written)?;
    let Layout { line, breadth, .. } = &layout;
    let far_off = line.stops.iter().find(|stop| stop.1.abs().max_element() > MAX_COORDINATE);
    let refuse = |fault| Err(written.path_error(fault));
    if let Some(&(along, _)) = far_off {
        return refuse(line.fault(along, "is over 100 km out", "move the surface by its offset"));
    }
    line.check_room(layout.floor(), 45.0 * breadth, 25.0 * breadth)
        .map_err(|it| written.path_error(it))?;
    if let (along, grade @ MAX_GRADE..) = line.steepest(f64::abs) {
        let [own, most] = [grade, MAX_GRADE].map(|it| libm::atan(it).to_degrees());
        let cause = format!("its slope is {own:.0} degrees, and must be under {most:.0}");
        return refuse(line.fault(along, "is too steep", &cause));
    }
    Ok(layout)
}

/// One of a seed's streams of numbers. Each begins where it did in the first release, so that a
/// stored scene's seed keeps its mountains and its stands of trees.
fn stream(seed: u32, skipped: usize) -> Random {
    let mut random = Random::new(seed);
    (0..skipped).for_each(|_| _ = random.bits());
    random
}

fn generate(written: &WrittenRun, layout: &Arc<Layout>, seed: u32) -> (Content, Forest) {
    let random = &mut stream(seed, 12);
    let ground = CourseGround::new(layout, random);
    let arches = arch::patches(&ground.track, random);
    let (run, valley) = (ground.run(), Vec::from_iter(ground.patches()));
    // Furniture stands on the valley alone, and never on a roof.
    let bare = Scene::new(Content { patches: valley.clone(), ..Content::white([]) });
    let line = Line::through(&Vec::from_iter(run.points.iter().map(|point| point.position)));
    let site = Site { line, ground: Some(&bare) };
    let (materials, textures) = materials::with_textures(layout, random);
    let mut content = Content {
        materials,
        textures: textures.into_iter().map(Into::into).collect(),
        sun: Sun { azimuth: 280.0, elevation: 25.0, colour: Vec3::new(2.12, 1.56, 0.6) },
        atmosphere: Atmosphere {
            far: Some(500.0),
            fog_start: 0.35,
            haze: [184, 204, 234],
            zenith: [38, 98, 200],
            sky_light: Vec3::new(0.3, 0.46, 0.84),
            ranges: 7.0,
            seed,
            ..Atmosphere::default()
        },
        tour: Some(tour::tour(layout, &site)),
        run: Some(run),
        ..Content::default()
    };
    let map = RunMap::new(&content.run);
    let forest = Forest::new(&ground, &map, written.run.forest, &mut stream(seed, 209));
    let stock = &mut Stock::new(&mut content);
    Furniture { layout, site: &site, stock }.place(written.run.furniture);
    arch::hang_icicles(&arches, &map, stock, random);
    content.patches = [valley, arches].concat();
    (content, forest)
}
