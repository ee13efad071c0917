//! Writes binary STL: Z up, as slicers expect, with north along +Y.

use super::origin::local_origin;
use glam::{DVec3, Vec3};
use piste_scene::TriangleMesh;
use std::io::{self, Write};

/// Returns the shift, if there is one: the whole metres along the file's axes that put the mesh
/// back in its place. STL has no transform, so the header says it.
pub fn write(mesh: &TriangleMesh, out: &mut dyn Write) -> io::Result<Option<[f64; 3]>> {
    // Adding zero turns −0 into 0: readers weld corners by their bits.
    let z_up = |DVec3 { x, y, z }| DVec3::new(x, -z, y) + 0.0;
    let origin = local_origin([mesh].into_iter()).round();
    let shift = (origin != DVec3::ZERO).then(|| z_up(origin).to_array());
    // It must not begin with `solid`, which marks the text form.
    let header = match shift {
        Some([x, y, z]) => format!("piste: metres, Z up; add {x} {y} {z}"),
        None => "Metres, Z up. Written by piste.".into(),
    };
    write!(out, "{header:80.80}")?;
    out.write_all(&(mesh.triangles().len() as u32).to_le_bytes())?;
    for triangle in mesh.triangles() {
        let [a, b, c] =
            triangle.map(|at| z_up(DVec3::from(mesh.positions()[at as usize]) - origin));
        let vectors = [(b - a).cross(c - a).normalize_or_zero(), a, b, c].map(|it| it.as_vec3());
        let bytes = vectors.map(|Vec3 { x, y, z }| [x, y, z].map(f32::to_le_bytes));
        out.write_all(bytes.as_flattened().as_flattened())?;
        out.write_all(&[0; 2])?;
    }
    Ok(shift)
}
