//! A quadtree node's geomorph: the vertices that its parent lacks start on the parent's triangles.

use crate::lod::NodeChoice;
use piste_raster::strips::Mesh;
use piste_scene::bezier::Weight;
use piste_scene::heightmap::Lattice;

/// Morphs the node's vertices, which begin at `start`. `lattice` is its tree's finest.
#[inline(always)]
pub fn geomorph(choice: &NodeChoice, lattice: Lattice, mesh: &mut Mesh, start: usize) {
    let [columns, rows] = choice.cells.map(usize::from);
    let moves = |weight: &Weight| *weight < Weight::ONE;
    if !choice.sides.as_flattened().iter().flatten().any(moves) {
        return;
    }
    let index = |[column, row]: [usize; 2]| start + row * (columns + 1) + column;
    if [columns, rows] == [2; 2] {
        // The same as below, for the commonest node and with no loop to mispredict.
        let [[west, east], [north, south]] = choice.sides;
        let diagonal = choice.parent_edge([1, 1], lattice).map(index);
        let new = [(1, [0, 2], north), (3, [0, 6], west), (5, [2, 8], east), (7, [6, 8], south)];
        for (vertex, [from, to], weight) in new {
            if let Some(weight) = weight.filter(moves) {
                blend(mesh, start + vertex, [start + from, start + to], weight);
            }
        }
        if moves(&choice.weight) {
            blend(mesh, start + 4, diagonal, choice.weight);
        }
        return;
    }
    for row in 0..rows + 1 {
        let sides_only = !moves(&choice.weight) && (1..rows).contains(&row);
        for column in (0..columns + 1).step_by(if sides_only { columns } else { 1 }) {
            if let Some(weight) = choice.weight_of([column, row]).flatten().filter(moves) {
                let ends = choice.parent_edge([column, row], lattice);
                blend(mesh, index([column, row]), ends.map(index), weight);
            }
        }
    }
}

/// Moves a vertex back towards the middle of two others, all the way at weight 0.
#[inline]
fn blend(mesh: &mut Mesh, at: usize, [from, to]: [usize; 2], weight: Weight) {
    let vertices = &mut mesh.vertices;
    vertices[at] = vertices[from].lerp(&vertices[to], Weight::HALF).lerp(&vertices[at], weight);
    if let Some(normals) = &mut mesh.normals {
        let middle = normals[from].midpoint(normals[to]);
        normals[at] = middle.lerp(normals[at], weight.share()).normalize();
    }
}
