//! Measures a drawn node's screen-space error against the true ground, at a lattice of probes. The
//! stored errors are too loose for a node that is morphing or has a coarser neighbour.

use super::choice::NodeChoice;
use super::tree::Tree;
use crate::heightmap::CellPatch;
use glam::{DVec2, DVec3};

/// A node of a larger grid has too many vertices to be worth measuring.
pub const LARGEST_GRID: u32 = 8;
const SIDE: usize = LARGEST_GRID as usize + 1;

/// A node has at most 2 to this power of probes along a side.
const PROBES_LOG2: u32 = 4;

/// The greatest error of a probe for each metre of its depth. `inv_depth` gives one over the depth
/// of a point of the map, or 0 if it is out of view.
pub fn measure(tree: &Tree, choice: &NodeChoice, inv_depth: impl Fn(DVec3) -> f32) -> f32 {
    let ([columns, rows], level) = (choice.cells.map(usize::from), u32::from(choice.level));
    let corner = |vertex: [usize; 2]| {
        [0, 1].map(|axis| {
            ((choice.first[axis] as usize + vertex[axis]) << level).min(tree.lattice.cells[axis])
        })
    };
    let mut ground = Ground { tree, patch: None };
    let heights = morphed_heights(tree, choice, |vertex| ground.height(corner(vertex)));
    let probe_level = probe_level(tree, level);
    let mut worst = 0f32;
    for (column, row) in (0..rows).flat_map(|row| (0..columns).map(move |column| (column, row))) {
        let [first, last] = [corner([column, row]), corner([column + 1, row + 1])];
        let ([a, b], [c, d]) = (
            [0, 1].map(|at| heights[row][column + at]),
            [0, 1].map(|at| heights[row + 1][column + at]),
        );
        let falls = choice.diagonal_falls(0, [column, row], tree.lattice);
        let size = ground.place(last) - ground.place(first);
        let slope = DVec2::new((b - a) + (d - c), (c - a) + (d - b)) / (2.0 * size);
        let cosine = slope.extend(1.0).length_recip();
        let along = |axis: usize| {
            let per_line = ((last[axis] - first[axis]) as f64).recip();
            let lines = (first[axis]..last[axis]).step_by(1 << probe_level).chain([last[axis]]);
            lines.map(move |line| (line, f64::from((line - first[axis]) as u32) * per_line))
        };
        for ((x, u), (z, v)) in along(1).flat_map(|row| along(0).map(move |column| (column, row))) {
            let twisted = if falls { u.min(v) } else { (u + v - 1.0).max(0.0) };
            let drawn = a + (b - a) * u + (c - a) * v + ((d - c) - (b - a)) * twisted;
            let (height, at) = (ground.height([x, z]), ground.place([x, z]));
            // Probes sparser than the samples miss some error, so add the tree's stored one.
            let between = match probe_level > tree.sample_level {
                true => tree.own_error(tree.holding(probe_level, at)),
                false => 0.0,
            };
            // Error is vertical at a sample, and perpendicular to the slope between samples.
            let share = if (x | z).trailing_zeros() >= tree.sample_level { 1.0 } else { cosine };
            let error = ((height - drawn).abs() * share + tree.rounding) as f32 + between;
            worst = worst.max(error * inv_depth(DVec3::new(at.x, height, at.y)));
        }
    }
    worst
}

/// The metres between the probes of a node at this level.
pub fn probe_spacing(tree: &Tree, level: u32) -> f64 {
    tree.finest_cell.max_element() * f64::from(1_u32 << probe_level(tree, level))
}

/// Probes are denser than the samples only where a patch's bulge is much of the error.
fn probe_level(tree: &Tree, level: u32) -> u32 {
    let finest = level.saturating_sub(PROBES_LOG2 - tree.grid.ilog2());
    match level <= tree.sample_level + 1 {
        true => finest.max(level.saturating_sub(2)),
        false => finest.max(tree.sample_level.min(level.saturating_sub(3))),
    }
}

/// By row and column. A vertex that a seam leaves out lies on its parent's edge.
fn morphed_heights(
    tree: &Tree,
    choice: &NodeChoice,
    mut height: impl FnMut([usize; 2]) -> f64,
) -> [[f64; SIDE]; SIDE] {
    let [columns, rows] = choice.cells.map(usize::from);
    let vertices =
        || (0..=rows).flat_map(move |row| (0..=columns).map(move |column| [column, row]));
    let mut heights = [[0.0; SIDE]; SIDE];
    vertices().for_each(|[column, row]| heights[row][column] = height([column, row]));
    let line = |axis: usize, vertex: [usize; 2]| {
        ((choice.first[axis] as usize + vertex[axis]) << choice.level).min(tree.lattice.cells[axis])
            as f64
    };
    let place = |vertex| DVec2::new(line(0, vertex), line(1, vertex));
    for vertex @ [column, row] in vertices() {
        let Some(weight) = choice.weight_of(vertex) else { continue };
        let ends = choice.parent_edge(vertex, tree.lattice);
        let ([from, to], [start, end]) =
            (ends.map(|[column, row]| heights[row][column]), ends.map(place));
        // The midpoint, except where the map's border truncates the parent's cell.
        let along = (place(vertex) - start).dot(end - start) / start.distance_squared(end).max(1.0);
        let on_parent = from + (to - from) * along;
        heights[row][column] =
            on_parent + (heights[row][column] - on_parent) * weight.map_or(0.0, |it| it.to_num());
    }
    heights
}

/// The true ground at the points of a tree's finest lattice.
struct Ground<'a> {
    tree: &'a Tree,
    /// Caches the patch of the last cell that was evaluated.
    patch: Option<([usize; 2], CellPatch)>,
}

impl Ground<'_> {
    #[inline]
    fn place(&self, [x, z]: [usize; 2]) -> DVec2 {
        DVec2::new((x as u32).into(), (z as u32).into()) * self.tree.finest_cell
    }

    #[inline]
    fn height(&mut self, point: [usize; 2]) -> f64 {
        let (map, halvings) = (&self.tree.map, self.tree.sample_level);
        if (point[0] | point[1]).trailing_zeros() >= halvings {
            return map.height(point[0] >> halvings, point[1] >> halvings).into();
        }
        let within = |cell: [usize; 2]| {
            let lines = [0, 1].map(|axis| point[axis] as f64 - (cell[axis] << halvings) as f64);
            DVec2::from(lines) / f64::from(1 << halvings)
        };
        let holds = |(cell, _): &([usize; 2], CellPatch)| {
            within(*cell).clamp(DVec2::ZERO, DVec2::ONE) == within(*cell)
        };
        let (cell, patch) = self.patch.insert(self.patch.filter(holds).unwrap_or_else(|| {
            let cell = [0, 1].map(|axis| (point[axis] >> halvings).min(map.cells()[axis] - 1));
            (cell, map.cell_patch(cell))
        }));
        patch.height(within(*cell))
    }
}
