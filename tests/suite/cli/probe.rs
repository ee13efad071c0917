//! `piste probe` against a surface that the test works out for itself.

use super::{Folder, column};
use glam::{DVec2, DVec3};
use std::array::from_fn;

const SIDE: f64 = 30.0;
const PATCHES: usize = 3;

/// Steep, skewed hills, far from the origin.
fn hills(at: DVec2) -> DVec3 {
    let wave = |x: f64, z: f64| (at.dot(DVec2::new(x, z)) / SIDE + x).sin();
    let height = 14.0 * wave(1.9, 0.7) + 9.0 * wave(-0.8, 2.3);
    DVec3::new(4000.0 + at.x + 3.0 * wave(0.4, 1.5), 900.0 + height, at.y - 2.0 * wave(1.7, 0.2))
}

/// Each control point lies in the tangent plane at its nearest corner, so patches join smoothly.
fn patch(index: usize) -> [DVec3; 16] {
    from_fn(|point| {
        let thirds = [index % PATCHES * 3 + point % 4, index / PATCHES * 3 + point / 4];
        let at = DVec2::from(thirds.map(|thirds| thirds as f64)) * SIDE / 3.0;
        let corner = (at / SIDE).round() * SIDE;
        let slope = |axis: DVec2| hills(corner + axis / 2.0) - hills(corner - axis / 2.0);
        hills(corner) + slope(DVec2::X) * (at - corner).x + slope(DVec2::Y) * (at - corner).y
    })
}

/// The point and the upward normal, by the Bernstein polynomials.
fn evaluate(points: &[DVec3; 16], [u, v]: [f64; 2]) -> [DVec3; 2] {
    let at = |u: f64, v: f64| -> DVec3 {
        let [across, down] = [u, v].map(|t| {
            let s = 1.0 - t;
            [s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t]
        });
        (0..16).map(|index| points[index] * across[index % 4] * down[index / 4]).sum()
    };
    let (by_u, by_v) = (at(u + 1e-4, v) - at(u - 1e-4, v), at(u, v + 1e-4) - at(u, v - 1e-4));
    [at(u, v), by_v.cross(by_u).normalize()]
}

fn listed(numbers: &[f64], separator: &str) -> String {
    Vec::from_iter(numbers.iter().map(f64::to_string)).join(separator)
}

#[test]
fn probes_find_the_true_surface_inside_patches_and_on_edges_and_corners() {
    let (folder, patches) = (Folder::new(), Vec::from_iter((0..PATCHES * PATCHES).map(patch)));
    let rows = |points: &[DVec3; 16]| points.map(|at| listed(&at.to_array(), " ")).join("\n");
    let body = String::from_iter(patches.iter().map(|points| format!("3 3\n{}\n", rows(points))));
    folder.write("hills.bpt", format!("{}\n{body}", patches.len()));

    let steps = [0.0, 0.13, 0.5, 0.999, 1.0];
    let places = steps.map(|u| steps.map(|v| [u, v]));
    let (mut truths, mut worst) = (Vec::new(), [0f64; 2]);
    for points in &patches {
        truths.extend(places.as_flattened().iter().map(|&place| evaluate(points, place)));
    }
    for truths in truths.chunks(75) {
        let queries = truths.iter().map(|&[point, normal]| {
            let back = (normal + DVec3::new(0.4, 0.0, -0.3)) * 5.0;
            let ray = listed(&[(point + back).to_array(), (-back).to_array()].concat(), ",");
            format!(" --at {},{} --ray {ray}", point.x, point.z)
        });
        let printed = folder.run(&format!("probe hills.bpt --up y{}", String::from_iter(queries)));
        let [x, y, z, nx, ny, nz] =
            ["x", "y", "z", "nx", "ny", "nz"].map(|name| column(printed.text(), name));
        assert_eq!(x.len(), 2 * truths.len());
        for row in 0..x.len() {
            let [point, normal] = truths[row / 2];
            worst[0] = worst[0].max(point.distance(DVec3::new(x[row], y[row], z[row])));
            worst[1] = worst[1].max(normal.distance(DVec3::new(nx[row], ny[row], nz[row])));
        }
    }
    assert!(worst[0] < 1e-5 && worst[1] < 1e-5, "{worst:?} in metres and radians");
}
