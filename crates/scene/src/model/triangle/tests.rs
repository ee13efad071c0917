use super::*;
use crate::bezier::Ray;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn any_triangle() -> impl Strategy<Value = CurvedTriangle> {
    let vector = || prop::array::uniform3(-1.0..1.0);
    let tangents = prop::array::uniform3(prop::array::uniform2(vector()));
    (prop::array::uniform3(vector()), tangents)
        .prop_map(|(at, along)| CurvedTriangle::new(at, along))
}

fn octant() -> CurvedTriangle {
    let corners = DVec3::AXES.map(|axis| axis.to_array());
    CurvedTriangle::from_normals(corners, corners)
}

fn faces_outward([a, b, c]: [[f64; 3]; 3]) -> bool {
    DVec3::from(a).cross(b.into()).dot(c.into()) > 0.0
}

#[test]
fn zero_tangents_give_the_flat_triangle() {
    let corners = [[0.0, 0.0, 0.0], [3.0, 0.0, 0.0], [0.0, 6.0, 9.0]];
    let flat = CurvedTriangle::new(corners, [[[0.0; 3]; 2]; 3]);
    assert_eq!(flat.bends(), [0.0; 3]);
    assert!(flat.at([0.5, 0.2, 0.3]).distance(DVec3::new(0.6, 1.8, 2.7)) < 1e-12);
}

#[test]
fn normals_bend_an_edge_into_a_circular_arc() {
    for along in 0..=16 {
        let weight = f64::from(along) / 16.0;
        assert!((octant().at([weight, 1.0 - weight, 0.0]).length() - 1.0).abs() < 3e-4);
    }
}

#[test]
fn a_crease_follows_both_of_its_faces() {
    // A cylinder's rim, from +X to +Z, between the wall and the lid.
    let tangent = edge_tangent(DVec3::Z - DVec3::X, [DVec3::X, DVec3::Y]);
    assert!(tangent.normalize().distance(DVec3::Z) < 1e-12);
    assert_eq!(edge_tangent(DVec3::Z, [DVec3::X, DVec3::Y]), DVec3::ZERO);
}

#[test]
fn each_fractal_level_is_a_prefix_of_the_next() {
    let fresh = |splits| {
        let mut points = Vec::new();
        octant().fractal(splits, &mut points);
        points
    };
    let levels = [0, 1, 2, 3, 4].map(fresh);
    assert_eq!(levels.each_ref().map(Vec::len), [3, 6, 15, 45, 153]);
    assert!(levels.windows(2).all(|pair| pair[1].starts_with(&pair[0])));
    let mut cache = Vec::new();
    for splits in [1, 4, 2, 3, 0] {
        octant().fractal(splits, &mut cache);
        assert_eq!(cache, levels[splits as usize]);
    }
}

#[test]
fn fractal_triangles_face_the_front() {
    let mut points = Vec::new();
    octant().fractal(3, &mut points);
    let outward = |corners: &[usize; 3]| faces_outward(corners.map(|corner| points[corner]));
    assert_eq!(CurvedTriangle::fractal_triangles(3).filter(outward).count(), 64);
}

#[test]
fn a_strip_of_k_triangles_has_k_plus_two_points() {
    for segments in 0..=64 {
        let strips = octant().linear(segments);
        assert_eq!(strips.len(), usize::from(segments));
        for (row, strip) in strips.iter().enumerate() {
            assert_eq!(strip.len(), (2 * (strips.len() - row) - 1) + 2);
            for (index, points) in strip.array_windows().enumerate() {
                assert_eq!(faces_outward(*points), index % 2 == 0);
            }
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn linear_and_fractal_give_the_same_points(triangle in any_triangle(), splits in 0..=4u32) {
        let mut fractal = Vec::new();
        triangle.fractal(splits, &mut fractal);
        let linear = triangle.linear(1 << splits).concat();
        let within = |points: &[[f64; 3]], others: &[[f64; 3]]| points.iter().all(|&point| {
            others.iter().any(|&other| DVec3::from(point).distance(other.into()) < 1e-12)
        });
        prop_assert!(within(&fractal, &linear) && within(&linear, &fractal));
    }

    #[test]
    fn an_edge_has_the_same_bits_from_either_side(one in any_triangle(), steps in 0..=63u8) {
        let (s, t) = (f64::from(steps) / 63.0, f64::from(63 - steps) / 63.0);
        let ([a, b, _], [near, far]) = (one.corners, one.edges[0]);
        let edges = [[DVec3::X; 2], [DVec3::Y; 2], [far, near]];
        let other = CurvedTriangle { corners: [a, DVec3::Z, b], edges, centre: DVec3::ONE };
        prop_assert_eq!(one.at([s, t, 0.0]), other.at([s, 0.0, t]));
    }

    #[test]
    fn a_ray_finds_the_point_that_it_is_aimed_at(u in 0.0..=1.0, v in 0.0..=1.0, away in 0.3..3.0) {
        let weights = [u, (1.0 - u) * v, (1.0 - u) * (1.0 - v)];
        let (point, origin) = (octant().at(weights), DVec3::new(3.0, 3.0, 3.0 + away));
        let hit = |direction, reach| octant().hit(&Ray::new(origin, direction).unwrap(), reach, |_| true);
        let (distance, normal) = hit(point - origin, 9.0).unwrap();
        let nudged = |by: DVec3| octant().at((DVec3::from(weights) + by * 1e-7).to_array()) - point;
        let across = nudged(DVec3::Y - DVec3::X).cross(nudged(DVec3::Z - DVec3::X));
        prop_assert!((distance - origin.distance(point)).abs() < 1e-9);
        prop_assert!(normal.distance(across.normalize()) < 1e-5);
        prop_assert!(hit(origin - point, 9.0).or(hit(point - origin, distance - 0.01)).is_none());
    }
}
