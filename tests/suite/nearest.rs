//! A `.bpt` file's patches, and the worst distance from a frame's mesh to them, found with none of
//! the library's geometry.

use glam::{DMat2, DVec2, DVec3};
use piste::{Camera, TriangleMesh};

struct Patch {
    controls: [DVec3; 16],
    bounds: [DVec3; 2],
}

impl Patch {
    /// The point, and its derivatives by u and by v.
    fn at(&self, uv: DVec2) -> [DVec3; 3] {
        let basis = |t: f64, s: f64| {
            let slopes =
                [-s * s, s * s - 2.0 * s * t, 2.0 * s * t - t * t, t * t].map(|it| 3.0 * it);
            [[s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t], slopes]
        };
        let ([u, by_u], [v, by_v]) = (basis(uv.x, 1.0 - uv.x), basis(uv.y, 1.0 - uv.y));
        let sum = |u: [f64; 4], v: [f64; 4]| -> DVec3 {
            (0..16).map(|at| self.controls[at] * (u[at % 4] * v[at / 4])).sum()
        };
        [sum(u, v), sum(by_u, v), sum(u, by_v)]
    }

    /// Gauss-Newton from `uv`, until it is within `enough`. Returns the least distance that it met.
    fn descend(&self, point: DVec3, uv: &mut DVec2, enough: f64) -> f64 {
        let mut least = f64::INFINITY;
        for _ in 0..8 {
            let [on, u, v] = self.at(*uv);
            least = least.min(on.distance(point));
            if least <= enough {
                break;
            }
            let pull = DVec2::new(u.dot(point - on), v.dot(point - on));
            let damping = 1e-9 * (u.dot(u) + v.dot(v)) + 1e-30;
            let own = DVec2::new(u.dot(u), v.dot(v)) + damping;
            let free =
                *uv + DMat2::from_cols_array(&[own.x, u.dot(v), u.dot(v), own.y]).inverse() * pull;
            // Against an edge, the other parameter moves alone.
            let is_held = (uv.cmple(DVec2::ZERO) & free.cmplt(*uv))
                | (uv.cmpge(DVec2::ONE) & free.cmpgt(*uv));
            let next =
                if is_held.any() { DVec2::select(is_held, *uv, *uv + pull / own) } else { free };
            *uv = next.clamp(DVec2::ZERO, DVec2::ONE);
        }
        least
    }
}

pub struct Patches {
    all: Vec<Patch>,
    /// The patch and the parameters of the last answer, where the next search starts.
    last: (usize, DVec2),
}

impl Patches {
    pub fn read(bpt: &str) -> Self {
        let numbers = Vec::from_iter(bpt.split_whitespace().map(|it| it.parse::<f64>().unwrap()));
        let all = numbers[1..].chunks(2 + 48).map(|patch| {
            let controls = std::array::from_fn(|at| DVec3::from_slice(&patch[2 + 3 * at..]));
            let controls = controls.map(|DVec3 { x, y, z }| DVec3::new(x, z, -y));
            let bounds =
                [DVec3::min, DVec3::max].map(|it| controls.into_iter().reduce(it).unwrap());
            Patch { controls, bounds }
        });
        Self { all: all.collect(), last: (0, DVec2::splat(0.5)) }
    }

    /// The distance to the nearest patch, or any that is within `enough`.
    fn distance(&mut self, point: DVec3, enough: f64) -> f64 {
        let mut least = self.all[self.last.0].descend(point, &mut self.last.1, enough);
        let gap =
            |Patch { bounds: [low, high], .. }: &Patch| point.distance(point.max(*low).min(*high));
        for only_around in [true, false] {
            for (index, patch) in self.all.iter().enumerate() {
                if least <= enough {
                    return least;
                }
                if gap(patch) < if only_around { enough } else { least } {
                    for start in [[0.5, 0.5], [0.1, 0.1], [0.9, 0.1], [0.1, 0.9], [0.9, 0.9]] {
                        let mut uv = DVec2::from(start);
                        let distance = patch.descend(point, &mut uv, enough);
                        if distance < least {
                            (least, self.last) = (distance, (index, uv));
                        }
                    }
                }
            }
        }
        least
    }

    /// The worst error in the frame, in pixels: over the distance from the eye, and over the depth.
    pub fn worst(
        &mut self,
        mesh: &TriangleMesh,
        camera: &Camera,
        size: [usize; 2],
        far: f64,
    ) -> [f64; 2] {
        let eye = DVec3::from(camera.eye);
        let forward = (DVec3::from(camera.target) - eye).normalize();
        let right = forward.cross(DVec3::Y).normalize();
        let focal = size[1] as f64 / 2.0 / (camera.fov.to_radians() / 2.0).tan();
        let mut worst = [0f64; 2];
        for corners in mesh.triangles() {
            let [a, b, c] = corners.map(|at| DVec3::from(mesh.positions()[at as usize]));
            let angle = a.distance(b).max(a.distance(c)) / a.distance(eye);
            let steps = 2 * (1 + (angle * 50.0).min(20.0) as u32);
            for (i, j) in (0..=steps).flat_map(|i| (0..=steps - i).map(move |j| (i, j))) {
                let point =
                    a + ((b - a) * f64::from(i) + (c - a) * f64::from(j)) / f64::from(steps);
                let [x, y, depth] =
                    [right, right.cross(forward), forward].map(|it| it.dot(point - eye));
                let off_centre = (x.abs() / size[0] as f64).max(y.abs() / size[1] as f64);
                if 2.0 * focal * off_centre < depth && depth < far {
                    let scales = [point.distance(eye), depth].map(|by| focal / by);
                    let metres =
                        self.distance(point, (worst[0] / scales[0]).min(worst[1] / scales[1]));
                    worst = [0, 1].map(|at| worst[at].max(metres * scales[at]));
                }
            }
        }
        worst
    }
}
