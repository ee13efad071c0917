//! A rider in, the snow that their edge throws up out.
//!
//! Each flake is one triangle that flies the same arc again and again, so nothing is kept between
//! frames. They are in the rider's own coordinates.

use super::{Point, Sheet};
use crate::generate::noise::Random;
use crate::generate::rider::SNOW_TEXEL;
use crate::mesh::{Rail, Step};
use crate::scene::Rider;
use glam::{DVec3, Vec2, Vec3, dvec3};

/// Flights a second.
const RATE: f64 = 2.6;
const FLAKE: f64 = 0.03;

pub fn cut(rider: &Rider, flakes: usize) -> Sheet {
    let (mut sheet, mut random) = (Sheet::default(), Random::new(0));
    let mut any = |from: f64, to: f64| random.between(from..to);
    for first in (0..flakes as u32).map(|flake| 3 * flake) {
        let age = (rider.seconds * RATE + any(0.0, 1.0)).fract();
        let throw = dvec3(
            any(0.3, 1.7) * rider.lean + any(-0.7, 0.7) * rider.spray,
            any(0.5, 2.2) * rider.spray,
            any(-1.9, -0.7),
        );
        let flight = throw * dvec3(age, age * (1.0 - 0.8 * age), age);
        let centre = dvec3(any(-0.1, 0.1), 0.02, any(-0.7, 0.2)) + flight;
        let size = FLAKE * any(0.5, 1.5) * (rider.spray * (1.0 - age)).sqrt();
        let spokes = [dvec3(0.0, 1.0, 0.0), dvec3(0.9, -0.5, 0.5), dvec3(-0.9, -0.5, -0.5)];
        sheet.points.extend(spokes.map(|spoke| point(centre + spoke * size)));
        sheet.steps.extend(Step::start(first, first + 1));
        sheet.steps.push(Step::draw(Rail::Right, first + 2));
    }
    sheet
}

fn point(position: DVec3) -> Point {
    Point { position, normal: Vec3::Y, texture: SNOW_TEXEL, light: Vec2::ZERO }
}
