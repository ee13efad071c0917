//! Swept-sphere collision: the first contact of a moving sphere with a patch or a triangle.
//!
//! A curved surface is subdivided, only near the sphere's path, until it is flat enough to be
//! triangles. Each of those is swept as a face, three edges and three corners.

use super::{Patch, Ray};
use glam::DVec3;
use std::array::from_fn;

/// The distance that the sphere's centre has moved, and the unit vector from the contact to it.
pub type Contact = (f64, DVec3);

/// The most times that a patch is halved in each direction.
const MAX_HALVINGS: u32 = 14;

/// A sphere whose centre moves along a ray.
#[derive(Clone, Copy, Debug)]
pub struct SweptSphere {
    pub path: Ray,
    pub radius: f64,
}

impl SweptSphere {
    /// How far the triangles that stand for a curved surface may lie from it.
    pub fn tolerance(&self) -> f64 {
        self.radius / 100.0
    }

    pub fn patch(&self, patch: &Patch, reach: f64) -> Option<Contact> {
        self.piece(patch, reach, MAX_HALVINGS)
    }

    fn piece(&self, patch: &Patch, reach: f64, halvings: u32) -> Option<Contact> {
        self.path.enters(&patch.bounds(), self.radius, reach)?;
        let [a, b, c, d] = [0, 3, 12, 15].map(|corner| patch.0[corner]);
        let bilinear = |at: usize| {
            let (u, v) = ((at % 4) as f64 / 3.0, (at / 4) as f64 / 3.0);
            a.lerp(b, u).lerp(c.lerp(d, u), v)
        };
        let bulge = (0..16).map(|at| patch.0[at].distance(bilinear(at))).fold(0.0, f64::max);
        if halvings == 0 || bulge + ((a + d) - (b + c)).length() / 4.0 <= self.tolerance() {
            return first([[a, b, d], [a, d, c]], reach, |corners, reach| {
                self.triangle(corners, reach)
            });
        }
        let quarters = halves(patch).into_iter().flat_map(|half| halves(&half.transposed()));
        first(quarters, reach, |quarter, reach| self.piece(&quarter, reach, halvings - 1))
    }

    /// The first contact with a triangle. One that the sphere already touches is hit at distance 0,
    /// unless the sphere is moving away.
    pub fn triangle(&self, corners: [DVec3; 3], reach: f64) -> Option<Contact> {
        let Ray { origin, direction } = self.path;
        let (away, gap) = (origin - closest_point(corners, origin)).normalize_and_length();
        if gap <= self.radius {
            return (away.dot(direction) < -1e-9).then_some((0.0, away));
        }
        let [a, b, c] = corners;
        let edges = [[a, b], [b, c], [c, a]].map(|edge| self.edge(edge));
        let points = corners.map(|corner| self.approach(origin - corner, direction));
        let all = edges.into_iter().chain(points).chain([self.face(corners)]).flatten();
        let distance =
            all.filter(|distance| (0.0..=reach).contains(distance)).min_by(f64::total_cmp)?;
        let centre = self.path.at(distance);
        Some((distance, (centre - closest_point(corners, centre)).normalize_or(-direction)))
    }

    fn face(&self, corners @ [a, b, c]: [DVec3; 3]) -> Option<f64> {
        let normal = (b - a).cross(c - a).try_normalize()?;
        let height = normal.dot(self.path.origin - a);
        let distance = (self.radius.copysign(height) - height) / normal.dot(self.path.direction);
        is_over(corners, normal, self.path.at(distance)).then_some(distance)
    }

    fn edge(&self, [from, to]: [DVec3; 2]) -> Option<f64> {
        let (axis, length) = (to - from).normalize_and_length();
        let across = |vector: DVec3| vector.reject_from_normalized(axis);
        let distance =
            self.approach(across(self.path.origin - from), across(self.path.direction))?;
        (0.0..=length).contains(&axis.dot(self.path.at(distance) - from)).then_some(distance)
    }

