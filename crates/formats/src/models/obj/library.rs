//! Follows an OBJ's `mtllib` and `usemtl` lines to the material that is in use.

use super::mtl::{self, MtlEntry};
use super::udim;
use crate::beside;
use crate::draft::Draft;
use crate::input::Input;
use crate::text::explain_encoding;
use glam::{DVec2, Vec2};
use piste_scene::Result;
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

/// A library's material, and how the file's texture coordinates lie on it.
#[derive(Clone, Copy)]
pub struct Choice {
    /// An index into [`Libraries::entries`].
    pub entry: Option<usize>,
    scale: DVec2,
    offset: DVec2,
}

impl Choice {
    pub const PLAIN: Self = Self { entry: None, scale: DVec2::ONE, offset: DVec2::ZERO };

    /// Applies the scale and offset, and flips `v`: OBJ's origin is the bottom left.
    pub fn texture(&self, given: DVec2) -> Vec2 {
        let moved = given * self.scale + self.offset;
        DVec2::new(moved.x, 1.0 - moved.y).as_vec2()
    }
}

#[derive(Default)]
pub struct Libraries {
    pub entries: Vec<MtlEntry>,
    /// For each name, the libraries that have it, and its entry in each.
    by_name: BTreeMap<String, Vec<(usize, usize)>>,
    /// The libraries of each `mtllib` line.
    by_line: BTreeMap<String, Vec<usize>>,
    /// The library that each file is.
    files: BTreeMap<PathBuf, usize>,
    /// For each library, the last line so far that named it.
    named_in: Vec<usize>,
    has_tried_own_name: bool,
    lacking: BTreeSet<String>,
}

impl Libraries {
    /// Reads the files that follow `mtllib`.
    pub fn read(&mut self, names: &str, draft: &mut Draft) -> Result<()> {
        let (folder, whole) = (beside::folder_of(draft.path), mtl::uncommented(names));
        if whole.is_empty() || self.by_line.contains_key(whole) {
            return Ok(());
        }
        let store = draft.materials.store.clone();
        let exists = |name: &str| store.locate(&[folder], name).is_some();
        let (is_one, mut libraries) = (store.find(folder, whole).is_some(), Vec::new());
        for name in if is_one { vec![whole] } else { split(whole, exists) } {
            let found = draft.materials.locate(&[folder], name);
            if let Some(file) = draft.materials.expect(found, name) {
                libraries.extend(self.read_file(file, draft)?);
            }
        }
        self.by_line.insert(whole.to_owned(), libraries);
        Ok(())
    }

    /// Reads a library. `None` for a link that leads beyond reach, which counts as missing.
    fn read_file(&mut self, file: PathBuf, draft: &mut Draft) -> Result<Option<usize>> {
        let input = Input::new(&draft.materials.store, &file);
        if let Some(link) = input.barred() {
            draft.materials.report_missing(link.marked());
            return Ok(None);
        }
        let library = self.files.get(&file).copied().unwrap_or(self.files.len());
        if library == self.files.len() {
            let mtl::Library { entries, names } = mtl::read(&input)?;
            let folders = [&file, draft.path].map(beside::folder_of);
            names.iter().for_each(|name| _ = draft.materials.locate(&folders, name));
            udim::record_names(&names, &folders, draft);
            for entry in entries {
                let known = self.by_name.entry(entry.name.clone()).or_default();
                let is_repeated = known.iter().any(|&(other, _)| other == library);
                if is_repeated && entry.name.contains(char::REPLACEMENT_CHARACTER) {
                    let note =
                        format!("of the materials named {:.80}, the last is used", entry.name);
                    draft.note(explain_encoding(note));
                }
                known.retain(|&(other, _)| other != library);
                known.push((library, self.entries.len()));
                self.entries.push(entry);
            }
            draft.materials.files.push(file.clone());
            self.files.insert(file, library);
            self.named_in.push(0);
        }
        Ok(Some(library))
    }

    /// Notes an `mtllib` line on the second pass, so that it applies from there on. Models that
    /// were joined into one file often use the same names, each for the library above it.
    pub fn pass(&mut self, names: &str, line: usize) {
        let libraries = self.by_line.get(mtl::uncommented(names));
        libraries.into_iter().flatten().for_each(|&library| self.named_in[library] = line);
    }

    /// The material that follows `usemtl`.
    pub fn choose(&mut self, name: &str, draft: &mut Draft) -> Result<Choice> {
        let name = mtl::key(name);
        if self.files.is_empty() && !std::mem::replace(&mut self.has_tried_own_name, true) {
            self.try_own_name(draft)?;
        }
        // Of those named on one line, the first wins.
        let known = self.by_name.get(&name).into_iter().flatten().rev();
        let Some(&(_, entry)) = known.max_by_key(|&&(library, _)| self.named_in[library]) else {
            self.lacking.extend(Some(name).filter(|name| !["", "(null)"].contains(&name.as_str())));
            return Ok(Choice::PLAIN);
        };
        let (map, entry) = (self.entries[entry].maps().next(), Some(entry));
        let (scale, offset) = map.map_or((DVec2::ONE, DVec2::ZERO), |map| (map.scale, map.offset));
        Ok(Choice { entry, scale, offset })
    }

    fn try_own_name(&mut self, draft: &mut Draft) -> Result<()> {
        let own = draft.path.with_extension("mtl");
        let name = own.file_name().unwrap_or_default().to_string_lossy();
        let Some(file) = draft.materials.store.find(beside::folder_of(&own), &name) else {
            return Ok(());
        };
        if self.read_file(file, draft)?.is_some() {
            draft.note(format!("took the materials from {name}, which has the model's name"));
        }
        Ok(())
    }

    pub fn note_lacking(&self, draft: &mut Draft) {
        let Some(first) = self.lacking.first() else { return };
        let first = String::from_iter(first.chars().take(80));
        let rest = match self.lacking.len() - 1 {
            0 => "; it is".into(),
            more => format!(", or {more} more; they are"),
        };
        let note = format!("no library has the material {first:?}{rest} drawn plain");
        draft.note(explain_encoding(note));
    }
}

/// The names on one line, which may have spaces in them: each ends in `.mtl`, or names a file.
fn split(line: &str, exists: impl Fn(&str) -> bool) -> Vec<&str> {
    let (mut names, mut start) = (Vec::new(), 0);
    let ends = line.match_indices(char::is_whitespace).map(|(at, _)| at).take(256);
    for end in ends.chain([line.len()]) {
        let name = line[start..end].trim().trim_matches(['"', ',', ';']);
        let is_whole = end == line.len() || name.to_lowercase().ends_with(".mtl") || exists(name);
        if is_whole && !name.is_empty() {
            names.push(name);
            start = end;
        }
    }
    names
}
