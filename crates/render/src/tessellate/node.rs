//! Tessellates a quadtree node into vertices and strips.
//!
//! Down to the cell every vertex is a sample of the map. Below it, vertices are stepped along the
//! cells' patches by forward differences. All of it is exact in fixed point, so two nodes give a
//! shared vertex the same bits, whatever their levels.

use super::Context;
use super::mapping::heightfield_draw_state;
use super::node_morph::geomorph;
use super::node_strips::{Patterns, build_strips};
use crate::lod::NodeChoice;
use fearless_simd::{dispatch, f32x4, f64x4, i32x4, prelude::*};
use glam::{DVec2, Vec2};
use piste_raster::strips::{DrawState, Mesh, Vertex};
use piste_scene::bezier::{GridPoint, step_span};
use piste_scene::heightmap::{Heightmap, Lattice};
use piste_scene::lanes::narrowed;
use piste_scene::prefetch;
use piste_scene::scene::Heightfield;

/// What the nodes of one heightfield share.
pub struct NodeTessellator {
    /// For the grid of the least budget, and for that of the greatest.
    patterns: Vec<(u32, Patterns)>,
    /// The levels below the cell, and the cells of the finest.
    halvings: u32,
    lattice: Lattice,
    /// A cell of the finest level, in metres and as a share of the map.
    cell: DVec2,
    share: DVec2,
    /// The map's own cells in a metre.
    per_cell: Vec2,
    /// A spline's vertices lie on every second step of the grid, so that a new one starts exactly
    /// half way between two. The camera can be close enough to see a pop of one step.
    spare_bits: u32,
    draw_state: DrawState,
}

/// What the vertices of one column, or of one row, have in common.
#[derive(Clone, Copy, Default)]
struct Line {
    /// The map's line before, its own, and the one after, as far as the map goes. Below the cell,
    /// its own is the one at or before it.
    samples: [u32; 3],
    /// One over the metres from the line before to the one after.
    per_run: f32,
    metres: f64,
    to_eye: f32,
    steps: i32,
    texture: f32,
    light: f32,
}

/// A node's columns and rows. Each task keeps its own.
#[derive(Default)]
pub struct Lines([Vec<Line>; 2]);

impl NodeTessellator {
    pub fn new(heightfield: &Heightfield) -> Self {
        let grids = [0, u32::MAX].into_iter().filter_map(|budget| heightfield.grid_for(budget));
        let halvings = heightfield.halvings();
        let lattice = heightfield.map.lattice().subdivided(halvings);
        Self {
            patterns: grids.map(|grid| (grid, Patterns::new(grid as usize))).collect(),
            halvings,
            lattice,
            cell: heightfield.map.cell / f64::from(1 << halvings),
            share: DVec2::from(lattice.cells.map(|cells| cells as f64)).recip(),
            per_cell: heightfield.map.cell.as_vec2().recip(),
            spare_bits: heightfield.is_spline().into(),
            draw_state: DrawState::default(),
        }
    }

    pub fn begin_frame(&mut self, heightfield: u16, context: &Context) {
        self.draw_state =
            heightfield_draw_state(heightfield, context.scene, context.textures, context.lighting);
    }

    /// Starts to load the samples of a node that comes soon. A small one's time goes in waiting for
    /// them.
    #[inline]
    pub fn prefetch(&self, choice: &NodeChoice, map: &Heightmap) {
        if choice.cells != [2; 2] {
            return;
        }
        let sample = |axis: usize, line: u32| {
            (((choice.first[axis] + line) << choice.level >> self.halvings) as usize)
                .min(map.cells()[axis])
        };
        for row in 0..3 {
            let own = map.row(sample(1, row)).as_ptr();
            for column in 0..3 {
                let own = own.wrapping_add(sample(0, column));
                prefetch::line(own.wrapping_sub(map.columns));
                prefetch::line(own);
                prefetch::line(own.wrapping_add(map.columns));
            }
        }
    }

