//! Every form of a curve and a patch, against answers that are known.

use super::{Curve, HermiteCorner, Net, Patch};
use glam::{DVec3, DVec4};
use std::array::from_fn;

const STEPS: [f64; 5] = [0.0, 0.2, 0.5, 0.9, 1.0];

fn everywhere() -> impl Iterator<Item = (f64, f64)> {
    STEPS.into_iter().flat_map(|v| STEPS.map(|u| (u, v)))
}

fn assert_near(found: DVec3, wanted: DVec3) {
    assert!(found.distance(wanted) < 1e-12, "{found} should be {wanted}");
}

/// The surface (u, u³·v², v).
fn truth(u: f64, v: f64) -> HermiteCorner {
    HermiteCorner {
        point: DVec3::new(u, u * u * u * v * v, v),
        by_u: DVec3::new(1.0, 3.0 * u * u * v * v, 0.0),
        by_v: DVec3::new(0.0, 2.0 * u * u * u * v, 1.0),
        twist: DVec3::new(0.0, 6.0 * u * u * v, 0.0),
    }
}

fn patch() -> Patch {
    Patch::from_corners([truth(0.0, 0.0), truth(1.0, 0.0), truth(0.0, 1.0), truth(1.0, 1.0)])
}

#[test]
fn corners_with_tangents_give_the_polynomial_in_every_form() {
    let (patch, powers) = (patch(), patch().powers());
    assert_near(powers.0[2][3], DVec3::Y);
    for (u, v) in everywhere() {
        let HermiteCorner { point, by_u, by_v, .. } = truth(u, v);
        assert_near(patch.point(u, v), point);
        assert_near(powers.point(u, v), point);
        assert_near(patch.tangents(u, v)[0], by_u);
        assert_near(patch.normal(u, v), by_v.cross(by_u).normalize());
        assert_near(patch.transposed().normal(v, u), -patch.normal(u, v));
    }
}

#[test]
fn de_casteljau_and_bernstein_give_the_polynomial_at_any_degree() {
    // tᵏ has the coefficients C(i, k) ÷ C(n, k) at degree n.
    let power = |k: usize, i: usize, n: usize| {
        (0..k).map(|j| (i as f64 - j as f64) / (n - j) as f64).product::<f64>()
    };
    for [m, n] in [[3, 2], [4, 4], [9, 32]] {
        let control =
            |i, j| DVec4::new(power(1, i, m), power(3, i, m) * power(2, j, n), power(1, j, n), 1.0);
        let net = Net {
            degrees: [m, n],
            points: (0..=n).flat_map(|j| (0..=m).map(move |i| control(i, j))).collect(),
        };
        assert_eq!(net.as_bicubic().is_some(), m == 3);
        for ((u, v), sample) in everywhere().zip(net.grid(&STEPS, &STEPS)) {
            let (found, wanted) = (net.hermite_corner(u, v), truth(u, v));
            assert_near(sample.truncate(), wanted.point);
            assert_near(found.point, wanted.point);
            assert_near(found.by_u, wanted.by_u);
            assert_near(found.by_v, wanted.by_v);
            assert_near(found.twist, wanted.twist);
        }
    }
}

#[test]
fn weights_bend_the_derivatives_too() {
    // The surface (1 ÷ (1 + u + v), 0, 0).
    let net =
        Net { degrees: [1, 1], points: [1.0, 2.0, 2.0, 3.0].map(|w| DVec3::X.extend(w)).into() };
    for (u, v) in everywhere() {
        let (hermite_corner, x) = (net.hermite_corner(u, v), 1.0 / (1.0 + u + v));
        assert_near(hermite_corner.point, DVec3::X * x);
        assert_near(hermite_corner.by_v, DVec3::X * -x * x);
        assert_near(hermite_corner.twist, DVec3::X * 2.0 * x * x * x);
    }
}

#[test]
fn the_parts_of_a_curve_trace_it() {
    let curve: Curve = patch().row(3);
    let ([before, after], middle) = (curve.split(0.3), curve.section(0.25, 0.75));
    for t in STEPS {
        assert_near(before.point(t), curve.point(0.3 * t));
        assert_near(after.point(t), curve.point(0.3 + 0.7 * t));
        assert_near(middle.point(t), curve.point(0.25 + 0.5 * t));
        assert!((curve.nearest(curve.point(t * 0.97) + DVec3::Z * 1e-3) - t * 0.97).abs() < 1e-8);
    }
}

#[test]
fn a_collapsed_edge_has_the_normal_of_its_limit() {
    let fan = Patch(from_fn(|at| DVec3::new((at % 4) as f64, 3.0, 3.0) * (at / 4) as f64));
    assert!(fan.normal(0.4, 0.0).distance(DVec3::new(0.0, 1.0, -1.0).normalize()) < 1e-9);
}
