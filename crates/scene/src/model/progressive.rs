//! A progressive mesh (Hoppe, 1996), as a tree: each vertex has a parent to slide into, and the
//! error of doing so. A parent's error is above its children's, so any threshold gives a mesh.

use super::topology::Topology;
use glam::{DVec3, Vec3};

/// Simplification stops at about this many faces.
pub const FEWEST_FACES: usize = 32;

/// The parent of a vertex or node that has none.
pub const ROOT: u32 = u32::MAX;

/// A collapse has at least this many times the error of an earlier one nearby, so they never tie.
pub const LATER: f32 = 1.003;

/// A repeatable pseudo-random factor from 1 to 1.5 for a vertex's error. Without it, a regular grid
/// would lose all of its vertices at one threshold.
pub fn jitter(index: u32) -> f64 {
    1.0 + f64::from(index.wrapping_mul(0x9E37_79B9) >> 22) / 2048.0
}

#[derive(Clone)]
pub struct ProgressiveMesh {
    /// Each vertex's collapse error, in the model's units; infinite for one that always stays.
    pub errors: Vec<f32>,
    pub parents: Vec<u32>,
    /// By face: the error of the collapse that removes it.
    pub removals: Vec<f32>,
    /// The topology's wedges, and then those that collapses made by dragging a crease or a seam.
    pub nodes: Vec<Node>,
    /// The vertices that loose parts grow to, which are numbered after the topology's. Each is one
    /// of the topology's plus an offset, so that it follows a model that deforms.
    grown: Vec<(u32, Vec3)>,
    /// By vertex: whether its loose part vanishes as it collapses. Empty if none does.
    pub vanishing: Vec<bool>,
}

/// A wedge in the tree.
#[derive(Clone, Copy)]
pub struct Node {
    pub vertex: u32,
    /// The wedge that gives it its normal and its light.
    pub shading: u32,
    /// The wedge that gives it its texture coordinates and its colour.
    pub paint: u32,
    /// The node that this one becomes when its vertex collapses.
    pub parent: u32,
}

impl ProgressiveMesh {
    /// The tree of an unsimplified mesh, with no collapses.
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
            grown: Vec::new(),
            vanishing: Vec::new(),
        }
    }

    /// The topology's vertex that this one is, or has grown from.
    #[inline]
    pub fn origin(&self, topology: &Topology, vertex: u32) -> u32 {
        let grown = (vertex as usize).checked_sub(topology.positions.len());
        grown.map_or(vertex, |index| self.grown[index].0)
    }

    #[inline]
    pub fn position(&self, topology: &Topology, vertex: u32) -> DVec3 {
        topology.positions.get(vertex as usize).copied().unwrap_or_else(|| {
            let (origin, offset) = self.grown[vertex as usize - topology.positions.len()];
            topology.positions[origin as usize] + offset.as_dvec3()
        })
    }

    /// The binding that moves a node.
    #[inline]
    pub fn binding(&self, topology: &Topology, node: &Node) -> u32 {
        // A node's own wedge has the shifts of its normal too.
        let wedge = &topology.wedges[node.shading as usize];
        match self.origin(topology, node.vertex) {
            origin if origin == wedge.vertex || topology.rig.is_none() => {
                topology.corner(wedge).binding
            }
            origin => topology.bindings[origin as usize],
        }
    }

    /// Makes room for so many vertices to grow.
    pub fn reserve(&mut self, vertices: usize) {
        self.grown.reserve_exact(vertices);
        self.errors.reserve_exact(vertices);
        self.parents.reserve_exact(vertices);
    }

    /// Adds a vertex that grows out of another, and that always stays until it is given a parent.
    pub fn add_vertex(&mut self, topology: &Topology, from: u32, position: DVec3) -> u32 {
        let origin = self.origin(topology, from);
        self.grown.push((origin, (position - topology.positions[origin as usize]).as_vec3()));
        self.errors.push(f32::INFINITY);
        self.parents.push(ROOT);
        self.errors.len() as u32 - 1
    }

    pub fn set_parent(&mut self, vertex: u32, parent: u32, error: f32) {
        (self.errors[vertex as usize], self.parents[vertex as usize]) = (error, parent);
    }

    /// Collapses a vertex of a loose part, all of whose faces go at the same error.
    pub fn let_vanish(&mut self, vertex: u32, parent: u32, error: f32) {
        self.set_parent(vertex, parent, error);
        self.vanishing.resize(self.errors.len(), false);
        self.vanishing[vertex as usize] = true;
    }

    /// Gives a parent to each node that has no face left once its vertex has collapsed. Such a node
    /// only has to follow the position, so any node there will do.
    pub fn adopt_orphans(&mut self) {
        let mut any_node = vec![ROOT; self.errors.len()];
        for (index, node) in self.nodes.iter().enumerate().rev() {
            any_node[node.vertex as usize] = index as u32;
        }
        for node in self.nodes.iter_mut().filter(|node| node.parent == ROOT) {
            let parent = self.parents[node.vertex as usize];
            node.parent = any_node.get(parent as usize).copied().unwrap_or(ROOT);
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
