//! The `[[surface]]` tables in, one content out: files and generated landscapes, side by side.

use super::table::{Table, Value};
use crate::limits::check_room;
use crate::loader::{Loader, applies_to};
use crate::options::LoadOptions;
use crate::read::{self, Source};
use crate::request::Request;
use crate::{merge, pipeline};
use glam::{DVec2, DVec3};
use piste_formats::beside;
use piste_formats::input::Input;
use piste_scene::Result;
use piste_scene::model::Curving;
use piste_scene::scene::Content;
use std::path::PathBuf;

const KEYS: &[&str] = &[
    "file",
    "generator",
    "offset",
    "texture",
    "texture_repeats",
    "up",
    "curve",
    "cell",
    "heights",
    "encoding",
    "raw",
    "exaggerate",
    "smooth",
    "nodata",
    "voids",
    "crop",
    "max_samples",
    "snow_line",
    "surface",
    "grid",
    "lod_distances",
    "patch_cells",
];

enum Origin {
    /// Several are the tiles of one map.
    Files(Vec<PathBuf>),
    Generator(fn(u32) -> Content),
}

/// One surface, checked but not yet read.
pub struct Part<'a> {
    table: Table<'a>,
    origin: Origin,
    /// The table's own, under the flags.
    options: LoadOptions,
    offset: Option<DVec3>,
    repeats: Option<DVec2>,
}

impl<'a> Part<'a> {
    pub fn parse(value: Value<'a>, flags: &LoadOptions) -> Result<Self> {
        let table = value.table(KEYS)?;
        let origin = match (table.get("file"), table.get("generator")) {
            (Some(file), None) if file.items().is_empty() => {
                return Err(file.must_be("a path, or a list of them"));
            }
            (Some(file), None) => Origin::Files(file.list(Value::path)?),
            (None, Some(name)) => Origin::Generator(generator(name)?),
            _ => return Err(value.error("a surface needs either `file` or `generator`")),
        };
        let offset = table.read("offset", Value::point)?;
        let options = flags.or(reading_options(&table)?).lowered_by(offset.unwrap_or_default().y);
        let repeats = table.read("texture_repeats", |repeats| match options.texture {
            Some(_) => repeats.pair("a number, or [x, z]", |count| count.within(0.001..=4096.0)),
            None => Err(repeats.error("`texture_repeats` needs a `texture`")),
        })?;
        Ok(Self { table, origin, options, offset, repeats: repeats.map(DVec2::from) })
    }

    pub fn is_generated(&self) -> bool {
        matches!(self.origin, Origin::Generator(_))
    }

    fn read(&self, loader: &mut Loader) -> Result<Content> {
        let first = loader.info.columns.is_none();
        let mut content = match &self.origin {
            Origin::Files(paths) => {
                read_files(&self.table, paths, &self.options, self.repeats, loader)?
            }
            Origin::Generator(generate) => accounted(&self.table, loader, |loader| {
                pipeline::surface(
                    Source::Generator(*generate),
                    &request(&self.options, self.repeats).within(&loader.store),
                    loader,
                )
            })?,
        };
        loader.shift(&mut content, self.offset, first);
        Ok(content)
    }
}

fn generator(name: Value) -> Result<fn(u32) -> Content> {
    let known = read::generator(&name.text()?.trim().to_lowercase());
    known.ok_or_else(|| name.must_be("\"course\" or \"island\""))
}

/// The keys that are options of the command line too.
pub fn reading_options(table: &Table) -> Result<LoadOptions> {
    let options = LoadOptions {
        up: table.read("up", Value::parsed)?,
        curve: table.read("curve", curve)?,
        cell: table.read("cell", |cell| cell.pair("a number, or [x, z]", Value::number))?,
        heights: table.read("heights", Value::range)?,
        encoding: table.read("encoding", Value::parsed)?,
        raw: table.read("raw", Value::parsed)?,
        exaggerate: table.read("exaggerate", Value::number)?,
        smooth: table.read("smooth", Value::switch)?,
        nodata: table.read("nodata", Value::any_number)?,
        voids: table.read("voids", Value::parsed)?,
        crop: table.read("crop", crop)?,
        max_samples: table.read("max_samples", Value::whole)?,
        snow_line: table.read("snow_line", Value::number)?,
        surface: table.read("surface", Value::parsed)?,
        grid: table.read("grid", Value::whole)?,
        lod_distances: table.read("lod_distances", |all| all.list(Value::number))?,
        patch_cells: table.read("patch_cells", Value::whole)?,
        texture: table.read("texture", Value::path)?,
        ..LoadOptions::default()
    };
    options.check().map_err(|error| table.locate(error))?;
    Ok(options)
}

