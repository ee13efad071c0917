//! Models: triangles with normals in; a surface out that can be made finer, coarser, and culled.

mod cluster;
pub mod connectivity;
mod curved_mesh;
mod curving;
mod edges;
mod faces;
mod progressive;
mod quadric;
mod simplify;
mod topology;
mod triangle;

pub use cluster::{Cluster, ClusterCorner, Facet, Split};
pub use curved_mesh::CurvedMesh;
pub use curving::Curving;
pub use faces::{Corner, Face, Faces, Triangle};
pub use simplify::STEPS as SIMPLIFY_STEPS;
pub use topology::Topology;
pub use triangle::{
    CurvedTriangle, Fractal, Node, edge_tangent, linear_row_start, linear_triangles,
};
