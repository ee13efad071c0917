//! The state of one load: the files read, the notes, the options used, and progress reports.

use super::options::{Definition, LoadOptions, Options};
use super::origin::Origin;
use super::places::Places;
use super::playing::suits_any_scene;
use piste_formats::beside;
use piste_formats::draft::Decoding;
use piste_formats::georef::is_side_file;
use piste_formats::log::Log;
use piste_formats::store::Store;
use piste_scene::bezier::{Aabb, GridPoint};
use piste_scene::mention::option;
use piste_scene::model::Face;
use piste_scene::progress::Meter;
use piste_scene::scene::Content;
use piste_scene::{Info, Progress};

pub struct Loader<'a> {
    /// The scene's facts so far, without its notes and files, which `log` holds until the end.
    pub info: Info,
    pub log: Log,
    pub store: Store,
    pub decoding: Decoding,
    /// The options that some part of the scene had a use for.
    pub used: Vec<&'static str>,
    /// How many patches the files had, before any was split.
    pub authored: usize,
    pub places: Places,
    pub built_ins: crate::BuiltIns<'a>,
    /// Those of the scene's level, once it has one.
    pub views: Option<crate::tour::Views>,
    pub progress: &'a (dyn Fn(Progress) + Sync),
}

impl<'a> Loader<'a> {
    pub fn new(progress: &'a (dyn Fn(Progress) + Sync)) -> Self {
        let (info, log, store, places, built_ins, views) = Default::default();
        let (decoding, used, authored) = Default::default();
        Self { info, log, store, decoding, used, authored, places, built_ins, views, progress }
    }

    pub fn note(&mut self, note: String) {
        self.log.note(note);
    }

    pub fn meter(&self, name: &'static str, steps: usize) -> Meter<'a> {
        Meter::start(name, steps, self.progress)
    }

    /// Runs some work, and reports it as a stage of one step.
    pub fn stage<T>(&mut self, name: &'static str, work: impl FnOnce(&mut Log) -> T) -> T {
        let meter = self.meter(name, 1);
        let done = work(&mut self.log);
        meter.step();
        done
    }

    /// The first format that is recorded is the scene's.
    pub fn record_format(&mut self, format: &str) {
        if self.info.format.is_empty() {
            self.info.format = format.into();
        }
    }

    /// Moves a surface into place. If it holds the scene's `first` map, the recorded range follows.
    pub fn shift(&mut self, content: &mut Content, given: Option<glam::DVec3>, first: bool) {
        let found = self.places.offset(given);
        if let Some(glam::DVec3 { x, z, .. }) = found {
            self.note(format!(
                "placed a map at {x:.1}, {z:.1} by its georeference; an offset changes it"
            ));
        }
        let offset = given.or(found).unwrap_or_default();
        super::merge::shift(content, offset);
        let ends = [&mut self.info.lowest, &mut self.info.highest].into_iter().flatten();
        ends.filter(|_| first).for_each(|end| *end += offset.y);
    }

    /// Notes the options that were given and not `used`. No output may replace the files that they
    /// name, even so.
    pub fn note_unused(&mut self, options: &LoadOptions, used: &[&str], origin: &Origin) {
        self.log.named.extend(options.texture.iter().chain(&options.assets).cloned());
        for Definition { name, applies_to, .. } in options
            .given()
            .filter(|it| !used.contains(&it.name) && !suits_any_scene(it.name, options))
        {
            let setting = match origin {
                Origin::Table { .. } => option(name).as_key(),
                _ => option(name).to_string(),
            };
            self.note(origin.note(name, format!("{setting} is ignored: it is for {applies_to}")));
        }
    }

    /// Completes the scene's `Info` with what the content holds.
    pub fn describe(self, content: &Content, bounds: Aabb) -> Info {
        let Log { notes, files, mut named, folders, .. } = self.log;
        // An unused side file, such as a second world file, still belongs to its raster.
        named.extend(beside::namesakes(&files).into_iter().filter(|path| is_side_file(path)));
        files.iter().for_each(|file| _ = named.remove(file));
        let quadtrees =
            || content.heightfields.iter().filter(|heightfield| heightfield.quadtree.is_some());
        let samples: usize = quadtrees().map(|heightfield| heightfield.map.heights.len()).sum();
        let splines = quadtrees().filter(|heightfield| heightfield.is_spline());
        let cells: usize =
            splines.map(|heightfield| heightfield.map.cells().iter().product::<usize>()).sum();
        let (patches, models) = (content.patches.len(), (0..).zip(&content.models));
        let stored =
            models.filter(|it| content.stands.iter().all(|stand| !stand.models.contains(&it.0)));
        let curved_triangles = stored.map(|(_, model)| model.triangles.len()).sum();
        let surface = match (patches > 0, cells > 0, quadtrees().any(|it| !it.is_spline())) {
            (false, false, false) => "triangles",
            (true, false, false) => "patches",
            (false, true, false) => "spline",
            (false, false, true) => "geomip",
            _ => "mixed",
        };
        let mut info = self.info;
        info.surface = surface.into();
        info.bounds = [bounds.min.to_array(), bounds.max.to_array()];
        (info.patches, info.curved_triangles) = (patches + cells, curved_triangles);
        let joined = content.prop_numbers.iter().skip(content.instances.len().saturating_sub(1));
        info.props = content.instances.iter().filter(|it| it.optional).count() + joined.count();
        info.geometry_bytes = patches * size_of::<[GridPoint; 16]>()
            + samples * size_of::<f32>()
            + curved_triangles * size_of::<Face>()
            + size_of_val(content.instances.as_slice());
        (info.files, info.named, info.folders) = (files, named.into_iter().collect(), folders);
        info.set_notes(notes);
        info
    }
}
