//! Chooses where to count positions from, in a format that holds them as 32-bit floats.

use glam::DVec3;
use piste_scene::TriangleMesh;
use piste_scene::bezier::Aabb;

/// The meshes' centre, if they are far from the world's origin or would lose faces there; else 0.
pub fn local_origin<'a>(meshes: impl Iterator<Item = &'a TriangleMesh> + Clone) -> DVec3 {
    let positions = meshes.clone().flat_map(TriangleMesh::positions);
    let bounds = Aabb::around(positions.copied().map(DVec3::from));
    let lost = |origin| meshes.clone().map(|mesh| collapsed(mesh, origin)).sum::<usize>();
    let is_far = bounds.centre().length() > 16.0 * bounds.size().length();
    if is_far || lost(bounds.centre()) < lost(DVec3::ZERO) { bounds.centre() } else { DVec3::ZERO }
}

/// How many triangles would have two corners at one point.
fn collapsed(mesh: &TriangleMesh, origin: DVec3) -> usize {
    let rounded = |at: u32| (DVec3::from(mesh.positions()[at as usize]) - origin).as_vec3();
    let corners = mesh.triangles().iter().map(|triangle| triangle.map(rounded));
    corners.filter(|[a, b, c]| a == b || b == c || c == a).count()
}
