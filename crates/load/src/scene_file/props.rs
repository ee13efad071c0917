//! Stands the models of the `[[prop]]` tables in the scene: at given places, or scattered.

use super::surfaces;
use super::table::{Table, Value};
use crate::loader::Loader;
use crate::merge::{Placement, Template};
use crate::options::LoadOptions;
use crate::scatter::Scatter;
use glam::{DQuat, DVec2, DVec3};
use piste_formats::beside::folded;
use piste_formats::draft::{Up, assembly};
use piste_scene::noise::Random;
use piste_scene::scene::Content;
use piste_scene::{Result, Scene, Transform};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const KEYS: &[&str] = &[
    "file",
    "up",
    "curve",
    "texture",
    "position",
    "positions",
    "scatter",
    "rotation",
    "scale",
    "always",
    "seed",
];

/// One table, checked but not yet read.
pub struct Prop<'a> {
    table: Table<'a>,
    file: PathBuf,
    options: LoadOptions,
    spots: Vec<Spot<'a>>,
    scatter: Option<(Value<'a>, Scatter)>,
    rotation: Option<DQuat>,
    scale: [f64; 2],
    always: bool,
    seed: Option<u32>,
}

/// A place in x and z, with its height unless it is on the ground.
struct Spot<'a>(Value<'a>, DVec2, Option<f64>);

impl<'a> Prop<'a> {
    /// Of the flags, only `curve` and `assets` are for props as well as surfaces.
    pub fn parse(value: Value<'a>, flags: &LoadOptions) -> Result<Self> {
        let table = value.table(KEYS)?;
        let mut spots = table.read("positions", |all| all.list(spot))?.unwrap_or_default();
        spots.extend(table.read("position", spot)?);
        let scatter = table.read("scatter", |value| Ok((value, scatter(value)?)))?;
        if spots.is_empty() && scatter.is_none() {
            return Err(value.error("a prop needs `position`, `positions` or `scatter`"));
        }
        let factor = |factor: Value| factor.within(1e-6..=1e6);
        let scale =
            table.read("scale", |scale| scale.pair("a number, or [least, most]", factor))?;
        let options = surfaces::reading_options(&table)?;
        Ok(Self {
            file: table.require("file")?.path()?,
            options: LoadOptions {
                curve: flags.curve.or(options.curve),
                assets: flags.assets.clone(),
                ..options
            },
            rotation: table.read("rotation", rotation)?,
            scale: scale.unwrap_or([1.0; 2]),
            always: table.read("always", Value::switch)?.unwrap_or(false),
            seed: table.read("seed", Value::whole)?,
            spots,
            scatter,
            table,
        })
    }

    /// A hash of what the table says, however and wherever that is written. Of a path only the
    /// file's name counts. With a `seed`, the other keys can be edited without moving the props.
    fn fingerprint(&self) -> u32 {
        let mut hash = crc32fast::Hasher::new();
        let name = |path: &Path| folded(path.file_name().unwrap_or_default());
        hash.update(name(&self.file).as_bytes());
        let mut numbers = Vec::from_iter(self.seed.map(f64::from));
        if self.seed.is_none() {
            hash.update(self.options.texture.as_deref().map(name).unwrap_or_default().as_bytes());
            for Spot(_, place, height) in &self.spots {
                numbers.extend([place.x, place.y].into_iter().chain(*height));
            }
            if let Some((_, Scatter { count, area, heights, max_slope })) = self.scatter {
                numbers.extend([count as f64, max_slope].into_iter().chain(heights));
                numbers.extend(area.into_iter().flatten().flatten());
            }
            numbers.extend(self.rotation.iter().flat_map(DQuat::to_array).chain(self.scale));
            numbers.extend([self.always, self.options.up == Some(Up::Z)].map(f64::from));
        }
        // Adding zero turns −0 into 0.
        numbers.iter().for_each(|number| hash.update(&(number + 0.0).to_le_bytes()));
        hash.finalize()
    }

