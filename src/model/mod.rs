//! Models: triangles with normals in, curved PN triangles out, welded and grouped for culling.

mod curved_mesh;
mod faces;
mod triangle;

pub use curved_mesh::{Cluster, CurvedMesh, Facet};
pub use faces::{Corner, Face, Faces, Triangle};
pub use triangle::{
    CurvedTriangle, Fractal, Node, edge_tangent, linear_row_start, linear_triangles,
};
