//! Tessellates a quadtree node into vertices and strips.
//!
//! Down to the cell every vertex is a sample of the map. Below it, vertices are stepped along the
//! cells' patches by forward differences. All of it is exact in fixed point, so two nodes give a
//! shared vertex the same bits, whatever their levels.

use super::Context;
use super::mapping::heightfield_draw_state;
use super::node_morph::geomorph;
use super::node_strips::{Patterns, build_strips};
use crate::bezier::{GridPoint, step_span};
use crate::heightmap::{Heightmap, Lattice};
use crate::lod::NodeChoice;
use crate::prefetch;
use crate::scene::Heightfield;
use crate::strips::{DrawState, Mesh, Vertex};
use glam::{DVec2, Vec2};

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
    samples: [u16; 3],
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
        let [column, row] = [0, 1].map(
            #[inline(always)]
            |axis| self.lines(choice, axis, heightfield, context),
        );
        if choice.cells == [2; 2] {
            // Nearly all nodes are this small. With their size a constant, every loop unrolls.
            let lines = [&[column(0), column(1), column(2)][..], &[row(0), row(1), row(2)]];
            let node = Node { tessellator: self, heightfield, context, lines };
            return self.add_node(&NodeChoice { cells: [2; 2], ..*choice }, node, mesh);
        }
        for ((lines, line), cells) in lines.0.iter_mut().zip([column, row]).zip(choice.cells) {
            lines.clear();
            lines.extend((0..u32::from(cells) + 1).map(line));
        }
        let lines = lines.0.each_ref().map(Vec::as_slice);
        self.add_node(choice, Node { tessellator: self, heightfield, context, lines }, mesh);
    }

    #[inline(always)]
    fn add_node(&self, choice: &NodeChoice, node: Node, mesh: &mut Mesh) {
        let (level, cells) =
            (u32::from(choice.level), [choice.cells[0].into(), choice.cells[1].into()]);
        let (start, count) = (mesh.vertices.len(), (cells[0] + 1) * (cells[1] + 1));
        mesh.vertices.extend(std::iter::repeat_n(Vertex::default(), count));
        let vertices = &mut mesh.vertices[start..][..count];
        match self.halvings.checked_sub(level) {
            Some(halvings @ 1..) => node.step_patches(choice, halvings, vertices),
            _ => node.read_samples(vertices),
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

    /// A node's columns or its rows, by their number within it.
    #[inline(always)]
    fn lines(
        &self,
        choice: &NodeChoice,
        axis: usize,
        heightfield: &Heightfield,
        context: &Context,
    ) -> impl Fn(u32) -> Line {
        let (first, level, last) =
            (choice.first[axis], choice.level, self.lattice.cells[axis] as u32);
        let (share, repeats) = (self.share[axis], heightfield.texture_repeats[axis]);
        // Subtract the texture's whole repeats, to keep precision.
        let whole = (f64::from(first << level) * share * repeats) as u32;
        let (offset, eye) =
            (heightfield.offset[2 * axis], context.eye.unwrap_or_default()[2 * axis]);
        let per_cell = (heightfield.map.cell[axis] as f32).recip();
        #[inline(always)]
        move |line| {
            let line = ((first + line) << level).min(last);
            let sample = (line >> self.halvings) as u16;
            let after = (sample + 1).min((last >> self.halvings) as u16);
            let (metres, across) = (f64::from(line) * self.cell[axis], f64::from(line) * share);
            let steps = context.scene.grid.snap_along(2 * axis, metres + offset);
            Line {
                samples: [sample.saturating_sub(1), sample, after],
                per_run: if sample == 0 || after == sample { per_cell } else { 0.5 * per_cell },
                metres,
                to_eye: (eye - (metres + offset)) as f32,
                steps: steps >> self.spare_bits << self.spare_bits,
                texture: (across * repeats - f64::from(whole)) as f32,
                light: across as f32,
            }
        }
    }
}

struct Node<'a> {
    tessellator: &'a NodeTessellator,
    heightfield: &'a Heightfield,
    context: &'a Context<'a>,
    lines: [&'a [Line]; 2],
}

impl Node<'_> {
    #[inline(always)]
    fn read_samples(&self, vertices: &mut [Vertex]) {
        let ([columns, rows], map) = (self.lines, &*self.heightfield.map);
        for (row, vertices) in rows.iter().zip(vertices.chunks_exact_mut(columns.len())) {
            let [north, own, south] = row.samples;
            let [north, own, south] =
                [map.row(north.into()), map.row(own.into()), map.row(south.into())];
            for (vertex, column) in vertices.iter_mut().zip(columns) {
                let [west, at, east] = column.samples.map(usize::from);
                let slope = Vec2::new(own[east] - own[west], south[at] - north[at])
                    * Vec2::new(column.per_run, row.per_run);
                *vertex = self.vertex(column, row, self.snap(own[at].into()), slope);
            }
        }
    }

    /// Forward-differences a node that covers part of one cell, or several whole cells. Each cell
    /// has 2^`halvings` segments a side.
    fn step_patches(&self, choice: &NodeChoice, halvings: u32, vertices: &mut [Vertex]) {
        let ([columns, rows], map) = (self.lines, &*self.heightfield.map);
        let segments = 1_usize << halvings;
        let [across, down] = choice.cells.map(|cells| usize::from(cells).min(segments));
        let first = choice.first.map(|line| line % segments as u32);
        let within =
            |line: usize, axis: usize| (first[axis] as usize + line) as f32 / segments as f32;
        for top in (0..rows.len() - 1).step_by(down) {
            for left in (0..columns.len() - 1).step_by(across) {
                let cell = [&columns[left], &rows[top]].map(|line| line.samples[1].into());
                let net = map.cell_patch(cell).0.map(|row| row.map(|height| self.snap(height)));
                let [nw, ne, sw, se] = corner_slopes(map, cell);
                let mut curves =
                    [0, 1, 2, 3].map(|at| step_span(net.map(|row| row[at]), halvings, first[1]));
                for line in 0..down + 1 {
                    let controls = curves.each_mut().map(|curve| curve.next().unwrap_or_default());
                    let (west, east) = (nw.lerp(sw, within(line, 1)), ne.lerp(se, within(line, 1)));
                    let vertices =
                        &mut vertices[(top + line) * columns.len() + left..][..across + 1];
                    let heights = step_span(controls, halvings, first[0]);
                    for (at, (vertex, height)) in vertices.iter_mut().zip(heights).enumerate() {
                        let slope = west.lerp(east, within(at, 0));
                        *vertex =
                            self.vertex(&columns[left + at], &rows[top + line], height, slope);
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

    #[inline(always)]
    fn vertex(&self, column: &Line, row: &Line, height: i32, slope: Vec2) -> Vertex {
        let height = height << self.tessellator.spare_bits;
        let position = GridPoint::from_steps([column.steps, height, row.steps]);
        let clearance = self.context.eye.map_or(Vertex::HEAD_ON, |eye| {
            let above = (eye.y - self.context.scene.grid.world(position).y) as f32;
            let above_tangent = above - slope.dot(Vec2::new(column.to_eye, row.to_eye));
            above_tangent.abs() / (1.0 + slope.dot(slope)).sqrt()
        });
        Vertex {
            position,
            clearance,
            texture: Vec2::new(column.texture, row.texture),
            light: Vec2::new(column.light, row.light),
        }
    }

    fn normals(&self) -> impl Iterator<Item = glam::Vec3> {
        let ([columns, rows], map) = (self.lines, &*self.heightfield.map);
        let normal = |column: &Line, row: &Line| match self.heightfield.is_spline() {
            true => map.spline_at(DVec2::new(column.metres, row.metres)).1,
            false => map.normal(column.samples[1].into(), row.samples[1].into()),
        };
        rows.iter().flat_map(move |row| columns.iter().map(move |at| normal(at, row).as_vec3()))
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
