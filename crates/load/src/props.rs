//! Stands described props on the ground: at given places, in rows, or scattered.

use crate::kit::Piece;
use crate::loader::Loader;
use crate::merge::{Placement, Template};
use crate::options::Options;
use crate::origin::Origin;
use crate::playing::{self, Asked};
use crate::read::stem;
use crate::run::site::ground_at;
use crate::{Along, Assembly, Forest, LoadOptions, Part, Scatter, Texture};
use glam::{DQuat, DVec2, DVec3};
use piste_formats::beside::folded;
use piste_formats::draft::{Rigging, Up};
use piste_scene::noise::Random;
use piste_scene::scene::Play;
use piste_scene::{Error, Result, Scene, Transform};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// One file, placed many times: a `[[prop]]` table.
#[derive(Default)]
pub struct Prop {
    /// For a model of the kit, its name.
    pub file: PathBuf,
    pub kit: Option<Piece>,
    pub rows: Vec<Row>,
    pub part: Part,
    pub spots: Vec<Spot>,
    pub scatter: Option<Scatter>,
    /// Copies a hectare, in place of the scatter's count.
    pub density: Option<f64>,
    pub mask: Option<PathBuf>,
    /// The copies' rotation. With `None`, each scattered copy is turned at random.
    pub rotation: Option<DQuat>,
    /// The least and the greatest scale.
    pub scale: [f64; 2],
    pub always: bool,
    /// The least and the most seconds that a copy adds to its clip's time.
    pub phase: [f64; 2],
    pub seed: Option<u32>,
}

pub struct Row {
    pub along: Along,
    pub origin: Origin,
}

pub struct Spot {
    /// In x and z.
    pub place: DVec2,
    /// With `None`, the prop stands on the ground.
    pub height: Option<f64>,
    pub line: usize,
}

pub fn turned(degrees: [f64; 3]) -> DQuat {
    DQuat::from_array(Transform::default().turned(degrees).rotation)
}

