use super::*;
use crate::Scope;
use crate::fixtures::{self, point};
use glam::{DVec2, Vec2};
use piste_raster::strips::Vertex;
use piste_scene::bezier::{GridPoint, Patch, Side, step_edge};
use piste_scene::noise::Random;
use piste_scene::scene::{Camera, Piece, TJunction};
use piste_scene::{LodRule, Settings, amended};
use std::collections::{BTreeMap, BTreeSet};

fn wild_patch(random: &mut Random) -> Patch {
    fixtures::patch(|u, v| DVec3::new(u, 0.0, v) * 30.0 + point(random, 12.0))
}

fn add(scene: &Scene, factors: TessFactors, morph: bool) -> Mesh {
    tessellate_patches(scene, [factors], morph)
}

/// Six tessellation factors, often small ones, as the rules could give them.
fn reals_of([top, right, bottom, left, across, down]: [f32; 6]) -> TessFactors {
    TessFactors {
        edges: [top, right, bottom, left],
        inside: [across.max(top).max(bottom), down.max(left).max(right)],
    }
}

fn random_reals(random: &mut Random) -> [f32; 6] {
    let octaves = [1.0, 2.0, 4.0, 6.2][random.below(4)];
    std::array::from_fn(|_| libm::exp2(random.between(-1.0..octaves)) as f32)
}

fn corners(mesh: &Mesh) -> impl Iterator<Item = [Vertex; 3]> {
    mesh.batches
        .iter()
        .flat_map(|batch| mesh.triangles(batch))
        .map(|corners| corners.map(|at| mesh.vertices[at]))
}

/// Twice a triangle's area in (u, v), which a plain patch's light coordinates are.
fn area([a, b, c]: [Vertex; 3]) -> f64 {
    (c.light - a.light).as_dvec2().perp_dot((b.light - a.light).as_dvec2())
}

/// The edges, by position, that no triangle runs along the other way.
fn open_edges(triangles: impl Iterator<Item = [Vertex; 3]>) -> Vec<[GridPoint; 2]> {
    let mut balance = BTreeMap::new();
    for [a, b, c] in triangles.map(|corners| corners.map(|corner| corner.position)) {
        for (from, to) in [(a, b), (b, c), (c, a)] {
            *balance.entry([from.min(to), from.max(to)]).or_insert(0) += from.cmp(&to) as i32;
        }
    }
    balance.into_iter().filter(|&(_, balance)| balance != 0).map(|(edge, _)| edge).collect()
}

fn assert_tiles_the_square(mesh: &Mesh) {
    assert!(corners(mesh).all(|triangle| area(triangle) > -1e-7), "a triangle is flipped");
    let total: f64 = corners(mesh).map(area).sum();
    assert!((total - 2.0).abs() < 1e-4, "triangles overlap or leave a gap: {total}");
    let on_border = |at: &GridPoint| {
        let border = |light: Vec2| light.min_element() == 0.0 || light.max_element() == 1.0;
        mesh.vertices.iter().any(|vertex| vertex.position == *at && border(vertex.light))
    };
    assert!(open_edges(corners(mesh)).iter().flatten().all(on_border), "there is a crack");
}

fn triangle_count(mesh: &Mesh) -> usize {
    mesh.steps.iter().filter(|step| step.draws()).count()
}

#[test]
fn any_levels_tile_the_patch_with_the_predicted_count() {
    let mut random = Random::new(1);
    for case in 0..400 {
        let scene = Scene::new(fixtures::content([wild_patch(&mut random)]));
        let (factors, morph) = (reals_of(random_reals(&mut random)), case % 2 == 0);
        let mesh = add(&scene, factors, morph);
        assert_eq!(triangle_count(&mesh), factors.triangles(morph) as usize);
        assert_tiles_the_square(&mesh);
    }
}

