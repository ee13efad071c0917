//! Loose parts under a budget: some grow as others go, with no pop.

use super::*;
use crate::common::renderer;
use glam::DQuat;
use piste::Scope;
use std::f64::consts::{PI, TAU};

/// The same evenly spread point of the unit cube for an index, on every run.
fn spread(index: u32) -> DVec3 {
    (DVec3::new(0.819_172_513, 0.671_043_607, 0.549_700_478) * f64::from(index)).fract()
}

fn on_grid(index: u32, side: u32) -> DVec3 {
    DVec3::new((index % side).into(), 0.0, (index / side).into())
}

fn town() -> Vec<Solid> {
    let house = |at| {
        let size = DVec3::new(1.0, 1.0 + 2.0 * spread(at).x, 1.0);
        Solid::cube().moved(|point| point * size + on_grid(at, 16) * 2.0)
    };
    (0..256).map(house).collect()
}

fn crown() -> Vec<Solid> {
    let leaf = |at| {
        let turn = DQuat::from_scaled_axis((spread(7 * at * at % 1009) - 0.5) * TAU);
        Solid::sheet(1, |u, v| turn * DVec3::new(u, v, 0.0) * 0.04 + spread(at))
    };
    (0..1500).map(leaf).collect()
}

fn balls() -> Vec<Solid> {
    let ball = Solid::sheet(10, |u, v| {
        DQuat::from_rotation_y(-u * TAU) * DQuat::from_rotation_z(-v * PI) * DVec3::Y
    });
    (0..64).map(|at| ball.moved(|point| point + on_grid(at, 8) * 3.0 + spread(at))).collect()
}

fn count(pixels: Vec<bool>) -> f64 {
    pixels.into_iter().filter(|&it| it).count() as f64
}

#[test]
fn crowds_keep_their_cover_down_to_a_sixth_of_their_faces() {
    let bricks = Vec::from_iter((0..256).map(|at| (0, on_grid(at, 16) * 2.0)));
    let plain = LoadOptions::default();
    for (name, scene, faces) in [
        ("town", open("a.obj", obj(town()), &plain), 3072),
        ("crown", open("a.obj", obj(crown()), &plain), 3000),
        ("balls", open("a.obj", obj(balls()), &plain), 11_520),
        ("instanced bricks", open("a.gltf", gltf(&[Solid::cube()], &bricks), &plain), 3072),
    ] {
        let camera = scene.tour().camera(0.0);
        let cover =
            |budget| count(covered(&mut renderer(&scene, |it| it.budget = budget), &camera));
        for budget in [faces * 5 / 8, faces / 3, faces / 6] {
            let share = cover(budget) / cover(100_000);
            assert!((0.85..1.15).contains(&share), "{name} keeps {share} at {budget}");
        }
    }
}

#[test]
fn houses_grow_within_the_outline_of_their_town() {
    let scene = open("a.obj", obj(town()), &LoadOptions::default());
    let [low, high] = scene.bounds().map(DVec3::from);
    let mesh = renderer(&scene, |it| it.budget = 300).mesh(Scope::Whole).unwrap();
    assert!((250..=300).contains(&mesh.triangles().len()), "{}", mesh.triangles().len());
    for point in mesh.positions().iter().map(|&it| DVec3::from(it)) {
        assert!(point.abs_diff_eq(point.clamp(low, high), 1e-6), "{point}");
    }
}

