//! Works out which reader an input needs, by its content first and then by its name.

use crate::options::LoadOptions;
use piste_formats::georef::is_side_file;
use piste_formats::input::{Contents, Input};
use piste_formats::levels::quake3;
use piste_formats::log::Log;
use piste_formats::{bytes, elevation, extension, geometry, is_stored, text};
use piste_scene::{Error, Result};
use std::io::ErrorKind;
use std::path::Path;

const KINDS: &str =
    "a heightmap, a patch file, an OBJ or glTF model, a scene file or a .piste file";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Heightmap,
    Patches,
    Level,
    SceneFile,
    Stored,
}

pub enum Opened {
    /// One file and its kind. For a level's folder, it is the file in that folder.
    File(Contents, Kind),
    /// Several files or a folder, which can only be the tiles of a map.
    Elevation(Vec<Input>),
    /// A game's folder of levels.
    Game(Input),
}

pub fn open(inputs: &[Input], options: &LoadOptions, log: &mut Log) -> Result<Opened> {
    for path in &options.assets {
        path.metadata().map_err(|cause| Error::io(path, cause))?;
    }
    let inputs =
        Vec::from_iter(inputs.iter().map(|input| input.clone().with_assets(&options.assets)));
    log.record_inputs(&inputs);
    let input = match &inputs[..] {
        [] => return Err(Error::setting("scene", "no file was named")),
        [folder] if folder.is_folder() => match folder.entry("Patches.json") {
            Some(level) => level,
            None if quake3::is_game(folder) => return Ok(Opened::Game(folder.clone())),
            None => return Ok(Opened::Elevation(inputs)),
        },
        [header] if extension(&header.path) == "hdr" => grid_of(header).unwrap_or(header.clone()),
        [file] => file.clone(),
        _ => return Ok(Opened::Elevation(inputs)),
    };
    let file = input.load(log).map_err(with_hint)?;
    let kind = kind_of(&file, options.raw.is_some())?;
    Ok(Opened::File(file, kind))
}

/// Of files that were given together, those to open: the rest are their side files.
pub fn principal(inputs: Vec<Input>, log: &mut Log) -> Vec<Input> {
    let is_main = |input: &&Input| !is_side_file(&input.path) && extension(&input.path) != "mtl";
    let main = Vec::from_iter(inputs.iter().filter(is_main).cloned());
    let kind = |input: &Input| {
        let file = input.load(&mut Log::default()).ok()?;
        // An archive with no level serves another's with pictures.
        let is_side = extension(&input.path) == "pk3" && !quake3::holds_level(&file);
        kind_of(&file, false).ok().filter(|_| !is_side)
    };
    let kinds = Vec::from_iter(main.iter().map(kind));
    for wanted in [Kind::SceneFile, Kind::Stored, Kind::Level, Kind::Patches] {
        let mut found = main.iter().zip(&kinds).filter(|(_, kind)| **kind == Some(wanted));
        if let Some((first, _)) = found.next() {
            if found.next().is_some() {
                let name = first.path.display();
                log.note(format!("opened only {name}, the first of several such files"));
            }
            return vec![first.clone()];
        }
    }
    if main.is_empty() { inputs } else { main }
}

/// The data file that a `.hdr` describes.
fn grid_of(header: &Input) -> Option<Input> {
    let extensions = ["bil", "flt", "bsq", "bip", "dem", "dat", "img", "raw", "bin", ""];
    extensions.into_iter().find_map(|extension| header.with_extension(extension))
}

/// A bare word that names no file may be a misspelt built-in.
fn with_hint(error: Error) -> Error {
    let bare = |path: &Path| path.extension().is_none() && path.components().count() <= 1;
    match error {
        Error::Io { path, source, .. } if source.kind() == ErrorKind::NotFound && bare(&path) => {
            let hint = "no such file, and the built-in scenes are `course`, `dusk` and `island`";
            Error::io(&path, std::io::Error::new(source.kind(), hint))
        }
        other => other,
    }
}

/// `headerless` says that the user gave the file's layout, so that its content says nothing.
fn kind_of(file: &Contents, headerless: bool) -> Result<Kind> {
    let (path, bytes) = (file.path(), file.bytes());
    let head = text::head(bytes);
    let (binary, named) = (text::is_binary(&head), |wanted| extension(path) == wanted);
    // With no name to go by, the readers answer from content alone.
    let unnamed = Path::new("");
    if bytes.is_empty() {
        Err(Error::file(path, "the file is empty"))
    } else if is_stored(bytes) {
        Ok(Kind::Stored)
    } else if !headerless && quake3::recognise(file) {
        Ok(Kind::Level)
    } else if !headerless && geometry::is_gltf(bytes) {
        Ok(Kind::Patches)
    } else if !binary && has_surface_table(&head) {
        Ok(Kind::SceneFile)
    } else if headerless || elevation::recognise(unnamed, bytes) || elevation::has_header_file(file)
    {
        Ok(Kind::Heightmap)
    } else if !binary && geometry::recognise(unnamed, bytes) {
        Ok(Kind::Patches)
    } else if elevation::recognise(path, bytes) {
        Ok(Kind::Heightmap)
    } else if geometry::recognise(path, bytes) {
        Ok(Kind::Patches)
    } else if named("bsp") || named("pk3") {
        Ok(Kind::Level)
    } else if named("toml") {
        Ok(Kind::SceneFile)
    } else if named("piste") {
        Ok(Kind::Stored)
    } else if binary || elevation::is_point_list(bytes) {
        Ok(Kind::Heightmap)
    } else if head.trim().is_empty() && bytes.len() as u64 <= bytes::HEAD_BYTES {
        Err(Error::file(path, "the file is blank"))
    } else {
        Err(Error::file(path, format!("this text is not {KINDS}")))
    }
}

/// Whether a line begins as only a scene file's can: `[[surface]]`, `surface =` and the like.
fn has_surface_table(head: &str) -> bool {
    head.lines().any(|line| {
        let line = line.trim_start_matches(|sign: char| sign == '[' || sign.is_whitespace());
        let (word, rest) = line.split_at_checked("surface".len()).unwrap_or_default();
        word.eq_ignore_ascii_case("surface") && rest.trim_start().starts_with([']', '=', '.'])
    })
}
