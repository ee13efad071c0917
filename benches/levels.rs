//! What a Quake 3 level costs: the time and memory to its first frame, and its frames against the
//! course's.
//!
//! `cargo bench --bench levels -- NAME...` takes levels of OpenArena, or else opens all of them.
//! Each is opened by a process of its own, so that the peak memory is that level's alone.
//! `PISTE_OPENARENA` names the game's folder, if that is not where Debian puts it.

use piste::{LoadOptions, Mention, Renderer, Scene};
use piste_support::peak;
use std::env;
use std::error::Error;
use std::process::Command;
use std::time::Instant;

const SIZE: [usize; 2] = [640, 448];
const FRAMES: usize = 240;

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<()> {
    let mut names: Vec<_> = env::args().skip(1).filter(|word| word != "--bench").collect();
    if let [flag, source, map] = &names[..]
        && flag == "--open"
    {
        return open(source, map);
    }
    let game = env::var("PISTE_OPENARENA").unwrap_or("/usr/share/games/openarena/baseoa".into());
    if names.is_empty() {
        let listed = Scene::load(&game, &LoadOptions::default())
            .err()
            .ok_or("name a level")?
            .spelled(Mention::as_flag);
        names.extend(listed.split_once("--map: ").ok_or(&*listed)?.1.split(", ").map(String::from));
    }
    let [.., course_ms] = measure("course", "")?;
    println!("level             first frame, s  peak, MiB  median frame, ms  × the course's");
    let row = |name: &str, [seconds, mebibytes, frame_ms]: [f64; 3]| {
        println!(
            "{name:<17} {seconds:>14.2} {mebibytes:>10.0} {frame_ms:>17.2} {:>15.2}",
            frame_ms / course_ms
        );
    };
    let mut all = Vec::new();
    for name in &names {
        all.push(measure(&game, name).inspect(|&figures| row(name, figures))?);
    }
    for (name, rank) in [("median", all.len() / 2), ("worst", all.len() - 1)] {
        row(name, [0, 1, 2].map(|column| sorted(all.iter().map(|it| it[column]))[rank]));
    }
    Ok(())
}

fn sorted(figures: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut figures = Vec::from_iter(figures);
    figures.sort_by(f64::total_cmp);
    figures
}

fn measure(source: &str, map: &str) -> Outcome<[f64; 3]> {
    let output = Command::new(env::current_exe()?).args(["--open", source, map]).output()?;
    let figures = Vec::from_iter(
        String::from_utf8(output.stdout)?.split_whitespace().flat_map(str::parse::<f64>),
    );
    figures.try_into().map_err(|_| String::from_utf8_lossy(&output.stderr).into())
}

/// Prints the seconds to the first frame, the peak MiB, and the median milliseconds a frame.
fn open(source: &str, map: &str) -> Outcome<()> {
    let (start, mut options) = (Instant::now(), LoadOptions::default());
    options.map = Some(map.to_owned()).filter(|map| !map.is_empty());
    let mut renderer = Renderer::new(Scene::load(source, &options)?);
    let (tour, mut pixels) = (renderer.scene().tour().clone(), vec![0; SIZE[0] * SIZE[1]]);
    renderer.render(&tour.camera(0.0), SIZE, &mut pixels)?;
    let (seconds, interval) = (start.elapsed().as_secs_f64(), tour.seconds() / FRAMES as f64);
    renderer.set_frame_interval(interval);
    let mut times = Vec::new();
    for now in (1..=FRAMES).map(|frame| frame as f64 * interval) {
        if tour.shot(now) != tour.shot(now - interval) {
            renderer.cut();
        }
        times.push(renderer.render(&tour.camera(now), SIZE, &mut pixels)?.frame_ms);
    }
    println!("{seconds} {} {}", peak::mebibytes().unwrap_or(f64::NAN), sorted(times)[FRAMES / 2]);
    Ok(())
}
