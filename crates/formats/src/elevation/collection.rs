//! Finds the elevation files among files, folders and archives, and reads each as a raster.

use super::detect::{Format, detect};
use super::names::LayerName;
use super::options::{Encoding, ReadOptions};
use super::raster::{MAX_SAMPLES_A_SIDE, Raster};
use super::{file, tile};
use crate::extension;
use crate::georef::is_side_file;
use crate::input::{Contents, Input};
use crate::log::Log;
use piste_scene::{Error, Result};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

const MAX_TILES: usize = 10_000;
/// How deep folders are searched: enough for `tiles/z/x/y.png`. It also stops cycles of links.
const MAX_FOLDERS_DEEP: usize = 4;
/// How deep archives may nest: enough for a zip file of zipped tiles.
const MAX_ARCHIVES_DEEP: usize = 2;
/// Once this many samples are in memory, later tiles are decoded again when they are needed.
const MAX_HELD: usize = MAX_SAMPLES_A_SIDE * MAX_SAMPLES_A_SIDE / 2;

/// The extensions that mark a member as elevation, best first. Pictures beside a survey's data are
/// previews. The last are not read, but are refused by name.
const RANKS: [&[&str]; 5] = [
    &["hgt", "tif", "tiff", "asc", "exr", "raw", "r16", "r32", "bil", "bip", "bsq", "flt", "xyz"],
    &["png", "pngraw", "webp", "pgm", "jpg", "jpeg", "bmp", "tga"],
    &["zip", "gz"],
    &["csv"],
    &["ter", "dt0", "dt1", "dt2", "vrt", "nc", "hdf", "h5", "las", "laz"],
];

/// `opened` is the first input's content, if the caller has had to look at it. `folder` is the
/// folder or the archive, if one is all that was given.
pub fn read(
    inputs: &[Input],
    opened: Option<Contents>,
    folder: Option<&Path>,
    options: &ReadOptions,
    log: &mut Log,
) -> Result<Vec<Raster>> {
    let mut reader =
        Reader { options: options.clone(), log, rasters: vec![], held: 0, failed: vec![] };
    match opened {
        Some(file) => reader.add_file(file, 0)?,
        None => {
            // A shell's `*` names the side files too.
            let named = Vec::from_iter(inputs.iter().filter(|it| !is_side_file(&it.path)).cloned());
            reader.add_all(if named.is_empty() { inputs } else { &named }, 0)?;
        }
    }
    reader.finish(folder)
}

struct Reader<'a> {
    options: ReadOptions,
    log: &'a mut Log,
    rasters: Vec<Raster>,
    /// How many samples the rasters hold in memory.
    held: usize,
    /// Tiles to try again.
    failed: Vec<(Input, Error)>,
}

