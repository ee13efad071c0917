//! A geomip node in, its vertices and strips out.
//!
//! Every vertex is a sample of the map. Those that the coarser level lacks morph in from its
//! triangles, in fixed point, so that two nodes give a shared vertex the same bits.

use super::Context;
use super::node_strips::{Patterns, is_between, lay};
use super::skin::relief_dress;
use crate::bezier::{GridPoint, Weight};
use crate::heightmap::Heightmap;
use crate::lod::NodeChoice;
use crate::mesh::{Mesh, Vertex};
use crate::scene::{Quadtree, Relief};
use glam::Vec2;

/// What the nodes of one relief share.
pub struct NodeCutter {
    /// For the grid of the least budget, and for that of the greatest.
    patterns: Vec<(u16, Patterns)>,
}

impl NodeCutter {
    pub fn new(relief: &Relief) -> Self {
        let grids = relief.quadtree.iter().flat_map(|it| [it.grid_for(0), it.grid_for(u32::MAX)]);
        Self { patterns: grids.map(|grid| (grid as u16, Patterns::new(grid as usize))).collect() }
    }

    pub fn cut(&self, choice: &NodeChoice, context: &Context, mesh: &mut Mesh) {
        let relief = &context.scene.content.reliefs[usize::from(choice.relief)];
        let node = Node {
            choice,
            map: &relief.map,
            level: choice.level.into(),
            first: choice.first.map(usize::from),
            cells: choice.cells.map(usize::from),
        };
        let start = mesh.vertices.len();
        node.sample(relief, context, mesh);
        node.morph(mesh, start);
        let seams = choice.sides.map(|pair| pair.map(|weight| weight.is_none()));
        match self.patterns.iter().find(|(grid, _)| choice.cells == [*grid; 2]) {
            Some((_, patterns)) => mesh.steps.extend_from_slice(patterns.get(seams)),
            None => lay(node.cells, seams, |cell| node.falls(0, cell), &mut mesh.steps),
        }
        mesh.end_batch(relief_dress(choice.relief, choice.level, context));
    }
}

struct Node<'a> {
    choice: &'a NodeChoice,
    map: &'a Heightmap,
    level: u32,
    first: [usize; 2],
    cells: [usize; 2],
}

/// What the vertices of one column, or of one row, have in common.
#[derive(Clone, Copy, Default)]
struct Line {
    /// The map's line before, its own, and the one after, as far as the map goes.
    samples: [u16; 3],
    /// One over the metres from the line before to the one after.
    per_run: f32,
    to_eye: f32,
    steps: i32,
    texture: f32,
    light: f32,
}

