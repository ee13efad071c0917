//! How far a frame's mesh lies from the true surface, measured by rays and not by the level rules.

use glam::DVec3;
use piste::{Camera, Renderer, Scope};

const SIZE: [usize; 2] = [640, 448];

/// In pixels, at the centre and the middle of one side of each triangle on the screen.
pub fn pixels(renderer: &mut Renderer, camera: &Camera) -> Vec<f64> {
    let mesh = renderer.mesh(Scope::Visible(*camera, SIZE)).unwrap();
    let (scene, eye) = (renderer.scene(), DVec3::from(camera.eye));
    let forward = (DVec3::from(camera.target) - eye).normalize();
    let right = forward.cross(DVec3::Y).normalize();
    let focal = SIZE[1] as f64 / 2.0 / (camera.fov.to_radians() / 2.0).tan();
    let on_screen = |point: &DVec3| {
        let [x, y, depth] =
            [right, right.cross(forward), forward].map(|axis| axis.dot(point - eye));
        x.abs() * focal < depth * SIZE[0] as f64 / 2.0
            && y.abs() * focal < depth * SIZE[1] as f64 / 2.0
    };
    let places = mesh.triangles().iter().flat_map(|corners| {
        let [a, b, c] = corners.map(|at| DVec3::from(mesh.positions()[at as usize]));
        [(a + b + c) / 3.0, (a + c) / 2.0]
    });
    let strays = places.filter(on_screen).filter_map(|point| {
        let hits = [1.0, -1.0].into_iter().filter_map(|up| scene.ray(point.into(), [0.0, up, 0.0]));
        let metres = hits.map(|hit| hit.distance * hit.normal[1].abs()).min_by(f64::total_cmp)?;
        Some(metres * focal / point.distance(eye))
    });
    strays.collect()
}

pub fn percentile(values: &mut [f64], percent: usize) -> f64 {
    *values.select_nth_unstable_by(values.len() * percent / 100, f64::total_cmp).1
}
