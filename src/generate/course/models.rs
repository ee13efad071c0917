//! A seed in, the course's props out, in few faces whose normals round them off when near.
//!
//! Each stands at its origin and reaches well below it, so that it still meets ground that is
//! sloping or coarsely drawn. Signs face up the run, which is −Z.

use super::dress::Dress;
use super::signs::Sign;
use super::skins::BARK;
use crate::generate::noise::Random;
use crate::scene::{Corner, Face, Model};
use glam::{DVec2, DVec3, Vec2, Vec3Swizzles};
use std::f64::consts::TAU;

/// The height of a pine at scale 1, in metres.
pub const PINE_HEIGHT: f64 = 10.0;

/// Tiers of boughs, each a cone whose rim dips at the tips and rises between them.
pub fn pine(tiers: u32, spread: f64, random: &mut Random) -> Model {
    let mut model = Builder::new(Dress::Pine);
    model.spike(DVec3::NEG_Y * 2.5, DVec3::Y * 6.0, 0.42, [BARK; 2]);
    for tier in 0..tiers {
        let share = f64::from(tier) / f64::from(tiers);
        let foot = 1.3 + (PINE_HEIGHT - 1.9) * share * (1.08 - 0.1 * share);
        let top = if tier + 1 == tiers { PINE_HEIGHT } else { foot + 14.5 / f64::from(tiers) };
        let (radius, twist) = (spread * (1.0 - 0.84 * share), random.unit());
        let sides = if share < 0.6 { 6 } else { 4 };
        let rim = (0..sides).map(|side| {
            let out = compass(twist + f64::from(side) / f64::from(sides));
            let tip = random.between(0.85..1.15) * if side % 2 == 0 { 1.08 } else { 0.86 };
            let position = out * radius * tip + DVec3::Y * (foot - 0.7 * radius * (tip - 1.0));
            let normal = (out * (top - foot) + DVec3::Y * radius * 1.5).normalize();
            Corner { position, normal, texture: from_above(out, 1.0) }
        });
        for [from, to] in around(&rim.collect::<Vec<_>>()) {
            let out = (from.normal + to.normal).with_y(0.0).normalize();
            let normal = (out * (top - foot) + DVec3::Y * radius).normalize();
            let position = DVec3::Y * top.min(PINE_HEIGHT);
            model.face([Corner { position, normal, texture: Vec2::splat(0.5) }, from, to]);
        }
    }
    model.finish()
}

/// About two metres across.
pub fn boulder(random: &mut Random) -> Model {
    let mut model = Builder::new(Dress::Boulder);
    let mut ring = |radius: f64, height: f64, twist: f64, reach: f64| -> Vec<Corner> {
        let corner = |side: u8| {
            let out = compass((f64::from(side) + twist + random.between(-0.2..0.2)) / 5.0);
            let position = out * radius * random.between(0.75..1.25)
                + DVec3::Y * (height + random.between(-0.22..0.22));
            let normal = (out + DVec3::Y * (0.35 + 0.7 * height).max(0.0)).normalize();
            Corner { position, normal, texture: from_above(out, reach) }
        };
        (0..5).map(corner).collect()
    };
    let (shoulder, foot) = (ring(0.8, 0.6, 0.0, 0.5), ring(1.25, -0.9, 0.5, 1.0));
    let top = Corner { position: DVec3::Y * 0.95, normal: DVec3::Y, texture: Vec2::splat(0.5) };
    for ([from, to], [below, next]) in around(&shoulder).zip(around(&foot)) {
        model.face([top, from, to]);
        model.face([from, below, to]);
        model.face([to, below, next]);
    }
    model.finish()
}

/// A flag between two poles.
pub fn gate(flag: Sign) -> Model {
    let mut model = Builder::new(Dress::Sign);
    let colour = [flag.texture(Vec2::new(0.5, 0.1)); 2];
    for x in [-0.7, 0.7] {
        model.spike(DVec3::new(x, -1.0, 0.0), DVec3::new(x, 3.1, 0.0), 0.1, colour);
    }
    model.board(flag, DVec3::Y * 1.85, DVec2::new(0.7, 0.55), false);
    model.finish()
}

