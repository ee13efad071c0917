//! Models: turns triangles with normals into a surface that can be refined, simplified and culled.

mod cast;
mod cluster;
mod clustering;
mod coincident;
pub mod connectivity;
mod curved_mesh;
mod curving;
mod edges;
mod faces;
mod loose;
mod moving_faces;
mod panels;
mod parts;
mod progressive;
mod quadric;
pub mod rig;
mod simplify;
mod topology;
mod triangle;
mod vertex;

pub use cast::Holes;
pub use cluster::{Bends, Cluster, ClusterCorner, Facet, Facing, Split};
pub use coincident::{FLOAT_ROUNDING, Fuzzy, coincident, rounding_within};
pub use curved_mesh::CurvedMesh;
pub use curving::Curving;
pub use faces::{Bend, Corner, Corners, Face, Faces, Triangle};
pub use moving_faces::{MovingFaces, MovingShape};
pub use panels::Panels;
pub use progressive::FEWEST_FACES;
pub use simplify::{Role, STEPS as SIMPLIFY_STEPS};
pub use topology::Topology;
pub use triangle::{
    CurvedTriangle, Fractal, Node, edge_tangent, linear_row_start, linear_triangles,
};
pub use vertex::{ModelVertex, corners_of};
