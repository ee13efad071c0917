//! Whole frames along the tours, and what each feature saves: `cargo bench --bench frames`.
//!
//! Variants that are compared draw the tour together, taking turns each second, so that a noisy
//! machine slows them alike.

use piste::{Camera, LoadOptions, Renderer, Scene, Settings, Simd, Stats};
use piste_support::{peak, percentile};
use std::sync::Arc;
use std::time::Instant;

const SIZE: [usize; 2] = [640, 448];

fn main() -> piste::Result<()> {
    let clock = Instant::now();
    let course = Arc::new(Scene::load("course", &LoadOptions::default())?);
    run([renderer(&course, |_| {})], &tour(&course)[..1]);
    println!("course: first picture after {:.2} s", clock.elapsed().as_secs_f64());
    stage_times(&course);
    println!(
        "  peak memory {}",
        peak::mebibytes().map_or("unknown".into(), |it| format!("{} MiB", it.floor()))
    );
    threads_and_vectors(&course);
    savings(&course);
    ten_times_the_patches()?;
    println!("island:");
    stage_times(&Arc::new(Scene::load("island", &LoadOptions::default())?));
    Ok(())
}

fn renderer(scene: &Arc<Scene>, change: impl FnOnce(&mut Settings)) -> Renderer {
    let (mut renderer, mut settings) = (Renderer::new(scene.clone()), scene.settings().clone());
    change(&mut settings);
    renderer.set_settings(settings).expect("the settings are valid");
    renderer
}

fn tour(scene: &Scene) -> Vec<Camera> {
    let frames = (scene.tour().seconds() * 60.0) as u32;
    (0..frames).map(|frame| scene.tour().camera(f64::from(frame) / 60.0)).collect()
}

fn run<const N: usize>(mut renderers: [Renderer; N], cameras: &[Camera]) -> [Vec<Stats>; N] {
    let (mut pixels, mut runs) = (vec![0; SIZE[0] * SIZE[1]], [const { Vec::new() }; N]);
    for second in cameras.chunks(60) {
        for (renderer, run) in renderers.iter_mut().zip(&mut runs) {
            let frames = second.iter().map(|camera| renderer.render(camera, SIZE, &mut pixels));
            run.extend(frames.map(|stats| stats.expect("the tour's cameras are valid")));
        }
    }
    runs
}

fn percentile(run: &[Stats], percent: usize, measure: impl Fn(&Stats) -> f64) -> f64 {
    percentile::of(run.iter().map(measure), percent)
}

fn frame_ms(run: &[Stats]) -> f64 {
    percentile(run, 50, |stats| stats.frame_ms)
}

fn total(run: &[Stats], count: impl Fn(&Stats) -> usize) -> f64 {
    run.iter().map(count).sum::<usize>() as f64
}

fn stage_times(scene: &Arc<Scene>) {
    let [run] = run([renderer(scene, |_| {})], &tour(scene));
    let (median, slow) = (frame_ms(&run), percentile(&run, 99, |stats| stats.frame_ms));
    println!(
        "  frame {median:.2} ms at the median; 99th percentile {slow:.2} ms, {:.2}x",
        slow / median
    );
    println!(
        "  levels {:.2} ms, tessellation {:.2} ms, rasterizing {:.2} ms",
        percentile(&run, 50, |stats| stats.lod_ms),
        percentile(&run, 50, |stats| stats.tessellate_ms),
        percentile(&run, 50, |stats| stats.raster_ms),
    );
}

fn threads_and_vectors(scene: &Arc<Scene>) {
    let variants = [(1, Simd::Auto), (2, Simd::Auto), (2, Simd::Off)].map(|(threads, simd)| {
        renderer(scene, |settings| (settings.threads, settings.simd) = (Some(threads), simd))
    });
    let runs = run(variants, &tour(scene)[..900]);
    let [one, two, scalar] = runs.each_ref().map(|run| frame_ms(run));
    // Level selection is the one stage that is only partly parallel.
    let serial = percentile(&runs[0], 50, |stats| 100.0 * stats.lod_ms / stats.frame_ms);
    println!("  serial share of a one-thread frame: at most {serial:.1}%");
    println!(
        "  one thread {one:.2} ms, two {two:.2} ms: {:.2}x; scalar on two {scalar:.2} ms",
        one / two
    );
    println!("  two renderers that share nothing but the scene: {:.2}x", two_cores(scene));
}