    pub fn add(&self, choice: &NodeChoice, context: &Context, lines: &mut Lines, mesh: &mut Mesh) {
        let heightfield = &context.scene.content.heightfields[usize::from(choice.heightfield)];
        let node = Node { tessellator: self, heightfield, context, lines: [&[]; 2] };
        if choice.cells == [2; 2] {
            // Nearly all nodes are this small. With their size a constant, every loop unrolls.
            return dispatch!(context.simd, simd => {
                let (mut columns, mut rows) = ([Line::default(); 3], [Line::default(); 3]);
                node.trace(choice, 0, &mut columns);
                node.trace(choice, 1, &mut rows);
                let node = Node { lines: [&columns, &rows], ..node };
                self.add_node(simd, &NodeChoice { cells: [2; 2], ..*choice }, node, mesh)
            });
        }
        for (axis, lines) in lines.0.iter_mut().enumerate() {
            lines.resize(usize::from(choice.cells[axis]) + 1, Line::default());
            node.trace(choice, axis, lines);
        }
        let node = Node { lines: lines.0.each_ref().map(Vec::as_slice), ..node };
        dispatch!(context.simd, simd => self.add_node(simd, choice, node, mesh));
    }

    #[inline(always)]
    fn add_node<S: Simd>(&self, simd: S, choice: &NodeChoice, node: Node, mesh: &mut Mesh) {
        let (level, cells) =
            (u32::from(choice.level), [choice.cells[0].into(), choice.cells[1].into()]);
        let (start, count) = (mesh.vertices.len(), (cells[0] + 1) * (cells[1] + 1));
        mesh.vertices.extend(std::iter::repeat_n(Vertex::default(), count));
        let vertices = &mut mesh.vertices[start..][..count];
        match self.halvings.checked_sub(level) {
            Some(halvings @ 1..) => node.step_patches(simd, choice, halvings, vertices),
            _ => node.read_samples(simd, vertices),
        }
        if let Some(normals) = &mut mesh.normals {
            normals.extend(node.normals());
        }
        geomorph(choice, self.lattice, mesh, start);
        let seams = choice.sides.map(|pair| pair.map(|weight| weight.is_none()));
        match self.patterns.iter().find(|(grid, _)| cells == [*grid as usize; 2]) {
            Some((_, patterns)) => mesh.steps.extend_from_slice(patterns.get(seams)),
            None => build_strips(
                cells,
                seams,
                |cell| choice.diagonal_falls(0, cell, self.lattice),
                &mut mesh.steps,
            ),
        }
        // The colours of levels repeat after twelve, so those below the cell take the last ones.
        let coarseness = choice.level + 12 - self.halvings as u8;
        let is_fine = level < self.halvings;
        let level_along =
            if is_fine { level_along(&mesh.vertices[start..], cells[0] + 1) } else { [false; 2] };
        mesh.end_batch(DrawState { coarseness, level_along, ..self.draw_state });
    }
}

#[derive(Clone, Copy)]
struct Node<'a> {
    tessellator: &'a NodeTessellator,
    heightfield: &'a Heightfield,
    context: &'a Context<'a>,
    lines: [&'a [Line]; 2],
}

/// Up to four vertices of a row: their heights as from [`Node::snap`], and their slopes by axis.
#[derive(Default)]
struct Surface {
    heights: [i32; 4],
    slopes: [[f32; 4]; 2],
}