/// As the command line has it, or `true` or `false`.
fn curve(value: Value) -> Result<Curving> {
    value.switch().map(|on| if on { Curving::On } else { Curving::Off }).or_else(|_| value.parsed())
}

/// `[[C0, C1], [R0, R1]]`, or as the command line has it.
fn crop(value: Value) -> Result<[[u32; 2]; 2]> {
    const SHAPE: &str = "[[first column, end], [first row, end]], or \"C0..C1,R0..R1\"";
    let Ok(text) = value.text() else {
        return value.array(SHAPE, |span| span.array(SHAPE, Value::whole));
    };
    let span = |span: &str| {
        let (first, end) = span.split_once("..")?;
        Some([first.trim().parse().ok()?, end.trim().parse().ok()?])
    };
    let spans =
        text.split_once(',').and_then(|(columns, rows)| Some([span(columns)?, span(rows)?]));
    spans.ok_or_else(|| value.must_be(SHAPE))
}

fn request(options: &LoadOptions, repeats: Option<DVec2>) -> Request<'_> {
    Request { repeats, ..Request::new(options) }
}

/// `paths` is not empty.
pub fn read_files(
    table: &Table,
    paths: &[PathBuf],
    options: &LoadOptions,
    repeats: Option<DVec2>,
    loader: &mut Loader,
) -> Result<Content> {
    accounted(table, loader, |loader| {
        let (inputs, known) = (
            Vec::from_iter(paths.iter().map(|path| Input::new(&loader.store, path))),
            loader.log.notes.len(),
        );
        let files = loader.stage("reading", |log| read::open(&inputs, options, log))?;
        let scene_folder = Some(beside::folder_of(table.whole.source.path));
        let request = Request { scene_folder, ..request(options, repeats).within(&loader.store) };
        let content = pipeline::surface(Source::Files(files), &request, loader)?;
        let name = paths[0].file_name().unwrap_or_default().display();
        for note in loader.log.notes.split_off(known) {
            // The option would turn every surface, and no prop.
            let note = note.replace("--up y", "up = \"y\"").replace("--up z", "up = \"z\"");
            let note = note.replace("--curve on", "curve = \"on\"");
            loader.note(format!("{name}: {note}"));
        }
        Ok(content)
    })
}

/// Does a table's work, gives a failure its line, and notes the keys that had no effect.
fn accounted(
    table: &Table,
    loader: &mut Loader,
    work: impl FnOnce(&mut Loader) -> Result<Content>,
) -> Result<Content> {
    let before = loader.used.len();
    let content = work(loader).map_err(|error| table.locate(error))?;
    let own = reading_options(table)?;
    // Even if `--texture` took its place.
    loader.log.named.extend(own.texture.clone());
    for option in own.given() {
        let unused = !loader.used[before..].contains(&option);
        if let Some(value) = table.get(&option.replace('-', "_")).filter(|_| unused) {
            let (line, key) = (value.line(), value.key);
            loader.note(format!("line {line}: `{key}` is ignored: {}", applies_to(option)));
        }
    }
    Ok(content)
}

/// The first generated surface, if there is one, brings the sun, the air, the tour and the run.
pub fn assemble(parts: &[Part], loader: &mut Loader) -> Result<Content> {
    let mut parts: Vec<_> = parts.iter().collect();
    parts.sort_by_key(|part| !part.is_generated());
    let mut whole = parts[0].read(loader)?;
    for part in &parts[1..] {
        merge::append(&mut whole, part.read(loader)?);
        check_room(&whole, 0, 0).map_err(|cause| part.table.whole.error(cause))?;
    }
    Ok(whole)
}
