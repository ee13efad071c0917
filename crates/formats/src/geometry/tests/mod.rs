//! What the tests of every patch format share: opening text, and judging the result.

mod compression;
mod curving;
mod damage;
mod exporters;
mod gltf;
mod gltf_materials;
mod layouts;
mod levels;
mod models;
mod mtl;
mod real;
mod seams;

use crate::draft::Up;
use glam::DVec3;
use piste_scene::Result;
use piste_scene::bezier::{Curve, Patch, Side};
use piste_scene::scene::Content;
use std::array::from_fn;
use std::collections::BTreeMap;
use std::path::Path;

/// A file, with its seams closed.
struct Loaded {
    content: Content,
    format: &'static str,
    open_edges: usize,
    welded_edges: usize,
    files: Vec<std::path::PathBuf>,
}

fn read(path: &Path, bytes: &[u8], up: Option<Up>, notes: &mut Vec<String>) -> Result<Loaded> {
    let mut file =
        super::read(path, bytes, super::Options { up, ..Default::default() }, notes, &|_| {})?;
    let piste_scene::seams::Report { open_edges, welded_edges, crowded } =
        piste_scene::seams::close(&mut file.content, file.noise);
    notes.extend(crowded.then(|| "so many patches overlap".to_owned()));
    let (content, format, files) = (file.content, file.format, file.files);
    Ok(Loaded { content, format, open_edges, welded_edges, files })
}

/// The file's own axes are kept.
fn open_noting(name: impl AsRef<Path>, text: &str) -> Result<(Loaded, Vec<String>)> {
    let mut notes = Vec::new();
    read(name.as_ref(), text.as_bytes(), Some(Up::Y), &mut notes).map(|loaded| (loaded, notes))
}

fn open(text: &str) -> Loaded {
    open_noting("file", text).unwrap().0
}

fn refusal(name: &str, text: &str) -> String {
    open_noting(name, text).err().expect("a refusal").to_string()
}

fn shapes(loaded: &Loaded) -> Vec<Patch> {
    loaded.content.patches.iter().map(|patch| patch.shape).collect()
}

/// Points all over the surface, with the normals there.
fn samples(content: &Content) -> impl Iterator<Item = (DVec3, DVec3)> {
    content.patches.iter().flat_map(|patch| {
        (0..121).map(|at| {
            let [u, v] = [at % 11, at / 11].map(|step| f64::from(step) / 10.0);
            (patch.shape.point(u, v), patch.shape.normal(u, v))
        })
    })
}

/// The curves that are drawn and that nothing draws, bit for bit, the other way round.
fn unmatched(content: &Content) -> Vec<Curve> {
    let bits = |curve: Curve| curve.0.map(|point| point.to_array().map(f64::to_bits));
    let mut waiting: BTreeMap<_, Vec<Curve>> = BTreeMap::new();
    for (patch, side) in
        content.patches.iter().flat_map(|patch| Side::ALL.map(|side| (patch, side)))
    {
        let curves = match patch.t_junctions.iter().find(|junction| junction.side == side) {
            Some(junction) => junction.pieces.iter().map(|piece| piece.curve).collect(),
            None => vec![patch.shape.edge(side)],
        };
        let corners = patch.shape.edge(side).0;
        let reached = curves
            .iter()
            .try_fold(corners[0], |at, curve| (curve.0[0] == at).then_some(curve.0[3]));
        assert_eq!(reached, Some(corners[3]), "a junction runs from corner to corner");
        for curve in curves.into_iter().filter(|curve| curve.0 != [curve.0[0]; 4]) {
            let curve =
                if matches!(side, Side::Top | Side::Right) { curve } else { curve.reversed() };
            if waiting.get_mut(&bits(curve.reversed())).and_then(Vec::pop).is_none() {
                waiting.entry(bits(curve)).or_default().push(curve);
            }
        }
    }
    waiting.into_values().flatten().collect()
}

/// The part of one smooth hill between these x and these z.
fn ground([west, east]: [f64; 2], [north, south]: [f64; 2]) -> Patch {
    let hill = Patch(from_fn(|at| {
        DVec3::new((at % 4) as f64 * 4.0, (at * at % 7) as f64 / 2.0, (at / 4) as f64 * 4.0)
    }));
    let rows: [_; 4] = from_fn(|row| hill.row(row).section(west / 12.0, east / 12.0).0);
    let columns: [_; 4] =
        from_fn(|at| Curve(rows.map(|row| row[at])).section(north / 12.0, south / 12.0).0);
    Patch(from_fn(|at| columns[at % 4][at / 4]))
}

fn lines(points: impl IntoIterator<Item = DVec3>, prefix: &str) -> String {
    points.into_iter().map(|at| format!("{prefix}{:?} {:?} {:?}\n", at.x, at.y, at.z)).collect()
}

fn as_bpt(patches: &[Patch]) -> String {
    let body: String = patches.iter().map(|patch| format!("3 3\n{}", lines(patch.0, ""))).collect();
    format!("{}\n{body}", patches.len())
}

/// Seeded numbers from 0 up to 1.
fn random(mut state: u64) -> impl FnMut() -> f64 {
    move || {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / (1_u64 << 53) as f64
    }
}
