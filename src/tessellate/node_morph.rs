//! A quadtree node's geomorph: the vertices that its parent lacks start on the parent's triangles.

use super::node_strips::is_between;
use crate::bezier::Weight;
use crate::lod::NodeChoice;
use crate::mesh::Mesh;

/// Morphs the node's vertices, which begin at `start`. `parent_falls` says whether the parent's
/// cell around a vertex has its diagonal from north-west to south-east.
#[inline]
pub fn geomorph(
    choice: &NodeChoice,
    parent_falls: impl Fn([usize; 2]) -> bool,
    mesh: &mut Mesh,
    start: usize,
) {
    let cells @ [columns, rows] = choice.cells.map(usize::from);
    let moves = |weight: &Weight| *weight < Weight::ONE;
    if !choice.sides.as_flattened().iter().flatten().any(moves) {
        return;
    }
    let index = |[column, row]: [usize; 2]| start + row * (columns + 1) + column;
    for row in 0..rows + 1 {
        let sides_only = !moves(&choice.weight) && (1..rows).contains(&row);
        for column in (0..columns + 1).step_by(if sides_only { columns } else { 1 }) {
            if let Some(weight) = weight(choice, [column, row]).filter(moves) {
                let ends = parent_edge([column, row], cells, &parent_falls);
                blend(mesh, index([column, row]), ends.map(index), weight);
            }
        }
    }
}

/// Nothing for a vertex that the parent has too, or that is left out.
#[inline]
fn weight(choice: &NodeChoice, vertex: [usize; 2]) -> Option<Weight> {
    let cells = choice.cells.map(usize::from);
    let side = |axis: usize| match vertex[axis] {
        0 => choice.sides[axis][0],
        line if line == cells[axis] => choice.sides[axis][1],
        _ => Some(choice.weight),
    };
    match [is_between(vertex[0], cells[0]), is_between(vertex[1], cells[1])] {
        [false, false] => None,
        [false, true] => side(0),
        [true, false] => side(1),
        [true, true] => Some(choice.weight),
    }
}

/// The ends of the parent's edge in whose middle a vertex begins.
#[inline]
fn parent_edge(
    [column, row]: [usize; 2],
    cells: [usize; 2],
    parent_falls: impl Fn([usize; 2]) -> bool,
) -> [[usize; 2]; 2] {
    match (column % 2, row % 2) {
        (_, 0) => [[column - 1, row], [column + 1, row]],
        (0, _) => [[column, row - 1], [column, row + 1]],
        _ => {
            let [east, south] = [(column + 1).min(cells[0]), (row + 1).min(cells[1])];
            let diagonal = match parent_falls([column, row]) {
                true => [[column - 1, row - 1], [east, south]],
                false => [[column - 1, south], [east, row - 1]],
            };
            // Where the map's edge has taken half the cell, its centre lies on that edge.
            let on_edge = diagonal.into_iter().find(|end| end[0] == column || end[1] == row);
            on_edge.map_or(diagonal, |end| [end; 2])
        }
    }
}

/// Moves a vertex back towards the middle of two others, all the way at weight 0.
#[inline]
fn blend(mesh: &mut Mesh, at: usize, [from, to]: [usize; 2], weight: Weight) {
    let vertices = &mut mesh.vertices;
    vertices[at] = vertices[from].lerp(&vertices[to], Weight::ONE / 2).lerp(&vertices[at], weight);
    if let Some(normals) = &mut mesh.normals {
        let middle = normals[from].midpoint(normals[to]);
        normals[at] = middle.lerp(normals[at], weight.to_num()).normalize();
    }
}
