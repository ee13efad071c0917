use super::*;
use crate::{Renderer, Scope, Stats};
use glam::{DQuat, DVec3, Vec2};
use piste_raster::strips::triangles;
use piste_scene::model::{Corner, Face, Faces};
use piste_scene::noise::Random;
use piste_scene::rotation;
use piste_scene::scene::{Camera, Content, Material, StaticInstance};
use piste_scene::texture::Texture;
use piste_scene::{Settings, Show, amended};
use std::collections::BTreeMap;

pub const SIZE: [usize; 2] = [160, 112];

/// The convex solid with these faces. `normal` takes a corner's position and its face's normal.
fn solid(faces: &[[DVec3; 3]], normal: impl Fn(DVec3, DVec3) -> DVec3) -> Faces {
    let face = |&[a, b, c]: &[DVec3; 3]| {
        let [a, b, c] = if a.cross(b).dot(c) > 0.0 { [a, b, c] } else { [a, c, b] };
        let flat = (b - a).cross(c - a).normalize();
        let corner =
            |position| Corner::new(position, normal(position, flat), Vec2::ZERO, Corner::WHITE);
        Face { corners: [a, b, c].map(corner), material: 0 }
    };
    faces.iter().map(face).collect()
}

/// Every three of the points whose sides are `accepted`.
fn triples(points: &[DVec3], accepted: impl Fn([DVec3; 3]) -> bool) -> Vec<[DVec3; 3]> {
    let pairs = (0..points.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    let all = pairs.flat_map(|(a, b)| (0..b).map(move |c| [a, b, c].map(|index| points[index])));
    all.filter(|&corners| accepted(corners)).collect()
}

fn icosahedron_faces() -> Vec<[DVec3; 3]> {
    let golden = (1.0 + 5f64.sqrt()) / 2.0;
    let signs = [[1.0, golden], [-1.0, golden], [1.0, -golden], [-1.0, -golden]];
    let turns = signs.map(|[a, b]| [[0.0, a, b], [a, b, 0.0], [b, 0.0, a]]);
    let points: Vec<_> =
        turns.as_flattened().iter().map(|&at| DVec3::from(at).normalize()).collect();
    triples(&points, |[a, b, c]| a.dot(b).min(b.dot(c)).min(c.dot(a)) > 0.4)
}

pub fn icosahedron() -> Faces {
    solid(&icosahedron_faces(), |position, _| position)
}

fn cube() -> Faces {
    let side = |(axis, sign): (usize, f64)| {
        let [out, across, up] = [0, 1, 2].map(|turn| DVec3::AXES[(axis + turn) % 3] * sign);
        [1.0, -1.0].map(|half| [out + across + up, out - across - up, out + (across - up) * half])
    };
    let faces: Vec<_> =
        (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]).flat_map(side).collect();
    solid(&faces, |_, flat| flat)
}

/// Closed, of two materials, with smooth edges, creases and straight edges, and in many clusters.
fn battered(random: &mut Random) -> Faces {
    let mut faces = Vec::from_iter(
        CurvedMesh::new(&icosahedron())
            .subdivided(3)
            .iter()
            .map(|it| it.corners.map(|at| at.position)),
    );
    faces.as_flattened_mut().iter_mut().for_each(|at| *at = (*at * 4096.0).round() / 4096.0);
    let model =
        solid(&faces, |position, flat| if flat.y > 0.5 { flat } else { position.normalize() });
    let mut faces = Vec::from_iter(model.iter());
    for face in &mut faces {
        face.material = random.below(2) as u32;
        let (corner, nudge) = (&mut face.corners[0], random.between(-0.3..0.3));
        corner.normal = (corner.normal + nudge * f64::from(corner.position.x > 0.0)).normalize();
    }
    faces.into_iter().collect()
}

fn at(position: DVec3, optional: bool) -> StaticInstance {
    StaticInstance {
        model: 0,
        position,
        rotation: DQuat::IDENTITY,
        scale: 1.0,
        optional,
        play: None,
    }
}

fn renderer(model: Faces, instances: Vec<StaticInstance>, settings: Settings) -> Renderer {
    let material = Material { two_sided: false, ..Material::plain(0) };
    let (materials, textures) = (vec![material; 2], vec![Texture::solid([200; 3])]);
    let models = vec![model];
    Renderer::new(Scene::new(Content {
        models,
        instances,
        materials,
        textures,
        settings,
        ..Content::default()
    }))
}