/// A board on two posts. A mirrored one points the other way.
pub fn hoarding(sign: Sign, half: DVec2, mirrored: bool) -> Model {
    let mut model = Builder::new(Dress::Sign);
    let dark = [Sign::Name.texture(Vec2::new(0.5, 0.0)); 2];
    for x in [-half.x, half.x] {
        let top = DVec3::new(x, 1.2 + 2.0 * half.y, 0.0);
        model.spike(top.with_y(-2.0), top, 0.16, dark);
    }
    model.board(sign, DVec3::Y * (0.7 + half.y), half, mirrored);
    model.finish()
}

/// A banner over the run, between two padded towers that stand `reach` to each side.
pub fn gantry(sign: Sign, reach: f64) -> Model {
    let mut model = Builder::new(Dress::Sign);
    let half = DVec2::new(reach - 0.7, 1.7);
    for x in [-reach, reach] {
        let ring = |height: f64, v: f32| -> Vec<Corner> {
            let corner = |side: u8| {
                let normal = compass(f64::from(side) / 4.0);
                let texture = Sign::Padding.texture(Vec2::new(0.5, v));
                Corner { position: normal * 0.75 + DVec3::new(x, height, 0.0), normal, texture }
            };
            (0..4).map(corner).collect()
        };
        let (upper, lower) = (ring(9.0, 0.0), ring(-2.5, 1.0));
        let top = Corner { position: DVec3::new(x, 9.75, 0.0), normal: DVec3::Y, ..upper[0] };
        for ([from, to], [below, next]) in around(&upper).zip(around(&lower)) {
            model.face([top, from, to]);
            model.quad([from, below, next, to]);
        }
    }
    model.board(sign, DVec3::Y * 7.1, half, false);
    model.finish()
}

/// A level direction, so many turns counter-clockwise from east.
fn compass(turns: f64) -> DVec3 {
    let (north, east) = libm::sincos(turns * TAU);
    DVec3::new(east, 0.0, -north)
}

/// The point of a texture that was drawn from above, so far towards its edge.
fn from_above(direction: DVec3, reach: f64) -> Vec2 {
    (0.5 + direction.xz() * reach * 0.5).as_vec2()
}

/// Each corner of a ring with the next.
fn around(ring: &[Corner]) -> impl Iterator<Item = [Corner; 2]> {
    (0..ring.len()).map(|index| [ring[index], ring[(index + 1) % ring.len()]])
}

struct Builder {
    faces: Vec<Face>,
    dress: Dress,
}

impl Builder {
    fn new(dress: Dress) -> Self {
        Self { faces: Vec::new(), dress }
    }

    fn face(&mut self, corners: [Corner; 3]) {
        self.faces.push(Face { corners, material: self.dress as u32 });
    }

    fn quad(&mut self, [a, b, c, d]: [Corner; 4]) {
        self.face([a, b, c]);
        self.face([a, c, d]);
    }

    /// An upright pole that tapers to a point, in three faces.
    fn spike(&mut self, foot: DVec3, tip: DVec3, radius: f64, texture: [Vec2; 2]) {
        let ring = [0.0, 1.0, 2.0].map(|side| {
            let normal = compass(side / 3.0);
            Corner { position: foot + normal * radius, normal, texture: texture[0] }
        });
        for [from, to] in around(&ring) {
            let normal = (from.normal + to.normal).normalize();
            self.face([Corner { position: tip, normal, texture: texture[1] }, from, to]);
        }
    }

    /// A flat sign that reads rightly from both sides.
    fn board(&mut self, sign: Sign, centre: DVec3, half: DVec2, mirrored: bool) {
        for side in [-1.0, 1.0] {
            let corner = |within: Vec2| {
                let offset = (within.as_dvec2() * 2.0 - 1.0) * half * DVec2::new(side, -1.0);
                let u = if mirrored { 1.0 - within.x } else { within.x };
                Corner {
                    position: centre + offset.extend(0.03 * side),
                    normal: DVec3::Z * side,
                    texture: sign.texture(within.with_x(u)),
                }
            };
            self.quad([Vec2::ZERO, Vec2::Y, Vec2::ONE, Vec2::X].map(corner));
        }
    }

    fn finish(self) -> Model {
        Model { faces: self.faces }
    }
}
