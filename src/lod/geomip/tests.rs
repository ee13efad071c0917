use super::{GeomipLod, NodeChoice};
use crate::fixtures::{self, hills, picture, point, renderer};
use crate::generate::noise::Random;
use crate::heightmap::Heightmap;
use crate::lod::{Frustum, Quality, Rule, Viewpoint};
use crate::scene::{Camera, Quadtree, Scene};
use crate::{LodRule, Scope, Settings, TriangleMesh};
use glam::{DVec2, DVec3, Vec3Swizzles};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

const SIZE: [usize; 2] = [640, 448];
const FOCAL: f64 = 388.0;

/// Hills, with roughness and a plain. In every second case a 1,000 m cliff runs across the nodes'
/// borders, or along one.
fn random_scene(random: &mut Random, case: usize, most: usize) -> Arc<Scene> {
    let mut side = || 2 + random.below(if case % 7 == 6 { 5 } else { most });
    let (columns, rows, grid) = (side(), side(), 2 << random.below(4));
    let cell = DVec2::new(random.between(0.5..6.0), random.between(0.5..6.0));
    let (rough, plain) = (random.between(0.0..2.0), random.below(rows));
    let (cliff, slant) = (random.below(columns) / grid * grid + random.below(2), random.below(3));
    let heights = (0..columns * rows).map(|at| {
        let (column, row) = (at % columns, at / columns);
        let hill = hills(column as f64 * 3.0, row as f64 * 3.0) + rough * random.unit();
        let raised = case % 2 == 1 && column + slant * row / 3 >= cliff;
        (if row < plain / 2 { 0.0 } else { hill }) as f32 + if raised { 1000.0 } else { 0.0 }
    });
    let map = Heightmap::new(columns, cell, heights.collect());
    let mut distances = vec![0.0; if case % 5 < 3 { 0 } else { 1 + random.below(4) }];
    distances.fill_with(|| random.between(0.1..150.0));
    distances.sort_by(f64::total_cmp);
    let grid = if case % 3 == 2 { 0 } else { grid as u32 };
    fixtures::unlit(fixtures::relief(map, Quadtree { grid, distances, spline: false }))
}

fn map_of(scene: &Scene) -> &Heightmap {
    &scene.content.reliefs[0].map
}

/// From just above the ground to far above it, and sometimes beyond the map.
fn random_camera(random: &mut Random, map: &Heightmap) -> Camera {
    let at = map.extent() * DVec2::new(random.between(-0.2..1.2), random.between(-0.2..1.2));
    let eye = DVec3::new(at.x, map.height_at(at) + libm::exp2(random.between(-2.0..11.0)), at.y);
    Camera::new(eye.into(), (eye + point(random, 2.0) - DVec3::Y * 0.5).into())
}

fn random_settings(random: &mut Random) -> Settings {
    Settings {
        budget: libm::exp2(random.between(3.0..14.0)) as u32,
        lod: [LodRule::Error, LodRule::Error, LodRule::Distance][random.below(3)],
        morph: random.below(4) > 0,
        ..Settings::default()
    }
}

fn nodes(lod: &mut GeomipLod, eye: DVec3, rule: Rule, detail: f32) -> Vec<NodeChoice> {
    let focal = FOCAL as f32;
    lod.gather(&Viewpoint { frustum: None, eye: Some(eye), focal, rule, morph: true });
    let mut nodes = Vec::new();
    lod.select(Quality { detail, far: f32::INFINITY }, |node, _, _| nodes.push(node));
    nodes
}

fn corners(mesh: &TriangleMesh) -> impl Iterator<Item = [DVec3; 3]> {
    mesh.triangles().iter().map(|corners| corners.map(|at| mesh.positions()[at as usize].into()))
}

/// The edges that are not met by one that runs the other way, nor lie on the map's border.
fn open_edges(mesh: &TriangleMesh, map: &Heightmap) -> Vec<[DVec3; 2]> {
    let mut balances = BTreeMap::new();
    for [a, b, c] in corners(mesh) {
        for edge in [[a, b], [b, c], [c, a]] {
            let [from, to] = edge.map(|end| end.to_array().map(f64::to_bits));
            balances.entry([from.min(to), from.max(to)]).or_insert((0, edge)).0 +=
                from.cmp(&to) as i32;
        }
    }
    let on_border = |[from, to]: &[DVec3; 2]| {
        let near = |corner: DVec2| (from.xz() - corner).abs().max((to.xz() - corner).abs());
        near(DVec2::ZERO).min(near(map.extent())).min_element() < 1e-4
    };
    let open = balances.into_values().filter(|(balance, edge)| *balance != 0 && !on_border(edge));
    open.map(|(_, edge)| edge).collect()
}