impl Reader<'_> {
    fn add_all(&mut self, inputs: &[Input], depth: usize) -> Result<()> {
        self.options.in_mosaic |= inputs.len() > 1;
        inputs.iter().try_for_each(|input| {
            if input.is_folder() {
                let members = list_folder(input, MAX_FOLDERS_DEEP)?;
                let none = "this is a folder, with no heightmap and no Patches.json in it";
                return self.add_members(&input.path, members, none, depth);
            }
            let file = input.load(self.log)?;
            self.add_file(file, depth)
        })
    }

    fn add_members(&mut self, of: &Path, all: Vec<Input>, none: &str, depth: usize) -> Result<()> {
        self.log.record_inputs(&all);
        let mut barred = Vec::from_iter(all.iter().filter_map(Input::barred));
        barred.sort_by_cached_key(Error::to_string);
        barred.iter().for_each(|link| self.log.note(format!("{}; it is left out", link.marked())));
        match elevation_among(all, of, self.log) {
            members if members.is_empty() => Err(barred.pop().unwrap_or(Error::file(of, none))),
            members => self.add_all(&members, depth),
        }
    }

    fn add_file(&mut self, file: Contents, depth: usize) -> Result<()> {
        if self.rasters.len() + self.failed.len() == MAX_TILES {
            return Err(Error::file(
                file.path(),
                format!("a mosaic has at most {MAX_TILES} tiles"),
            ));
        }
        if self.options.raw.is_some() {
            return self.add_tile(&file.into_whole()?);
        }
        match detect(&file).filter(|_| depth < MAX_ARCHIVES_DEEP) {
            Some(Format::Zip) => {
                let none = "the zip file holds no heightmap";
                self.add_members(file.path(), file.unzip()?.entries()?, none, depth + 1)
            }
            Some(Format::Gzip) => self.add_all(&[file.gunzip()], depth + 1),
            _ => self.add_tile(&file),
        }
    }

    fn add_tile(&mut self, file: &Contents) -> Result<()> {
        let earlier = std::mem::take(&mut self.log.notes);
        let read = file::read(file, &self.options, self.log);
        let notes = std::mem::replace(&mut self.log.notes, earlier);
        match read {
            Ok(raster) => {
                let held = self.held;
                let keep = raster.held() == 0 || held == 0 || held + raster.held() <= MAX_HELD;
                let mut raster =
                    if keep { raster } else { self.released(&raster, file.input.clone()) };
                raster.notes = notes;
                self.held += raster.held();
                self.rasters.push(raster);
            }
            Err(error) if self.options.in_mosaic && self.options.encoding.is_none() => {
                self.failed.push((file.input.clone(), error));
            }
            Err(error) => return Err(error),
        }
        Ok(())
    }

    /// The same raster without its samples in memory: it reads its file again for each window.
    fn released(&self, raster: &Raster, input: Input) -> Raster {
        let (options, size) = (self.options.clone(), raster.size);
        let read = move |window| {
            let log = &mut Log::default();
            match file::read(&input.load(log)?.into_whole()?, &options, log)? {
                again if again.size == size => again.into_values(window),
                _ => Err(Error::file(&input.path, "it changed while it was being read")),
            }
        };
        raster.without_samples([size; 2], raster.unit).read_by(read)
    }

    /// Retries failed tiles: flat ones may not reveal their encoding, but their neighbours do. A
    /// file that is only some other layer of the map is left out.
    fn finish(mut self, folder: Option<&Path>) -> Result<Vec<Raster>> {
        self.options.encoding = self.rasters.iter().find_map(|raster| raster.packing);
        let names = Vec::from_iter(self.rasters.iter().map(|raster| LayerName::of(&raster.path)));
        let mut left_out = Vec::new();
        for (input, error) in std::mem::take(&mut self.failed) {
            let name = LayerName::of(&input.path);
            if names.iter().any(|other| name.is_layer_of(other)) {
                left_out.push(input.path);
            } else if self.options.encoding.is_some() {
                let file = input.load(self.log)?;
                self.add_tile(&file).map_err(|_| error)?;
            } else if !names.is_empty() && self.is_in_colour(&input) {
                left_out.push(input.path);
            } else {
                return Err(error);
            }
        }
        if let Some((folder, picture)) = folder.zip(left_out.first())
            && names.iter().all(|name| name.without(&LayerName::of(picture)).says_no_heights())
        {
            left_out.extend(self.rasters.into_iter().map(|raster| raster.path));
            return Err(ambiguous(folder, &left_out));
        }
        note_left_out(&left_out, self.log);
        Ok(self.rasters)
    }

    /// Whether a file that was refused is undamaged, and only a colour picture.
    fn is_in_colour(&self, input: &Input) -> bool {
        let grey = ReadOptions { encoding: Some(Encoding::Grey), ..self.options.clone() };
        let log = &mut Log::default();
        input.load(log).and_then(|file| file::read(&file, &grey, log)).is_ok()
    }
}

/// Refuses a folder whose layers do not tell which of them holds the heights.
pub fn ambiguous(folder: &Path, layers: &[PathBuf]) -> Error {
    let cause = "it holds different maps of the same ground, so name one of them";
    Error::file(folder, format!("{cause}: {}", list_names(layers)))
}

pub fn note_left_out(layers: &[PathBuf], log: &mut Log) {
    if !layers.is_empty() {
        log.note(format!("left out what does not hold the heights: {}", list_names(layers)));
    }
}

