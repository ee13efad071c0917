//! Finds the level that the user means, and the folders and archives to search for its pictures.

use super::bsp;
use super::files::{
    Files, archives_in, entries, file_name, fold, printable, sources_in, subfolders,
};
use crate::extension;
use crate::input::{Contents, Input};
use crate::log::Log;
use crate::reach::Layout;
use piste_scene::mention::option;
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
    holds_level(file) || (is_archive(file) && extension(file.path()) == "pk3")
}

/// Whether the file is a level, or an archive with one in it. Most of a game's archives have none.
pub fn holds_level(file: &Contents) -> bool {
    let lists_one = |zip| !Files::of(vec![zip]).list("maps", "bsp").is_empty();
    bsp::recognise(file.bytes()) || (is_archive(file) && file.unzip().is_ok_and(lists_one))
}

fn is_archive(file: &Contents) -> bool {
    file.bytes().starts_with(b"PK")
        || (extension(file.path()) == "pk3" && !bsp::recognise(file.bytes()))
}

/// Whether a folder holds levels or their archives.
pub fn is_game(folder: &Input) -> bool {
    game_folder(folder).is_some()
}

/// This folder if it holds archives or levels; else the one in it that does, such as `baseq3`.
fn game_folder(folder: &Input) -> Option<Input> {
    let holds_levels = |folder: &Input| {
        let maps = subfolders(folder, |name| name == "maps");
        archives_in(folder).next().is_some()
            || maps.iter().flat_map(entries).any(|it| extension(&it.path) == "bsp")
    };
    let bases = subfolders(folder, |name| name.starts_with("base"));
    [folder.clone()].into_iter().chain(bases).find(holds_levels)
}

#[cfg(feature = "levels")]
pub fn find(origin: Origin, map: Option<&str>, log: &mut Log) -> Result<Found> {
    let (Origin::File(Contents { input, .. }) | Origin::Folder(input)) = origin;
    let (mut input, mut files, mut faults) = (input.clone(), Files::default(), Vec::new());
    input.store.reach.layout = Layout::Quake3;
    let sound = |sources: Vec<Result<Input>>, faults: &mut Vec<Error>| {
        Vec::from_iter(sources.into_iter().filter_map(|it| it.map_err(|it| faults.push(it)).ok()))
    };
    let (path, bytes) = match origin {
        Origin::Folder(_) => {
            let folder = game_folder(&input).unwrap_or(input.clone());
            files.sources = sound(sources_in(&folder, log), &mut faults);
            if files.list("maps", "bsp").is_empty() && !faults.is_empty() {
                return Err(faults.remove(0));
            }
            choose(&files, &folder.path, map)?
        }
        Origin::File(file) if is_archive(file) => {
            files.sources.push(file.unzip()?);
            choose(&files, file.path(), map)?
        }
        Origin::File(file) => {
            if map.is_some_and(|map| level_name(map) != level_name(&file_name(file.path()))) {
                log.note(format!("{} is ignored: a .bsp file is one level", option("map")));
            }
            (file.path().to_owned(), file.bytes().to_vec())
        }
    };
    let mut others = Vec::new();
    for place in input.store.reach.assets.iter().map(|path| input.at(path)) {
        match place.is_folder() {
            true => others.extend(sources_in(&game_folder(&place).unwrap_or(place), log)),
            false => others.push(Ok(place.unzip(log)?)),
        }
    }
    let archives = input.store.held_names().into_iter().filter(|name| extension(name) == "pk3");
    others.extend(archives.map(|name| input.at(name).unzip(log)));
    let homes = if let Origin::File(_) = origin { input.store.reach.homes() } else { Vec::new() };
    let mut searched = BTreeSet::new();
    for folder in homes.iter().rev() {
        let Ok(real) = folder.canonicalize() else { continue };
        let above = (file_name(&real) == "maps").then(|| folder.join(".."));
        if searched.insert(real) {
            others
                .extend(above.iter().chain([folder]).flat_map(|it| sources_in(&input.at(it), log)));
        }
    }
    files.sources.splice(..0, sound(others, &mut faults));
    faults.iter().for_each(|fault| log.note(format!("{}; it is left out", fault.marked())));
    Ok(Found { path, bytes, files })
}

/// Folded, with neither `maps/` nor `.bsp`.
pub fn level_name(name: &str) -> String {
    printable(fold(name).trim_start_matches("maps/").trim_end_matches(".bsp"))
}

#[cfg(feature = "levels")]
fn choose(files: &Files, place: &Path, map: Option<&str>) -> Result<(PathBuf, Vec<u8>)> {
    let mut levels = files.list("maps", "bsp");
    levels.sort();
    let names = Vec::from_iter(levels.iter().map(|it| level_name(it))).join(", ");
    let (setting, refuse) = (option("map"), |cause: String| Error::file(place, cause));
    let level = match (&levels[..], map.map(level_name)) {
        ([], _) => return Err(refuse("it holds no level: there is no maps/NAME.bsp".into())),
        ([only], None) => only,
        (_, None) => {
            let count = levels.len();
            return Err(refuse(format!("it holds {count} levels; choose with {setting}: {names}")));
        }
        (_, Some(map)) => (levels.iter().find(|it| level_name(it) == map))
            .ok_or_else(|| refuse(format!("it has no level `{map}`; {setting} may be: {names}")))?,
    };
    let astray = || Err(refuse(format!("the name `{}` leads outside it", printable(level))));
    files.read(level).unwrap_or_else(astray)
}
