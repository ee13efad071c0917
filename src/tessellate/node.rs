//! A geomip node in, its vertices and strips out.
//!
//! Every vertex is a sample of the map. Those that the coarser level lacks morph in from its
//! triangles, in fixed point, so that two nodes give a shared vertex the same bits.

use super::Context;
use super::node_strips::{Patterns, is_between, lay};
use crate::bezier::Weight;
use crate::heightmap::Heightmap;
use crate::lod::NodeChoice;
use crate::mesh::{Dress, Mapping, Mesh, Vertex};
use crate::scene::Relief;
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

impl Node<'_> {
    /// The map's columns, or its rows, that the node has vertices on.
    #[inline]
    fn lines(&self, axis: usize) -> impl Iterator<Item = usize> {
        let (first, last) = (self.first[axis], self.map.cells()[axis]);
        (first..first + self.cells[axis] + 1).map(move |line| (line << self.level).min(last))
    }

    /// Whether the cell, so many levels up, that holds one of the node's own is cut to the south-east.
    #[inline]
    fn falls(&self, up: u32, [column, row]: [usize; 2]) -> bool {
        let cell = [(self.first[0] + column) >> up, (self.first[1] + row) >> up];
        self.map.cut_falls(self.level + up, cell)
    }

    fn sample(&self, relief: &Relief, context: &Context, mesh: &mut Mesh) {
        let (map, grid) = (self.map, &context.scene.grid);
        let per_sample = DVec2::from(map.cells().map(|cells| (cells as f64).recip()));
        let across = |[column, row]: [usize; 2]| {
            DVec2::new((column as u32).into(), (row as u32).into()) * per_sample
        };
        // Whole repeats of the texture would only cost precision.
        let repeats =
            (across(self.first.map(|at| at << self.level)) * relief.texture_repeats).floor();
        for row in self.lines(1) {
            mesh.vertices.extend(self.lines(0).map(|column| {
                let (position, light) =
                    (map.position(column, row) + relief.offset, across([column, row]));
                let clearance = |eye| map.normal(column, row).dot(eye - position).abs() as f32;
                Vertex {
                    position: grid.snap(position),
                    clearance: context.eye.map_or(Vertex::HEAD_ON, clearance),
                    texture: (light * relief.texture_repeats - repeats).as_vec2(),
                    light: light.as_vec2(),
                }
            }));
            if let Some(normals) = &mut mesh.normals {
                normals.extend(self.lines(0).map(|column| map.normal(column, row).as_vec3()));
            }
        }
    }

    fn morph(&self, mesh: &mut Mesh, start: usize) {
        let ([columns, rows], sides) = (self.cells, self.choice.sides);
        if sides.as_flattened().iter().flatten().all(|&weight| weight == Weight::ONE) {
            return;
        }
        let index = |[column, row]: [usize; 2]| start + row * (columns + 1) + column;
        for vertex in (0..=rows).flat_map(|row| (0..=columns).map(move |column| [column, row])) {
            if let Some(weight) = self.weight(vertex).filter(|&weight| weight < Weight::ONE) {
                let ([from, to], at) = (self.origin(vertex).map(index), index(vertex));
                let begins = blend(&mesh.vertices[from], &mesh.vertices[to], Weight::ONE / 2);
                mesh.vertices[at] = blend(&begins, &mesh.vertices[at], weight);
                if let Some(normals) = &mut mesh.normals {
                    let normal =
                        normals[from].midpoint(normals[to]).lerp(normals[at], weight.to_num());
                    normals[at] = normal.normalize();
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
        match [0, 1].map(|axis| is_between(vertex[axis], self.cells[axis])) {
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

#[inline]
fn blend(from: &Vertex, to: &Vertex, weight: Weight) -> Vertex {
    let part = weight.to_bits() as f32 / Weight::ONE.to_bits() as f32;
    let mix = |from: Vec2, to: Vec2| from + (to - from) * part;
    Vertex {
        position: from.position.lerp(to.position, weight),
        clearance: from.clearance + (to.clearance - from.clearance) * part,
        texture: mix(from.texture, to.texture),
        light: mix(from.light, to.light),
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
