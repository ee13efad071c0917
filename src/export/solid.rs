//! Closes a heightmap's mesh into a watertight solid: walls down from its border, and a floor.

use crate::TriangleMesh;
use glam::{DVec3, Vec2, Vec3};
use piste_scene::numbering::Numbering;
use std::collections::{BTreeMap, HashSet};

/// Each border edge adds two triangles of wall and one of floor.
pub const TRIANGLES_A_BORDER_EDGE: usize = 3;

/// Puts the floor `base` metres below the lowest vertex. The walls hang from the ground's own
/// vertices, so the solid is closed by index as well as by position.
pub fn close(mesh: &mut TriangleMesh, base: f64) {
    let border = border(mesh);
    let lowest = mesh.positions().iter().fold(f64::INFINITY, |lowest, at| lowest.min(at[1]));
    let (mut feet, mut sum) = (BTreeMap::new(), (DVec3::ZERO, Vec2::ZERO));
    for &top in border.as_flattened() {
        feet.entry(top).or_insert_with(|| {
            let foot = DVec3::from(mesh.positions()[top as usize]).with_y(lowest - base);
            let texture = Vec2::from(mesh.texture_coordinates()[top as usize]);
            sum = (sum.0 + foot, sum.1 + texture);
            mesh.add_vertex(foot, Vec3::NEG_Y, texture)
        });
    }
    // The outline is a rectangle, so a fan from any point inside covers it.
    let centre = (sum.0 / feet.len() as f64).with_y(lowest - base);
    let centre = mesh.add_vertex(centre, Vec3::NEG_Y, sum.1 / feet.len() as f32);
    for [from, to] in border {
        let [under_from, under_to] = [from, to].map(|top| feet[&top]);
        mesh.add_triangles([
            [to, from, under_from],
            [to, under_from, under_to],
            [under_to, under_from, centre],
        ]);
    }
}

/// The boundary edges: half-edges with no twin, after welding vertices by position.
pub fn border(mesh: &TriangleMesh) -> Vec<[u32; 2]> {
    let mut numbering = Numbering::default();
    let places = mesh.positions().iter().map(|at| numbering.of(at.map(f64::to_bits)).0);
    let places = Vec::from_iter(places);
    let edges = mesh.triangles().iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let welded = |edge: [u32; 2]| edge.map(|vertex| places[vertex as usize]);
    let all: HashSet<_> = edges.clone().map(welded).collect();
    edges.filter(|&[from, to]| !all.contains(&welded([to, from]))).collect()
}
