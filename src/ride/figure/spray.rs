//! The spray of snow that the board's edge throws up.
//!
//! Each flake is a soft puff on a billboard of one triangle, and flies the same arc again and
//! again, so nothing is kept between frames.

use crate::ride::rider::Rider;
use crate::{Appearance, Model, ModelVertex, Opacity, Result, Texture, Transform};
use glam::{dvec2, dvec3};

pub const FLAKES: u32 = 320;
/// How many times a second each flake flies its arc.
const RATE: f64 = 2.6;
/// A flake's usual radius, in the rider's metres.
const RADIUS: f64 = 0.055;

pub fn flake() -> Result<Model> {
    const SIDE: usize = 16;
    let pixels = Vec::from_iter((0..SIDE * SIDE).map(|at| {
        let from_middle = (dvec2((at % SIDE) as f64, (at / SIDE) as f64) + 0.5) / SIDE as f64 - 0.5;
        let bump = (1.0 - 4.5 * from_middle.length_squared()).max(0.0);
        ((bump * bump * 235.0) as u32) << 24 | 0xFA_FCFF
    }));
    let mut puff = Appearance::textured(&Texture::with_alpha([SIDE; 2], &pixels, false)?);
    puff.opacity = Opacity::Blended;
    // The puff is the triangle's inscribed circle, of radius 1.
    let corner = |[x, y]: [f32; 2]| {
        ModelVertex::new([x.into(), y.into(), 0.0], [0.0; 3], [0.5 + x / 2.0, 0.5 - y / 2.0])
    };
    let mut model = Model::new();
    model.add_triangles(
        &[[0.0, 2.0], [-1.73, -1.0], [1.73, -1.0]].map(corner),
        &[[0, 1, 2]],
        &puff,
    )?;
    Ok(model)
}

/// Where a flake is; `None` while the edge throws up no snow.
pub fn place(rider: &Rider, flake: u32) -> Option<Transform> {
    let mut draws = u64::from(flake) << 8;
    let mut any = |from: f64, to: f64| {
        draws += 1;
        from + (to - from) * hash(draws)
    };
    let age = (rider.seconds * RATE + any(0.0, 1.0)).fract();
    let throw = dvec3(
        any(0.3, 1.7) * rider.lean + any(-0.7, 0.7) * rider.spray,
        any(0.5, 2.2) * rider.spray,
        any(-1.9, -0.7),
    );
    let flight = throw * dvec3(age, age * (1.0 - 0.8 * age), age);
    let centre = dvec3(any(-0.1, 0.1), 0.02, any(-0.7, 0.2)) + flight;
    let size = RADIUS * any(0.5, 1.5) * (rider.spray * (1.0 - age)).sqrt() * rider.scale;
    let transform = Transform::at(rider.transform().transform_point3(centre).into());
    (rider.spray > 0.01).then(|| transform.turned([0.0, 0.0, any(0.0, 120.0)]).scaled(size))
}

/// Hashes a number to a value from 0 to 1.
fn hash(number: u64) -> f64 {
    let stir = |bits: u64| (bits ^ bits >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    f64::from((stir(stir(stir(number))) >> 32) as u32) / f64::from(u32::MAX)
}
