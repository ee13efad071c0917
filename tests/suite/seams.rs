//! A level whose patches only nearly meet is drawn with no sky through the ground.

use piste::{Camera, LoadOptions, LodRule, Renderer, Scene};
use serde_json::json;

const SIZE: [usize; 2] = [320, 224];
/// In centimetres.
const SIDE: f64 = 4800.0;
/// How many patches each row has: four meet one, and two meet three.
const ROWS: [usize; 8] = [1, 4, 16, 4, 1, 2, 3, 1];

/// The control heights of one stretch of a cubic wave over 0 to 1.
fn wave([from, to]: [f64; 2]) -> [f64; 4] {
    let height = |t: f64| t * (t - 0.4) * (t - 1.0) * 12.0;
    let third = |t: f64| (3.0 * t * t - 2.8 * t + 0.4) * 12.0 * (to - from) / 3.0;
    [height(from), height(from) + third(from), height(to) - third(to), height(to)]
}

/// Every coordinate is out by 0.05 cm one way or the other. Rows of four are raised by `step`.
fn level(step: f64) -> Scene {
    let mut state = 1_u32;
    let mut noise = || {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        if state >> 31 == 0 { 0.05 } else { -0.05 }
    };
    let share = |index: usize, of: usize| [index, index + 1].map(|end| end as f64 / of as f64);
    let along =
        |[from, to]: [f64; 2], point: usize| SIDE * (from + (to - from) * point as f64 / 3.0);
    let mut patches = Vec::new();
    for (row, count) in ROWS.into_iter().enumerate() {
        for column in 0..count {
            let (x, y) = (share(column, count), share(row, ROWS.len()));
            let points: [[f64; 3]; 16] = std::array::from_fn(|at| {
                let height = 400.0 * wave(x)[at % 4] * (1.0 + wave(y)[at / 4]);
                let raised = height + if count == 4 { step } else { 0.0 };
                [along(x, at % 4), along(y, at / 4), raised].map(|exact| exact + noise())
            });
            patches.push(json!({ "Points": points, "LightmapID": -1 }));
        }
    }
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("Patches.json");
    std::fs::write(&file, json!({ "Patches": patches }).to_string()).unwrap();
    Scene::load(&file, &LoadOptions::default()).unwrap()
}

/// Looks down on each seam from views that hold nothing but ground.
fn sky_pixels(renderer: &mut Renderer) -> usize {
    let mut depths = vec![0; SIZE[0] * SIZE[1]];
    let views =
        (1..ROWS.len()).flat_map(|seam| [15.0, 24.0, 31.0].map(|x| (x, -6.0 * seam as f64)));
    let sky_in = |(x, z): (f64, f64)| {
        let mut camera = Camera::new([x + 1.0, 14.0, z + 2.0], [x, 0.0, z]);
        camera.fov = 12.0;
        renderer.cut();
        renderer.render_depth(&camera, SIZE, &mut depths).unwrap();
        depths.iter().filter(|&&depth| depth == u16::MAX).count()
    };
    views.map(sky_in).sum()
}

#[test]
fn no_sky_shows_through_a_level_at_any_budget() {
    let mut renderer = Renderer::new(level(0.0));
    for budget in [120, 200, 500, 3000, 30_000] {
        for rule in [LodRule::Error, LodRule::Distance] {
            let mut settings = renderer.settings().clone();
            (settings.budget, settings.lod) = (budget, rule);
            renderer.set_settings(settings).unwrap();
            assert_eq!(sky_pixels(&mut renderer), 0, "at {budget} triangles by {rule:?}");
        }
    }
}

#[test]
fn a_real_step_stays_open_and_shows_sky() {
    assert!(sky_pixels(&mut Renderer::new(level(60.0))) > 1000);
}
