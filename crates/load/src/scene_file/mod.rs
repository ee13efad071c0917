//! A scene file in, content out. The built-in scenes are such files too.
//!
//! Every key is checked before any other file is read, so a slip is reported at once.

mod environment;
mod props;
mod surfaces;
mod table;
#[cfg(test)]
mod tests;

use super::finish;
use super::loader::Loader;
use super::options::LoadOptions;
use piste_scene::scene::Content;
use piste_scene::{Error, Result};
use props::Prop;
use std::path::Path;
use surfaces::Part;
use table::{Source, Table, Value};

const VERSION: u32 = 1;
const MAX_BYTES: usize = 16 << 20;
const MAX_SURFACES: usize = 256;

const KEYS: &[&str] =
    &["version", "seed", "surface", "prop", "sun", "sky", "fog", "water", "lod", "tour"];

pub fn read(path: &Path, text: &str, flags: &LoadOptions, loader: &mut Loader) -> Result<Content> {
    if text.len() > MAX_BYTES {
        return Err(Error::file(path, format!("a scene file is at most {} MiB", MAX_BYTES >> 20)));
    }
    let text = &tidy(text);
    let source = Source { path, text };
    let document = source.parse()?;
    let file = top_table(Value { source, key: "", value: &document })?;
    let water = file.read("water", environment::water)?;
    let (water, no_water) = (water.flatten(), water == Some(None));
    let seed = file.read("seed", Value::whole)?;
    let flags = &flags.or(LoadOptions { seed, water, no_water, ..LoadOptions::default() });
    let (parts, props) =
        (parts(&file, flags)?, file.read("prop", |all| all.list(|prop| Prop::parse(prop, flags)))?);
    let tour = file.read("tour", environment::tour)?;
    // A trial on empty content checks the remaining keys.
    environment::apply(&file, &mut Content::default())?;

    let mut content = surfaces::assemble(&parts, loader)?;
    finish::set_water(&mut content, flags);
    props::place(&props.unwrap_or_default(), &mut content, flags.seed.unwrap_or(1), loader)?;
    content.tour = tour.or(content.tour);
    if !parts.iter().any(Part::is_generated) {
        finish::set_first_view(&mut content, loader);
    }
    content.atmosphere.seed = flags.seed.unwrap_or(content.atmosphere.seed);
    environment::apply(&file, &mut content)?;
    Ok(content)
}

/// Replaces what pasting from a web page leaves behind, and TOML forbids: no-break spaces and stray
/// byte-order marks outside of strings.
fn tidy(text: &str) -> String {
    let mut quote = None;
    let mend = |sign: char| {
        match (quote, sign) {
            (None, '\u{a0}' | '\u{feff}' | '\u{200b}' | '\u{202f}' | '\u{3000}') => return ' ',
            (None, '"' | '\'') => quote = Some(sign),
            _ if sign == '\n' || quote == Some(sign) => quote = None,
            _ => {}
        }
        sign
    };
    text.chars().map(mend).collect()
}

fn top_table(document: Value) -> Result<Table> {
    // A newer file has keys that this version does not know, so its version is named first.
    let version = document.value.get_ref().get("version");
    if let Some(version) = version.map(|value| Value { key: "version", value, ..document }) {
        check_version(version)?;
    }
    let file = document.table(KEYS)?;
    file.read("version", check_version)?;
    Ok(file)
}

fn check_version(version: Value) -> Result<()> {
    match version.whole()? {
        0 => Err(version.must_be(VERSION)),
        1..=VERSION => Ok(()),
        newer => Err(version.error(format!(
            "this is a version {newer} scene file, and this piste reads up to version {VERSION}"
        ))),
    }
}

fn parts<'a>(file: &Table<'a>, flags: &LoadOptions) -> Result<Vec<Part<'a>>> {
    let surfaces = file.get("surface").map(Value::items).unwrap_or_default();
    if let Some(extra) = surfaces.get(MAX_SURFACES) {
        return Err(extra.error(format!("a scene has at most {MAX_SURFACES} surfaces")));
    }
    if surfaces.is_empty() {
        let cause = "a scene file needs a [[surface]], with `file` or `generator`";
        return Err(Error::file(file.whole.source.path, cause));
    }
    surfaces.into_iter().map(|surface| Part::parse(surface, flags)).collect()
}