pub fn alone(model: Faces, optional: bool, settings: Settings) -> Renderer {
    renderer(model, vec![at(DVec3::ZERO, optional)], settings)
}

pub fn pinned(detail: f32) -> Settings {
    amended!(Settings { detail: Some(detail), budget: 1_000_000, ..Settings::default() })
}

pub fn seen_from(eye: DVec3) -> Scope {
    Scope::seen_from(Camera::new(eye.to_array(), [0.0; 3]), SIZE)
}

pub fn world_triangles(renderer: &mut Renderer, scope: Scope) -> Vec<[DVec3; 3]> {
    let (meshes, grid) = (renderer.meshes(scope).unwrap(), renderer.scene().grid);
    let mut all = Vec::new();
    for mesh in &meshes {
        assert_eq!(mesh.normals.as_ref().unwrap().len(), mesh.vertices.len());
        let corners = mesh.batches.iter().flat_map(|batch| mesh.triangles(batch));
        all.extend(corners.map(|corners| corners.map(|at| grid.world(mesh.vertices[at].position))));
    }
    all
}

/// Whether every side of a triangle is run as often one way as the other, to the bit.
pub fn is_closed(triangles: &[[DVec3; 3]]) -> bool {
    let mut sides = BTreeMap::new();
    for corners in triangles {
        let [a, b, c] = corners.map(|corner| (corner + 0.0).to_array().map(f64::to_bits));
        for (from, to) in [(a, b), (b, c), (c, a)] {
            *sides.entry((from.min(to), from.max(to))).or_insert(0) += from.cmp(&to) as i32;
        }
    }
    !triangles.is_empty() && sides.values().all(|&balance| balance == 0)
}

pub fn volume(triangles: &[[DVec3; 3]]) -> f64 {
    triangles.iter().map(|[a, b, c]| a.cross(*b).dot(*c) / 6.0).sum()
}

pub fn frame(renderer: &mut Renderer, camera: Camera) -> (Stats, Vec<u32>) {
    let mut pixels = vec![0; SIZE[0] * SIZE[1]];
    (renderer.render(&camera, SIZE, &mut pixels).unwrap(), pixels)
}

/// 2,000 balls, 4 m apart.
fn crowd(optional: bool, settings: Settings) -> Renderer {
    let place = |index: u32| DVec3::new(f64::from(index % 40), 0.0, f64::from(index / 40)) * 4.0;
    renderer(icosahedron(), (0..2000).map(|index| at(place(index), optional)).collect(), settings)
}

#[test]
fn an_icosahedron_becomes_a_closed_ball() {
    let off_the_sphere = |level| {
        let settings = amended!(Settings { level: Some(level), ..Settings::default() });
        let ball = world_triangles(&mut alone(icosahedron(), false, settings), Scope::Whole);
        assert!(is_closed(&ball) && ball.len() as u32 == 20 * level * level);
        let points = ball.iter().flat_map(|&[a, b, c]| [a, (a + b + c) / 3.0]);
        points.map(|point| (point.length() - 1.0).abs()).fold(0.0, f64::max)
    };
    assert!((off_the_sphere(1) - 0.205).abs() < 0.001);
    assert!(off_the_sphere(8) < 0.025, "{}", off_the_sphere(8));
}

#[test]
fn any_even_level_gives_its_square_and_stays_closed() {
    for (level, optional) in [(2, false), (3, true), (7, false), (12, true)] {
        let settings = amended!(Settings { level: Some(level), ..Settings::default() });
        let mut renderer = alone(battered(&mut Random::new(level)), optional, settings);
        let mesh = world_triangles(&mut renderer, Scope::Whole);
        assert!(is_closed(&mesh) && mesh.len() as u32 == 180 * level * level);
    }
}

#[test]
fn a_cube_stays_twelve_triangles() {
    for optional in [false, true] {
        let mesh = world_triangles(
            &mut alone(cube(), optional, pinned(50.0)),
            seen_from(DVec3::splat(1.1)),
        );
        assert_eq!((mesh.len(), volume(&mesh).round()), (12, 8.0));
        assert!(mesh.as_flattened().iter().all(|corner| corner.abs() == DVec3::ONE));
    }
    let settings = amended!(Settings { level: Some(5), ..Settings::default() });
    let mesh = world_triangles(&mut alone(cube(), false, settings), Scope::Whole);
    assert!(mesh.as_flattened().iter().all(|point| point.abs().max_element() == 1.0));
}

