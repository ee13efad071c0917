//! A posed rider in, a soft shadow that lies on the ground out.
//!
//! Each limb is a capsule, flattened along the light onto the plane under the board. A grid over
//! those takes its darkness from them, and its shape from the true surface. The shadow stays under
//! a rider who is in the air, where it shows the landing.

use crate::bezier::{Grid, Ray};
use crate::generate::noise::smoothstep;
use crate::generate::rider::{self, Kind, Limb, PARTS};
use crate::mesh::{Mesh, Rail, Step, Vertex};
use crate::scene::{Rider, Scene};
use glam::{DVec2, DVec3, Vec2};

/// Lengths are in the rider's own metres. The shadow fades out at this height.
const HIGHEST: f64 = 30.0;
/// The most that it is longer than the figure is tall.
const LONGEST: f64 = 1.35;
/// How much of the ground's light is lost in full sun, and where only the sky is hidden.
const DARKNESS: [f64; 2] = [0.62, 0.36];

/// Flat on the ground, along and across the light.
struct Capsule {
    ends: [DVec2; 2],
    radius: f64,
    darkness: f64,
}

pub struct Shadow {
    capsules: Vec<Capsule>,
    /// The least width of a soft edge.
    blur: f64,
    /// The lowest and the highest corner of the grid.
    area: [DVec2; 2],
    /// The ground at its corners, at the middles of its sides and at its centre.
    ground: [[DVec3; 3]; 3],
    grid: Grid,
}

impl Shadow {
    /// The most triangles of a shadow that is so many cells across.
    pub fn triangles(cells: usize) -> usize {
        2 * cells * Self::rows(cells)
    }

    fn rows(cells: usize) -> usize {
        cells * 3 / 2
    }

    /// `sun` is the share of the figure that is lit. Nothing if there is no ground near.
    pub fn new(scene: &Scene, rider: &Rider, limbs: &[Limb], sun: f32) -> Option<Self> {
        let (scale, up) = (rider.scale, rider.rotation * DVec3::Y);
        let down = -up.lerp(DVec3::Y, rider.flight).normalize_or(DVec3::Y);
        let ray = Ray { origin: rider.position + up * 0.2 * scale, direction: down };
        let hit = scene.footing_ray(&ray, HIGHEST * scale)?;
        let (centre, normal) = (DVec3::from(hit.position), DVec3::from(hit.normal));
        let to_sun = scene.content.sun.direction();
        let away = (-to_sun.reject_from(normal)).normalize_or(normal.any_orthonormal_vector());
        let (across, height) = (normal.cross(away), hit.distance / scale);
        let length = (-to_sun.dot(away) / to_sun.dot(normal).max(1e-3)).min(LONGEST);
        let flatten = |point: DVec3| {
            let offset = (point - rider.position) / scale;
            DVec2::new(offset.dot(away) + offset.dot(normal).max(0.0) * length, offset.dot(across))
        };
        let fade = smoothstep(HIGHEST, 0.0, height);
        let capsules: Vec<_> = limbs.iter().map(|limb| capsule(limb, flatten, sun, fade)).collect();
        let ends = capsules.iter().flat_map(|capsule| capsule.ends);
        let (blur, margin) = (0.1 + 0.03 * height, 0.45 + 0.03 * height);
        let area = [
            ends.clone().fold(DVec2::MAX, DVec2::min) - margin,
            ends.fold(DVec2::MIN, DVec2::max) + margin,
        ];
        let under = |column: f64, row: f64| {
            let at = (area[0] + (area[1] - area[0]) * DVec2::new(row, column)) * scale;
            let flat = centre + away * at.x + across * at.y;
            let ray = Ray { origin: flat + normal * scale, direction: -normal };
            scene.footing_ray(&ray, 2.5 * scale).map_or(flat, |hit| hit.position.into())
        };
        let ground = [0.0, 0.5, 1.0].map(|row| [0.0, 0.5, 1.0].map(|column| under(column, row)));
        Some(Self { capsules, blur, area, ground, grid: scene.grid })
    }

    /// Appends a strip for each row of the grid, without its clear ends.
    pub fn cut(&self, cells: usize, mesh: &mut Mesh) {
        let (rows, first) = (Self::rows(cells), mesh.vertices.len());
        let counts = DVec2::new(rows as f64, cells as f64);
        let blur = self.blur.max(((self.area[1] - self.area[0]) / counts).max_element() * 0.75);
        for (row, column) in (0..=rows).flat_map(|row| (0..=cells).map(move |at| (row, at))) {
            let within = DVec2::new(row as f64, column as f64) / counts;
            let inside = row % rows != 0 && column % cells != 0;
            let darkness = if inside { self.darkness(within, blur) } else { 0.0 };
            let position = parabola(self.ground.map(|row| parabola(row, within.y)), within.x);
            mesh.vertices.push(Vertex {
                position: self.grid.snap(position),
                clearance: Vertex::HEAD_ON,
                texture: rider::SHADOW_TEXEL,
                light: Vec2::new(darkness as f32, 0.0),
            });
        }
        for row in 0..rows {
            let rung = |column: usize| [row + 1, row].map(|row| row * (cells + 1) + column);
            let is_dark = |column: &usize| {
                rung(*column).iter().any(|at| mesh.vertices[first + at].light.x > 0.0)
            };
            let Some((from, to)) = (0..cells).find(is_dark).zip((0..cells).rfind(is_dark)) else {
                continue;
            };
            let [right, left] = rung(from - 1).map(|at| at as u32);
            mesh.steps.extend(Step::start(left, right));
            for [right, left] in (from..=to + 1).map(|column| rung(column).map(|at| at as u32)) {
                mesh.steps.extend([Step::draw(Rail::Left, left), Step::draw(Rail::Right, right)]);
            }
        }
    }

    fn darkness(&self, within: DVec2, blur: f64) -> f64 {
        let point = self.area[0] + (self.area[1] - self.area[0]) * within;
        let of = |&Capsule { ends: [from, to], radius, darkness }: &Capsule| {
            let along = (point - from).dot(to - from) / from.distance_squared(to).max(1e-9);
            let distance = point.distance(from.lerp(to, along.clamp(0.0, 1.0)));
            darkness * smoothstep(radius + blur, radius - blur * 0.6, distance)
        };
        self.capsules.iter().map(of).fold(0.0, f64::max)
    }
}

fn capsule(limb: &Limb, flatten: impl Fn(DVec3) -> DVec2, sun: f32, fade: f64) -> Capsule {
    let part = &PARTS[limb.kind as usize];
    let (radius, [low, high]) = (part.radius(), part.tips);
    let ends = [low + radius, high - radius].map(|y| limb.transform.transform_point3(DVec3::Y * y));
    // The board lies so near the snow that it hides the sky too.
    let (least, radius) =
        if limb.kind == Kind::Board { (DARKNESS[1], radius * 1.25) } else { (0.0, radius) };
    let darkness = (DARKNESS[0] * f64::from(sun)).max(least) * fade;
    Capsule { ends: ends.map(flatten), radius, darkness }
}

/// The curve through three points, at 0, ½ and 1.
fn parabola([start, middle, end]: [DVec3; 3], t: f64) -> DVec3 {
    start.lerp(end, t) + (middle - start.midpoint(end)) * (4.0 * t * (1.0 - t))
}
