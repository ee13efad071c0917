//! A geomip node in, its vertices and strips out.
//!
//! Every vertex is a sample of the map. Those that the coarser level lacks morph in from its
//! triangles, in fixed point, so that two nodes give a shared vertex the same bits.

use super::Context;
use super::node_strips::{Patterns, is_between, lay};
use crate::bezier::{GridPoint, Weight};
use crate::heightmap::Heightmap;
use crate::lod::NodeChoice;
use crate::mesh::{Dress, Mapping, Mesh, Vertex};
use crate::scene::{Geomip, Relief};
use glam::{DVec2, Vec2};

/// What the nodes of one relief share.
pub struct NodeCutter {
    grid: u16,
    patterns: Patterns,
}

impl NodeCutter {
    pub fn new(relief: &Relief) -> Self {
        let grid = relief.geomip.as_ref().map_or(0, |geomip| geomip.grid);
        Self { grid: grid as u16, patterns: Patterns::new(grid as usize) }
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
        if choice.cells == [self.grid; 2] {
            mesh.steps.extend_from_slice(self.patterns.get(seams));
        } else {
            lay(node.cells, seams, |cell| node.falls(0, cell), &mut mesh.steps);
        }
        mesh.end_batch(dress(choice, relief, context));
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
    sample: usize,
    metres: f64,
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
        (first..first + self.cells[axis] + 1).map(move |line| {
            let sample = (line << self.level).min(last);
            let metres = f64::from(sample as u32) * self.map.cell[axis] + relief.offset[2 * axis];
            let across = f64::from(sample as u32) * per_sample;
            Line {
                sample,
                metres,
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
        let (map, grid) = (self.map, &context.scene.grid);
        let mut columns = [Line::default(); Geomip::LARGEST_GRID + 1];
        let columns = &mut columns[..=self.cells[0]];
        columns.iter_mut().zip(self.lines(0, relief, context)).for_each(|(to, line)| *to = line);
        for row in self.lines(1, relief, context) {
            mesh.vertices.extend(columns.iter().map(|column| {
                let height = f64::from(map.height(column.sample, row.sample)) + relief.offset.y;
                let clearance = context.eye.map_or(Vertex::HEAD_ON, |eye| {
                    let slope = map.slope(column.sample, row.sample);
                    let rise = slope.dot(DVec2::new(eye.x - column.metres, eye.z - row.metres));
                    (eye.y - height - rise).abs() as f32
                        / (1.0 + slope.length_squared() as f32).sqrt()
                });
                let steps = [column.steps, grid.snap_along(1, height), row.steps];
                Vertex {
                    position: GridPoint::from_steps(steps),
                    clearance,
                    texture: Vec2::new(column.texture, row.texture),
                    light: Vec2::new(column.light, row.light),
                }
            }));
            if let Some(normals) = &mut mesh.normals {
                normals
                    .extend(columns.iter().map(|at| map.normal(at.sample, row.sample).as_vec3()));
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

fn dress(choice: &NodeChoice, relief: &Relief, context: &Context) -> Dress {
    let material = &context.scene.content.materials[relief.material as usize];
    let per_metre =
        |repeats: DVec2| (repeats / relief.map.extent()).element_product().abs().sqrt() as f32;
    Dress {
        texture: Mapping {
            tile: context.textures[material.texture as usize],
            per_metre: per_metre(relief.texture_repeats),
        },
        light: Mapping {
            tile: context.lighting.reliefs[usize::from(choice.relief)],
            per_metre: per_metre(DVec2::ONE),
        },
        shading: material.shading,
        two_sided: material.two_sided,
        coarseness: choice.level,
        ..Dress::default()
    }
}
