//! Writes a triangle mesh as Wavefront OBJ. Equal positions become one vertex, so it is connected.

use piste_scene::TriangleMesh;
use piste_scene::numbering::Numbering;
use std::hash::Hash;
use std::io::{self, Write};

/// Numbers are written in the fewest digits that read back to the same bits.
pub fn write(mesh: &TriangleMesh, with_normals: bool, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "# Metres, Y up. Written by piste.")?;
    // Adding zero turns −0 into 0.
    let positions = mesh.positions().iter().map(|position| position.map(|metres| metres + 0.0));
    let positions =
        list(positions, |at| at.map(f64::to_bits), |[x, y, z]| writeln!(out, "v {x} {y} {z}"))?;
    // OBJ counts from the picture's bottom.
    let texture = mesh.texture_coordinates().iter().map(|&[s, t]| [s + 0.0, 1.0 - t]);
    let texture = list(texture, |at| at.map(f32::to_bits), |[s, t]| writeln!(out, "vt {s} {t}"))?;
    let normals = if with_normals { mesh.normals() } else { &[] };
    let normals = normals.iter().map(|normal| normal.map(|part| part + 0.0));
    let normals =
        list(normals, |at| at.map(f32::to_bits), |[x, y, z]| writeln!(out, "vn {x} {y} {z}"))?;
    for triangle in mesh.triangles() {
        out.write_all(b"f")?;
        for vertex in triangle.map(|vertex| vertex as usize) {
            write!(out, " {}/{}", positions[vertex], texture[vertex])?;
            if with_normals {
                write!(out, "/{}", normals[vertex])?;
            }
        }
        out.write_all(b"\n")?;
    }
    Ok(())
}

/// Writes each distinct value once, and returns every value's number, from 1.
fn list<T: Copy, K: Hash + Eq>(
    values: impl Iterator<Item = T>,
    key: impl Fn(T) -> K,
    mut write: impl FnMut(T) -> io::Result<()>,
) -> io::Result<Vec<u32>> {
    let mut numbers = Numbering::default();
    let number = |value| match numbers.of(key(value)) {
        (number, true) => write(value).map(|()| number + 1),
        (number, false) => Ok(number + 1),
    };
    values.map(number).collect()
}
