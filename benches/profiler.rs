//! What counting objects costs a frame.
//!
//! `cargo bench --bench profiler`. Two renderers take turns frame by frame, and one of them counts.

use piste::{Renderer, Scene};
use piste_support::percentile;
use std::sync::Arc;
use std::time::Instant;

const SIZE: [usize; 2] = [640, 448];
const FRAMES: usize = 600;

fn main() -> piste::Result<()> {
    println!("| Median, ms | Frame | Counted | More | Its `frame_ms` |\n|---|---|---|---|---|");
    ["course", "island"].into_iter().try_for_each(counting)
}

fn counting(name: &str) -> piste::Result<()> {
    let scene = Arc::new(Scene::load(name, &Default::default())?);
    let mut renderers = [false, true].map(|counts| {
        let mut renderer = Renderer::new(scene.clone());
        renderer.set_measures_costs(counts);
        (renderer, Vec::new(), Vec::new())
    });
    let mut pixels = vec![0; SIZE[0] * SIZE[1]];
    for frame in 0..FRAMES {
        let camera = scene.tour().camera(scene.tour().seconds() * frame as f64 / FRAMES as f64);
        for (renderer, taken, reported) in &mut renderers {
            let start = Instant::now();
            reported.push(renderer.render(&camera, SIZE, &mut pixels)?.frame_ms);
            taken.push(start.elapsed().as_secs_f64() * 1000.0);
        }
    }
    let [[plain, _], [counted, reported]] =
        renderers.map(|(_, taken, reported)| [taken, reported].map(|it| percentile::of(it, 50)));
    let more = 100.0 * (counted / plain - 1.0);
    println!("| {name} | {plain:.2} | {counted:.2} | {more:.0}% | {reported:.2} |");
    Ok(())
}