#[test]
fn equal_levels_make_a_uniform_grid_on_the_true_surface() {
    let mut random = Random::new(2);
    for segments in 1..=64usize {
        let scale = libm::exp10(random.between(-4.0..4.0));
        let shape = Patch(wild_patch(&mut random).0.map(|at| (at + 1000.0) * scale));
        let scene = Scene::new(fixtures::content([shape]));
        let mesh = add(&scene, reals_of([segments as f32; 6]), false);
        assert_eq!(
            (mesh.vertices.len(), triangle_count(&mesh)),
            ((segments + 1).pow(2), 2 * segments * segments)
        );
        for vertex in &mesh.vertices {
            let at = (vertex.light.as_dvec2() * segments as f64).round() / segments as f64;
            let off = scene.grid.world(vertex.position).distance(shape.point(at.x, at.y));
            assert!(
                off < scene.bounds.size().max_element() / f64::from(1 << 24),
                "{off} at {segments}"
            );
        }
    }
}

#[test]
fn an_edge_has_the_same_bits_from_either_end() {
    let mut random = Random::new(3);
    for segments in (1..=64).cycle().take(640) {
        let step = |random: &mut Random| random.bits() as i32 >> 4;
        let [a, b, c, d] = std::array::from_fn(|_| {
            GridPoint::from_steps(std::array::from_fn(|_| step(&mut random)))
        });
        let (mut forwards, mut backwards) = (vec![a; segments + 1], vec![a; segments + 1]);
        step_edge([a, b, c, d], &mut forwards);
        step_edge([d, c, b, a], &mut backwards);
        backwards.reverse();
        assert_eq!(forwards, backwards);
        assert_eq!([forwards[0], forwards[segments]], [a, d]);
    }
}

/// The same surface, in any of its eight parametrisations.
fn turned(mut patch: Patch, way: usize) -> Patch {
    for turn in 0..way {
        patch = if turn % 2 == 0 {
            patch.transposed()
        } else {
            Patch(std::array::from_fn(|at| patch.0[at ^ 3]))
        };
    }
    patch
}

#[test]
fn neighbours_share_every_vertex_of_an_edge_whichever_way_each_runs() {
    let mut random = Random::new(4);
    for case in 0..512 {
        let first = wild_patch(&mut random);
        let mut second = Patch(wild_patch(&mut random).0.map(|at| at + DVec3::X * 30.0));
        for (from, to) in Side::Right.indices().into_iter().zip(Side::Left.indices()) {
            second.0[to] = first.0[from];
        }
        let scene = fixtures::unlit(fixtures::content([
            turned(first, case % 8),
            turned(second, case / 8 % 8),
        ]));
        let settings = amended!(Settings {
            detail: Some(libm::exp2(random.between(-4.0..0.0)) as f32),
            lod: [LodRule::Error, LodRule::Distance][case / 64 % 2],
            morph: case / 128 != 3,
            ..Settings::default()
        });
        let camera = Camera::new(point(&mut random, 200.0).into(), [30.0, 0.0, 15.0]);
        let meshes = fixtures::renderer(&scene, settings)
            .meshes(Scope::seen_from(camera, [640, 448]))
            .unwrap();
        let borders =
            meshes.iter().flat_map(|mesh| mesh.batches.iter().map(move |batch| (mesh, batch)));
        let borders: Vec<BTreeSet<_>> = borders
            .map(|(mesh, batch)| {
                open_edges(mesh.triangles(batch).map(|at| at.map(|at| mesh.vertices[at])))
            })
            .map(BTreeSet::from_iter)
            .collect();
        // The edges that both have make one unbroken chain from corner to corner.
        let mut ends = BTreeSet::new();
        for &end in borders[0].intersection(&borders[1]).flatten() {
            _ = ends.insert(end) || ends.remove(&end);
        }
        assert_eq!(
            ends,
            BTreeSet::from([3, 15].map(|at| scene.grid.snap(first.0[at]))),
            "case {case}"
        );
    }
}