/// The mesh's height at every sample.
fn heights(mesh: &TriangleMesh, map: &Heightmap) -> Vec<f64> {
    let mut heights = vec![f64::NAN; map.heights.len()];
    for corners in corners(mesh) {
        // In quarters of a cell where that is near, so that a cliff does not magnify rounding.
        let [a, b, c] = corners.map(|corner| {
            let at = corner.xz() / map.cell * 4.0;
            DVec2::select((at - at.round()).abs().cmplt(DVec2::splat(4e-4)), at.round(), at) / 4.0
        });
        let (first, last) = (a.min(b).min(c).ceil().as_uvec2(), a.max(b).max(c).as_uvec2());
        for (x, z) in (first.y..=last.y).flat_map(|z| (first.x..=last.x).map(move |x| (x, z))) {
            let at = DVec2::new(x.into(), z.into());
            let shares = [[b, c], [c, a], [a, b]].map(|[from, to]| (from - at).perp_dot(to - at));
            let shares = DVec3::from(shares) / (b - a).perp_dot(c - a);
            if shares.min_element() > -1e-9 && shares.is_finite() {
                heights[z as usize * map.columns + x as usize] =
                    shares.dot(corners.map(|corner| corner.y).into());
            }
        }
    }
    assert!(heights.iter().all(|height| height.is_finite()), "a sample lies under no triangle");
    heights
}

/// The most pixels that lie between two sets of heights.
fn pixels_apart(map: &Heightmap, eye: [f64; 3], one: &[f64], other: &[f64]) -> f64 {
    let apart = one.iter().zip(other).enumerate().map(|(at, (one, other))| {
        let sample = map.position(at % map.columns, at / map.columns);
        (one - other).abs() * FOCAL / sample.distance(eye.into()).max(map.cell.min_element())
    });
    apart.fold(0.0, f64::max)
}

#[test]
fn neighbours_are_within_one_level_and_exactly_nine_patterns_occur() {
    let (mut random, mut patterns) = (Random::new(1), BTreeSet::new());
    for case in 0..120 {
        let scene = random_scene(&mut random, case, 200);
        let (map, mut lod) = (map_of(&scene), GeomipLod::new(&scene));
        let [columns, rows] = map.cells();
        for view in 0..6 {
            let by_distance = Rule::Distance { range: [20.0, 200.0], segments: [1.0, 16.0] };
            let rule = if view % 3 == 0 { by_distance } else { Rule::Error };
            let eye = random_camera(&mut random, map).eye.into();
            let nodes = nodes(&mut lod, eye, rule, libm::exp2(random.between(-8.0..1.0)) as f32);
            let reach = |node: &NodeChoice, axis: usize| {
                let line = |cells: u16| usize::from(node.first[axis] + cells) << node.level;
                line(0)..line(node.cells[axis]).min(map.cells()[axis])
            };
            let mut levels = vec![vec![None; columns]; rows];
            for node in &nodes {
                for row in &mut levels[reach(node, 1)] {
                    assert!(row[reach(node, 0)].iter().all(Option::is_none), "nodes overlap");
                    row[reach(node, 0)].fill(Some(node.level));
                }
            }
            assert!(levels.iter().flatten().all(Option::is_some), "a cell has no node");
            for node in &nodes {
                let (across, down) = (reach(node, 0), reach(node, 1));
                let step = |column: usize, row: usize| {
                    let level = levels.get(row).and_then(|row| *row.get(column)?);
                    level.map_or(0, |level| i32::from(level) - i32::from(node.level))
                };
                let steps = [
                    [across.start.wrapping_sub(1), across.end].map(|at| step(at, down.start)),
                    [down.start.wrapping_sub(1), down.end].map(|at| step(across.start, at)),
                ];
                assert!(steps.as_flattened().iter().all(|step| step.abs() <= 1), "case {case}");
                let seams = node.sides.map(|pair| pair.map(|weight| weight.is_none()));
                assert_eq!(seams, steps.map(|pair| pair.map(|step| step == 1)), "case {case}");
                patterns.insert(seams);
            }
        }
    }
    assert_eq!(patterns.len(), 9);
    assert!(patterns.iter().flatten().all(|&opposite| opposite != [true; 2]));
}

#[test]
fn a_whole_mesh_is_closed_faces_up_and_ends_at_the_maps_edge() {
    let mut random = Random::new(2);
    for case in 0..120 {
        let scene = random_scene(&mut random, case, 130);
        let (map, mut settings) = (map_of(&scene), random_settings(&mut random));
        settings.budget = settings.budget / 2 + 512;
        let scope = Scope::seen_from(random_camera(&mut random, map), SIZE);
        let scope = if case % 11 == 0 { Scope::Whole } else { scope };
        let mesh = renderer(&scene, settings.clone()).mesh(scope).unwrap();
        assert!(mesh.triangles().len() <= settings.budget as usize);
        assert!(open_edges(&mesh, map).is_empty(), "case {case}");
        let areas = Vec::from_iter(corners(&mesh).map(|[a, b, c]| (b - a).cross(c - a).y / 2.0));
        assert!(areas.iter().all(|&area| area > -1e-3), "a triangle faces down in case {case}");
        let covered = areas.iter().sum::<f64>() / map.extent().element_product();
        assert!((covered - 1.0).abs() < 1e-4, "case {case} covers {covered} of the map");
    }
}

