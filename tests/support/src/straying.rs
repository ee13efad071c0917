//! How far a frame's mesh lies from the true surface, measured by rays and not by the level rules.

use glam::DVec3;
use piste::{Camera, Renderer, Scope};

const SIZE: [usize; 2] = [640, 448];
/// A triangle gets a sample for about this many of its pixels.
const PIXELS_A_SAMPLE: f64 = 48.0;

/// A point of the mesh that is on the screen and faces the eye.
pub struct Sample {
    /// Its distance from the true surface in pixels, as it would show if seen from the side.
    pixels_off: f64,
    /// How many of the picture's pixels it stands for.
    area: f64,
}

pub fn samples(renderer: &mut Renderer, camera: &Camera) -> Vec<Sample> {
    let mesh = renderer.mesh(Scope::visible(*camera, SIZE)).unwrap();
    let (scene, eye) = (renderer.scene(), DVec3::from(camera.eye));
    let forward = (DVec3::from(camera.target) - eye).normalize();
    let right = forward.cross(DVec3::Y).normalize();
    let focal = SIZE[1] as f64 / 2.0 / libm::tan(camera.fov.to_radians() / 2.0);
    let on_screen = |point: DVec3| {
        let [x, y, depth] =
            [right, right.cross(forward), forward].map(|axis| axis.dot(point - eye));
        2.0 * focal * (x.abs() / SIZE[0] as f64).max(y.abs() / SIZE[1] as f64) < depth
    };
    let pixels_off = |point: DVec3| {
        let hits = [1.0, -1.0].into_iter().filter_map(|up| scene.ray(point.into(), [0.0, up, 0.0]));
        let metres = hits.map(|hit| hit.distance * hit.normal[1].abs()).min_by(f64::total_cmp)?;
        Some(metres * focal / point.distance(eye))
    };
    let cube = |metres: f64| metres * metres * metres;
    let (mut samples, mut turn) = (Vec::new(), 0.0);
    for corners in mesh.triangles() {
        let [a, b, c] = corners.map(|at| DVec3::from(mesh.positions()[at as usize]));
        let facing = (b - a).cross(c - a).dot(eye - a) / 2.0 * focal * focal;
        let count =
            (facing / cube(((a + b + c) / 3.0).distance(eye)) / PIXELS_A_SAMPLE).ceil().min(2000.0);
        for _ in 0..count as u32 {
            // An even sequence in the unit square, folded into the triangle.
            turn += 1.0;
            let (u, v) = (turn * 0.754_877_666 % 1.0, turn * 0.569_840_291 % 1.0);
            let (u, v) = if u + v > 1.0 { (1.0 - u, 1.0 - v) } else { (u, v) };
            let point = a + (b - a) * u + (c - a) * v;
            if on_screen(point)
                && let Some(pixels_off) = pixels_off(point)
            {
                samples.push(Sample {
                    pixels_off,
                    area: facing / cube(forward.dot(point - eye)) / count,
                });
            }
        }
    }
    samples
}

/// The 99th percentile over the picture's area, in pixels.
pub fn worst_hundredth(mut samples: Vec<Sample>) -> f64 {
    samples.sort_by(|a, b| b.pixels_off.total_cmp(&a.pixels_off));
    let mut left = samples.iter().map(|sample| sample.area).sum::<f64>() / 100.0;
    let reached = samples.iter().find(|sample| {
        left -= sample.area;
        left <= 0.0
    });
    reached.expect("some ground is in view").pixels_off
}