impl Node<'_> {
    /// The map's columns, or its rows, that the node has vertices on.
    #[inline]
    fn lines(&self, axis: usize, relief: &Relief, context: &Context) -> impl Iterator<Item = Line> {
        let (first, last) = (self.first[axis], self.map.cells()[axis]);
        let (per_sample, repeats) = (f64::from(last as u32).recip(), relief.texture_repeats[axis]);
        // Whole repeats of the texture would only cost precision.
        let whole = (f64::from((first << self.level) as u32) * per_sample * repeats) as u32;
        let (cell, eye) = (self.map.cell[axis], context.eye.unwrap_or_default()[2 * axis]);
        (first..first + self.cells[axis] + 1).map(move |line| {
            let sample = (line << self.level).min(last) as u16;
            let samples = [sample.saturating_sub(1), sample, (sample + 1).min(last as u16)];
            let metres = f64::from(sample) * cell + relief.offset[2 * axis];
            let across = f64::from(sample) * per_sample;
            Line {
                samples,
                per_run: (f32::from(samples[2] - samples[0]) * cell as f32).recip(),
                to_eye: (eye - metres) as f32,
                steps: context.scene.grid.snap_along(2 * axis, metres),
                texture: (across * repeats - f64::from(whole)) as f32,
                light: across as f32,
            }
        })
    }

    /// Whether the cell, so many levels up, that holds one of the node's own is cut to the south-east.
    #[inline]
    fn falls(&self, up: u32, [column, row]: [usize; 2]) -> bool {
        let cell = [(self.first[0] + column) >> up, (self.first[1] + row) >> up];
        self.map.cut_falls(self.level + up, cell)
    }

    fn sample(&self, relief: &Relief, context: &Context, mesh: &mut Mesh) {
        let (map, grid, lift) = (self.map, context.scene.grid, relief.offset.y);
        let mut columns = [Line::default(); Quadtree::LARGEST_GRID + 1];
        let columns = &mut columns[..=self.cells[0]];
        columns.iter_mut().zip(self.lines(0, relief, context)).for_each(|(to, line)| *to = line);
        let eye = context.eye.map(|eye| (eye.y - lift) as f32);
        let line = |row: u16| &map.heights[usize::from(row) * map.columns..][..map.columns];
        for row in self.lines(1, relief, context) {
            let [north, own, south] =
                [line(row.samples[0]), line(row.samples[1]), line(row.samples[2])];
            let start = mesh.vertices.len();
            mesh.vertices.resize(start + columns.len(), Vertex::default());
            for (vertex, column) in mesh.vertices[start..].iter_mut().zip(&*columns) {
                let [west, at, east] = column.samples.map(usize::from);
                let slope = Vec2::new(own[east] - own[west], south[at] - north[at])
                    * Vec2::new(column.per_run, row.per_run);
                let tangent = own[at] + slope.dot(Vec2::new(column.to_eye, row.to_eye));
                let clearance = |eye: f32| (eye - tangent).abs() / (1.0 + slope.dot(slope)).sqrt();
                let height = grid.snap_along(1, f64::from(own[at]) + lift);
                *vertex = Vertex {
                    position: GridPoint::from_steps([column.steps, height, row.steps]),
                    clearance: eye.map_or(Vertex::HEAD_ON, clearance),
                    texture: Vec2::new(column.texture, row.texture),
                    light: Vec2::new(column.light, row.light),
                };
            }
            if let Some(normals) = &mut mesh.normals {
                let normal = |at: &Line| map.normal(at.samples[1].into(), row.samples[1].into());
                normals.extend(columns.iter().map(|column| normal(column).as_vec3()));
            }
        }
    }

    fn morph(&self, mesh: &mut Mesh, start: usize) {
        let ([columns, rows], choice) = (self.cells, self.choice);
        let moves = |weight: &Weight| *weight < Weight::ONE;
        if !choice.sides.as_flattened().iter().flatten().any(moves) {
            return;
        }
        let index = |[column, row]: [usize; 2]| start + row * (columns + 1) + column;
        for row in 0..rows + 1 {
            let sides_only = !moves(&choice.weight) && (1..rows).contains(&row);
            for column in (0..columns + 1).step_by(if sides_only { columns } else { 1 }) {
                if let Some(weight) = self.weight([column, row]).filter(moves) {
                    let [from, to] = self.origin([column, row]);
                    emerge(mesh, index([column, row]), [index(from), index(to)], weight);
                }
            }
        }
    }

    /// Nothing for a vertex that the coarser level has too, or that is left out.
    #[inline]
    fn weight(&self, vertex: [usize; 2]) -> Option<Weight> {
        let side = |axis: usize| match vertex[axis] {
            0 => self.choice.sides[axis][0],
            line if line == self.cells[axis] => self.choice.sides[axis][1],
            _ => Some(self.choice.weight),
        };
        match [is_between(vertex[0], self.cells[0]), is_between(vertex[1], self.cells[1])] {
            [false, false] => None,
            [false, true] => side(0),
            [true, false] => side(1),
            [true, true] => Some(self.choice.weight),
        }
    }

    /// The ends of the coarser level's edge in whose middle a vertex begins.
    #[inline]
    fn origin(&self, [column, row]: [usize; 2]) -> [[usize; 2]; 2] {
        match (column % 2, row % 2) {
            (_, 0) => [[column - 1, row], [column + 1, row]],
            (0, _) => [[column, row - 1], [column, row + 1]],
            _ => {
                let [east, south] = [(column + 1).min(self.cells[0]), (row + 1).min(self.cells[1])];
                let cut = match self.falls(1, [column, row]) {
                    true => [[column - 1, row - 1], [east, south]],
                    false => [[column - 1, south], [east, row - 1]],
                };
                // Where the map's edge has taken half the cell, its centre lies on that edge.
                let on_edge = cut.into_iter().find(|end| end[0] == column || end[1] == row);
                on_edge.map_or(cut, |end| [end; 2])
            }
        }
    }
}

/// Moves a vertex back towards the middle of two others, all the way at weight 0.
#[inline]
fn emerge(mesh: &mut Mesh, at: usize, [from, to]: [usize; 2], weight: Weight) {
    let vertices = &mut mesh.vertices;
    vertices[at] = vertices[from].lerp(&vertices[to], Weight::ONE / 2).lerp(&vertices[at], weight);
    if let Some(normals) = &mut mesh.normals {
        let middle = normals[from].midpoint(normals[to]);
        normals[at] = middle.lerp(normals[at], weight.to_num()).normalize();
    }
}
