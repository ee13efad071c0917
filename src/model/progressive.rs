//! A progressive mesh (Hoppe, 1996), as a tree: each vertex has a parent to slide into, and the
//! error of doing so. A parent's error is above its children's, so any threshold gives a mesh.

use super::topology::Topology;

/// For no parent.
pub const ROOT: u32 = u32::MAX;

#[derive(Clone)]
pub struct ProgressiveMesh {
    /// By vertex, in the model's units. It is infinite for one that always stays.
    pub errors: Vec<f32>,
    pub parents: Vec<u32>,
    /// By face: the error of the collapse that removes it.
    pub removals: Vec<f32>,
    /// The topology's wedges, and then those that collapses made by dragging a crease or a seam.
    pub nodes: Vec<Node>,
}

/// A wedge in the tree.
#[derive(Clone, Copy)]
pub struct Node {
    pub vertex: u32,
    /// The wedge that gives it its normal and its light.
    pub shading: u32,
    /// The wedge that gives it its texture coordinates and its colour.
    pub paint: u32,
    /// A node at its vertex's parent.
    pub parent: u32,
}

impl ProgressiveMesh {
    /// With no collapses.
    pub fn whole(topology: &Topology) -> Self {
        let nodes = (0..).zip(&topology.wedges);
        let nodes = nodes.map(|(own, wedge)| Node {
            vertex: wedge.vertex,
            shading: own,
            paint: own,
            parent: ROOT,
        });
        Self {
            errors: vec![f32::INFINITY; topology.positions.len()],
            parents: vec![ROOT; topology.positions.len()],
            removals: vec![f32::INFINITY; topology.faces.len()],
            nodes: nodes.collect(),
        }
    }

    #[inline]
    pub fn error_of(&self, node: u32) -> f32 {
        self.errors[self.nodes[node as usize].vertex as usize]
    }

    /// The node that stands for this one after all collapses with errors up to `error`.
    pub fn ancestor(&self, mut node: u32, error: f32) -> &Node {
        while self.error_of(node) <= error {
            node = self.nodes[node as usize].parent;
        }
        &self.nodes[node as usize]
    }
}
