//! Clips a triangle to the near plane and the guard band (Sutherland and Hodgman, 1974).
//!
//! The planes come in a fixed order and every intersection is interpolated from the inside end, so
//! two triangles get the same bits where their shared edge is clipped.

use super::project::{GUARD_BAND, ViewVertex};
use glam::DVec3;
use piste_scene::scene::Frustum;

/// Each plane adds one corner to a convex polygon; the rest is room for rounding.
const MOST_CORNERS: usize = 12;

#[derive(Clone, Copy, Default)]
struct Corner {
    position: DVec3,
    attributes: [f64; 5],
}

#[derive(Default)]
pub struct Polygon {
    corners: [Corner; MOST_CORNERS],
    count: usize,
}

impl Polygon {
    /// What is left of a triangle.
    pub fn clipped(triangle: [ViewVertex; 3]) -> Self {
        let mut polygon = Self::default();
        for ViewVertex { position, attributes } in triangle {
            polygon
                .push(Corner { position: position.into(), attributes: attributes.map(f64::from) });
        }
        let guard = f64::from(GUARD_BAND);
        polygon
            .cut(|at| at.z - f64::from(Frustum::NEAR))
            .cut(|at| guard * at.z + at.x)
            .cut(|at| guard * at.z - at.x)
            .cut(|at| guard * at.z + at.y)
            .cut(|at| guard * at.z - at.y)
    }

    pub fn corners(&self) -> impl ExactSizeIterator<Item = ViewVertex> {
        self.corners[..self.count].iter().map(|corner| ViewVertex {
            position: corner.position.as_vec3(),
            attributes: corner.attributes.map(|attribute| attribute as f32),
        })
    }

    fn push(&mut self, corner: Corner) {
        if let Some(slot) = self.corners.get_mut(self.count) {
            *slot = corner;
            self.count += 1;
        }
    }

    /// Keeps the part where `inside` is not negative.
    fn cut(&self, inside: impl Fn(DVec3) -> f64) -> Self {
        let mut kept = Self::default();
        for index in 0..self.count {
            let (from, to) = (self.corners[index], self.corners[(index + 1) % self.count]);
            let (from_stays, to_stays) = (inside(from.position) >= 0.0, inside(to.position) >= 0.0);
            if from_stays {
                kept.push(from);
            }
            if from_stays != to_stays {
                let (stays, goes) = if from_stays { (from, to) } else { (to, from) };
                let t = inside(stays.position) / (inside(stays.position) - inside(goes.position));
                kept.push(Corner {
                    position: stays.position + (goes.position - stays.position) * t,
                    attributes: std::array::from_fn(|index| {
                        stays.attributes[index]
                            + (goes.attributes[index] - stays.attributes[index]) * t
                    }),
                });
            }
        }
        kept
    }
}