    fn placements(
        &self,
        ground: &Scene,
        random: &mut Random,
        loader: &mut Loader,
    ) -> Result<Vec<Placement>> {
        let given = self.spots.iter().map(|spot| spot.position(ground));
        let mut positions = given.collect::<Result<Vec<_>>>()?;
        if let Some((value, scatter)) = &self.scatter {
            positions.extend(scatter.positions(ground, random));
            let (line, found, count) =
                (value.line(), positions.len() - self.spots.len(), scatter.count);
            if found < count {
                loader.note(format!(
                    "line {line}: suitable ground was found for {found} of {count} props"
                ));
            }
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

fn turned(degrees: [f64; 3]) -> DQuat {
    DQuat::from_array(Transform::default().turned(degrees).rotation)
}

/// A table, or just its count.
fn scatter(value: Value) -> Result<Scatter> {
    if !value.value.get_ref().is_table() {
        return Ok(Scatter::new(value.whole()? as usize));
    }
    let table = value.table(&["count", "area", "heights", "max_slope"])?;
    let mut scatter = Scatter::new(table.require("count")?.whole()? as usize);
    scatter.area = table.read("area", |area| {
        const SHAPE: &str = "two corners, [[x, z], [x, z]]";
        area.array(SHAPE, |corner| corner.array(SHAPE, Value::number))
    })?;
    table.set("heights", &mut scatter.heights, Value::range)?;
    table.set("max_slope", &mut scatter.max_slope, |degrees| degrees.within(0.0..=90.0))?;
    Ok(scatter)
}

/// Adds the props to `content`. A file that several tables name is read once.
pub fn place(props: &[Prop], content: &mut Content, seed: u32, loader: &mut Loader) -> Result<()> {
    if props.is_empty() {
        return Ok(());
    }
    let (ground, mut templates) = (Scene::new(content.clone()), Vec::<(&Prop, Template)>::new());
    for (prop, mut random) in props.iter().zip(streams(props, seed)) {
        let same =
            |(known, _): &(&Prop, _)| (&known.file, &known.options) == (&prop.file, &prop.options);
        let index = templates.iter().position(same).unwrap_or(templates.len());
        if index == templates.len() {
            templates.push((prop, read(prop, content, loader)?));
        }
        let (_, template) = &templates[index];
        let count = prop.spots.len() + prop.scatter.map_or(0, |(_, scatter)| scatter.count);
        template.check_room(content, count).map_err(|cause| prop.table.whole.error(cause))?;
        for placement in prop.placements(&ground, &mut random, loader)? {
            template.place(content, &placement, prop.always);
        }
    }
    Ok(())
}

/// A stream of random numbers for each table, which no other table changes. Tables that have one
/// fingerprint would land on the same spots, so they take successive streams, in an order that is
/// not the file's.
fn streams(props: &[Prop], seed: u32) -> Vec<Random> {
    let mut order = Vec::from_iter(0..props.len());
    order.sort_by_cached_key(|&index| {
        let Prop { file, options, scatter, scale, .. } = &props[index];
        let real = |path: &PathBuf| path.canonicalize().unwrap_or(path.clone());
        let keys = format!("{:?}", (options.curve, scatter.map(|it| it.1), scale));
        (real(file), options.texture.as_ref().map(real), keys)
    });
    let (mut seeds, mut streams) = (BTreeMap::new(), BTreeMap::new());
    for index in order {
        let own = props[index].fingerprint() ^ Random::new(seed).bits();
        let next = seeds.entry(own).or_insert_with(|| Random::new(own)).bits();
        streams.insert(index, Random::new(next));
    }
    streams.into_values().collect()
}

fn read(prop: &Prop, content: &mut Content, loader: &mut Loader) -> Result<Template> {
    // The flags are for surfaces: a prop's use of its own options does not count as theirs.
    let used = loader.used.len();
    let mut part = surfaces::read_files(
        &prop.table,
        std::slice::from_ref(&prop.file),
        &prop.options,
        None,
        loader,
    )?;
    loader.used.truncate(used);
    loader.used.push("assets");
    loader.used.extend((!part.models.is_empty()).then_some("curve"));
    if !part.heightfields.is_empty() {
        let cause = "a heightmap cannot be a prop; make it a [[surface]] with an `offset`";
        return Err(prop.table.require("file")?.error(cause));
    }
    assembly::flatten(&mut part).map_err(|cause| prop.table.whole.error(cause))?;
    Ok(Template::new(content, part))
}
