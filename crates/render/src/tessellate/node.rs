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
use glam::{DVec2, Vec2};
use piste_raster::strips::{DrawState, Mesh, Vertex};
use piste_scene::bezier::{GridPoint, step_span};
use piste_scene::heightmap::{Heightmap, Lattice};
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
    /// A spline's vertices lie on every second step of the grid, so that a new one starts exactly
    /// half way between two. The camera can be close enough to see a pop of one step.
    spare_bits: u32,
    draw_state: DrawState,
    /// Whether the frame is drawn from where its levels were chosen, as it is unless they are frozen.
    is_seen_as_chosen: bool,
}

/// What the vertices of one column, or of one row, have in common.
#[derive(Clone, Copy, Default)]
struct Line {
    /// The map's line. Below the cell, it is the one at or before it.
    sample: u32,
    metres: f64,
    steps: i32,
    texture: f32,
    light: f32,
}

/// Each task keeps its own.
#[derive(Default)]
pub struct NodeBuffers {
    /// A node's columns and rows.
    lines: [Vec<Line>; 2],
    last_net: LastNet,
}

/// A heightfield, one of its cells, and that cell's snapped control points. Near the eye, hundreds of
/// nodes in a row lie in one cell.
type LastNet = Option<((u16, [usize; 2]), [[i32; 4]; 4])>;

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
            is_seen_as_chosen: false,
        }
    }

    pub fn begin_frame(&mut self, heightfield: u16, context: &Context) {
        self.draw_state =
            heightfield_draw_state(heightfield, context.scene, context.textures, context.lighting);
        self.is_seen_as_chosen = context.eye == context.selection.eye;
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
                prefetch::line(own.wrapping_add(sample(0, column)));
            }
        }
    }

    pub fn add(
        &self,
        choice: &NodeChoice,
        context: &Context,
        buffers: &mut NodeBuffers,
        mesh: &mut Mesh,
    ) {
        let NodeBuffers { lines, last_net } = buffers;
        let heightfield = &context.scene.content.heightfields[usize::from(choice.heightfield)];
        let node = Node { tessellator: self, heightfield, context, lines: [&[]; 2] };
        if choice.cells == [2; 2] {
            // Nearly all nodes are this small. With their size a constant, every loop unrolls.
            let (mut columns, mut rows) = ([Line::default(); 3], [Line::default(); 3]);
            node.trace(choice, 0, &mut columns);
            node.trace(choice, 1, &mut rows);
            let node = Node { lines: [&columns, &rows], ..node };
            return self.add_node(&NodeChoice { cells: [2; 2], ..*choice }, node, last_net, mesh);
        }
        for (axis, lines) in lines.iter_mut().enumerate() {
            lines.resize(usize::from(choice.cells[axis]) + 1, Line::default());
            node.trace(choice, axis, lines);
        }
        let node = Node { lines: lines.each_ref().map(Vec::as_slice), ..node };
        self.add_node(choice, node, last_net, mesh);
    }

    #[inline(always)]
    fn add_node(&self, choice: &NodeChoice, node: Node, last_net: &mut LastNet, mesh: &mut Mesh) {
        let (level, cells) =
            (u32::from(choice.level), [choice.cells[0].into(), choice.cells[1].into()]);
        let (start, count) = (mesh.vertices.len(), (cells[0] + 1) * (cells[1] + 1));
        mesh.vertices.extend(std::iter::repeat_n(Vertex::default(), count));
        let vertices = &mut mesh.vertices[start..][..count];
        match self.halvings.checked_sub(level) {
            Some(halvings @ 1..) => node.step_patches(choice, halvings, last_net, vertices),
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
        let two_sided =
            self.draw_state.two_sided && !(choice.is_seen_from_above && self.is_seen_as_chosen);
        mesh.end_batch(DrawState { coarseness, level_along, two_sided, ..self.draw_state });
        if choice.walls != 0 {
            super::sides::add_under_node(choice, start, node.context, mesh);
        }
    }
}

