//! How fast a frame could be: `cargo bench --features bench --bench floor`.
//!
//! The whole frame takes turns with three that each do one part of its work, at places along the
//! tour.

use piste::bench::{TexelTrace, VISIBILITY_ONLY};
use piste::{Camera, Renderer, Scene, Simd};
use piste_support::percentile;
use rayon::prelude::*;
use std::hint::black_box;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

const SIZE: [usize; 2] = [640, 448];
const PLACES: u32 = 16;
/// At each place, after one that warms it up.
const FRAMES: u32 = 5;

fn main() -> piste::Result<()> {
    println!("milliseconds at the median, on {} threads", rayon::current_num_threads());
    ["course", "island"].into_iter().try_for_each(measure)
}

fn measure(name: &str) -> piste::Result<()> {
    let scene = Arc::new(Scene::load(name, &Default::default())?);
    let (mut renderer, mut scalar) = (Renderer::new(scene.clone()), Renderer::new(scene.clone()));
    let mut settings = scalar.settings().clone();
    (settings.simd, settings.threads) = (Simd::Off, Some(1));
    scalar.set_settings(settings)?;
    let mut pixels = vec![0; SIZE[0] * SIZE[1]];
    let [mut stores, mut texels, mut visibility, mut whole, mut reads] = [const { Vec::new() }; 5];
    for place in 0..PLACES {
        let start = scene.tour().seconds() * f64::from(place) / f64::from(PLACES);
        let camera = |frame| scene.tour().camera(start + f64::from(frame) / 60.0);
        let mut draw = |renderer: &mut Renderer, camera: Camera| {
            renderer.render(&camera, SIZE, &mut pixels).expect("the tour can be drawn");
        };
        scalar.cut();
        let recording = TexelTrace::of(|| draw(&mut scalar, camera(0)));
        reads.push(recording.reads() as f64 / (SIZE[0] * SIZE[1]) as f64);
        texels.extend(times(|_| recording.replay()));
        for (only, all) in [(true, &mut visibility), (false, &mut whole)] {
            VISIBILITY_ONLY.store(only, Relaxed);
            renderer.cut();
            all.extend(times(|frame| draw(&mut renderer, camera(frame))));
        }
        stores.extend(times(|frame| {
            black_box(&mut pixels).par_chunks_mut(16 * SIZE[0]).for_each(|band| band.fill(frame));
        }));
    }
    let [stores, texels, visibility, whole, reads] =
        [stores, texels, visibility, whole, reads].map(|values| percentile::of(values, 50));
    println!(
        "{name}: stores {stores:.2}; texels {texels:.2}, at {reads:.1} reads a pixel; \
         visibility {visibility:.2}; the whole frame {whole:.2}"
    );
    Ok(())
}

fn times(mut work: impl FnMut(u32)) -> Vec<f64> {
    work(0);
    let time = |frame| {
        let clock = Instant::now();
        work(frame);
        clock.elapsed().as_secs_f64() * 1e3
    };
    (1..=FRAMES).map(time).collect()
}