/// Finds the details at which the count of triangles changes, and compares the meshes on each side.
#[test]
fn no_area_jumps_as_parts_grow_and_go() {
    for parts in [town(), crown()] {
        let count = parts.len() as f64;
        let scene = open("a.obj", obj(parts), &LoadOptions::default());
        let (mut renderer, camera) = (renderer(&scene, |_| {}), scene.tour().camera(0.0));
        let [least, most] = [150, 2700].map(|budget| {
            let mut renderer = crate::common::renderer(&scene, |it| it.budget = budget);
            renderer.render_depth(&camera, SIZE, &mut [0; SIZE[0] * SIZE[1]]).unwrap().detail
        });
        let mut frame = |detail: f32| {
            let mut settings = renderer.settings().clone();
            settings.detail = Some(detail);
            renderer.set_settings(settings).unwrap();
            let mesh = renderer.mesh(Scope::visible(camera, SIZE)).unwrap();
            let areas = mesh.triangles().iter().map(|corners| {
                let [a, b, c] = corners.map(|at| DVec3::from(mesh.positions()[at as usize]));
                (b - a).cross(c - a).length()
            });
            (mesh.triangles().len(), areas.sum::<f64>())
        };
        let mut changes = 0;
        for step in 0..24 {
            let mut ends = [step, step + 1].map(|step| least + (most - least) * step as f32 / 24.0);
            let coarse = frame(ends[0]).0;
            for _ in 0..12 {
                let middle = ends[0].midpoint(ends[1]);
                ends[usize::from(frame(middle).0 != coarse)] = middle;
            }
            let [before, after] = ends.map(&mut frame);
            changes += usize::from(before.0 != after.0);
            // A part that came or went at once would change the area by ten times as much.
            let tenth_of_a_part = 0.1 * before.1 / count;
            assert!((before.1 - after.1).abs() < tenth_of_a_part, "{before:?} to {after:?}");
        }
        assert!(changes >= 20, "{changes}");
    }
}

#[test]
fn a_mesh_keeps_every_face_unless_a_budget_is_given() {
    let hills = Solid::sheet(130, |u, v| DVec3::new(u, 0.1 * libm::sin(9.0 * u + 7.0 * v * v), v));
    let scene = open("a.obj", obj([hills]), &LoadOptions::default());
    let faces = |budget| {
        let mut renderer = renderer(&scene, |it| it.budget = u32::max(budget, 1));
        renderer.mesh(Scope::Whole).unwrap().triangles().len()
    };
    assert_eq!(faces(scene.settings().budget), 2 * 130 * 130);
    assert!((19_000..=20_000).contains(&faces(20_000)));

    let (folder, mut options) = (tempfile::tempdir().unwrap(), piste::ExportOptions::default());
    options.within_budget = true;
    let path = folder.path().join("a.stl");
    let written = Renderer::new(scene).export_with(Scope::Whole, path, &options, &|_| {});
    assert!(written.unwrap().triangles <= 30_000);
}

/// It has over 200,000 faces, so its first merges are made in groups and most corners have no copy.
#[test]
fn a_huge_crowd_keeps_its_cover_and_every_face_in_a_small_tree() {
    use piste_scene::model::{Corner, CurvedMesh, Face, Faces};
    let cube = Solid::cube();
    let faces = (0..160 * 160).flat_map(|at| {
        let house = cube.moved(|point| point * (0.5 + spread(at)) + on_grid(at, 160) * 3.0);
        cube.triangles().into_iter().map(move |corners| {
            let points @ [a, b, c] = corners.map(|corner| house.points[corner]);
            let normal = (b - a).cross(c - a).normalize().round();
            let corner = |point| Corner::new(point, normal, glam::Vec2::ZERO, Corner::WHITE);
            Face { corners: points.map(corner), material: 0 }
        })
    });
    let mut model = Faces::from_iter(faces);
    model.triangles.iter_mut().for_each(|triangle| triangle.flat = true);
    let mesh = CurvedMesh::new(&model);
    let area = |faces: Vec<Face>| {
        let corners = faces.iter().map(|face| face.corners.map(|corner| corner.position));
        corners.map(|[a, b, c]| (b - a).cross(c - a).length()).sum::<f64>()
    };
    let whole = area(model.iter().collect());
    for faces in [250_000, 150_000, 50_000, 10_000] {
        let share = area(mesh.simplified(mesh.error_at(faces))) / whole;
        assert!((0.85..1.15).contains(&share), "it keeps {share} at {faces}");
    }
    // Merging in pairs would give each corner a grown one.
    assert!(mesh.progressive.nodes.len() < model.corners.len() * 15 / 8);
    for cluster in &mesh.clusters {
        assert!(cluster.copies.len() < cluster.parents.len() / 2);
        for facet in &cluster.facets {
            let drawn = facet.corners.map(|corner| mesh.corner(cluster, corner).position);
            assert_eq!(drawn, model.positions(&model.triangles[facet.face as usize]));
        }
    }
}
