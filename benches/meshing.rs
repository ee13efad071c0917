//! What the best mesh of a heightmap costs: 100,000 triangles of one landscape at two resolutions.
//!
//! `cargo bench --bench meshing` times the way from heights in memory to an `.obj` on disk.

use piste::{ExportOptions, LoadOptions, Renderer, Scene, Scope};
use piste_support::mountains;
use std::error::Error;
use std::time::Instant;

/// The second has ten times the samples of the first.
const SIZES: [usize; 2] = [1201, 3798];
const SOURCE: usize = 4097;
const METRES: f64 = 16_384.0;
const METRES_A_UNIT: f32 = 5000.0 / 65_535.0;
const TRIANGLES: u32 = 100_000;

fn main() -> Result<(), Box<dyn Error>> {
    let (source, folder) = (mountains::mountains(SOURCE), tempfile::tempdir()?);
    println!("samples  loading, s  exporting, s  triangles  rms, m  worst, m");
    for side in SIZES {
        let nearest = |line: usize| line * (SOURCE - 1) / (side - 1);
        let heights =
            (0..side * side).map(|at| source[nearest(at / side) * SOURCE + nearest(at % side)]);
        let heights = heights.map(|height| f32::from(height) * METRES_A_UNIT).collect();
        let mut options = LoadOptions::default();
        options.cell = Some([METRES / (side - 1) as f64; 2]);

        let start = Instant::now();
        let mut renderer = Renderer::new(Scene::from_heights(side, heights, &options)?);
        let mut settings = renderer.settings().clone();
        settings.budget = TRIANGLES;
        renderer.set_settings(settings)?;
        let loading = start.elapsed().as_secs_f64();
        let path = folder.path().join("mesh.obj");
        let mesh = renderer.export_with(Scope::Whole, path, &ExportOptions::default(), &|_| {})?;
        let exporting = start.elapsed().as_secs_f64() - loading;
        let (rms, worst) =
            mesh.rms_error.zip(mesh.worst_error).ok_or("the mesh is not irregular")?;
        let triangles = mesh.triangles;
        println!(
            "{side:>6}² {loading:>11.2} {exporting:>13.2} {triangles:>10} {rms:>7.2} {worst:>9.2}"
        );
    }
    Ok(())
}