#[test]
fn no_frame_is_over_its_budget_or_shows_an_open_edge() {
    let (mut random, mut submitted) = (Random::new(3), 0);
    for case in 0..100 {
        let scene = random_scene(&mut random, case, 200);
        let (map, settings) = (map_of(&scene), random_settings(&mut random));
        let mut renderer = renderer(&scene, settings.clone());
        for _ in 0..3 {
            let stats = picture(&mut renderer, &random_camera(&mut random, map), [20, 14]).1;
            assert!(stats.triangles <= settings.budget as usize, "case {case}");
        }
        let camera = random_camera(&mut random, map);
        renderer.cut();
        let stats = picture(&mut renderer, &camera, [20, 14]).1;
        let mesh = renderer.mesh(Scope::visible(camera, [20, 14])).unwrap();
        assert_eq!(mesh.triangles().len(), stats.triangles);
        let frustum = Frustum::new(&camera, [20, 14], stats.far);
        for [from, to] in open_edges(&mesh, map) {
            let points = [0.0, 0.25, 0.5, 0.75, 1.0].map(|part| from.lerp(to, part));
            let seen = |&at: &DVec3| frustum.depth_of(&crate::bezier::Bounds::around([at]));
            assert_eq!(points.iter().find_map(seen), None, "case {case}");
        }
        submitted += stats.triangles;
    }
    assert!(submitted > 30_000, "the cameras saw only {submitted} triangles");
}

#[test]
fn close_up_and_with_budget_to_spare_the_vertices_are_the_samples() {
    let mut random = Random::new(4);
    for grid in [2, 8, 32, 128] {
        let (columns, rows) = (30 + random.below(40), 30 + random.below(40));
        let heights = (0..columns * rows).map(|_| random.between(-3.0..3.0) as f32).collect();
        let map = Heightmap::new(columns, DVec2::new(2.5, 1.0), heights);
        let scene =
            fixtures::unlit(fixtures::relief(map, Quadtree { grid, ..Quadtree::default() }));
        let (map, camera) = (map_of(&scene), Camera::new([30.0, 9.0, 12.0], [0.0; 3]));
        let mut renderer = renderer(&scene, Settings::default());
        let mesh = renderer.mesh(Scope::seen_from(camera, SIZE)).unwrap();
        assert_eq!(mesh.triangles().len(), 2 * (columns - 1) * (rows - 1));
        for (&position, &normal) in mesh.positions().iter().zip(mesh.normals()) {
            let at = (DVec3::from(position).xz() / map.cell).round().as_usizevec2();
            let sample = map.position(at.x, at.y);
            assert!(sample.distance(position.into()) <= scene.grid.step());
            assert!(map.normal(at.x, at.y).as_vec3().distance(normal.into()) < 1e-6);
            assert!((scene.top(sample.x, sample.z).unwrap().position[1] - sample.y).abs() < 1e-9);
        }
        for [a, b, c] in corners(&mesh) {
            let middle = (a + b + c) / 3.0;
            assert!((scene.top(middle.x, middle.z).unwrap().position[1] - middle.y).abs() < 1e-5);
        }
    }
}

/// The greatest jump in pixels, and how many level changes were found, on short straight flights.
fn worst_pop(morph: bool) -> (f64, usize) {
    let (mut random, mut worst, mut changes) = (Random::new(5), 0f64, 0);
    for case in 0..150 {
        let scene = random_scene(&mut random, case, 50);
        let (map, mut lod) = (map_of(&scene), GeomipLod::new(&scene));
        let detail = libm::exp2(random.between(-3.0..0.0)) as f32;
        let mut levels = |eye| {
            let nodes = nodes(&mut lod, eye, Rule::Error, detail);
            Vec::from_iter(nodes.iter().map(|node| (node.level, node.first)))
        };
        let mut eyes = [(); 2].map(|_| DVec3::from(random_camera(&mut random, map).eye));
        let before = levels(eyes[0]);
        if levels(eyes[1]) == before {
            continue;
        }
        while eyes[0].distance(eyes[1]) > 1e-6 {
            let middle = eyes[0].midpoint(eyes[1]);
            eyes[usize::from(levels(middle) != before)] = middle;
        }
        let settings = Settings { detail: Some(detail), morph, ..Settings::default() };
        let mut renderer = renderer(&scene, settings);
        let fov = 2.0 * libm::atan(SIZE[1] as f64 / 2.0 / FOCAL).to_degrees();
        let meshes = eyes.map(|eye| {
            let camera = Camera { fov, ..Camera::new(eye.into(), (eye - DVec3::ONE).into()) };
            renderer.mesh(Scope::seen_from(camera, SIZE)).unwrap()
        });
        changes += usize::from(meshes[0].triangles().len() != meshes[1].triangles().len());
        let [one, other] = meshes.map(|mesh| heights(&mesh, map));
        worst = worst.max(pixels_apart(map, eyes[0].into(), &one, &other));
    }
    (worst, changes)
}