#[derive(Clone, Copy)]
struct Node<'a> {
    tessellator: &'a NodeTessellator,
    heightfield: &'a Heightfield,
    context: &'a Context<'a>,
    lines: [&'a [Line]; 2],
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
        let (offset, cell) = (heightfield.offset[2 * axis], tessellator.cell[axis]);
        for (index, into) in lines.iter_mut().enumerate() {
            let line = ((first + index as u32) << level).min(last);
            let (metres, across) = (f64::from(line) * cell, f64::from(line) * share);
            let steps = context.scene.grid.snap_along(2 * axis, metres + offset);
            *into = Line {
                sample: line >> halvings,
                metres,
                steps: steps >> spare_bits << spare_bits,
                texture: (across * repeats - f64::from(whole)) as f32,
                light: across as f32,
            };
        }
    }

    #[inline(always)]
    fn read_samples(&self, vertices: &mut [Vertex]) {
        let ([columns, rows], map) = (self.lines, &*self.heightfield.map);
        for (row, vertices) in rows.iter().zip(vertices.chunks_exact_mut(columns.len())) {
            let heights = map.row(row.sample as usize);
            for (vertex, column) in vertices.iter_mut().zip(columns) {
                *vertex =
                    self.vertex(column, row, self.snap(heights[column.sample as usize].into()));
            }
        }
    }

    /// Forward-differences a node that covers part of one cell, or several whole cells. Each cell
    /// has 2^`halvings` segments a side.
    #[inline(always)]
    fn step_patches(
        self,
        choice: &NodeChoice,
        halvings: u32,
        last_net: &mut LastNet,
        vertices: &mut [Vertex],
    ) {
        let ([columns, rows], map) = (self.lines, &*self.heightfield.map);
        let segments = 1_usize << halvings;
        let [across, down] = choice.cells.map(|cells| usize::from(cells).min(segments));
        let first = choice.first.map(|line| line % segments as u32);
        for top in (0..rows.len() - 1).step_by(down) {
            for left in (0..columns.len() - 1).step_by(across) {
                let cell = [&columns[left], &rows[top]].map(|line| line.sample as usize);
                let key = (choice.heightfield, cell);
                last_net.take_if(|(known, _)| *known != key);
                let (_, net) = last_net.get_or_insert_with(|| {
                    (key, map.cell_patch(cell).0.map(|row| row.map(|height| self.snap(height))))
                });
                let mut curves =
                    [0, 1, 2, 3].map(|at| step_span(net.map(|row| row[at]), halvings, first[1]));
                for line in 0..down + 1 {
                    let controls = curves.each_mut().map(|curve| curve.next().unwrap_or_default());
                    let vertices =
                        &mut vertices[(top + line) * columns.len() + left..][..across + 1];
                    let heights = step_span(controls, halvings, first[0]);
                    for ((vertex, column), height) in
                        vertices.iter_mut().zip(&columns[left..]).zip(heights)
                    {
                        *vertex = self.vertex(column, &rows[top + line], height);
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

    /// The `height` is as from [`Node::snap`].
    #[inline(always)]
    fn vertex(&self, column: &Line, row: &Line, height: i32) -> Vertex {
        let position = [column.steps, height << self.tessellator.spare_bits, row.steps];
        let texture = Vec2::new(column.texture, row.texture);
        Vertex::new(GridPoint::from_steps(position), texture, Vec2::new(column.light, row.light))
    }

    fn normals(&self) -> impl Iterator<Item = glam::Vec3> {
        let ([columns, rows], map) = (self.lines, &*self.heightfield.map);
        let (mut spline, is_spline) = (map.spline(), self.heightfield.is_spline());
        let places = rows.iter().flat_map(move |row| columns.iter().map(move |at| (at, row)));
        let normals = places.map(move |(column, row)| match is_spline {
            true => spline(DVec2::new(column.metres, row.metres)).1,
            false => map.normal(column.sample as usize, row.sample as usize),
        });
        normals.map(|normal| normal.as_vec3())
    }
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
