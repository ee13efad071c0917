//! Meshes of small maps, measured again without the scan converter.

use super::*;
use crate::noise::Random;
use glam::DVec2;
use std::collections::BTreeSet;

/// Ridges, a cliff, a flat sea and some noise.
fn rough(columns: usize, rows: usize) -> Heightmap {
    let mut random = Random::new(columns as u32);
    let heights = (0..columns * rows).map(|at| {
        let (x, z) = ((at % columns) as f32, (at / columns) as f32);
        let ridges =
            9.0 * libm::sinf(0.2 * x + libm::sinf(0.13 * z)).abs() + 7.0 * libm::cosf(0.17 * z);
        (ridges + if x > z + 9.0 { 6.0 } else { 0.0 } + random.below(100) as f32 / 200.0).max(0.0)
    });
    Heightmap::new(columns, DVec2::ONE, heights.collect())
}

fn budget(triangles: usize) -> Budget {
    Budget { triangles, per_border_edge: 0 }
}

/// Asserts that it covers the map once, with no crack, and that its figures are true.
fn check(map: &Heightmap, tin: &Tin) {
    let (mut edges, mut area) = (BTreeSet::new(), 0.0);
    let mut errors = vec![f64::NAN; map.heights.len()];
    for &[a, b, c] in &tin.triangles {
        assert!([[a, b], [b, c], [c, a]].into_iter().all(|edge| edges.insert(edge)));
        let corners = [a, c, b].map(|at| tin.vertices[at as usize]);
        let [a, b, c] = corners.map(|corner| corner.at.as_dvec2());
        let twice = (b - a).perp_dot(c - a);
        assert!(twice > 0.0);
        area += twice / 2.0;
        let (low, high) = (a.min(b).min(c).as_usizevec2(), a.max(b).max(c).as_usizevec2());
        for (x, z) in (low.x..=high.x).flat_map(|x| (low.y..=high.y).map(move |z| (x, z))) {
            let at = DVec2::new(x as f64, z as f64);
            let weights = [(b, c), (c, a), (a, b)].map(|(p, q)| (p - at).perp_dot(q - at) / twice);
            if weights.iter().all(|weight| *weight >= 0.0) {
                let height: f64 =
                    (0..3).map(|it| weights[it] * f64::from(corners[it].height)).sum();
                errors[z * map.columns + x] = (height - f64::from(map.height(x, z))).abs();
            }
        }
    }
    assert_eq!(area, map.extent().element_product());
    let open = edges.iter().filter(|&&[a, b]| !edges.contains(&[b, a]));
    let lengths = open.map(|edge| edge.map(|it| tin.vertices[it as usize].at.as_dvec2()));
    let perimeter: f64 = lengths.map(|[from, to]| from.distance(to)).sum();
    assert_eq!(perimeter, 2.0 * map.extent().element_sum());
    let squares: f64 = errors.iter().map(|error| error * error).sum();
    assert!((squares - tin.squares).abs() <= 1e-9 * (1.0 + squares), "{squares}, {}", tin.squares);
    assert!((errors.into_iter().fold(0.0, f64::max) - tin.worst).abs() < 1e-9);
}

#[test]
fn any_budget_covers_any_shape_of_map() {
    for (columns, rows) in [(2, 2), (2, 31), (47, 2), (3, 3), (5, 90), (33, 24)] {
        let map = rough(columns, rows);
        for triangles in (2..12).chain([25, 60, 301, 1200, 5000]) {
            let tin = Tin::within(&map, budget(triangles), &|_| {});
            check(&map, &tin);
            let count = tin.triangles.len();
            assert!(count <= triangles && (count + 2 > triangles || tin.worst < 1e-5), "{count}");
        }
    }
}

#[test]
fn it_beats_greedy_insertion_at_the_same_triangles_and_at_the_same_error() {
    let map = rough(120, 100);
    for triangles in [300, 1000, 4000] {
        let mut refiner = Refiner::new(&map);
        refiner.refine(0.0, |mesh| mesh.face_count() >= triangles);
        let greedy = Tin::new(&map, &refiner.mesh);
        let best = Tin::within(&map, budget(triangles), &|_| {});
        assert!(best.squares.sqrt() < 0.85 * greedy.squares.sqrt() && best.worst <= greedy.worst);
        let fewest = Tin::to_error(&map, greedy.worst, budget(usize::MAX), &|_| {}).unwrap();
        check(&map, &fewest);
        assert!(fewest.worst <= greedy.worst && fewest.triangles.len() < triangles * 85 / 100);
    }
}

#[test]
fn an_error_of_zero_is_exact_unless_the_budget_forbids_it() {
    let map = rough(21, 30);
    let exact = Tin::to_error(&map, 0.0, budget(usize::MAX), &|_| {}).unwrap();
    check(&map, &exact);
    assert!(exact.worst < 1e-8 && exact.triangles.len() < 2 * 20 * 29);
    assert_eq!(Tin::to_error(&map, 0.0, budget(100), &|_| {}), None);
}

#[test]
fn a_plane_is_two_triangles() {
    let heights = (0..50 * 40).map(|at| 900.0 + 0.1 * (at % 50) as f32 - 0.7 * (at / 50) as f32);
    let map = Heightmap::new(50, DVec2::ONE, heights.collect());
    assert_eq!(Tin::within(&map, budget(1000), &|_| {}).triangles.len(), 2);
}

#[test]
fn any_count_of_threads_gives_one_mesh() {
    let map = rough(70, 60);
    let [one, five] = [1, 5].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Tin::within(&map, budget(1500), &|_| {}))
    });
    assert!(one == five);
}

#[test]
fn every_vector_width_gives_one_misfit() {
    use fearless_simd::Level;
    let (map, mut random) = (rough(70, 60), Random::new(1));
    for _ in 0..200 {
        let triangle = [(); 3].map(|()| TinVertex {
            at: glam::IVec2::new(random.below(70) as i32, random.below(60) as i32),
            height: random.below(100) as f32 / 7.0,
        });
        let [best, least] = [Level::new(), Level::baseline()].map(|level| {
            let Misfit { loss, worst } = Misfit::of(level, &map, triangle, 0.01);
            [loss, worst].map(f64::to_bits)
        });
        assert!(best == least || triangulation::area(triangle) == 0, "{triangle:?}");
    }
}
