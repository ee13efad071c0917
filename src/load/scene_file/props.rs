//! The `[[prop]]` tables in, models standing in the scene out: at given places, or scattered.

use super::limits::{MAX_INSTANCES, check_room};
use super::surfaces;
use super::table::{Table, Value};
use crate::generate::noise::Random;
use crate::load::loader::Loader;
use crate::load::merge::{self, Placement};
use crate::load::options::LoadOptions;
use crate::scene::{Content, Instance, SurfacePatch};
use crate::{Result, Scene};
use glam::{DQuat, DVec2, DVec3, Vec3Swizzles};
use std::path::PathBuf;

const KEYS: &[&str] =
    &["file", "up", "texture", "position", "positions", "scatter", "rotation", "scale", "always"];

/// How many places a scatter tries for each prop that it wants, and in all.
const TRIES_A_PROP: usize = 40;
const MAX_TRIES: usize = 4 * MAX_INSTANCES;

/// One table, checked but not yet read.
pub struct Prop<'a> {
    table: Table<'a>,
    file: PathBuf,
    options: LoadOptions,
    spots: Vec<Spot<'a>>,
    scatter: Option<Scatter<'a>>,
    rotation: Option<DQuat>,
    scale: [f64; 2],
    always: bool,
}

/// A place in x and z, with its height unless it is on the ground.
struct Spot<'a>(Value<'a>, DVec2, Option<f64>);

struct Scatter<'a> {
    value: Value<'a>,
    count: usize,
    area: Option<[DVec2; 2]>,
    heights: [f64; 2],
    /// The least upward part of the ground's normal.
    flattest: f64,
}

/// What one file holds, with its indices into the scene's models and materials.
struct Template<'a> {
    of: &'a Prop<'a>,
    patches: Vec<SurfacePatch>,
    instances: Vec<Instance>,
}

impl<'a> Prop<'a> {
    pub fn parse(value: Value<'a>) -> Result<Self> {
        let table = value.table(KEYS)?;
        let mut spots = table.read("positions", |all| all.list(spot))?.unwrap_or_default();
        spots.extend(table.read("position", spot)?);
        let scatter = table.read("scatter", Scatter::parse)?;
        if spots.is_empty() && scatter.is_none() {
            return Err(value.error("a prop needs `position`, `positions` or `scatter`"));
        }
        let factor = |factor: Value| factor.within(1e-6..=1e6);
        let scale =
            table.read("scale", |scale| scale.pair("a number, or [least, most]", factor))?;
        Ok(Self {
            file: table.require("file")?.path()?,
            options: surfaces::reading_options(&table)?,
            rotation: table.read("rotation", rotation)?,
            scale: scale.unwrap_or([1.0; 2]),
            always: table.read("always", Value::switch)?.unwrap_or(false),
            spots,
            scatter,
            table,
        })
    }

    fn placements(
        &self,
        ground: &Scene,
        random: &mut Random,
        loader: &mut Loader,
    ) -> Result<Vec<Placement>> {
        let given = self.spots.iter().map(|spot| spot.position(ground));
        let mut positions = given.collect::<Result<Vec<_>>>()?;
        if let Some(scatter) = &self.scatter {
            positions.extend(scatter.positions(ground, random, loader));
        }
        let [least, most] = self.scale;
        let place = |(index, position)| {
            let turn = if index < self.spots.len() { 0.0 } else { 360.0 * random.unit() };
            let rotation = self.rotation.unwrap_or_else(|| turned([0.0, turn, 0.0]));
            Placement { position, rotation, scale: least + (most - least) * random.unit() }
        };
        Ok(positions.into_iter().enumerate().map(place).collect())
    }
}

fn spot(value: Value) -> Result<Spot> {
    match value.list(Value::number)?[..] {
        [x, z] => Ok(Spot(value, DVec2::new(x, z), None)),
        [x, y, z] => Ok(Spot(value, DVec2::new(x, z), Some(y))),
        _ if value.key == "positions" => Err(value.must_be("a list of [x, z] or [x, y, z]")),
        _ => Err(value.must_be("[x, z] on the ground, or [x, y, z]")),
    }
}

impl Spot<'_> {
    fn position(&self, ground: &Scene) -> Result<DVec3> {
        let Self(value, DVec2 { x, y: z }, height) = *self;
        let height = height.or_else(|| Some(ground.top(x, z)?.position[1]));
        let nothing = || value.error(format!("there is no ground at [{x}, {z}]; give [x, y, z]"));
        Ok(DVec3::new(x, height.ok_or_else(nothing)?, z))
    }
}

fn rotation(value: Value) -> Result<DQuat> {
    Ok(turned(match value.is_list() {
        true => value.array("degrees about Y, or [about X, about Y, about Z]", Value::number)?,
        false => [0.0, value.number()?, 0.0],
    }))
}

