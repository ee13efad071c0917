//! What a large heightmap costs: the time and memory to its first frame, and its frames after that.
//!
//! `cargo bench --bench large_maps -- 1025 4097 16385` takes the samples a side, each 2ⁿ + 1. Every
//! size is the same 16 km of fractal mountains as a 16-bit PNG, seen along the same flight. Each
//! is opened by a process of its own, so that the peak memory is that map's alone.

use piste::{Camera, LoadOptions, Renderer, Scene};
use piste_support::mountains::mountains;
use piste_support::{peak, percentile};
use std::env;
use std::error::Error;
use std::process::Command;
use std::time::Instant;

const USUAL_SIZES: [usize; 3] = [1025, 2049, 4097];
const METRES: f64 = 16_384.0;
const HEIGHTS: [f64; 2] = [0.0, 5000.0];
const SIZE: [usize; 2] = [640, 448];
const FRAMES: usize = 300;

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<()> {
    let arguments: Vec<_> = env::args().skip(1).filter(|word| word != "--bench").collect();
    if let [flag, path, samples] = &arguments[..]
        && flag == "--open"
    {
        return open(path, samples.parse()?);
    }
    let sizes = arguments.iter().map(|word| match word.parse::<usize>() {
        Ok(samples @ 3..=16_385) if (samples - 1).is_power_of_two() => Ok(samples),
        _ => Err(format!("{word} is not a size: give 2ⁿ + 1 samples, up to 16385")),
    });
    let sizes: Vec<_> = sizes.collect::<Result<_, _>>()?;
    compare(if sizes.is_empty() { &USUAL_SIZES } else { &sizes })
}

fn compare(sizes: &[usize]) -> Outcome<()> {
    let folder = tempfile::tempdir()?;
    let (path, mut first_frame_ms) = (folder.path().join("map.png"), None);
    println!(
        "samples  first frame, s  peak, MiB  ns a sample  median frame, ms  × the first map's"
    );
    for &samples in sizes {
        let side = samples as u32;
        let picture =
            image::ImageBuffer::<image::Luma<u16>, _>::from_raw(side, side, mountains(samples));
        picture.ok_or("the map is not square")?.save(&path)?;
        let mut child = Command::new(env::current_exe()?);
        let output = child.arg("--open").arg(&path).arg(samples.to_string()).output()?;
        let figures = String::from_utf8(output.stdout)?;
        let figures: Vec<f64> = figures.split_whitespace().flat_map(str::parse).collect();
        let [seconds, mebibytes, frame_ms] = figures[..] else {
            return Err(String::from_utf8_lossy(&output.stderr).into());
        };
        let nanoseconds = seconds * 1e9 / (samples * samples) as f64;
        let ratio = frame_ms / *first_frame_ms.get_or_insert(frame_ms);
        println!(
            "{samples:>6}² {seconds:>15.2} {mebibytes:>10.0} {nanoseconds:>12.0} \
             {frame_ms:>17.2} {ratio:>18.2}"
        );
    }
    Ok(())
}

/// Prints the seconds to the first frame, the peak MiB, and the median milliseconds a frame.
fn open(path: &str, samples: usize) -> Outcome<()> {
    let (start, mut options) = (Instant::now(), LoadOptions::default());
    options.cell = Some([METRES / (samples - 1) as f64; 2]);
    options.heights = Some(HEIGHTS);
    let mut renderer = Renderer::new(Scene::load(path, &options)?);
    let mut pixels = vec![0; SIZE[0] * SIZE[1]];
    renderer.render(&flight(0), SIZE, &mut pixels)?;
    let seconds = start.elapsed().as_secs_f64();
    let mut times = Vec::new();
    for frame in 1..=FRAMES {
        times.push(renderer.render(&flight(frame), SIZE, &mut pixels)?.frame_ms);
    }
    let median = percentile::of(times, 50);
    println!("{seconds} {} {median}", peak::mebibytes().unwrap_or(f64::NAN));
    Ok(())
}

/// Once round the map's middle, above the peaks, looking ahead and down.
fn flight(frame: usize) -> Camera {
    let point = |turns: f64, height| {
        let (sine, cosine) = libm::sincos(turns * std::f64::consts::TAU);
        [METRES * (0.5 + 0.25 * cosine), height, METRES * (0.5 + 0.25 * sine)]
    };
    let turns = frame as f64 / FRAMES as f64;
    Camera::new(point(turns, 4000.0), point(turns + 0.15, 2500.0))
}