#[test]
fn no_level_change_pops_by_a_twentieth_of_a_pixel() {
    let ((morphed, changes), (plain, _)) = (worst_pop(true), worst_pop(false));
    println!("{changes} level changes: at worst {morphed:.4} px, or {plain:.1} px with no morph");
    assert!(changes > 40 && morphed < 0.05 && plain > 1.0);
}

#[test]
fn the_reported_error_bounds_the_true_one() {
    let (mut random, mut tightest) = (Random::new(6), 0f64);
    for case in 0..60 {
        let scene = random_scene(&mut random, case, 70);
        let (map, mut lod) = (map_of(&scene), GeomipLod::new(&scene));
        let camera = random_camera(&mut random, map);
        let detail = libm::exp2(random.between(-4.0..0.0)) as f32;
        nodes(&mut lod, camera.eye.into(), Rule::Error, detail);
        let bound = f64::from(lod.select(Quality { detail, far: f32::INFINITY }, |_, _, _| {}));
        let settings = Settings { detail: Some(detail), ..Settings::default() };
        let mesh = renderer(&scene, settings).mesh(Scope::seen_from(camera, SIZE)).unwrap();
        let samples = Vec::from_iter(map.heights.iter().copied().map(f64::from));
        let worst = pixels_apart(map, camera.eye, &heights(&mesh, map), &samples);
        assert!(worst <= 1.01 * bound + 0.01, "case {case}: {worst} px, and a bound of {bound}");
        tightest = tightest.max(worst / bound.max(1.0));
    }
    assert!(tightest > 0.6, "{tightest}");
}

#[test]
fn marking_flat_ground_saves_over_a_third_of_the_triangles_of_a_half_plain_map() {
    let heights = (0..513 * 513).map(|at| match (f64::from(at % 513), f64::from(at / 513)) {
        (..256.0, _) => 0.0,
        (x, z) => (hills(x, z) * ((x - 256.0) / 16.0).min(1.0)) as f32,
    });
    let map = Heightmap::new(513, DVec2::ONE, heights.collect());
    let scene = fixtures::unlit(fixtures::relief(map, Quadtree::default()));
    let [marked, unmarked] = [true, false].map(|marked| {
        let mut lod = GeomipLod::new(&scene);
        if !marked {
            lod.trees[0].0.forget_flatness();
        }
        // Above the middle, for one pixel of error.
        let nodes = nodes(&mut lod, DVec3::new(256.0, 40.0, 256.0), Rule::Error, 1.0);
        let on_the_plain = |node: &&NodeChoice| node.level == 0 && node.first[0] < 240;
        assert_eq!(nodes.iter().find(on_the_plain).is_none(), marked);
        nodes.iter().map(NodeChoice::triangles).sum::<u32>()
    });
    println!("{marked} triangles with flat marking, {unmarked} without");
    assert!(3 * marked < 2 * unmarked);
}

#[test]
fn a_level_reaches_the_users_distance_or_its_floor() {
    let heights = (0..1025 * 9).map(|at| hills(f64::from(at % 1025), 0.0) as f32 / 10.0);
    let map = Heightmap::new(1025, DVec2::ONE, heights.collect());
    let reaches = |distances: &[f64]| {
        let geomip = Quadtree { grid: 4, distances: distances.to_vec(), spline: false };
        let scene = fixtures::unlit(fixtures::relief(map.clone(), geomip));
        let nodes = nodes(&mut GeomipLod::new(&scene), DVec3::ZERO, Rule::Error, 1.0);
        [0, 1, 2].map(|level| {
            let nodes = nodes.iter().filter(|node| node.level == level);
            nodes.map(|node| (node.first[0] + node.cells[0]) << level).max().unwrap()
        })
    };
    // Each is rounded up to whole nodes of the next level, which are 8, 16 and 32 m long.
    assert_eq!(reaches(&[50.0, 200.0, 700.0]), [56, 208, 704]);
    assert_eq!(reaches(&[50.0]), [56, 112, 224]);
    let [first, second, third] = reaches(&[50.0, 50.0, 50.0]);
    assert!(first == 56 && second >= 50 + 11 && third >= 50 + 11 + 22, "{second}, {third}");
}
