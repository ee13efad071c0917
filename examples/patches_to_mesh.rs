//! The tessellator alone: `cargo run --example patches_to_mesh > wave.obj`.

use piste::{Patch, tessellate};
use std::io::Write;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Four patches in a row. Each shares its last column of control points with the next.
    let patches = [0, 1, 2, 3].map(|patch| {
        Patch::new(std::array::from_fn(|index| {
            let (x, z) = ((3 * patch + index % 4) as f64, (index / 4) as f64);
            [x, (x * 0.9).sin() * (1.0 + z) * 0.3, z]
        }))
    });

    // Finer towards x = 0. Neighbours at different levels still meet with no crack.
    let mesh =
        tessellate(&patches, |[start, _, _, end]| (48.0 / (2.0 + start[0].min(end[0]))) as u32)?;

    let mut out = std::io::stdout().lock();
    for [x, y, z] in mesh.positions() {
        writeln!(out, "v {x} {y} {z}")?;
    }
    for [a, b, c] in mesh.triangles() {
        writeln!(out, "f {} {} {}", a + 1, b + 1, c + 1)?;
    }
    Ok(())
}