/// The mesh's position and texture coordinates at a point of the parameter square.
fn surface_at(scene: &Scene, mesh: &Mesh, at: DVec2) -> (DVec3, DVec2) {
    let weighed = corners(mesh).filter(|&triangle| area(triangle) > 1e-9).map(|triangle| {
        let offsets = triangle.map(|corner| corner.light.as_dvec2() - at);
        let weights =
            [0, 1, 2].map(|corner| offsets[(corner + 2) % 3].perp_dot(offsets[(corner + 1) % 3]));
        (triangle, DVec3::from(weights) / area(triangle))
    });
    let (triangle, weights) =
        weighed.max_by(|a, b| a.1.min_element().total_cmp(&b.1.min_element())).unwrap();
    let position =
        (0..3).map(|corner| scene.grid.world(triangle[corner].position) * weights[corner]).sum();
    (position, (0..3).map(|corner| triangle[corner].texture.as_dvec2() * weights[corner]).sum())
}

#[test]
fn no_level_change_moves_the_surface_or_its_texture() {
    let mut random = Random::new(5);
    // Each of the six levels alone, and then all of them at once, across each power of two.
    for (which, threshold) in
        (0..7).flat_map(|which| [1.0, 2.0, 4.0, 8.0, 16.0, 32.0].map(|at| (which, at)))
    {
        for case in 0..12 {
            let mut content = fixtures::content([wild_patch(&mut random)]);
            content.patches[0].texture[3] = Vec2::new(1.7, 2.2);
            let scene = Scene::new(content);
            let others = if case < 4 {
                [0.5; 6]
            } else {
                random_reals(&mut random).map(|factor| factor.min(threshold * 1.5))
            };
            let [before, after] = [1.0 - 1e-6, 1.0 + 1e-5].map(|hair| {
                let factors = std::array::from_fn(|at| {
                    if at == which || which == 6 { threshold * hair } else { others[at] }
                });
                add(&scene, reals_of(factors), true)
            });
            assert!(case >= 4 || triangle_count(&after) > triangle_count(&before));
            for _ in 0..24 {
                let at = DVec2::new(random.unit(), random.unit());
                let (before, after) =
                    (surface_at(&scene, &before, at), surface_at(&scene, &after, at));
                // The 30 m patch fills the screen from 25 m, where 2 mm is 0.03 px.
                assert!(before.0.distance(after.0) < 2e-3, "level {which} across {threshold}");
                assert!(before.1.distance(after.1) < 1e-4, "level {which} across {threshold}");
            }
        }
    }
}

#[test]
fn a_junction_is_cut_as_its_pieces() {
    let mut random = Random::new(6);
    for case in 0..200 {
        let mut content = fixtures::content([wild_patch(&mut random)]);
        let patch = &mut content.patches[0];
        for side in
            Side::ALL.into_iter().rev().filter(|&side| (case % 15 + 1) >> side as usize & 1 == 1)
        {
            let [first, rest] = patch.shape.edge(side).split(0.25);
            let [second, third] = rest.split(0.5);
            let pieces = [(first, 0.25), (second, 0.625), (third, 1.0)]
                .map(|(curve, end)| Piece::new(curve, end));
            patch.t_junctions.push(TJunction { side, pieces: pieces.to_vec() });
        }
        let scene = fixtures::unlit(content);
        let settings = amended!(Settings {
            detail: Some(libm::exp2(random.between(-6.0..-1.0)) as f32),
            ..Settings::default()
        });
        let camera = Camera::new(point(&mut random, 200.0).into(), [15.0, 0.0, 15.0]);
        let meshes = fixtures::renderer(&scene, settings)
            .meshes(Scope::seen_from(camera, [640, 448]))
            .unwrap();
        assert_tiles_the_square(&meshes[0]);
        for piece in
            scene.content.patches[0].t_junctions.iter().flat_map(|junction| &junction.pieces)
        {
            let end = scene.grid.snap(piece.curve.0[3]);
            assert!(meshes[0].vertices.iter().any(|vertex| vertex.position == end));
        }
    }
}