/// Adds the props to the surfaces. A file that several tables name is read once.
pub fn place(props: &[Prop], scene: &mut Assembly) -> Result<()> {
    if props.is_empty() {
        return Ok(());
    }
    let (ground, mut templates) = (scene.so_far()?, BTreeMap::<_, Vec<(&Prop, Template)>>::new());
    for (prop, mut random) in props.iter().zip(streams(props, scene.environment.seed.unwrap_or(1)))
    {
        let templates = templates.entry((&prop.file, &prop.part.options.texture)).or_default();
        let same = |(known, _): &(&Prop, _)| {
            known.kit.is_some() == prop.kit.is_some() && known.reading() == prop.reading()
        };
        let index = templates.iter().position(same).unwrap_or(templates.len());
        if index == templates.len() {
            let model = scene.read_model(&prop.file, prop.kit, &prop.part)?;
            templates.push((prop, Template::new(&mut scene.content, model)));
        }
        let (_, template) = &templates[index];
        let in_rows = prop.in_rows(&ground, &mut random.clone(), &mut scene.loader)?;
        let count =
            in_rows.len() + prop.spots.len() + prop.scatter.map_or(0, |scatter| scatter.count);
        let room = template.check_room(&scene.content, &mut scene.texels, count);
        room.map_err(|cause| prop.part.origin.error("prop", cause))?;
        let mask = prop.read_mask(&mut scene.loader)?;
        let mut placements =
            prop.placements(&ground, mask.as_ref(), &mut random, &mut scene.loader)?;
        placements.extend(in_rows);
        let name = prop.part.name.clone().or_else(|| stem(&prop.file)).unwrap_or_default();
        let play = prop.play(template, scene)?;
        let placed = scene.place(&name, template, &placements, prop.always);
        playing::start_props(&mut scene.content.instances[placed], play, prop.phase);
        if let Some((density, Scatter { area, heights, max_slope, .. })) =
            prop.density.zip(prop.scatter)
        {
            let (scale, rotation, seed) =
                (prop.scale, prop.rotation.map(|it| it.to_array()), random.bits());
            let forest =
                Forest { density, name, area, heights, max_slope, mask, scale, rotation, seed };
            let added = scene.add_stand(template, &forest);
            added.map_err(|error| prop.part.origin.error("scatter", error.marked().to_string()))?;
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
        let Prop { file, part: Part { options, .. }, scatter, scale, .. } = &props[index];
        let real = |path: &PathBuf| path.canonicalize().unwrap_or(path.clone());
        let keys = format!("{:?}", (options.curve, scatter, scale));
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

impl Prop {
    /// The options that change what is read. Tables that play different clips share one model.
    fn reading(&self) -> (LoadOptions, Rigging) {
        let mut options = self.part.options.clone();
        options.clip = None;
        (options, Asked::by(&self.part.options).rigging())
    }

    /// The clip that its copies play. A flag passes over a model that has none, but a key may not.
    fn play(&self, template: &Template, scene: &Assembly) -> Result<Option<Play>> {
        let clips = template.instances.first().map(|it| playing::clips_of(&scene.content, it));
        let (clips, flags) = (clips.unwrap_or_default(), scene.flags_for_props());
        let options = flags.clone().or(self.part.options.clone());
        if clips.is_empty() && flags.clip.is_some() {
            return Ok(None);
        }
        let play = Asked::by(&options).among(&clips, &self.file);
        let play = play.map_err(|error| self.part.origin.locate(error, None, &flags))?;
        Ok(play.map(|play| Play { is_default: false, ..play }))
    }

    fn read_mask(&self, loader: &mut Loader) -> Result<Option<Texture>> {
        let Some(path) = &self.mask else { return Ok(None) };
        let picture = crate::read::picture(path, &self.part.options, loader);
        let mask = picture.and_then(|it| it.into_texture(piste_scene::texture::Wrap::Clamp));
        let mask =
            mask.map_err(|error| self.part.origin.error("scatter", error.marked().to_string()))?;
        Ok(Some(Texture(mask)))
    }

    /// A hash of what the table says, however and wherever that is written. Of a path only the
    /// file's name counts. With a `seed`, the other keys can be edited without moving the props.
    fn fingerprint(&self) -> u32 {
        let mut hash = crc32fast::Hasher::new();
        let name = |path: &Path| folded(path.file_name().unwrap_or_default());
        hash.update(name(&self.file).as_bytes());
        let mut numbers = Vec::from_iter(self.seed.map(f64::from));
        if self.seed.is_none() {
            hash.update(
                self.part.options.texture.as_deref().map(name).unwrap_or_default().as_bytes(),
            );
            for Spot { place, height, .. } in &self.spots {
                numbers.extend([place.x, place.y].into_iter().chain(*height));
            }
            if let Some(Scatter { count, area, heights, max_slope }) = self.scatter {
                numbers.extend([count as f64, max_slope].into_iter().chain(heights));
                numbers.extend(area.into_iter().flatten().flatten().chain(self.density));
                hash.update(self.mask.as_deref().map(name).unwrap_or_default().as_bytes());
            }
            numbers.extend(self.rotation.iter().flat_map(DQuat::to_array).chain(self.scale));
            numbers.extend([self.always, self.part.options.up == Some(Up::Z)].map(f64::from));
        }
        // Adding zero turns −0 into 0.
        numbers.iter().for_each(|number| hash.update(&(number + 0.0).to_le_bytes()));
        hash.finalize()
    }

    fn placements(
        &self,
        ground: &Scene,
        mask: Option<&Texture>,
        random: &mut Random,
        loader: &mut Loader,
    ) -> Result<Vec<Placement>> {
        let given = self.spots.iter().map(|spot| self.position(spot, ground));
        let mut positions = given.collect::<Result<Vec<_>>>()?;
        if let Some(scatter) = &self.scatter {
            positions.extend(scatter.positions(ground, mask, random));
            let (found, count) = (positions.len() - self.spots.len(), scatter.count);
            if found < count {
                let note = format!("suitable ground was found for {found} of {count} props");
                loader.note(self.part.origin.note("scatter", note));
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

    fn in_rows(
        &self,
        ground: &Scene,
        random: &mut Random,
        loader: &mut Loader,
    ) -> Result<Vec<Placement>> {
        let ([least, most], mut all) = (self.scale, Vec::new());
        for Row { along, origin } in self.rows.iter() {
            let places = along.placements(ground);
            let places = places.map_err(|error| {
                let is_whole = matches!(error, Error::Setting { name: "along", .. });
                let origin = if is_whole { &self.part.origin } else { origin };
                origin.locate(error, None, &LoadOptions::default())
            })?;
            let (found, count) = (places.iter().flatten().count(), places.len());
            if found < count {
                let note = format!("ground was found for {found} of a row's {count} props");
                loader.note(self.part.origin.note("along", note));
            }
            all.extend(places.into_iter().flatten().map(|place| Placement {
                rotation: place.rotation * self.rotation.unwrap_or_default(),
                scale: least + (most - least) * random.unit(),
                ..place
            }));
            if all.len() > crate::limits::MAX_INSTANCES {
                break;
            }
        }
        Ok(all)
    }

    fn position(&self, spot: &Spot, ground: &Scene) -> Result<DVec3> {
        let DVec2 { x, y: z } = spot.place;
        let height = spot.height.or_else(|| Some(ground_at(ground, spot.place, None)?.y));
        height.map(|y| DVec3::new(x, y, z)).ok_or_else(|| {
            let cause = format!("there is no ground at [{x}, {z}]; give [x, y, z]");
            self.part.origin.error_at("position", Some(spot.line), cause)
        })
    }
}
