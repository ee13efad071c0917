//! MTL files in, the material in use out. Only the diffuse colour and texture count.

use crate::Result;
use crate::formats::beside;
use crate::formats::draft::{Draft, limits};
use crate::formats::text::{self, Commas, Words, parse_number};
use crate::texture::Shading;
use glam::{DVec2, DVec3, Vec2};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// A material of the scene, and how the file's texture coordinates lie on it.
#[derive(Clone, Copy)]
pub struct Finish {
    pub material: u32,
    scale: DVec2,
    offset: DVec2,
}

impl Finish {
    const UNMOVED: Self = Self { material: 0, scale: DVec2::ONE, offset: DVec2::ZERO };

    /// From the file's origin at the bottom left to the top left.
    pub fn texture(&self, given: DVec2) -> Vec2 {
        let moved = given * self.scale + self.offset;
        DVec2::new(moved.x, 1.0 - moved.y).as_vec2()
    }
}

#[derive(Default)]
struct Entry {
    colour: Option<DVec3>,
    map: Option<Map>,
}

struct Map {
    /// That of the library.
    folder: PathBuf,
    name: String,
    finish: Finish,
}

#[derive(Default)]
pub struct Library {
    entries: BTreeMap<String, Entry>,
    /// The `mtllib` lines that were read.
    seen: BTreeSet<String>,
    current: Option<Finish>,
    lacks_a_name: bool,
}

impl Library {
    /// Reads the files of an `mtllib` line: one name that may have spaces, or several.
    pub fn read(&mut self, line: Words, draft: &mut Draft) -> Result<()> {
        let (folder, whole) = (beside::folder_of(draft.path), uncommented(line.rest()));
        if whole.is_empty() || !self.seen.insert(whole.to_owned()) {
            return Ok(());
        }
        let is_list = locate(folder, whole).is_none() && whole.to_lowercase().contains(".mtl ");
        for name in if is_list { whole.split_whitespace().collect() } else { vec![whole] } {
            let found = locate(folder, name).unwrap_or_else(|| name.to_owned());
            if let Some(file) = draft.palette.find(&[folder.into()], &found) {
                self.read_file(&file)?;
                draft.palette.files.push(file);
            }
        }
        Ok(())
    }

    fn read_file(&mut self, file: &Path) -> Result<()> {
        let bytes = crate::formats::bytes::read(file)?;
        let text = text::decode(file, &bytes)?;
        let mut name = String::new();
        for (keyword, line) in Words::new(file, &text, Commas::Decimal).statements() {
            if keyword == "newmtl" {
                name = key(line.rest());
            }
            let entry = self.entries.entry(name.clone()).or_default();
            match &*keyword {
                "kd" => entry.colour = read_colour(line)?,
                "map_kd" => entry.map = read_map(line, beside::folder_of(file))?,
                _ => {}
            }
        }
        Ok(())
    }

    /// Takes up the material that a `usemtl` line names.
    pub fn choose(&mut self, name: &str, draft: &mut Draft) {
        let entry = self.entries.get(&key(name));
        if entry.is_none()
            && !self.entries.is_empty()
            && !std::mem::replace(&mut self.lacks_a_name, true)
        {
            draft.note(format!("no library has the material {:?}; it is drawn plain", name.trim()));
        }
        let palette = &mut draft.palette;
        let mapped = entry.and_then(|entry| {
            let Map { folder, name, finish } = entry.map.as_ref()?;
            let texture = palette.texture(std::slice::from_ref(folder), name)?;
            Some(Finish { material: palette.material(texture, Shading::Modulate), ..*finish })
        });
        let coloured = |colour| Finish { material: palette.coloured(colour), ..Finish::UNMOVED };
        self.current = mapped.or_else(|| entry?.colour.map(coloured));
    }

    pub fn current(&mut self, draft: &mut Draft) -> Finish {
        *self
            .current
            .get_or_insert_with(|| Finish { material: draft.palette.plain(), ..Finish::UNMOVED })
    }
}

/// Only a `#` with space on both sides starts a comment here, as names like `Material #25` abound.
fn uncommented(rest: &str) -> &str {
    let comment = rest.match_indices('#').map(|(at, _)| at).find(|&at| {
        rest[..at].ends_with(char::is_whitespace)
            && rest[at + 1..].chars().next().is_none_or(char::is_whitespace)
    });
    rest[..comment.unwrap_or(rest.len())].trim().trim_matches('"')
}

fn key(name: &str) -> String {
    uncommented(name).split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The name by which a file can be found. A path of the author's machine is tried without it.
fn locate(folder: &Path, name: &str) -> Option<String> {
    let bare = name.rsplit(['/', '\\']).next()?;
    let mut names = [name.to_owned(), bare.to_owned(), format!("textures/{bare}")].into_iter();
    names.find(|name| beside::find(folder, name).is_some())
}

/// One number is a grey. The spectral forms are passed over.
fn read_colour(mut line: Words) -> Result<Option<DVec3>> {
    if line.peek().is_some_and(|word| ["spectral", "xyz"].contains(&word)) {
        return Ok(None);
    }
    Ok(Some(match line.clone().count() {
        1 => DVec3::splat(limits::finite(&mut line, "a colour")?),
        _ => DVec3::from(limits::several(&mut line, "a colour")?),
    }))
}

/// Options, of which scale and offset count, and then a name.
fn read_map(mut line: Words, folder: &Path) -> Result<Option<Map>> {
    let mut finish = Finish::UNMOVED;
    while let Some(option) =
        line.peek().filter(|word| word.starts_with('-') && line.clone().nth(1).is_some())
    {
        line.next();
        let mut numbers = Vec::new();
        while line.peek().and_then(parse_number).is_some() {
            numbers.push(limits::finite(&mut line, "a number")?);
        }
        match (option, &numbers[..]) {
            (_, []) => _ = line.next(),
            ("-s", [across, more @ ..]) => {
                finish.scale = DVec2::new(*across, *more.first().unwrap_or(&1.0))
            }
            ("-o", [across, more @ ..]) => {
                finish.offset = DVec2::new(*across, *more.first().unwrap_or(&0.0))
            }
            _ => {}
        }
    }
    let name = uncommented(line.rest());
    let name = locate(folder, name).unwrap_or_else(|| name.to_owned());
    Ok((!name.is_empty()).then(|| Map { folder: folder.into(), name, finish }))
}
