//! How long a large model takes to open and to draw, and how near its coarser levels stay to it.
//!
//! `cargo bench --bench models -- MODEL.obj` compares MODEL with a lump of a million triangles, and
//! its exports with meshoptimizer's, by its port `optimesh`, at the same counts.

use glam::DVec3;
use optimesh::simplifier::{SimplifyTarget, VertexData, simplify};
use piste::{LoadOptions, Renderer, Scene, Scope};
use piste_support::{lump, peak, percentile};
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

const SIZE: [usize; 2] = [640, 448];
const FRAMES: u32 = 200;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;
type Triangles = Vec<[DVec3; 3]>;

fn main() -> Outcome<()> {
    let arguments: Vec<_> = env::args().skip(1).filter(|word| word != "--bench").collect();
    if let [flag, path] = &arguments[..]
        && flag == "--open"
    {
        return open(path);
    }
    let folder = tempfile::tempdir()?;
    let million = folder.path().join("million.obj").to_string_lossy().into_owned();
    fs::write(&million, lump::obj(1000, 500))?;
    println!("   faces  first frame, s  peak, MiB  median frame, ms");
    for path in arguments.iter().chain([&million]) {
        Command::new(env::current_exe()?).args(["--open", path]).status()?;
    }
    arguments.iter().try_for_each(|path| compare(path))
}

fn open(path: &str) -> Outcome<()> {
    let start = Instant::now();
    let mut renderer = Renderer::new(Scene::load(path, &LoadOptions::default())?);
    let (tour, mut pixels) = (renderer.scene().tour().clone(), vec![0; SIZE[0] * SIZE[1]]);
    renderer.render(&tour.camera(0.0), SIZE, &mut pixels)?;
    let (seconds, mut times) = (start.elapsed().as_secs_f64(), Vec::new());
    for frame in 0..FRAMES {
        times.push(
            renderer.render(&tour.camera(f64::from(frame) / 60.0), SIZE, &mut pixels)?.frame_ms,
        );
    }
    let median = percentile::of(times, 50);
    let (faces, peak) =
        (renderer.scene().info().curved_triangles, peak::mebibytes().unwrap_or(f64::NAN));
    println!("{faces:>8} {seconds:>15.2} {peak:>10.0} {median:>17.2}");
    Ok(())
}

/// The rms distance between a model and its simplifications, from each to the other.
fn compare(path: &str) -> Outcome<()> {
    let mut renderer = Renderer::new(Scene::load(path, &LoadOptions::default())?);
    let mut mesh = |budget: u32, level: Option<u32>| -> Outcome<Triangles> {
        let mut settings = renderer.settings().clone();
        (settings.budget, settings.level) = (budget, level);
        renderer.set_settings(settings)?;
        let mesh = renderer.mesh(Scope::Whole)?;
        Ok(mesh
            .triangles()
            .iter()
            .map(|it| it.map(|at| mesh.positions()[at as usize].into()))
            .collect())
    };
    let original = mesh(1, Some(1))?;
    println!("triangles  rms of piste  of meshoptimizer  ratio");
    for budget in [1000, 10_000] {
        let own = mesh(budget, None)?;
        let peer = by_meshoptimizer(&original, own.len());
        let [own_rms, peer_rms] = [rms_between(&original, &own), rms_between(&original, &peer)];
        println!("{:>9} {own_rms:>13.3e} {peer_rms:>17.3e} {:>6.2}", own.len(), own_rms / peer_rms);
    }
    Ok(())
}

fn by_meshoptimizer(original: &Triangles, count: usize) -> Triangles {
    let (mut positions, mut known) = (Vec::new(), std::collections::HashMap::new());
    let indices = Vec::from_iter(original.as_flattened().iter().map(|at| {
        *known.entry(at.to_array().map(f64::to_bits)).or_insert_with(|| {
            positions.push(at.as_vec3().to_array());
            positions.len() as u32 - 1
        })
    }));
    let vertices =
        VertexData { positions: positions.as_flattened(), count: positions.len(), stride: 12 };
    let target = SimplifyTarget { target_index_count: 3 * count, target_error: 1.0, options: 0 };
    let mut kept = vec![0; indices.len()];
    let (length, _) = simplify(&mut kept, &indices, &vertices, &target);
    kept.truncate(length);
    kept.as_chunks()
        .0
        .iter()
        .map(|it: &[u32; 3]| it.map(|at| positions[at as usize].map(f64::from).into()))
        .collect()
}

fn rms_between(one: &Triangles, other: &Triangles) -> f64 {
    mean_square(one, other).midpoint(mean_square(other, one)).sqrt()
}

/// The mean squared distance to `to`, over points that are spread evenly by area on `from`.
fn mean_square(from: &Triangles, to: &Triangles) -> f64 {
    const POINTS: f64 = 40_000.0;
    let area = |[a, b, c]: &[DVec3; 3]| (b - a).cross(c - a).length();
    let (share, mut owed) = (POINTS / from.iter().map(area).sum::<f64>(), 0.0);
    let (nearest, mut squares, mut turn) = (Nearest::new(to), 0.0, 0.0);
    for corners @ [a, b, c] in from {
        owed += area(corners) * share;
        while owed >= 1.0 {
            (owed, turn) = (owed - 1.0, turn + 1.0);
            let (u, v) = (turn * 0.754_877_666 % 1.0, turn * 0.569_840_291 % 1.0);
            let (u, v) = if u + v > 1.0 { (1.0 - u, 1.0 - v) } else { (u, v) };
            squares += nearest.squared(a + (b - a) * u + (c - a) * v);
        }
    }
    squares / turn
}

/// Triangles sorted by the x of their centroids, each with its centroid and bounding radius.
struct Nearest {
    triangles: Vec<(DVec3, f64, [DVec3; 3])>,
    widest: f64,
}

impl Nearest {
    fn new(triangles: &Triangles) -> Self {
        let mut triangles = Vec::from_iter(triangles.iter().map(|&corners| {
            let middle = corners.iter().sum::<DVec3>() / 3.0;
            (middle, corners.iter().map(|it| it.distance(middle)).fold(0.0, f64::max), corners)
        }));
        triangles.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
        Self { widest: triangles.iter().map(|it| it.1).fold(0.0, f64::max), triangles }
    }

    fn squared(&self, point: DVec3) -> f64 {
        let (before, after) =
            self.triangles.split_at(self.triangles.partition_point(|it| it.0.x < point.x));
        let mut best = f64::INFINITY;
        for side in [&mut after.iter() as &mut dyn Iterator<Item = _>, &mut before.iter().rev()] {
            for &(middle, radius, corners) in side {
                if (middle.x - point.x).abs() > best + self.widest {
                    break;
                } else if middle.distance_squared(point) < (best + radius).powi(2) {
                    best = best.min(to_triangle(point, corners));
                }
            }
        }
        best * best
    }
}

fn to_triangle(point: DVec3, [a, b, c]: [DVec3; 3]) -> f64 {
    let (normal, sides) = ((b - a).cross(c - a), [(a, b), (b, c), (c, a)]);
    if sides.iter().all(|(from, to)| (to - from).cross(point - from).dot(normal) > 0.0) {
        return (point - a).dot(normal.normalize()).abs();
    }
    let to_side = |(from, to): (DVec3, DVec3)| {
        let along = (point - from).dot(to - from) / from.distance_squared(to);
        point.distance(from.lerp(to, along.clamp(0.0, 1.0)))
    };
    sides.map(to_side).into_iter().fold(f64::INFINITY, f64::min)
}