/// Degrees about X, Y and Z, applied about Z, then X, then Y.
fn turned(degrees: [f64; 3]) -> DQuat {
    let [x, y, z] = degrees.map(f64::to_radians);
    DQuat::from_rotation_y(y) * DQuat::from_rotation_x(x) * DQuat::from_rotation_z(z)
}

impl<'a> Scatter<'a> {
    /// A table, or just its count.
    fn parse(value: Value<'a>) -> Result<Self> {
        let (heights, flattest) = ([f64::NEG_INFINITY, f64::INFINITY], 0.0);
        let mut scatter = Self { value, count: 0, area: None, heights, flattest };
        if !value.value.get_ref().is_table() {
            return Ok(Self { count: value.whole()? as usize, ..scatter });
        }
        let table = value.table(&["count", "area", "heights", "max_slope"])?;
        scatter.count = table.require("count")?.whole()? as usize;
        scatter.area = table.read("area", |area| {
            const SHAPE: &str = "two corners, [[x, z], [x, z]]";
            area.array(SHAPE, |corner| corner.array(SHAPE, Value::number).map(DVec2::from))
        })?;
        table.set("heights", &mut scatter.heights, Value::range)?;
        table.set("max_slope", &mut scatter.flattest, |degrees| {
            Ok(libm::cos(degrees.within(0.0..=90.0)?.to_radians()))
        })?;
        Ok(scatter)
    }

    fn positions(&self, ground: &Scene, random: &mut Random, loader: &mut Loader) -> Vec<DVec3> {
        let [from, to] = self.area.unwrap_or([ground.bounds.min.xz(), ground.bounds.max.xz()]);
        let shore = ground.content.water.map_or(f64::NEG_INFINITY, |water| water.height);
        let heights = self.heights[0].max(shore)..=self.heights[1];
        let tries = (0..(self.count * TRIES_A_PROP).clamp(10_000, MAX_TRIES)).filter_map(|_| {
            let place = from + (to - from) * DVec2::new(random.unit(), random.unit());
            let hit = ground.top(place.x, place.y)?;
            let suits = heights.contains(&hit.position[1]) && hit.normal[1] >= self.flattest;
            suits.then_some(hit.position.into())
        });
        let found: Vec<_> = tries.take(self.count).collect();
        if found.len() < self.count {
            let (line, found, count) = (self.value.line(), found.len(), self.count);
            loader.note(format!(
                "line {line}: suitable ground was found for {found} of {count} props"
            ));
        }
        found
    }
}

/// Adds the props to `content`. A file that several tables name is read once.
pub fn place(props: &[Prop], content: &mut Content, seed: u32, loader: &mut Loader) -> Result<()> {
    if props.is_empty() {
        return Ok(());
    }
    let (ground, mut templates) = (Scene::new(content.clone()), Vec::<Template>::new());
    let mut seeds = Random::new(seed);
    for prop in props {
        let same =
            |known: &Template| (&known.of.file, &known.of.options) == (&prop.file, &prop.options);
        let index = templates.iter().position(same).unwrap_or(templates.len());
        if index == templates.len() {
            templates.push(read(prop, content, loader)?);
        }
        let Template { patches, instances, .. } = &templates[index];
        let count = prop.spots.len() + prop.scatter.as_ref().map_or(0, |scatter| scatter.count);
        let [more_patches, more_instances] =
            [patches.len(), instances.len()].map(|each| each.saturating_mul(count));
        check_room(prop.table.whole, content, more_patches, more_instances)?;
        // Each table has its own stream, so that editing one does not move the others' props.
        for placement in prop.placements(&ground, &mut Random::new(seeds.bits()), loader)? {
            content.patches.extend(patches.iter().map(|patch| placement.patch(patch)));
            let placed = instances.iter().map(|instance| placement.instance(instance));
            content
                .instances
                .extend(placed.map(|placed| Instance { optional: !prop.always, ..placed }));
        }
    }
    Ok(())
}

fn read<'a>(prop: &'a Prop, content: &mut Content, loader: &mut Loader) -> Result<Template<'a>> {
    // The flags are for surfaces: a prop's use of its own options does not count as theirs.
    let used = loader.used.len();
    let part = surfaces::read_files(
        &prop.table,
        std::slice::from_ref(&prop.file),
        &prop.options,
        None,
        loader,
    )?;
    loader.used.truncate(used);
    if !part.reliefs.is_empty() {
        let cause = "a heightmap cannot be a prop; make it a [[surface]] with an `offset`";
        return Err(prop.table.require("file")?.error(cause));
    }
    let (patches, instances) = (content.patches.len(), content.instances.len());
    merge::append(content, part);
    let patches = content.patches.split_off(patches);
    Ok(Template { of: prop, patches, instances: content.instances.split_off(instances) })
}