impl Node<'_> {
    /// Fills in its columns, or its rows.
    #[inline(always)]
    fn trace(&self, choice: &NodeChoice, axis: usize, lines: &mut [Line]) {
        let Self { tessellator, heightfield, context, .. } = *self;
        let NodeTessellator { halvings, spare_bits, .. } = *tessellator;
        let (first, level, last) =
            (choice.first[axis], choice.level, tessellator.lattice.cells[axis] as u32);
        let (share, repeats) = (tessellator.share[axis], heightfield.texture_repeats[axis]);
        // Subtract the texture's whole repeats, to keep precision.
        let whole = (f64::from(first << level) * share * repeats) as u32;
        let (offset, eye) =
            (heightfield.offset[2 * axis], context.eye.unwrap_or_default()[2 * axis]);
        let (cell, per_cell) = (tessellator.cell[axis], tessellator.per_cell[axis]);
        for (index, into) in lines.iter_mut().enumerate() {
            let line = ((first + index as u32) << level).min(last);
            let sample = line >> halvings;
            let after = (sample + 1).min(last >> halvings);
            let (metres, across) = (f64::from(line) * cell, f64::from(line) * share);
            let steps = context.scene.grid.snap_along(2 * axis, metres + offset);
            *into = Line {
                samples: [sample.saturating_sub(1), sample, after],
                per_run: if sample == 0 || after == sample { per_cell } else { 0.5 * per_cell },
                metres,
                to_eye: (eye - (metres + offset)) as f32,
                steps: steps >> spare_bits << spare_bits,
                texture: (across * repeats - f64::from(whole)) as f32,
                light: across as f32,
            };
        }
    }

    #[inline(always)]
    fn read_samples<S: Simd>(&self, simd: S, vertices: &mut [Vertex]) {
        let ([columns, rows], map) = (self.lines, &*self.heightfield.map);
        for (row, vertices) in rows.iter().zip(vertices.chunks_exact_mut(columns.len())) {
            let [north, own, south] = row.samples;
            let [north, own, south] =
                [map.row(north as usize), map.row(own as usize), map.row(south as usize)];
            for (vertices, columns) in vertices.chunks_mut(4).zip(columns.chunks(4)) {
                let mut surface = Surface::default();
                for (lane, column) in columns.iter().enumerate() {
                    let [west, at, east] = column.samples.map(|sample| sample as usize);
                    surface.heights[lane] = self.snap(own[at].into());
                    surface.slopes[0][lane] = (own[east] - own[west]) * column.per_run;
                    surface.slopes[1][lane] = (south[at] - north[at]) * row.per_run;
                }
                self.store(simd, (columns, row), &surface, vertices);
            }
        }
    }

    /// Forward-differences a node that covers part of one cell, or several whole cells. Each cell
    /// has 2^`halvings` segments a side.
    #[inline(always)]
    fn step_patches<S: Simd>(
        self,
        simd: S,
        choice: &NodeChoice,
        halvings: u32,
        vertices: &mut [Vertex],
    ) {
        let ([columns, rows], map) = (self.lines, &*self.heightfield.map);
        let segments = 1_usize << halvings;
        let [across, down] = choice.cells.map(|cells| usize::from(cells).min(segments));
        let first = choice.first.map(|line| line % segments as u32);
        let within =
            |line: usize, axis: usize| (first[axis] as usize + line) as f32 / segments as f32;
        for top in (0..rows.len() - 1).step_by(down) {
            for left in (0..columns.len() - 1).step_by(across) {
                let cell = [&columns[left], &rows[top]].map(|line| line.samples[1] as usize);
                let net = map.cell_patch(cell).0.map(|row| row.map(|height| self.snap(height)));
                let [nw, ne, sw, se] = corner_slopes(map, cell);
                let mut curves =
                    [0, 1, 2, 3].map(|at| step_span(net.map(|row| row[at]), halvings, first[1]));
                for line in 0..down + 1 {
                    let controls = curves.each_mut().map(|curve| curve.next().unwrap_or_default());
                    let (west, east) = (nw.lerp(sw, within(line, 1)), ne.lerp(se, within(line, 1)));
                    let vertices =
                        &mut vertices[(top + line) * columns.len() + left..][..across + 1];
                    let mut heights = step_span(controls, halvings, first[0]);
                    for (start, vertices) in (0..).step_by(4).zip(vertices.chunks_mut(4)) {
                        let mut surface = Surface::default();
                        for (lane, height) in (0..vertices.len()).zip(&mut heights) {
                            surface.heights[lane] = height;
                            [surface.slopes[0][lane], surface.slopes[1][lane]] =
                                west.lerp(east, within(start + lane, 0)).to_array();
                        }
                        let lines = (&columns[left + start..][..vertices.len()], &rows[top + line]);
                        self.store(simd, lines, &surface, vertices);
                    }
                }
            }
        }
    }

    /// A height of the map in steps of the grid, less the spare bits.
    #[inline(always)]
    fn snap(&self, height: f64) -> i32 {
        let steps = self.context.scene.grid.snap_along(1, height + self.heightfield.offset.y);
        steps >> self.tessellator.spare_bits
    }

    /// Writes up to four vertices of a row, whose clearances share one square root and one division.
    #[inline(always)]
    fn store<S: Simd>(
        &self,
        simd: S,
        (columns, row): (&[Line], &Line),
        Surface { heights, slopes }: &Surface,
        vertices: &mut [Vertex],
    ) {
        let heights = i32x4::load_array_ref(simd, heights) << self.tessellator.spare_bits;
        let mut clearances = [Vertex::HEAD_ON; 4];
        if let Some(eye) = self.context.eye {
            let grid = &self.context.scene.grid;
            let metres = f64x4::from_fn(simd, |lane| grid.world_along(1, heights[lane]));
            let to_eye = f32x4::from_fn(simd, |lane| columns.get(lane).map_or(0.0, |it| it.to_eye));
            let (x, z) = (f32x4::load_array(simd, slopes[0]), f32x4::load_array(simd, slopes[1]));
            let above =
                narrowed(f64x4::splat(simd, eye.y) - metres) - (x * to_eye + z * row.to_eye);
            clearances = (above.abs() / (x * x + z * z + 1.0).sqrt()).to_array();
        }
        for (lane, (vertex, column)) in (0..4).zip(vertices.iter_mut().zip(columns)) {
            *vertex = Vertex {
                position: GridPoint::from_steps([column.steps, heights[lane], row.steps]),
                clearance: clearances[lane],
                texture: Vec2::new(column.texture, row.texture),
                light: Vec2::new(column.light, row.light),
            };
        }
    }

    fn normals(&self) -> impl Iterator<Item = glam::Vec3> {
        let ([columns, rows], map) = (self.lines, &*self.heightfield.map);
        let (mut spline, is_spline) = (map.spline(), self.heightfield.is_spline());
        let places = rows.iter().flat_map(move |row| columns.iter().map(move |at| (at, row)));
        let normals = places.map(move |(column, row)| match is_spline {
            true => spline(DVec2::new(column.metres, row.metres)).1,
            false => map.normal(column.samples[1] as usize, row.samples[1] as usize),
        });
        normals.map(|normal| normal.as_vec3())
    }
}

/// The slopes that [`Node::read_samples`] gives a cell's corners, so that the mip level does not
/// depend on the level of detail.
#[inline]
fn corner_slopes(map: &Heightmap, [column, row]: [usize; 2]) -> [Vec2; 4] {
    [0, 1, 2, 3].map(|corner| map.slope(column + corner % 2, row + corner / 2).as_vec2())
}

/// Whether no edge along x, and no edge along z, rises by half its run. Rows have so many `columns`.
#[inline]
fn level_along(vertices: &[Vertex], columns: usize) -> [bool; 2] {
    let is_level = |from: &Vertex, to: &Vertex, axis: usize| {
        let (from, to) = (from.position.steps(), to.position.steps());
        from[1].abs_diff(to[1]) <= from[axis].abs_diff(to[axis]) / 2
    };
    let mut eastward = vertices.chunks_exact(columns).flat_map(<[Vertex]>::array_windows);
    let mut southward = vertices.iter().zip(&vertices[columns..]);
    [
        eastward.all(|[from, to]| is_level(from, to, 0)),
        southward.all(|(from, to)| is_level(from, to, 2)),
    ]
}
