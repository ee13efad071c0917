//! The mesh is closed, within its budget, and on the surface.

use super::*;
use piste_scene::amended;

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

fn random_settings(random: &mut Random) -> Settings {
    amended!(Settings {
        budget: libm::exp2(random.between(3.0..14.0)) as u32,
        lod: [LodRule::Error, LodRule::Error, LodRule::Distance][random.below(3)],
        morph: random.below(4) > 0,
        ..Settings::default()
    })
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
        renderer.set_settings(amended!(Settings { occlusion: false, ..settings })).unwrap();
        renderer.cut();
        let stats = picture(&mut renderer, &camera, [20, 14]).1;
        let mesh = renderer.mesh(Scope::visible(camera, [20, 14])).unwrap();
        assert_eq!(mesh.triangles().len(), stats.triangles);
        let frustum = Frustum::new(&camera, [20, 14], stats.far);
        for [from, to] in open_edges(&mesh, map) {
            let points = [0.0, 0.25, 0.5, 0.75, 1.0].map(|part| from.lerp(to, part));
            let seen = |&at: &DVec3| frustum.depth_of(&piste_scene::bezier::Aabb::around([at]));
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
        let settings = amended!(Settings { level: Some(level), ..Settings::default() });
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