    /// When `offset + velocity × t` first comes within the radius of zero.
    fn approach(&self, offset: DVec3, velocity: DVec3) -> Option<f64> {
        let speed_squared = velocity.length_squared();
        let nearest = -offset.dot(velocity) / speed_squared;
        let spare = self.radius * self.radius - (offset + velocity * nearest).length_squared();
        (spare >= 0.0).then(|| nearest - (spare / speed_squared).sqrt())
    }
}

/// The earliest contact with any of the items. Each hit shortens the reach for the rest.
pub fn first<T>(
    items: impl IntoIterator<Item = T>,
    reach: f64,
    mut contact: impl FnMut(T, f64) -> Option<Contact>,
) -> Option<Contact> {
    items.into_iter().fold(None, |earliest: Option<Contact>, item| {
        contact(item, earliest.map_or(reach, |(distance, _)| distance)).or(earliest)
    })
}

fn halves(patch: &Patch) -> [Patch; 2] {
    let rows: [_; 4] = from_fn(|row| patch.row(row).split(0.5));
    [0, 1].map(|half| Patch(from_fn(|at| rows[at / 4][half].0[at % 4])))
}

fn is_over([a, b, c]: [DVec3; 3], normal: DVec3, point: DVec3) -> bool {
    [[a, b], [b, c], [c, a]]
        .iter()
        .all(|&[from, to]| (to - from).cross(point - from).dot(normal) >= 0.0)
}

fn closest_point(corners @ [a, b, c]: [DVec3; 3], point: DVec3) -> DVec3 {
    if let Some(normal) = (b - a).cross(c - a).try_normalize()
        && is_over(corners, normal, point)
    {
        return point - normal * normal.dot(point - a);
    }
    let on_edge = |[from, to]: [DVec3; 2]| {
        let share =
            (point - from).dot(to - from) / from.distance_squared(to).max(f64::MIN_POSITIVE);
        from.lerp(to, share.clamp(0.0, 1.0))
    };
    let nearer = |one: DVec3, other: DVec3| {
        if one.distance_squared(point) <= other.distance_squared(point) { one } else { other }
    };
    nearer(nearer(on_edge([a, b]), on_edge([b, c])), on_edge([c, a]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::point;
    use crate::noise::Random;

    #[test]
    fn a_sphere_stops_where_it_first_comes_within_its_radius_of_a_triangle() {
        let (mut random, mut hits) = (Random::new(1), 0);
        for _ in 0..2000 {
            let corners = [(); 3].map(|()| point(&mut random, 3.0));
            let origin = point(&mut random, 1.0).normalize() * 5.0;
            let path = Ray::new(origin, point(&mut random, 3.0) - origin).unwrap();
            let sphere = SweptSphere { path, radius: random.between(0.05..1.0) };
            let gap =
                |at: f64| path.at(at).distance(closest_point(corners, path.at(at))) - sphere.radius;
            let contact = sphere.triangle(corners, 10.0);
            let end = contact.map_or(10.0, |(distance, _)| distance);
            assert!((0..200).all(|step| gap(end * f64::from(step) / 200.0) > 0.0));
            if let Some((distance, normal)) = contact {
                assert!(gap(distance).abs() < 1e-9 && normal.dot(path.direction) <= 0.0);
                hits += 1;
            }
        }
        assert!((400..1600).contains(&hits), "{hits}");
    }

    #[test]
    fn a_sphere_that_touches_may_leave_but_not_go_deeper() {
        let floor = [DVec3::new(-9.0, 0.0, -9.0), DVec3::new(9.0, 0.0, -9.0), DVec3::Z * 9.0];
        let contact = |direction| {
            let path = Ray { origin: DVec3::Y * 0.5, direction };
            SweptSphere { path, radius: 1.0 }.triangle(floor, 1.0)
        };
        assert_eq!([DVec3::Y, DVec3::X].map(contact), [None; 2]);
        assert_eq!(contact(DVec3::NEG_Y), Some((0.0, DVec3::Y)));
    }
}
