//! The grain of grass and of forest, close up and from some way off.

use super::canvas::{Canvas, Octaves};
use super::scatter::Scatter;
use glam::{Vec2, Vec3, vec3};

const SHADE: Vec3 = vec3(0.56, 0.62, 0.7);

/// Tufts of blades, with a few dry stalks and flowers.
pub fn blades(noise: &Octaves) -> Canvas {
    let mut scatter = Scatter::new(1);
    let mut canvas = Canvas::new(|at| {
        (vec3(0.72, 0.68, 0.66) * (1.0 + noise.soft(at, 1, [0.0, 0.0, 0.3, 0.4, 0.4, 0.4])), 0.0)
    });
    for _ in 0..1700 {
        let (root, size) = (scatter.place(), scatter.size(4.0, 13.0));
        let dry = scatter.unit() * scatter.unit()
            + noise.soft(root.as_ivec2(), 2, [0.0, 0.4, 0.7, 0.0, 0.0, 0.0]);
        let colour = vec3(0.86, 1.04, 0.8).lerp(vec3(1.36, 1.16, 1.08), dry.clamp(0.0, 1.0));
        let lean = scatter.direction() * 0.5;
        for _ in 0..9 {
            let along = (scatter.direction() + lean) * size * scatter.between(0.5, 1.0);
            let tip = colour * scatter.between(0.95, 1.45);
            canvas.stroke(root + scatter.direction() * 1.5, along, [colour * 0.66, tip]);
        }
    }
    for flower in 0..26 {
        let colour = [vec3(2.0, 1.7, 2.0), vec3(2.0, 1.55, 0.6)][flower % 2];
        canvas.stamp(scatter.place(), 2.0, |offset| (colour, 1.1 - offset.length()));
    }
    canvas
}

/// Lush and dry patches, tussocks, and thickets of low shrubs.
pub fn meadow(noise: &Octaves) -> Canvas {
    let mut scatter = Scatter::new(2);
    let mut canvas = Canvas::new(|at| {
        let dry = noise.soft(at, 3, [0.0, 0.35, 0.6, 0.6, 0.5, 0.4]);
        let colour = Vec3::ONE + vec3(0.3, 0.16, 0.2) * dry;
        (colour, noise.soft(at, 4, [0.0, 2.0, 2.2, 1.8, 1.4, 0.9]))
    });
    for _ in 0..1500 {
        let (centre, radius) = (scatter.place(), scatter.size(0.8, 3.0));
        if noise.soft(centre.as_ivec2(), 5, [0.0, 0.6, 1.0, 0.6, 0.0, 0.0]) > 0.16 {
            let colour = vec3(0.72, 0.84, 0.76) * scatter.between(0.9, 1.15);
            dome(&mut canvas, centre, radius, |_| (colour, 0.0));
        }
    }
    canvas.lit(0.3, vec3(0.78, 0.8, 0.84))
}

/// Needles, fallen leaves, moss and ferns.
pub fn litter(noise: &Octaves) -> Canvas {
    let mut scatter = Scatter::new(3);
    let mossy = |at: Vec2| {
        (0.5 + 3.0 * noise.soft(at.as_ivec2(), 6, [0.0, 0.2, 0.7, 0.7, 0.5, 0.4])).clamp(0.0, 1.0)
    };
    let mut canvas = Canvas::new(|at| {
        let colour = vec3(0.98, 0.74, 0.74).lerp(vec3(0.95, 1.02, 0.8), mossy(at.as_vec2()));
        let lumps = noise.soft(at, 7, [0.0, 0.0, 0.0, 0.4, 0.6, 0.8]);
        (colour * (1.0 + 0.6 * lumps), 1.5 * lumps)
    });
    for _ in 0..5000 {
        let (from, colour) = (scatter.place(), vec3(1.45, 1.08, 1.0) * scatter.between(0.5, 1.3));
        if mossy(from) < scatter.unit() {
            canvas.stroke(from, scatter.direction() * scatter.size(3.0, 14.0), [colour; 2]);
        }
    }
    for _ in 0..420 {
        let colour = vec3(1.7, 1.15, 0.9).lerp(vec3(1.25, 1.25, 0.9), scatter.unit());
        let (centre, along) = (scatter.place(), scatter.direction() * scatter.between(2.2, 4.0));
        leaf(&mut canvas, centre, along, colour * scatter.between(0.7, 1.15));
    }
    let mut canvas = canvas.lit(0.25, SHADE);
    for _ in 0..30 {
        let (root, colour) =
            (scatter.place(), vec3(1.32, 1.24, 0.92) * scatter.between(0.85, 1.15));
        for _ in 0..5 {
            frond(&mut canvas, root, scatter.direction() * scatter.between(13.0, 23.0), colour);
        }
    }
    canvas
}

/// The crowns of trees from above; and, nearer, bushes.
pub fn crowns(noise: &Octaves) -> Canvas {
    let mut scatter = Scatter::new(4);
    let mut canvas = Canvas::new(|at| {
        (vec3(0.92, 0.84, 0.84) * (1.0 + noise.soft(at, 8, [0.0, 0.0, 0.2, 0.3, 0.4, 0.4])), 0.0)
    });
    for _ in 0..2100 {
        let (centre, radius) = (scatter.place(), scatter.size(1.8, 5.0));
        let stand = noise.soft(centre.as_ivec2(), 9, [0.0, 0.7, 1.0, 0.0, 0.0, 0.0]);
        let pale = (0.6 * scatter.unit() + 0.2 + stand).clamp(0.0, 1.0);
        let colour = vec3(0.92, 0.96, 1.0).lerp(vec3(1.16, 1.09, 1.0), pale);
        dome(&mut canvas, centre, radius, |at| {
            let leaves = noise.soft(at.as_ivec2(), 10, [0.0, 0.0, 0.0, 0.0, 0.7, 1.0]);
            (colour * (1.0 + 0.3 * leaves), 2.0 * leaves)
        });
    }
    canvas.lit(0.24, vec3(0.78, 0.78, 0.84))
}

/// `surface` gives the colour at a place, and how far it stands out of the dome.
fn dome(canvas: &mut Canvas, centre: Vec2, radius: f32, surface: impl Fn(Vec2) -> (Vec3, f32)) {
    let foot = canvas.height(centre).min(1.0);
    canvas.stamp(centre, radius, |offset| match radius * radius - offset.length_squared() {
        ..0.0 => (Vec3::ZERO, f32::MIN),
        square => {
            let (colour, bump) = surface(centre + offset);
            (colour, foot + 0.8 * square.sqrt() + bump)
        }
    });
}

/// `along` runs from its middle to its tip.
fn leaf(canvas: &mut Canvas, centre: Vec2, along: Vec2, colour: Vec3) {
    let axis = along / along.length_squared();
    canvas.stamp(centre, along.length(), |offset| {
        let outside = offset.dot(axis) * offset.dot(axis) + 2.0 * offset.perp_dot(axis).abs();
        (colour, if outside < 1.0 { 1.6 } else { f32::MIN })
    });
}

fn frond(canvas: &mut Canvas, root: Vec2, along: Vec2, colour: Vec3) {
    for pair in 1..10 {
        let share = pair as f32 / 9.0;
        for side in [-1.0, 1.0] {
            let leaflet = (along.perp() * side + 0.5 * along) * (0.26 - 0.2 * share);
            let shades = [0.7, 1.0 + 0.25 * share].map(|shade| colour * shade);
            canvas.stroke(root + along * share, leaflet, shades);
        }
    }
}
