//! Finds the level that the user means, and the folders and archives to search for its pictures.

use super::bsp;
use super::files::{Files, archives_in, entries, file_name, fold, printable, subfolders};
use crate::extension;
use crate::input::{Contents, Input};
use crate::log::Log;
use crate::reach::{Layout, Reach};
use piste_scene::{Error, Result};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// Where a level is.
#[derive(Clone, Copy)]
pub enum Origin<'a> {
    /// A `.bsp` or a `.pk3`.
    File(&'a Contents),
    /// One that [`is_game`].
    Folder(&'a Input),
}

pub struct Found {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
    pub files: Files,
}

/// Whether the file is a level or an archive of levels, or is named as one.
pub fn recognise(file: &Contents) -> bool {
    let holds_levels = || {
        let mut files = Files::default();
        files.add_opened(file).is_ok() && !files.list("maps", "bsp").is_empty()
    };
    bsp::recognise(file.bytes())
        || (is_archive(file) && (extension(file.path()) == "pk3" || holds_levels()))
}

fn is_archive(file: &Contents) -> bool {
    file.bytes().starts_with(b"PK")
        || (extension(file.path()) == "pk3" && !bsp::recognise(file.bytes()))
}

/// Whether a folder holds levels or their archives.
pub fn is_game(folder: &Input) -> bool {
    folder.disk().is_some_and(|disk| game_folder(&folder.path, &disk.reach).is_some())
}

/// This folder if it holds archives or levels; else the one in it that does, such as `baseq3`.
fn game_folder(folder: &Path, reach: &Reach) -> Option<PathBuf> {
    let holds_levels = |folder: &PathBuf| {
        let maps = subfolders(folder, reach, |name| name == "maps");
        archives_in(folder).next().is_some()
            || maps.iter().flat_map(|maps| entries(maps)).any(|it| extension(&it) == "bsp")
    };
    let bases = subfolders(folder, reach, |name| name.starts_with("base"));
    [folder.to_owned()].into_iter().chain(bases).find(holds_levels)
}

pub fn find(origin: Origin, map: Option<&str>, assets: &[PathBuf], log: &mut Log) -> Result<Found> {
    let (Origin::File(Contents { input, .. }) | Origin::Folder(input)) = origin;
    let mut disk = input.disk().cloned().unwrap_or_default();
    (disk.reach.assets, disk.reach.layout) = (assets.into(), Layout::Quake3);
    let (mut files, mut faults) = (Files::on(&disk), Vec::new());
    let (path, bytes) = match origin {
        Origin::Folder(Input { path, .. }) => {
            let folder = &game_folder(path, &disk.reach).unwrap_or(path.clone());
            faults = files.add_folder(folder, log);
            if files.list("maps", "bsp").is_empty() && !faults.is_empty() {
                return Err(faults.remove(0));
            }
            choose(&files, folder, map)?
        }
        Origin::File(file) if is_archive(file) => {
            files.add_opened(file)?;
            choose(&files, file.path(), map)?
        }
        Origin::File(file) => {
            if map.is_some_and(|map| level_name(map) != level_name(&file_name(file.path()))) {
                log.note("--map is ignored: a .bsp file is one level");
            }
            (file.path().to_owned(), file.bytes().to_vec())
        }
    };
    let mut others = Files::on(&disk);
    for path in assets {
        match path.is_dir() {
            true => faults.extend(
                others.add_folder(&game_folder(path, &disk.reach).unwrap_or(path.clone()), log),
            ),
            false => others.add_archive(path, log)?,
        }
    }
    let homes = if let Origin::File(_) = origin { disk.reach.homes() } else { Vec::new() };
    let mut searched = BTreeSet::new();
    for folder in homes.iter().rev() {
        let Ok(real) = folder.canonicalize() else { continue };
        let above = (file_name(&real) == "maps").then(|| folder.join(".."));
        if searched.insert(real) {
            faults.extend(above.iter().chain([folder]).flat_map(|it| others.add_folder(it, log)));
        }
    }
    files.fall_back_on(others);
    faults.iter().for_each(|fault| log.note(format!("{fault}; it is left out")));
    Ok(Found { path, bytes, files })
}

/// Folded, with neither `maps/` nor `.bsp`.
pub fn level_name(name: &str) -> String {
    printable(fold(name).trim_start_matches("maps/").trim_end_matches(".bsp"))
}

fn choose(files: &Files, place: &Path, map: Option<&str>) -> Result<(PathBuf, Vec<u8>)> {
    let mut levels = files.list("maps", "bsp");
    levels.sort();
    let names = Vec::from_iter(levels.iter().map(|it| level_name(it))).join(", ");
    let refuse = |cause: String| Error::file(place, cause);
    let level = match (&levels[..], map.map(level_name)) {
        ([], _) => return Err(refuse("it holds no level: there is no maps/NAME.bsp".into())),
        ([only], None) => only,
        (_, None) => {
            let count = levels.len();
            return Err(refuse(format!("it holds {count} levels; choose with --map: {names}")));
        }
        (_, Some(map)) => (levels.iter().find(|it| level_name(it) == map))
            .ok_or_else(|| refuse(format!("it has no level `{map}`; --map may be: {names}")))?,
    };
    let astray = || Err(refuse(format!("the name `{}` leads outside it", printable(level))));
    files.read(level).unwrap_or_else(astray)
}