/// The first few of these files, each from the folder that they share.
pub fn list_names(paths: &[PathBuf]) -> String {
    const MAX_NAMED: usize = 8;
    let shared = |folder: &&Path| paths.iter().all(|path| path.starts_with(folder));
    let folder = paths.first().and_then(|first| first.ancestors().skip(1).find(shared));
    let name = |path: &PathBuf| {
        path.strip_prefix(folder.unwrap_or(Path::new(""))).unwrap_or(path).display().to_string()
    };
    let names = Vec::from_iter(paths.iter().take(MAX_NAMED).map(name)).join(", ");
    match paths.len().saturating_sub(MAX_NAMED) {
        0 => names,
        more => format!("{names} and {more} more"),
    }
}

fn list_folder(folder: &Input, depth: usize) -> Result<Vec<Input>> {
    let mut files = Vec::new();
    for entry in folder.entries()?.into_iter().filter(|entry| !is_hidden(&entry.path)) {
        if !entry.is_folder() {
            files.push(entry);
        } else if depth > 1 {
            files.extend(list_folder(&entry, depth - 1)?);
        }
    }
    Ok(files)
}

/// Whether a file's name starts with a dot. macOS adds a hidden twin of every file to an archive.
fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

/// The members of the best rank, by name; of map tiles, only those of the deepest zoom.
fn elevation_among(mut members: Vec<Input>, of: &Path, log: &mut Log) -> Vec<Input> {
    members.retain(|member| !is_hidden(&member.path) && !is_side_file(&member.path));
    members.sort_by(|one, other| one.path.cmp(&other.path));
    let rank = |member: &Input| {
        let extension = extension(&member.path);
        // A folder of downloads: `N42E001.hgt.zip` is as good as `N42E002.hgt`.
        let packed = RANKS[2].contains(&&*extension).then(|| member.path.with_extension(""));
        let inner = packed.map(|name| crate::extension(&name)).unwrap_or_default();
        let headed = || ["", "dat", "dem", "img", "bin"].contains(&&*extension);
        let headed = headed() && member.with_extension("hdr").is_some();
        let listed = |it: &&[&str]| it.contains(&&*extension) || it.contains(&&*inner);
        if headed { Some(0) } else { RANKS.iter().position(listed) }
    };
    let name = |it: &Input| LayerName::of(it.path.strip_prefix(of).unwrap_or(&it.path));
    let Some(best) = members.iter().filter_map(rank).min() else { return Vec::new() };
    let (mut members, others): (Vec<_>, Vec<_>) =
        members.into_iter().partition(|member| rank(member) == Some(best));
    // A picture beside grids is a preview, unless it could as well be the map: then it competes.
    let stems = BTreeSet::from_iter(members.iter().map(|it| it.path.with_extension("")));
    let grids = Vec::from_iter(members.iter().map(name).filter(|it| !it.says_other_layer()));
    let is_settled = grids.iter().any(LayerName::says_heights);
    let competes = |picture: &Input| {
        let is_deep = || picture.read().is_ok_and(|png| png.get(24..26) == Some(&[16, 0]));
        let could_be_map = || match &*extension(&picture.path) {
            "jpg" | "jpeg" => false,
            kind => name(picture).says_heights() || (kind == "png" && is_deep()),
        };
        let is_twin = stems.contains(&picture.path.with_extension(""));
        !is_twin && (grids.is_empty() || !name(picture).says_other_layer() && could_be_map())
    };
    members
        .extend(others.into_iter().filter(|it| !is_settled && rank(it) == Some(1) && competes(it)));
    let zooms: Option<Vec<_>> =
        members.iter().map(|it| Some(tile::address(&it.path)?[0])).collect();
    let zooms = zooms.filter(|_| best == 1).unwrap_or_default();
    if let Some(&deepest) = zooms.iter().max().filter(|&it| Some(it) != zooms.iter().min()) {
        log.note(format!("{} holds several zooms: took only {deepest}", of.display()));
        members.retain(|member| tile::address(&member.path).is_some_and(|it| it[0] == deepest));
    }
    members
}
