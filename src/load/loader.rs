//! One load in progress: it reads surfaces, and keeps account of files, notes and options.

use super::detect::{self, Kind, Opened};
use super::{LoadOptions, Surface, dress, tour};
use crate::bezier::{Bounds, GridPoint};
use crate::formats::patches::{self, PatchOptions};
use crate::formats::{elevation, picture};
use crate::heightmap::Heightmap;
use crate::progress::Meter;
use crate::scene::{Content, Face, Water};
use crate::{Error, Info, Progress, Result, Scene};
use glam::DVec2;
use std::path::Path;

/// The most samples a side that patches draw at one level, unless the user asks for them.
const MOST_SAMPLES_FOR_PATCHES: usize = 1025;

/// The sky behind a model: darker than a landscape's haze, so that a pale model stands out.
const BACKDROP: [u8; 3] = [132, 162, 204];

pub struct Loader<'a> {
    pub info: Info,
    /// The options that some part of the scene had a use for.
    pub used: Vec<&'static str>,
    /// The patches of the files that were read, before any was split.
    authored: usize,
    progress: &'a (dyn Fn(Progress) + Sync),
}

impl<'a> Loader<'a> {
    pub fn new(progress: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Self { info: Info::default(), used: Vec::new(), authored: 0, progress }
    }

    pub fn note(&mut self, note: String) {
        if !self.info.notes.contains(&note) {
            self.info.notes.push(note);
        }
    }

    pub fn stage<T>(&self, name: &'static str, work: impl FnOnce() -> T) -> T {
        let meter = Meter::start(name, 1, self.progress);
        let done = work();
        meter.step();
        done
    }

    pub fn open(&mut self, path: &Path, options: &LoadOptions) -> Result<Opened> {
        let file = self.stage("reading", || detect::open(path, options.raw.is_some()))?;
        self.record_file(&file.path);
        Ok(file)
    }

    fn record_file(&mut self, path: &Path) {
        if !self.info.files.iter().any(|known| known == path) {
            self.info.files.push(path.to_owned());
        }
    }

    /// A heightmap or a patch file, dressed. Its texture `repeats` so often each way.
    pub fn surface(
        &mut self,
        file: Opened,
        options: &LoadOptions,
        repeats: Option<DVec2>,
    ) -> Result<Content> {
        let (Opened { path, bytes, kind }, mut notes) = (file, Vec::new());
        match kind {
            Kind::Heightmap => {
                let read = || elevation::read(&path, &bytes, &options.for_heights(), &mut notes);
                let elevation::Loaded { map, format } = self.stage("decoding", read)?;
                drop(bytes);
                self.used.extend(["cell", "heights", "encoding", "raw", "exaggerate", "smooth"]);
                self.info.notes.append(&mut notes);
                self.record_format(format);
                self.landscape(map, options, repeats)
            }
            Kind::Patches => {
                let up = PatchOptions { up: options.up };
                let read =
                    self.stage("decoding", || patches::read(&path, &bytes, &up, &mut notes))?;
                self.used.push("up");
                self.info.notes.append(&mut notes);
                let mut content = self.record_patches(read);
                self.texture(&mut content, options, repeats)?;
                Ok(content)
            }
            Kind::SceneFile | Kind::Stored => {
                Err(Error::file(&path, "a whole scene cannot be a part of another; name its files"))
            }
        }
    }

    pub fn given_heights(
        &mut self,
        columns: usize,
        heights: Vec<f32>,
        options: &LoadOptions,
    ) -> Result<Content> {
        let map =
            elevation::from_metres(columns, heights, &options.for_heights(), &mut self.info.notes)?;
        self.used.extend(["cell", "exaggerate", "smooth"]);
        self.landscape(map, options, None)
    }

    /// A built-in landscape, drawn and textured as the options say.
    pub fn generated(
        &mut self,
        generate: fn(u32) -> Content,
        options: &LoadOptions,
        repeats: Option<DVec2>,
    ) -> Result<Content> {
        let mut content = self.stage("generating", || generate(options.seed.unwrap_or(1)));
        self.texture(&mut content, options, repeats)?;
        if content.reliefs.first().is_some_and(|relief| relief.quadtree.is_some()) {
            self.draw_relief(&mut content, options, Surface::Geomip)?;
        }
        Ok(content)
    }

    fn landscape(
        &mut self,
        map: Heightmap,
        options: &LoadOptions,
        repeats: Option<DVec2>,
    ) -> Result<Content> {
        let small = map.columns.max(map.rows) <= MOST_SAMPLES_FOR_PATCHES;
        let mut content = self.stage("dressing", || dress::relief(map, options));
        self.texture(&mut content, options, repeats)?;
        let at_one_level = if small { Surface::Patches } else { Surface::Geomip };
        self.draw_relief(&mut content, options, at_one_level)?;
        Ok(content)
    }

    fn texture(
        &mut self,
        content: &mut Content,
        options: &LoadOptions,
        repeats: Option<DVec2>,
    ) -> Result<()> {
        if let Some(path) = &options.texture {
            dress::retexture(content, &picture::read(path)?, repeats);
            self.record_file(path);
            self.used.push("texture");
        }
        Ok(())
    }

