//! Detects the format of a patch file or a model from its start. The name counts only when the
//! content is unclear, so that a damaged file still reaches the reader that can say what is wrong.

use crate::patches::geomview;
use crate::text::{self, Commas, Words, parse_number};
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Bpt,
    Newell,
    Berkeley,
    Geomview,
    Obj,
    Gltf,
    Ssx,
}

impl Format {
    pub fn of(path: &Path, bytes: &[u8]) -> Option<Self> {
        let head = &*text::head(bytes);
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let named = match name.rsplit_once('.') {
            Some((_, "bpt")) => Some(Self::Bpt),
            Some((_, "bez")) => Some(Self::Berkeley),
            Some((_, "bbp")) => Some(Self::Geomview),
            Some((_, "obj")) => Some(Self::Obj),
            Some((_, "glb" | "gltf")) => Some(Self::Gltf),
            Some(("patches", "json")) => Some(Self::Ssx),
            _ => None,
        };
        let words = Words::new(path, head, Commas::of(head));
        if is_gltf(bytes) {
            Some(Self::Gltf)
        } else if head.contains('\0') {
            named
        } else if head.trim_start().starts_with('{') && head.contains("\"Patches\"") {
            Some(Self::Ssx)
        } else if geomview::recognise(head) {
            Some(Self::Geomview)
        } else if has_obj_vertices(words.clone()) {
            Some(Self::Obj)
        } else {
            counted(words, named).or(named)
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Bpt => "bpt",
            Self::Newell => "newell",
            Self::Berkeley => "berkeley-bez",
            Self::Geomview => "geomview-bez",
            Self::Obj => "obj",
            Self::Gltf => "gltf",
            Self::Ssx => "ssx",
        }
    }
}

/// Whether this is a `.glb`, or JSON with one of glTF's own keys near its start.
pub fn is_gltf(bytes: &[u8]) -> bool {
    let head = text::head(bytes);
    let keys = ["\"asset\"", "\"accessors\"", "\"bufferViews\"", "\"buffers\"", "\"meshes\""];
    bytes.starts_with(b"glTF")
        || head.trim_start().starts_with('{') && keys.iter().any(|key| head.contains(key))
}

fn has_obj_vertices(words: Words) -> bool {
    words
        .statements()
        .any(|(keyword, line)| keyword == "v" && line.take(3).filter_map(parse_number).count() == 3)
}

/// The three formats that begin with a count differ in the line after it.
fn counted(mut words: Words, named: Option<Format>) -> Option<Format> {
    words.whole("a count").ok()?;
    let count_line = words.line();
    let line = words.next_line().filter(|line| line.line() > count_line)?;
    let numbers: Vec<_> = line.map(parse_number).collect::<Option<_>>()?;
    let whole = numbers.iter().all(|number| *number >= 0.0 && number.fract() == 0.0);
    match numbers.len() {
        2 if whole => Some(Format::Bpt),
        16 if whole => Some(Format::Newell),
        3 | 12 | 48 if named != Some(Format::Bpt) || !whole => Some(Format::Berkeley),
        _ => None,
    }
}