/// Tessellates a whole shape with the level that `level` gives each edge, by its middle.
fn add(shape: &CurvedMesh, mut level: impl FnMut([u64; 3]) -> Level) -> Vec<[DVec3; 3]> {
    let (mut stripper, mut all) = (Stripper::default(), Vec::new());
    for cluster in &shape.clusters {
        let source = Source::whole(shape, cluster);
        stripper.begin(&source);
        for facet in &cluster.facets {
            let [a, b, c] = shape.surface(facet.face as usize).corners;
            let levels = [a + b, b + c, c + a]
                .map(|middle| level((middle + 0.0).to_array().map(f64::to_bits)));
            stripper.add_mixed(&source, facet, levels);
        }
        all.extend(
            triangles(&stripper.steps)
                .map(|corners| corners.map(|at| stripper.points[at as usize].position)),
        );
    }
    all
}

#[test]
fn a_closed_model_stays_closed_at_any_mix_of_levels() {
    for seed in 0..12 {
        let (mut random, mut levels) = (Random::new(seed), BTreeMap::new());
        let shape = CurvedMesh::new(&if seed < 4 { battered(&mut random) } else { icosahedron() });
        let most = if seed < 4 { 3.0 } else { 6.0 };
        let mut any = || Level::new(libm::exp2(random.between(-1.0..most)) as f32, true);
        assert!(is_closed(&add(&shape, |edge| *levels.entry(edge).or_insert_with(&mut any))));
    }
}

#[test]
fn a_level_begins_as_exactly_the_mesh_before_it() {
    let shape = CurvedMesh::new(&icosahedron());
    let solid = |mesh: Vec<[DVec3; 3]>| {
        let corners = mesh
            .into_iter()
            .map(|corners| corners.map(|at| (at * 1e9).round().as_i64vec3().to_array()));
        let mut kept: Vec<_> = corners.filter(|[a, b, c]| a != b && b != c && c != a).collect();
        kept.iter_mut().for_each(|corners| corners.sort_unstable());
        kept.sort_unstable();
        kept
    };
    for seed in 0..20 {
        let (mut random, mut levels) = (Random::new(seed), BTreeMap::new());
        let mut any = || (1u8 << random.below(4), random.below(2) == 0);
        let before =
            add(&shape, |edge| Level::exactly(levels.entry(edge).or_insert_with(&mut any).0));
        let after = add(&shape, |edge| match levels[&edge] {
            (segments, true) => Level { segments: 2 * segments, weight: Weight::ZERO },
            (segments, false) => Level::exactly(segments),
        });
        assert!(after.len() > before.len() && solid(after) == solid(before));
    }
}

#[test]
fn a_model_is_closed_from_anywhere_and_fills_its_budget_exactly_as_counted() {
    let mut random = Random::new(7);
    for optional in [false, true] {
        let mut renderer = alone(battered(&mut random), optional, Settings::default());
        for budget in [400, 1000, 3000, 9000] {
            renderer.set_settings(amended!(Settings { budget, ..Settings::default() })).unwrap();
            let eye = DVec3::from([(); 3].map(|()| random.between(-1.5..1.5)));
            let mesh = world_triangles(&mut renderer, seen_from(eye));
            assert!(is_closed(&mesh) && mesh.len() <= budget as usize);
            assert!(optional || mesh.len() > budget as usize * 9 / 10);
        }
    }
}

#[test]
fn a_prop_grows_and_rounds_out_without_a_jump() {
    let [volume_at_2, volume_at_8] = [2, 8].map(|level| {
        let settings = amended!(Settings { level: Some(level), ..Settings::default() });
        volume(&world_triangles(&mut alone(icosahedron(), false, settings), Scope::Whole))
    });
    for optional in [false, true] {
        let (mut renderer, mut volumes) = (alone(icosahedron(), optional, pinned(1.0)), Vec::new());
        for step in 0..1200 {
            let eye = DVec3::ONE.normalize() * (1.5 + libm::exp2(6.0 - f64::from(step) / 200.0));
            volumes.push(volume(&world_triangles(&mut renderer, seen_from(eye))));
        }
        assert_eq!(volumes[0] == 0.0, optional);
        // At this distance a prop, which is allowed six times a model's error, has split each edge
        // once. A model has split each twice.
        let last = if optional {
            volume_at_2 - 1e-3..volume_at_2 + 1e-3
        } else {
            volume_at_2 + 0.25..volume_at_8
        };
        assert!(last.contains(&volumes[1199]), "{} is not in {last:?}", volumes[1199]);
        assert!(volumes.array_windows().all(|[before, after]| (after - before).abs() < 0.07));
    }
}

