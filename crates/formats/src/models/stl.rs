//! A triangle mesh in, binary STL out: Z up, as slicers expect, with north along +Y.

use glam::{DVec3, Vec3};
use piste_scene::TriangleMesh;
use std::io::{self, Write};

/// It must not begin with `solid`, which marks the text form.
const HEADER: &str = "Metres, Z up. Written by piste.";

pub fn write(mesh: &TriangleMesh, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "{HEADER:80}")?;
    out.write_all(&(mesh.triangles().len() as u32).to_le_bytes())?;
    for triangle in mesh.triangles() {
        let [a, b, c] = triangle.map(|vertex| {
            let [x, y, z] = mesh.positions()[vertex as usize];
            // Adding zero turns −0 into 0: readers weld corners by their bits.
            DVec3::new(x, -z, y) + 0.0
        });
        let vectors = [(b - a).cross(c - a).normalize_or_zero(), a, b, c].map(|it| it.as_vec3());
        let bytes = vectors.map(|Vec3 { x, y, z }| [x, y, z].map(f32::to_le_bytes));
        out.write_all(bytes.as_flattened().as_flattened())?;
        out.write_all(&[0; 2])?;
    }
    Ok(())
}
