//! Reads Wavefront OBJ: free-form surfaces become patches, and polygons become faces with normals.

mod freeform;
mod library;
mod materials;
mod mtl;
mod polygons;
mod sides;
mod triangulate;
mod udim;
mod vertices;
mod write;

pub use write::write;

use crate::beside;
use crate::draft::Draft;
use crate::draft::limits::{MAX_TRIANGLES, room_for_triangles};
use crate::text::{Commas, Words};
use freeform::FreeForm;
use library::{Choice, Libraries};
use materials::{Materials, Slot};
use piste_scene::{Error, Result};
use polygons::Polygons;
use std::borrow::Cow;
use vertices::Vertices;

/// Statements that change nothing that is drawn here.
const HARMLESS: &[&str] = &[
    "g", "o", "vp", "curv2", "mg", "con", "sp", "step", "bmat", "ctech", "stech", "bevel",
    "c_interp", "d_interp", "lod", "usemap",
];

pub fn read(words: Words, draft: &mut Draft) -> Result<()> {
    // A vertex has three to seven numbers, so their count cannot reveal a misread comma.
    let words =
        if words.commas_are_in_doubt() { words.with_commas(Commas::Decimal) } else { words };
    let (mut vertices, mut libraries) = (Vertices::default(), Libraries::default());
    let mut triangles = 0;
    // Some files use vertices and materials before they give them.
    for (keyword, line) in statements(words.clone(), 0, draft.progress) {
        match &*keyword {
            "v" | "vt" | "vn" => vertices.read(&keyword, line)?,
            "mtllib" => libraries.read(line.rest(), draft)?,
            "f" | "fo" => triangles += line.rest().split_ascii_whitespace().skip(2).count(),
            _ => {}
        }
    }
    room_for_triangles(triangles.min(MAX_TRIANGLES))
        .map_err(|cause| Error::file(draft.path, cause))?;
    vertices.settle_colours(draft);
    let (mut polygons, mut free_form) = (Polygons::new(&vertices), FreeForm::default());
    let (mut materials, mut choice, mut unknown) = (Materials::default(), Choice::PLAIN, None);
    for (keyword, mut line) in statements(words, 1, draft.progress) {
        match &*keyword {
            "v" | "vt" | "vn" => vertices.pass(&keyword),
            "f" | "fo" => polygons.read(line, &vertices, &choice)?,
            "s" => polygons.set_smoothing(line.next()),
            "mtllib" => libraries.pass(line.rest(), line.line()),
            "usemtl" => choice = libraries.choose(line.rest(), draft)?,
            "cstype" | "deg" | "parm" => free_form.set(&keyword, line)?,
            "surf" => {
                let entry = choice.entry.map(|entry| &libraries.entries[entry]);
                if entry.is_some_and(|entry| entry.alpha() < 1.0 || entry.mask.is_some()) {
                    draft.note("free-form surfaces are drawn opaque");
                }
                let material = materials.opaque(entry, Slot::default(), draft);
                free_form.begin(line, &vertices, choice, material, draft)?;
            }
            "end" => free_form.end(draft)?,
            "trim" | "hole" | "scrv" => {
                draft.note("trimming curves are ignored, so surfaces are drawn whole")
            }
            "l" | "p" | "curv" => {
                draft.note("points, lines and curves are left out: they have no surface")
            }
            // These name files that are not drawn, but that no output may replace.
            "maplib" | "shadow_obj" | "trace_obj" => {
                let folder = beside::folder_of(draft.path);
                line.for_each(|name| _ = draft.materials.locate(&[folder], name));
            }
            known if HARMLESS.contains(&known) => {}
            _ => _ = unknown.get_or_insert((line, keyword)),
        }
    }
    free_form.end(draft)?;
    drop(vertices);
    let faces = polygons.into_faces(&libraries.entries, &mut materials, draft);
    draft.add_model(faces);
    libraries.note_lacking(draft);
    materials.note_undrawn(draft);
    match unknown {
        Some((line, word)) if draft.models.is_empty() && draft.net_grids.is_empty() => {
            return Err(line.unexpected(&word, "an OBJ statement"));
        }
        Some((line, _)) => draft
            .note(format!("line {} is not an OBJ statement; such lines are skipped", line.line())),
        None => {}
    }
    Ok(())
}

/// The statements, with progress reports. Each of two passes, and the work after, is about a third.
fn statements<'a>(
    words: Words<'a>,
    pass: u8,
    progress: &dyn Fn(f64),
) -> impl Iterator<Item = (Cow<'a, str>, Words<'a>)> {
    let (length, mut done) = (words.rest().len() as f64, 0);
    words.statements().inspect(move |(keyword, line)| {
        done += keyword.len() + line.rest().len();
        if line.line() % 4096 == 0 {
            progress((f64::from(pass) + done as f64 / length) / 3.0);
        }
    })
}