#[test]
fn two_thousand_instances_keep_every_budget() {
    for optional in [true, false] {
        let mut renderer = crowd(optional, Settings::default());
        for budget in [1, 500, 5000, 30_000] {
            renderer
                .set_settings(amended!(Settings {
                    budget,
                    show: Show::Depth,
                    ..Settings::default()
                }))
                .unwrap();
            for step in (0..8).map(f64::from) {
                let camera =
                    Camera::new([78.0, 2.0, 25.0 * step - 20.0], [20.0 * step, 0.0, 300.0]);
                let stats = frame(&mut renderer, camera).0;
                assert!(stats.triangles <= budget as usize);
                // The camera leaps, and the governor follows only gently unless it is told so.
                renderer.cut();
                let settled = frame(&mut renderer, camera).0;
                let least = if settled.detail == crate::lod::FINE { 0 } else { budget * 9 / 10 };
                assert!(
                    (least..=budget).contains(&(settled.triangles as u32)),
                    "{settled:?} of {budget}"
                );
                // Optional props give way before the fog has to come in.
                assert!(!optional || stats.far == renderer.scene().far(camera.eye));
            }
        }
    }
}

#[test]
fn the_farthest_props_give_way_first() {
    let eye = DVec3::new(0.0, 3.0, 0.0);
    let reach = |detail| {
        let mesh = world_triangles(&mut crowd(true, pinned(detail)), seen_from(eye));
        mesh.as_flattened().iter().map(|point| point.distance(eye)).fold(0.0, f64::max)
    };
    let reaches = [1e-6, 0.5, 1.0, 2.0].map(reach);
    assert!(reaches[0] == 0.0 && reaches.is_sorted_by(|near, far| near < far), "{reaches:?}");
}

#[test]
fn meshes_are_kept_for_models_and_not_for_instances() {
    let points = |renderer: Renderer| -> usize {
        let morph_meshes = PropMeshes::new(renderer.scene()).morph_meshes;
        let light = &piste_bake::lighting(renderer.scene()).props;
        let points =
            morph_meshes.iter().flatten().flatten().map(|morph_mesh| morph_mesh.points.len());
        points.chain(light.wedges.values().map(Vec::len)).sum()
    };
    let one = points(alone(icosahedron(), true, Settings::default()));
    assert!(one > 0 && points(crowd(true, Settings::default())) == one);
    assert_eq!(points(crowd(false, Settings::default())), 0);
}

#[test]
fn light_is_linear_over_a_face_at_any_level() {
    for optional in [false, true] {
        let [flat, fine] = [1, 6].map(|level| {
            let mut renderer = alone(
                icosahedron(),
                optional,
                amended!(Settings { level: Some(level), ..Settings::default() }),
            );
            piste_bake::lighting(renderer.scene());
            let (meshes, mut lights) = (renderer.meshes(Scope::Whole).unwrap(), Vec::new());
            for mesh in &meshes {
                let corners = mesh.batches.iter().flat_map(|batch| mesh.triangles(batch));
                lights.extend(corners.map(|corners| corners.map(|at| mesh.vertices[at].light)));
            }
            lights
        });
        // The mean over each face's 36 triangles is then the mean of its own three corners.
        let mean = |lights: &[[Vec2; 3]]| {
            lights.as_flattened().iter().sum::<Vec2>() / (3 * lights.len()) as f32
        };
        assert!(
            flat.chunks(1)
                .zip(fine.chunks(36))
                .all(|(flat, fine)| mean(flat).distance(mean(fine)) < 1e-5)
        );
        let sun = flat.as_flattened().iter().map(|light| light.x);
        assert!(sun.clone().any(|sun| sun > 0.85) && sun.clone().any(|sun| sun < 0.15));
    }
}

#[test]
fn a_ray_hits_an_instance_where_it_stands() {
    let rotation = rotation::about(DVec3::Z, std::f64::consts::FRAC_PI_4);
    let instance =
        StaticInstance { rotation, scale: 3.0, ..at(DVec3::new(10.0, 20.0, 30.0), true) };
    let renderer = renderer(cube(), vec![instance], Settings::default());
    let hit = renderer.scene().top(11.0, 30.0).unwrap();
    assert!((hit.position[1] - (19.0 + 3.0 * 2f64.sqrt())).abs() < 1e-9);
    assert!(DVec3::from(hit.normal).distance(DVec3::new(1.0, 1.0, 0.0).normalize()) < 1e-9);
    assert!(renderer.scene().top(14.3, 30.0).is_none());
}
