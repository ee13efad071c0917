//! Measures a drawn node's screen-space error against the true ground, at a lattice of probes. The
//! stored errors are too loose for a node that is morphing or has a coarser neighbour.

use super::choice::NodeChoice;
use super::tree::Tree;
use glam::{DVec2, DVec3};
use std::ops::Range;

/// A node of a larger grid has too many vertices to be worth measuring.
pub const LARGEST_GRID: u32 = 8;
const SIDE: usize = LARGEST_GRID as usize + 1;

/// A node has at most 2 to this power of probes along a side.
const PROBES_LOG2: u32 = 4;
const PROBES: usize = (1 << PROBES_LOG2) + 1;

/// Calls `visit` with the point and the error of each probe whose error is above `least` metres.
pub fn measure(tree: &Tree, choice: &NodeChoice, least: f32, mut visit: impl FnMut(DVec3, f32)) {
    let ([columns, rows], level) = (choice.cells.map(usize::from), u32::from(choice.level));
    let probe_level = probe_level(tree, level);
    let probes = [0, 1].map(|axis| Probes::along(tree, choice, axis, probe_level));
    let [xs, zs] = probes.each_ref().map(Probes::lines);
    let ground = true_heights(tree, [xs, zs], probe_level);
    let probe =
        |vertex: usize, lines: &[usize]| (vertex << (level - probe_level)).min(lines.len() - 1);
    let heights = morphed_heights(tree, choice, |[x, z]| ground[probe(z, zs)][probe(x, xs)]);
    let place =
        |x: usize, z: usize| DVec2::new((x as u32).into(), (z as u32).into()) * tree.finest_cell;
    for (column, row) in (0..rows).flat_map(|row| (0..columns).map(move |column| (column, row))) {
        let ([west, east], [north, south]) =
            ([0, 1].map(|at| probe(column + at, xs)), [0, 1].map(|at| probe(row + at, zs)));
        let ([a, b], [c, d]) = (
            [0, 1].map(|at| heights[row][column + at]),
            [0, 1].map(|at| heights[row + 1][column + at]),
        );
        let falls = choice.diagonal_falls(0, [column, row], tree.lattice);
        let size = place(xs[east] - xs[west], zs[south] - zs[north]);
        let slope = DVec2::new((b - a) + (d - c), (c - a) + (d - b)) / (2.0 * size);
        let (cosine, per_line) = (slope.extend(1.0).length_recip(), tree.finest_cell / size);
        for (&z, ground) in zs[north..=south].iter().zip(&ground[north..]) {
            let v = f64::from((z - zs[north]) as u32) * per_line.y;
            for (&x, &height) in xs[west..=east].iter().zip(&ground[west..]) {
                let u = f64::from((x - xs[west]) as u32) * per_line.x;
                let twisted = if falls { u.min(v) } else { (u + v - 1.0).max(0.0) };
                let drawn = a + (b - a) * u + (c - a) * v + ((d - c) - (b - a)) * twisted;
                // Probes sparser than the samples miss some error, so add the tree's stored one.
                let between = match probe_level > tree.sample_level {
                    true => tree.own_error(tree.holding_cell(probe_level, [x, z])),
                    false => 0.0,
                };
                // Error is vertical at a sample, and perpendicular to the slope between samples.
                let share =
                    if (x | z).trailing_zeros() >= tree.sample_level { 1.0 } else { cosine };
                let error = ((height - drawn).abs() * share + tree.rounding) as f32 + between;
                if error > least {
                    let at = place(x, z);
                    visit(DVec3::new(at.x, height, at.y), error);
                }
            }
        }
    }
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
        heights[row][column] = on_parent
            + (heights[row][column] - on_parent) * weight.map_or(0.0, |it| it.share().into());
    }
    heights
}

/// The lines of a tree's finest lattice on which a node's probes lie, along one axis.
struct Probes {
    lines: [usize; PROBES],
    count: usize,
}

impl Probes {
    fn along(tree: &Tree, choice: &NodeChoice, axis: usize, probe_level: u32) -> Self {
        let first = (choice.first[axis] as usize) << choice.level;
        let last = (first + (usize::from(choice.cells[axis]) << choice.level))
            .min(tree.lattice.cells[axis]);
        Self {
            lines: std::array::from_fn(|probe| (first + (probe << probe_level)).min(last)),
            count: (last - first).div_ceil(1 << probe_level) + 1,
        }
    }

    fn lines(&self) -> &[usize] {
        &self.lines[..self.count]
    }
}

/// The ground where these lines cross, by row and column. Each cell's patch is made once.
fn true_heights(tree: &Tree, [xs, zs]: [&[usize]; 2], probe_level: u32) -> [[f64; PROBES]; PROBES] {
    let (map, halvings, mut heights) = (&tree.map, tree.sample_level, [[0.0; PROBES]; PROBES]);
    if probe_level >= halvings {
        for (row, z) in heights.iter_mut().zip(zs) {
            for (height, x) in row.iter_mut().zip(xs) {
                *height = map.height(x >> halvings, z >> halvings).into();
            }
        }
        return heights;
    }
    let per_line = f64::from(1 << halvings).recip();
    let within =
        |line: usize, cell: usize| f64::from((line - (cell << halvings)) as u32) * per_line;
    for (row, down) in by_cell(zs, halvings) {
        for (column, across) in by_cell(xs, halvings) {
            let patch = map.cell_patch([column, row]);
            for x in across {
                for z in down.clone() {
                    heights[z][x] =
                        patch.height(DVec2::new(within(xs[x], column), within(zs[z], row)));
                }
            }
        }
    }
    heights
}

/// Each cell of the map that holds some of these lines, with their indices. The last line goes with
/// the one before, though it may begin the next cell.
fn by_cell(lines: &[usize], halvings: u32) -> impl Iterator<Item = (usize, Range<usize>)> {
    let (last, mut end) = ((lines[lines.len() - 1] - 1) >> halvings, 0);
    let cell = move |line: &usize| (line >> halvings).min(last);
    lines.chunk_by(move |a, b| cell(a) == cell(b)).map(move |held| {
        end += held.len();
        (cell(&held[0]), end - held.len()..end)
    })
}