/// How much more work two cores do than one, which is the most that two threads can gain here.
fn two_cores(scene: &Arc<Scene>) -> f64 {
    let [mut first, mut second] = [(); 2].map(|()| renderer(scene, |it| it.threads = Some(1)));
    let seconds = |renderer: &mut Renderer, cameras: &[Camera]| {
        let (mut pixels, clock) = (vec![0; SIZE[0] * SIZE[1]], Instant::now());
        renderer.cut();
        for camera in cameras {
            renderer.render(camera, SIZE, &mut pixels).expect("the tour's cameras are valid");
        }
        clock.elapsed().as_secs_f64()
    };
    let cameras = tour(scene);
    let gains = cameras[..900].chunks(60).map(|cameras| {
        let alone = seconds(&mut first, cameras);
        std::thread::scope(|scope| {
            let other = scope.spawn(|| seconds(&mut second, cameras));
            alone / seconds(&mut first, cameras) + alone / other.join().expect("it does not panic")
        })
    });
    percentile::of(gains, 50)
}

fn savings(scene: &Arc<Scene>) {
    let variants = [(true, true), (false, true), (true, false)].map(|(cache, occlusion)| {
        renderer(scene, |settings| {
            (settings.cache, settings.occlusion) = (cache, occlusion);
            (settings.detail, settings.budget) = (Some(1.5), u32::MAX);
        })
    });
    let [both, uncached, unculled] = run(variants, &tour(scene));
    let [with, without] =
        [&both, &uncached].map(|run| percentile(run, 50, |stats| stats.tessellate_ms));
    let hits = 100.0 * total(&both, |stats| stats.cache_hits) / total(&both, |stats| stats.patches);
    println!(
        "  cache: {hits:.0}% hits; tessellation {with:.3} ms with it, {without:.3} ms without"
    );
    let saved =
        |count: fn(&Stats) -> usize| 100.0 - 100.0 * total(&both, count) / total(&unculled, count);
    println!(
        "  occlusion: saves {:.0}% of patches and {:.0}% of triangles; frame {:.2} ms with it, {:.2} ms without",
        saved(|stats| stats.patches),
        saved(|stats| stats.triangles),
        frame_ms(&both),
        frame_ms(&unculled),
    );
}

/// Compares two maps of the same hills, from the same places. The larger goes on beyond the fog.
fn ten_times_the_patches() -> piste::Result<()> {
    let mut options = LoadOptions::default();
    (options.cell, options.patch_cells) = (Some([5.0; 2]), Some(4));
    let hills = |side: usize| {
        let heights = (0..side * side).map(|at| {
            let (x, z) = ((at % side) as f32, (at / side) as f32);
            30.0 * (x / 13.0).sin() * (z / 17.0).cos() + 3.0 * (x / 3.0 + z / 4.0).sin()
        });
        Scene::from_heights(side, heights.collect(), &options).map(Arc::new)
    };
    let scenes = [hills(221)?, hills(701)?];
    let cameras = (0..1200).map(|frame| {
        let (east, south) = (f64::from(frame) / 191.0).sin_cos();
        Camera::new([550.0, 60.0, 550.0], [550.0 + east, 59.8, 550.0 + south])
    });
    let variants =
        scenes.each_ref().map(|scene| renderer(scene, |settings| settings.far = Some(400.0)));
    let [small, large] = run(variants, &Vec::from_iter(cameras)).map(|run| frame_ms(&run));
    let [few, many] = scenes.map(|scene| scene.info().patches);
    println!(
        "hills: {few} patches {small:.2} ms, {many} patches {large:.2} ms: {:.2}x",
        large / small
    );
    Ok(())
}
