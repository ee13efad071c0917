//! piste against Mesa's llvmpipe, side by side on the same frames.
//!
//! `cargo bench --features bench --bench llvmpipe [-- CASE]`, where CASE is part of a case's name.
//! piste is timed from the camera to the finished picture while the tour runs at 60 frames a
//! second. llvmpipe is timed only on drawing triangles that are already in its buffers.

mod ground;
mod osmesa;
mod replay;

use piste::{Renderer, Scene, Simd};
use piste_support::percentile;
use replay::Replay;
use std::error::Error;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

/// The two take turns at so many places along the tour,
const PLACES: usize = 24;
/// each drawing so many frames in a row, after one that warms it up.
const FRAMES: usize = 5;
/// The mean difference of a channel, of 255, above which one side must have skipped work.
/// Mip levels and the far fade alone make about 5.
const MAX_DIFFERENCE: f64 = 8.0;

/// Within the folder that `PISTE_DATA` names. Without that, its case is left out.
const REAL_MAP: &str = "heightmaps/N42E001.hgt";

struct Case {
    name: &'static str,
    scene: &'static str,
    size: [usize; 2],
    budget: u32,
    simd: Simd,
}

const CASES: [Case; 5] = [
    Case {
        name: "course-small",
        scene: "course",
        size: [640, 448],
        budget: 30_000,
        simd: Simd::Auto,
    },
    Case {
        name: "course-avx2",
        scene: "course",
        size: [640, 448],
        budget: 30_000,
        simd: Simd::Avx2,
    },
    Case {
        name: "course-large",
        scene: "course",
        size: [1920, 1080],
        budget: 100_000,
        simd: Simd::Auto,
    },
    Case { name: "island", scene: "island", size: [640, 448], budget: 30_000, simd: Simd::Auto },
    Case { name: "real-map", scene: REAL_MAP, size: [640, 448], budget: 30_000, simd: Simd::Auto },
];

#[derive(Default)]
struct Results {
    piste_ms: Vec<f64>,
    llvmpipe_ms: Vec<f64>,
    draw_calls: usize,
    worst_difference: f64,
    /// Both sides' last pictures, one above the other.
    pictures: Vec<u32>,
}

fn main() -> Result<(), Box<dyn Error>> {
    let threads = rayon::current_num_threads();
    // llvmpipe reads its threads from the environment, and counts those beside the caller's.
    if std::env::var_os("LP_NUM_THREADS").is_none() {
        let mut again = std::process::Command::new(std::env::current_exe()?);
        again
            .args(std::env::args().skip(1))
            .env("LP_NUM_THREADS", if threads > 1 { threads } else { 0 }.to_string());
        std::process::exit(again.status()?.code().unwrap_or(1));
    }
    println!("{threads} threads each; {}", osmesa::Gl::open([1, 1])?.name());
    println!("milliseconds a frame: median (10th to 90th percentile)\n");
    let wanted = std::env::args().skip(1).find(|word| !word.starts_with('-')).unwrap_or_default();
    let cases: Vec<_> = CASES.iter().filter(|case| case.name.contains(&wanted)).collect();
    for cases in cases.chunk_by(|a, b| a.scene == b.scene) {
        let source = match (cases[0].scene, std::env::var_os("PISTE_DATA")) {
            (REAL_MAP, Some(data)) => PathBuf::from(data).join(REAL_MAP),
            (REAL_MAP, None) => continue,
            (name, _) => name.into(),
        };
        let scene = Arc::new(Scene::load(source, &Default::default())?);
        for case in cases {
            report(case, race(case, &scene)?)?;
        }
    }
    Ok(())
}

fn race(case: &Case, scene: &Arc<Scene>) -> Result<Results, Box<dyn Error>> {
    let mut renderer = Renderer::new(scene.clone());
    let mut settings = renderer.settings().clone();
    (settings.budget, settings.simd) = (case.budget, case.simd);
    renderer.set_settings(settings)?;
    let (mut pixels, mut results) = (vec![0; case.size[0] * case.size[1]], Results::default());
    renderer.render(&scene.tour().camera(0.0), case.size, &mut pixels)?;
    let mut replay = Replay::new(case.size, renderer.surroundings())?;
    for place in 0..PLACES {
        let start = scene.tour().seconds() * place as f64 / PLACES as f64;
        let cameras = (0..=FRAMES).map(|frame| scene.tour().camera(start + frame as f64 / 60.0));
        // A first pass keeps each frame's triangles, so that the timed one does nothing else.
        let mut frames = Vec::new();
        renderer.cut();
        for camera in cameras.clone() {
            let far = renderer.render(&camera, case.size, &mut pixels)?.far;
            frames.push((camera, far, renderer.parts(&camera)));
        }
        renderer.cut();
        for (frame, camera) in cameras.enumerate() {
            let clock = Instant::now();
            renderer.render(&camera, case.size, &mut pixels)?;
            results.piste_ms.extend((frame > 0).then(|| clock.elapsed().as_secs_f64() * 1e3));
        }
        for (frame, (camera, far, parts)) in frames.into_iter().enumerate() {
            results.draw_calls = results.draw_calls.max(replay.load(parts));
            let clock = Instant::now();
            let picture = replay.draw(&camera, far);
            results.llvmpipe_ms.extend((frame > 0).then(|| clock.elapsed().as_secs_f64() * 1e3));
            if frame == FRAMES && difference(&pixels, picture) > results.worst_difference {
                results.worst_difference = difference(&pixels, picture);
                results.pictures = [&pixels, picture].concat();
            }
        }
    }
    Ok(results)
}

fn difference(first: &[u32], second: &[u32]) -> f64 {
    let channels = |pixel: &u32| pixel.to_le_bytes().into_iter().take(3);
    let pairs = first.iter().flat_map(channels).zip(second.iter().flat_map(channels));
    pairs.map(|(a, b)| f64::from(a.abs_diff(b))).sum::<f64>() / (3 * first.len()) as f64
}

fn report(case: &Case, results: Results) -> Result<(), Box<dyn Error>> {
    let ratios = results.llvmpipe_ms.iter().zip(&results.piste_ms).map(|(slow, fast)| slow / fast);
    let [ratio, piste, llvmpipe] =
        [ratios.collect(), results.piste_ms, results.llvmpipe_ms].map(|values: Vec<f64>| {
            let [low, median, high] =
                [10, 50, 90].map(|percent| percentile::of(values.clone(), percent));
            format!("{median:.2} ({low:.2} to {high:.2})")
        });
    let ([width, height], difference) = (case.size, results.worst_difference);
    let path = format!("{}/{}.png", env!("CARGO_TARGET_TMPDIR"), case.name);
    let rgb = results.pictures.iter().flat_map(|pixel| pixel.to_be_bytes().into_iter().skip(1));
    image::save_buffer(
        &path,
        &rgb.collect::<Vec<_>>(),
        width as u32,
        2 * height as u32,
        image::ColorType::Rgb8,
    )?;
    println!("{}: {width}x{height}, {} triangles", case.name, case.budget);
    println!("  piste     {piste}");
    println!("  llvmpipe  {llvmpipe}, in at most {} draw calls", results.draw_calls);
    println!("  ratio     {ratio}");
    println!("  the least alike pictures differ by {difference:.2} of 255: {path}");
    match difference <= MAX_DIFFERENCE {
        true => Ok(()),
        false => Err("the two sides did not draw the same picture".into()),
    }
}
