//! Wavefront OBJ in: free-form surfaces become sheets, and polygons become faces with normals.

mod freeform;
mod library;
mod polygons;
mod triangulate;
mod vertices;
mod write;

pub use write::write;

use crate::Result;
use crate::formats::draft::Draft;
use crate::formats::text::{Commas, Words};
use freeform::FreeForm;
use library::Library;
use polygons::{Polygons, Smoothing};
use vertices::Vertices;

/// Statements that change nothing that is drawn here.
const HARMLESS: &[&str] = &[
    "g",
    "o",
    "vp",
    "mg",
    "con",
    "sp",
    "step",
    "bmat",
    "ctech",
    "stech",
    "bevel",
    "c_interp",
    "d_interp",
    "lod",
    "usemap",
    "maplib",
    "shadow_obj",
    "trace_obj",
];

pub fn read(words: Words, draft: &mut Draft) -> Result<()> {
    // A vertex may have three to seven numbers, so no count would betray a comma misread.
    let words =
        if words.commas_are_in_doubt() { words.with_commas(Commas::Decimal) } else { words };
    let (mut vertices, mut library) = (Vertices::default(), Library::default());
    // Some files use vertices and materials before they give them.
    for (keyword, line) in words.clone().statements() {
        match &*keyword {
            "v" | "vt" | "vn" => vertices.read(&keyword, line)?,
            "mtllib" => library.read(line, draft)?,
            _ => {}
        }
    }
    let (mut polygons, mut free_form) = (Polygons::default(), FreeForm::default());
    let mut unknown = None;
    for (keyword, mut line) in words.statements() {
        match &*keyword {
            "v" | "vt" | "vn" => vertices.pass(&keyword),
            "f" | "fo" => polygons.read(line, &vertices, library.current(draft))?,
            "s" => polygons.smoothing = Smoothing::parse(line.next()),
            "usemtl" => library.choose(line.rest(), draft),
            "cstype" | "deg" | "parm" => free_form.set(&keyword, line)?,
            "surf" => free_form.begin(line, &vertices, library.current(draft), draft)?,
            "end" => free_form.end(draft)?,
            "trim" | "hole" | "scrv" => {
                draft.note("trimming curves are ignored, so surfaces are drawn whole")
            }
            "l" | "p" | "curv" => {
                draft.note("points, lines and curves are left out: they have no surface")
            }
            known if ["mtllib", "curv2"].contains(&known) || HARMLESS.contains(&known) => {}
            _ => _ = unknown.get_or_insert((line, keyword)),
        }
    }
    free_form.end(draft)?;
    draft.faces = polygons.into_faces(draft);
    match unknown {
        Some((line, word)) if draft.faces.is_empty() && draft.sheets.is_empty() => {
            return Err(line.unexpected(&word, "an OBJ statement"));
        }
        Some((line, _)) => draft
            .note(format!("line {} is not an OBJ statement; such lines are skipped", line.line())),
        None => {}
    }
    Ok(())
}