    /// Makes patches or a quadtree draw the content's one relief.
    fn draw_relief(
        &mut self,
        content: &mut Content,
        options: &LoadOptions,
        at_one_level: Surface,
    ) -> Result<()> {
        let (mut fit, relief) = (None, &mut content.reliefs[0]);
        let (map, lift) = (relief.map.clone(), relief.offset.y);
        let usual = match options.patch_cells {
            Some(_) => Surface::Patches,
            None if options.for_one_level => at_one_level,
            None => Surface::Spline,
        };
        match options.surface.unwrap_or(usual) {
            surface @ (Surface::Spline | Surface::Geomip) => {
                dress::quadtree(relief, surface == Surface::Spline, options);
                fit = relief.is_spline().then_some((0.0, 0.0));
                self.used.extend(["surface", "grid", "lod-distances"]);
            }
            Surface::Patches => {
                fit = Some(self.stage("fitting patches", || dress::fit(content, options))?);
                self.used.extend(["surface", "patch-cells"]);
            }
        }
        if self.info.columns.is_none() {
            let info = &mut self.info;
            (info.columns, info.rows) = (Some(map.columns), Some(map.rows));
            (info.cell, info.voids) = (Some(map.cell.to_array()), Some(map.voids));
            [info.lowest, info.highest] = map.range.map(|end| Some(f64::from(end) + lift));
            (info.fit_rms, info.fit_max) = fit.unzip();
        }
        Ok(())
    }

    pub fn record_patches(&mut self, read: patches::Loaded) -> Content {
        self.record_format(read.format);
        self.authored += read.authored;
        *self.info.open_edges.get_or_insert(0) += read.open_edges;
        *self.info.welded_edges.get_or_insert(0) += read.welded_edges;
        read.files.iter().for_each(|file| self.record_file(file));
        read.content
    }

    fn record_format(&mut self, format: &str) {
        if self.info.format.is_empty() {
            self.info.format = format.into();
        }
    }

    /// Gives content with no author a tour, and a sun and a fog that suit its first frame.
    pub fn set_stage(&self, mut content: Content, options: &LoadOptions) -> Content {
        content.water = options.water.map(|height| Water { height }).or(content.water);
        let landscape = tour::is_landscape(&content, self.authored);
        let derived = || self.stage("choosing a view", || tour::derive(&content, landscape));
        let tour = content.tour.clone().unwrap_or_else(derived);
        content.sun.azimuth = tour::sidelight(&tour, landscape);
        content.tour = Some(tour);
        if landscape {
            (content.sun.elevation, content.atmosphere.fog_start) = (27.0, 0.02);
        } else {
            (content.sun.elevation, content.atmosphere.fog_start) = (40.0, 0.6);
            content.atmosphere.haze = BACKDROP;
        }
        content
    }

    /// Applies the options that are about the whole scene, and indexes it.
    pub fn finish(mut self, mut content: Content, options: &LoadOptions) -> Scene {
        if let Some([azimuth, elevation]) = options.sun {
            (content.sun.azimuth, content.sun.elevation) = (azimuth, elevation);
        }
        content.atmosphere.seed = options.seed.unwrap_or(content.atmosphere.seed);
        self.used.extend(["sun", "water", "seed"]);
        let mut scene = self.stage("indexing", || Scene::new(content));
        if let Some(Water { height }) = scene.content.water {
            let (foot, top) = (scene.bounds.min.y, scene.bounds.max.y);
            if height < foot || height > top {
                let side = if height < foot { "below" } else { "above" };
                let ground = format!("which lies from {foot:.2} to {top:.2} m");
                self.note(format!("the water at {height} m is {side} all the ground, {ground}"));
            }
        }
        scene.info = self.describe(&scene.content, scene.bounds, options);
        scene
    }

    /// Completes the account with what the content holds, and the options that found no use.
    pub fn describe(mut self, content: &Content, bounds: Bounds, options: &LoadOptions) -> Info {
        let unused = options.given().filter(|name| !self.used.contains(name));
        let baked = self.info.format == "piste";
        for name in unused.collect::<Vec<_>>() {
            let why = if baked { "a .piste file is already built" } else { applies_to(name) };
            self.note(format!("--{name} is ignored: {why}"));
        }
        let quadtrees = || content.reliefs.iter().filter(|relief| relief.quadtree.is_some());
        let samples: usize = quadtrees().map(|relief| relief.map.heights.len()).sum();
        let splines = quadtrees().filter(|relief| relief.is_spline());
        let cells: usize = splines.map(|relief| relief.map.cells().iter().product::<usize>()).sum();
        let (patches, models) = (content.patches.len(), content.models.iter());
        let curved_triangles = models.map(|model| model.faces.len()).sum();
        let surface = match (patches > 0, cells > 0, quadtrees().any(|it| !it.is_spline())) {
            (false, false, false) => "triangles",
            (true, false, false) => "patches",
            (false, true, false) => "spline",
            (false, false, true) => "geomip",
            _ => "mixed",
        };
        Info {
            surface: surface.into(),
            bounds: [bounds.min.to_array(), bounds.max.to_array()],
            patches: patches + cells,
            curved_triangles,
            props: content.instances.iter().filter(|instance| instance.optional).count(),
            geometry_bytes: patches * size_of::<[GridPoint; 16]>()
                + samples * size_of::<f32>()
                + curved_triangles * size_of::<Face>()
                + size_of_val(content.instances.as_slice()),
            ..self.info
        }
    }
}

/// Why an option had no effect.
pub fn applies_to(option: &str) -> &'static str {
    match option {
        "up" => "it is for patch files and models",
        "grid" | "lod-distances" => "it is for a heightmap drawn with --surface spline or geomip",
        "patch-cells" => "it is for a heightmap drawn with --surface patches",
        "surface" => "it is for heightmaps",
        _ => "it is for heightmap files",
    }
}
