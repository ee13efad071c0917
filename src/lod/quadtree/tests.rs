use super::{NodeChoice, QuadtreeLod};
use crate::fixtures::{self, hills, picture, point, renderer};
use crate::heightmap::Heightmap;
use crate::lod::horizon::Horizon;
use crate::lod::{Frustum, Quality, Rule, Viewpoint};
use crate::noise::Random;
use crate::scene::{Camera, Quadtree, Scene};
use crate::{LodRule, Scope, Settings, TriangleMesh};
use glam::{DVec2, DVec3, Vec3Swizzles};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

const SIZE: [usize; 2] = [640, 448];
const FOCAL: f64 = 388.0;

/// Hills, with roughness and a plain. In every second case a 1,000 m cliff runs across the nodes'
/// borders, or along one. Half are splines.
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
    fixtures::unlit(fixtures::heightfield(map, Quadtree { grid, distances, spline: case % 4 >= 2 }))
}

fn map_of(scene: &Scene) -> &Heightmap {
    &scene.content.heightfields[0].map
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

/// The nodes of the whole map, and their error in pixels.
fn select(lod: &mut QuadtreeLod, eye: DVec3, rule: Rule, detail: f32) -> (Vec<NodeChoice>, f32) {
    let (focal, horizon, mut nodes) = (FOCAL as f32, Horizon::default(), Vec::new());
    lod.gather(&Viewpoint { frustum: None, eye: Some(eye), focal, rule, morph: true }, &horizon);
    let quality = Quality { detail, far: f32::INFINITY };
    lod.select(quality, &horizon, |node, _, _| nodes.push(node));
    let error = lod.error(nodes.iter().map(|node| (node, 0.0)));
    let triangles: u32 = nodes.iter().map(NodeChoice::triangles).sum();
    assert_eq!(lod.triangles(quality, &horizon, u64::MAX), u64::from(triangles));
    (nodes, error)
}

fn nodes(lod: &mut QuadtreeLod, eye: DVec3, rule: Rule, detail: f32) -> Vec<NodeChoice> {
    select(lod, eye, rule, detail).0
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

/// The points at which meshes are compared: the samples, and so many to a cell between them.
struct Probes<'a> {
    map: &'a Heightmap,
    per_cell: usize,
}

impl<'a> Probes<'a> {
    fn new(scene: &'a Scene) -> Self {
        let per_cell = if scene.content.heightfields[0].is_spline() { 4 } else { 1 };
        Self { map: map_of(scene), per_cell }
    }

    fn columns(&self) -> usize {
        (self.map.columns - 1) * self.per_cell + 1
    }

    fn true_points(&self) -> impl Iterator<Item = DVec3> {
        (0..self.columns() * ((self.map.rows - 1) * self.per_cell + 1)).map(|index| {
            let line = DVec2::new((index % self.columns()) as f64, (index / self.columns()) as f64);
            let at = line / self.per_cell as f64 * self.map.cell;
            DVec3::new(at.x, self.map.spline_at(at).0, at.y)
        })
    }

    /// The mesh's height at each probe, and the upward part of its normal there.
    fn heights(&self, mesh: &TriangleMesh) -> Vec<[f64; 2]> {
        let mut heights =
            vec![[f64::NAN; 2]; self.columns() * ((self.map.rows - 1) * self.per_cell + 1)];
        for corners in corners(mesh) {
            let upward = (corners[1] - corners[0]).cross(corners[2] - corners[0]).normalize().y;
            // On the finest lattice where that is near, so that a cliff does not magnify rounding.
            let [a, b, c] = corners.map(|corner| {
                let at = corner.xz() / self.map.cell * 1024.0;
                let near = (at - at.round()).abs().cmplt(DVec2::splat(0.1));
                DVec2::select(near, at.round(), at) / 1024.0 * self.per_cell as f64
            });
            let (first, last) = (a.min(b).min(c).ceil().as_uvec2(), a.max(b).max(c).as_uvec2());
            for (x, z) in (first.y..=last.y).flat_map(|z| (first.x..=last.x).map(move |x| (x, z))) {
                let at = DVec2::new(x.into(), z.into());
                let shares =
                    [[b, c], [c, a], [a, b]].map(|[from, to]| (from - at).perp_dot(to - at));
                let shares = DVec3::from(shares) / (b - a).perp_dot(c - a);
                if shares.min_element() > -1e-9 && shares.is_finite() {
                    heights[z as usize * self.columns() + x as usize] =
                        [shares.dot(corners.map(|corner| corner.y).into()), upward];
                }
            }
        }
        assert!(
            heights.iter().all(|[height, _]| height.is_finite()),
            "a probe lies under no triangle"
        );
        heights
    }

    /// The most pixels that these metres, one for each probe, come to.
    fn pixels(&self, eye: [f64; 3], metres: impl Iterator<Item = f64>) -> f64 {
        let nearest = self.map.cell.min_element() / self.per_cell as f64;
        let pixels = metres
            .zip(self.true_points())
            .map(|(metres, point)| metres.abs() * FOCAL / point.distance(eye.into()).max(nearest));
        pixels.fold(0.0, f64::max)
    }
}

#[test]
fn neighbours_are_within_one_level_and_exactly_nine_patterns_occur() {
    let (mut random, mut patterns, mut below_the_cell) = (Random::new(1), BTreeSet::new(), 0);
    for case in 0..120 {
        let scene = random_scene(&mut random, case, 130);
        let (heightfield, mut lod) =
            (&scene.content.heightfields[0], QuadtreeLod::new(&scene, &|_| {}));
        let cells = heightfield.map.lattice().subdivided(heightfield.halvings()).cells;
        let grid = heightfield.grid_for(scene.settings().budget).unwrap() as usize;
        for view in 0..6 {
            let by_distance = Rule::Distance { range: [20.0, 200.0], segments: [1.0, 16.0] };
            let rule = if view % 3 == 0 { by_distance } else { Rule::Error };
            let eye = random_camera(&mut random, &heightfield.map).eye.into();
            let finest = if heightfield.is_spline() { -1.5 } else { 1.0 };
            let nodes = nodes(&mut lod, eye, rule, libm::exp2(random.between(-8.0..finest)) as f32);
            let reach = |node: &NodeChoice, axis: usize| {
                let line =
                    |cells: u8| (node.first[axis] as usize + usize::from(cells)) << node.level;
                line(0)..line(node.cells[axis]).min(cells[axis])
            };
            let drawn = BTreeSet::from_iter(
                nodes.iter().map(|node| (node.level, node.first.map(|at| at as usize / grid))),
            );
            let levels_at = |point: [usize; 2]| {
                let square = |level: u8| point.map(|at| (at >> level) / grid);
                Vec::from_iter((0..25).filter(|&level| drawn.contains(&(level, square(level)))))
            };
            let area = nodes.iter().map(|node| reach(node, 0).len() * reach(node, 1).len());
            assert_eq!(area.sum::<usize>(), cells[0] * cells[1], "case {case}");
            for node in nodes.iter().step_by(nodes.len() / 2000 + 1) {
                let (across, down) = (reach(node, 0), reach(node, 1));
                assert_eq!(levels_at([across.start, down.start]), [node.level], "nodes overlap");
                let step = |column: usize, row: usize| match column < cells[0] && row < cells[1] {
                    true => i32::from(levels_at([column, row])[0]) - i32::from(node.level),
                    false => 0,
                };
                let steps = [
                    [across.start.wrapping_sub(1), across.end].map(|at| step(at, down.start)),
                    [down.start.wrapping_sub(1), down.end].map(|at| step(across.start, at)),
                ];
                assert!(steps.as_flattened().iter().all(|step| step.abs() <= 1), "case {case}");
                let seams = node.sides.map(|pair| pair.map(|weight| weight.is_none()));
                assert_eq!(seams, steps.map(|pair| pair.map(|step| step == 1)), "case {case}");
                patterns.insert(seams);
                below_the_cell += usize::from(u32::from(node.level) < heightfield.halvings());
            }
        }
    }
    assert!(patterns.len() == 9 && below_the_cell > 1000, "{below_the_cell}");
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
        // An edge beside an occluded node is open too, but hidden: another test looks at those.
        renderer.set_settings(Settings { occlusion: false, ..settings }).unwrap();
        renderer.cut();
        let stats = picture(&mut renderer, &camera, [20, 14]).1;
        let mesh = renderer.mesh(Scope::visible(camera, [20, 14])).unwrap();
        assert_eq!(mesh.triangles().len(), stats.triangles);
        let frustum = Frustum::new(&camera, [20, 14], stats.far);
        for [from, to] in open_edges(&mesh, map) {
            let points = [0.0, 0.25, 0.5, 0.75, 1.0].map(|part| from.lerp(to, part));
            let seen = |&at: &DVec3| frustum.depth_of(&crate::bezier::Aabb::around([at]));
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
            fixtures::unlit(fixtures::heightfield(map, Quadtree { grid, ..Quadtree::default() }));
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

#[test]
fn a_splines_vertices_lie_on_the_surface_that_probes_meet() {
    let mut random = Random::new(7);
    for (grid, level) in [(0, 1), (2, 2), (8, 1), (64, 2)] {
        let heights = (0..7 * 5).map(|_| random.between(-3.0..3.0) as f32).collect();
        let map = Heightmap::new(7, DVec2::new(2.5, 1.0), heights);
        let quadtree = Quadtree { grid, spline: true, ..Quadtree::default() };
        let scene = fixtures::unlit(fixtures::heightfield(map, quadtree));
        let settings = Settings { level: Some(level), ..Settings::default() };
        let mesh = renderer(&scene, settings).mesh(Scope::Whole).unwrap();
        // The finest level with at most 96 × `level` cells a side.
        assert_eq!(mesh.triangles().len(), 2 * 6 * 4 * (16 * level as usize).pow(2));
        assert!(open_edges(&mesh, map_of(&scene)).is_empty());
        for (&[x, y, z], &normal) in mesh.positions().iter().zip(mesh.normals()) {
            let hit = scene.top(x, z).unwrap();
            assert!((hit.position[1] - y).abs() <= 4.0 * scene.grid.step());
            assert!(DVec3::from(hit.normal).as_vec3().distance(normal.into()) < 1e-5);
        }
    }
}

/// On short straight flights: the greatest jump in pixels, and how many level changes were found
/// above the cell and below it.
fn worst_pop(morph: bool, cases: usize) -> (f64, [usize; 2]) {
    let (mut random, mut worst, mut changes) = (Random::new(5), 0f64, [0; 2]);
    for case in 0..cases {
        let scene = random_scene(&mut random, case, 40);
        let (map, mut lod) = (map_of(&scene), QuadtreeLod::new(&scene, &|_| {}));
        let spline = scene.content.heightfields[0].is_spline();
        let detail = libm::exp2(random.between(-3.0..if spline { -1.0 } else { 0.0 })) as f32;
        let mut levels = |eye| {
            let nodes = nodes(&mut lod, eye, Rule::Error, detail);
            BTreeSet::from_iter(nodes.iter().map(|node| (node.level, node.first)))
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
        let finest = before.symmetric_difference(&levels(eyes[1])).map(|node| node.0).min();
        let settings =
            Settings { detail: Some(detail), morph, budget: 1 << 24, ..Settings::default() };
        let mut renderer = renderer(&scene, settings);
        let fov = 2.0 * libm::atan(SIZE[1] as f64 / 2.0 / FOCAL).to_degrees();
        let meshes = eyes.map(|eye| {
            let camera = Camera { fov, ..Camera::new(eye.into(), (eye - DVec3::ONE).into()) };
            renderer.mesh(Scope::seen_from(camera, SIZE)).unwrap()
        });
        let below = u32::from(finest.unwrap()) < scene.content.heightfields[0].halvings();
        changes[usize::from(below)] += usize::from(meshes[0].triangles() != meshes[1].triangles());
        let probes = Probes::new(&scene);
        let [one, other] = meshes.map(|mesh| probes.heights(&mesh));
        worst = worst
            .max(probes.pixels(eyes[0].into(), one.iter().zip(other).map(|(a, b)| a[0] - b[0])));
    }
    (worst, changes)
}

#[test]
fn no_level_change_pops_by_a_twentieth_of_a_pixel() {
    let ((morphed, changes), (plain, _)) = (worst_pop(true, 150), worst_pop(false, 30));
    println!("{changes:?} level changes: at worst {morphed:.4} px, or {plain:.1} px with no morph");
    assert!(changes[0] > 40 && changes[1] > 10 && morphed < 0.05 && plain > 1.0);
}

#[test]
fn the_reported_error_bounds_the_true_one() {
    let (mut random, mut tightest) = (Random::new(6), [0f64; 2]);
    for case in 0..80 {
        let scene = random_scene(&mut random, case, 50);
        let (probes, mut lod) = (Probes::new(&scene), QuadtreeLod::new(&scene, &|_| {}));
        let camera = random_camera(&mut random, probes.map);
        let detail = libm::exp2(random.between(-4.0..-0.5)) as f32;
        let bound = f64::from(select(&mut lod, camera.eye.into(), Rule::Error, detail).1);
        let settings = Settings { detail: Some(detail), budget: 1 << 24, ..Settings::default() };
        let mesh = renderer(&scene, settings).mesh(Scope::seen_from(camera, SIZE)).unwrap();
        // Error is vertical at a sample, and perpendicular to the surface between samples.
        let misses = probes.heights(&mesh).into_iter().zip(probes.true_points()).enumerate();
        let misses = misses.map(|(at, ([height, upward], point))| {
            let is_sample = [at % probes.columns(), at / probes.columns()]
                .map(|it| it % probes.per_cell)
                == [0; 2];
            (height - point.y) * if is_sample { 1.0 } else { upward }
        });
        let worst = probes.pixels(camera.eye, misses);
        assert!(worst <= 1.01 * bound + 0.01, "case {case}: {worst} px, and a bound of {bound}");
        let tightest = &mut tightest[usize::from(probes.per_cell > 1)];
        *tightest = tightest.max(worst / bound.max(1.0));
    }
    assert!(tightest.iter().all(|&share| share > 0.6), "{tightest:?}");
}

#[test]
fn occlusion_hides_nodes_patches_and_nothing_that_shows() {
    let (mut random, mut saved, mut all) = (Random::new(8), [0; 2], [0; 2]);
    for case in 0..60 {
        let mut content = random_scene(&mut random, case, 200).content.clone();
        // Patches beside the map hide it and are hidden by it, and some cut through it.
        let mut patches = fixtures::field(if case % 3 == 0 { 8 } else { 0 }, hills);
        patches.iter_mut().flat_map(|patch| &mut patch.0).for_each(|point| point.x -= 60.0);
        content.patches = fixtures::content(patches).patches;
        let scene = fixtures::unlit(content);
        for _ in 0..4 {
            let at = map_of(&scene).extent() * DVec2::new(random.between(-0.1..1.0), random.unit());
            let above =
                libm::exp2(random.between(-2.0..4.0)) * [1.0, 1.0, 1.0, -1.0][random.below(4)];
            let eye = DVec3::new(at.x, map_of(&scene).spline_at(at).0 + above, at.y);
            let camera = Camera::new(
                eye.into(),
                (eye + point(&mut random, 2.0) * DVec3::new(1.0, 0.4, 1.0)).into(),
            );
            let detail = Some(libm::exp2(random.between(-3.0..0.5)) as f32);
            let [(with, on), (without, off)] = [true, false].map(|occlusion| {
                let settings =
                    Settings { detail, occlusion, budget: 1 << 22, ..Settings::default() };
                let mut depths = vec![0; 96 * 64];
                let stats = renderer(&scene, settings).render_depth(&camera, [96, 64], &mut depths);
                (depths, stats.unwrap())
            });
            assert!(with == without && off.occluded == 0, "case {case}");
            let mixed = usize::from(case % 3 == 0);
            saved[mixed] += off.triangles - on.triangles;
            all[mixed] += off.triangles;
        }
    }
    println!("occlusion saved {saved:?} of {all:?} triangles");
    assert!(10 * saved[0] > all[0] && saved[1] > 0);
}

#[test]
fn a_ridge_of_either_kind_hides_ground_of_the_other() {
    // The patches lie from x = −80 to 0, and the map from 0 to 128.
    for (crest, eye, target) in [(-30.0, -75.0, 100.0), (30.0, 120.0, -50.0)] {
        let height = |x: f64, z: f64| {
            0.3 * hills(3.0 * x, 3.0 * z) + 40.0 * libm::exp(-((x - crest) / 14.0).powi(2))
        };
        let heights =
            (0..129 * 81).map(|at| height(f64::from(at % 129), f64::from(at / 129)) as f32);
        let map = Heightmap::new(129, DVec2::ONE, heights.collect());
        let mut content =
            fixtures::heightfield(map, Quadtree { spline: true, ..Quadtree::default() });
        let mut patches = fixtures::field(8, |x, z| height(x - 80.0, z));
        patches.iter_mut().flat_map(|patch| &mut patch.0).for_each(|point| point.x -= 80.0);
        content.patches = fixtures::content(patches).patches;
        let scene = fixtures::unlit(content);
        let camera = Camera::new([eye, 8.0, 40.0], [target, 8.0, 40.0]);
        let [with, without] = [true, false].map(|occlusion| {
            let settings = Settings { detail: Some(1.0), occlusion, ..Settings::default() };
            let mesh = renderer(&scene, settings).mesh(Scope::visible(camera, SIZE)).unwrap();
            corners(&mesh).filter(|[a, b, c]| (a.x + b.x + c.x) * target > 0.0).count()
        });
        assert!(without > 200 && 4 * with < without, "{with} of {without} behind x = {crest}");
    }
}

#[test]
fn marking_flat_ground_saves_over_a_third_of_the_triangles_of_a_half_plain_map() {
    let heights = (0..513 * 513).map(|at| match (f64::from(at % 513), f64::from(at / 513)) {
        (..256.0, _) => 0.0,
        (x, z) => (hills(x, z) * ((x - 256.0) / 16.0).min(1.0)) as f32,
    });
    let map = Heightmap::new(513, DVec2::ONE, heights.collect());
    let scene = fixtures::unlit(fixtures::heightfield(map, Quadtree::default()));
    let [marked, unmarked] = [true, false].map(|marked| {
        let mut lod = QuadtreeLod::new(&scene, &|_| {});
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
        let scene = fixtures::unlit(fixtures::heightfield(map.clone(), geomip));
        let nodes = nodes(&mut QuadtreeLod::new(&scene, &|_| {}), DVec3::ZERO, Rule::Error, 1.0);
        [0, 1, 2].map(|level| {
            let nodes = nodes.iter().filter(|node| node.level == level);
            nodes.map(|node| (node.first[0] + u32::from(node.cells[0])) << level).max().unwrap()
        })
    };
    // Each is rounded up to whole nodes of the next level, which are 8, 16 and 32 m long.
    assert_eq!(reaches(&[50.0, 200.0, 700.0]), [56, 208, 704]);
    assert_eq!(reaches(&[50.0]), [56, 112, 224]);
    let [first, second, third] = reaches(&[50.0, 50.0, 50.0]);
    assert!(first == 56 && second >= 50 + 11 && third >= 50 + 11 + 22, "{second}, {third}");
}
