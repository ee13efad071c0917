use crate::models::{CHART_ALLOWANCES, CORNER_ALLOWANCES};
use crate::trace::steps_of;
use crate::{LightQuality, Occluders, bake_lighting};
use glam::{DVec2, DVec3, Vec2, Vec3};
use piste_scene::fixtures::{self, patch, point};
use piste_scene::heightmap::Heightmap;
use piste_scene::model::{Corner, Face};
use piste_scene::noise::Random;
use piste_scene::scene::{Content, Lighting, Material, Quadtree, Scene, StaticInstance, Sun};
use piste_scene::texture::{Image, Opacity, Wrap};
use std::f64::consts::TAU;

const OPAQUE: u32 = 0;
/// A cut-out that is all holes but for one texel, so that nearly every ray goes on through it.
const GAUZE: u32 = 1;
/// The ground's side. Everything else stands at its middle, in a cube of 10 m.
const SIDE: f64 = 40.0;

fn face(positions: [DVec3; 3], material: u32) -> Face {
    let [a, b, c] = positions;
    let normal = (b - a).cross(c - a).normalize();
    let corner = |at: DVec3| {
        let texture = Vec2::new(at.x as f32, at.z as f32) / 10.0 + 0.5;
        Corner::new(at, normal, texture, Corner::WHITE)
    };
    Face { corners: positions.map(corner), material }
}

fn square(half: f64, height: f64, material: u32) -> [Face; 2] {
    let [a, b, c, d] = [[-1.0, 1.0], [1.0, 1.0], [1.0, -1.0], [-1.0, -1.0]]
        .map(|[x, z]| DVec3::new(x * half, height, z * half));
    [face([a, b, c], material), face([a, c, d], material)]
}

fn around(turns: f64) -> DVec3 {
    DVec3::new(libm::cos(turns * TAU), 0.0, -libm::sin(turns * TAU))
}

fn rods() -> Vec<Face> {
    let random = &mut Random::new(1);
    let ends = (0..500).map(|_| [0.0, 10.0].map(|height| point(random, 10.0).with_y(height)));
    let sides = ends.flat_map(|[foot, top]| {
        (0..16).flat_map(move |side| {
            let [left, right] = [side, side + 1].map(|at| around(f64::from(at) / 16.0) * 0.02);
            [[foot + left, foot + right, top + right], [foot + left, top + right, top + left]]
        })
    });
    sides.map(|it| face(it, OPAQUE)).collect()
}

fn cone() -> Vec<Face> {
    let rim = |at: u32| around(f64::from(at) / 10_000.0) * 5.0;
    (0..10_000).map(|at| face([rim(at), rim(at + 1), DVec3::Y * 10.0], OPAQUE)).collect()
}

fn pile() -> Vec<Face> {
    (0..1000).flat_map(|at| square(5.0, 1.0 + f64::from(at) * 0.002, GAUZE)).collect()
}

/// Large faces that all cross each other.
fn tangle() -> Vec<Face> {
    let random = &mut Random::new(2);
    (0..5000).map(|_| face([(); 3].map(|()| point(random, 10.0) + DVec3::Y * 5.0), GAUZE)).collect()
}

fn grounds() -> [Content; 3] {
    let map = Heightmap::new(129, DVec2::splat(SIDE / 128.0), vec![0.0; 129 * 129]);
    [
        Content::white([]),
        fixtures::content([patch(|u, v| DVec3::new(u, 0.0, v) * SIDE)]),
        fixtures::heightfield(map, Quadtree::default()),
    ]
}

fn scene(faces: Vec<Face>, mut content: Content) -> Scene {
    let gauze = Image::from_fn(64, Wrap::Clamp, |x, y| [255, 255, 255, 255 * u8::from(x + y == 0)]);
    content.materials.push(Material { opacity: Opacity::Cutout, ..Material::plain(1) });
    content.textures.push(gauze.into());
    content.models = vec![faces.into_iter().collect()];
    let position = DVec3::new(SIDE, 0.0, SIDE) / 2.0;
    content.instances = vec![StaticInstance { position, ..StaticInstance::AT_ORIGIN }];
    // From the east at 45°.
    content.sun = Sun { azimuth: 90.0, elevation: 45.0, colour: Vec3::ONE };
    content.chart_large_faces();
    Scene::new(content)
}

/// On one thread, which therefore takes all the steps.
fn draft(scene: &Scene) -> (Lighting, u64) {
    let (pool, mut lighting) =
        (rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap(), None);
    let steps = pool.install(|| {
        steps_of(|| lighting = Some(bake_lighting(scene, LightQuality::Draft, &|_| {})))
    });
    (lighting.unwrap(), steps)
}

#[test]
fn a_draft_keeps_to_its_allowances_whatever_the_geometry() {
    for (name, faces) in
        [("rods", rods()), ("cone", cone()), ("pile", pile()), ("tangle", tangle())]
    {
        for (index, ground) in grounds().into_iter().enumerate() {
            let scene = scene(faces.clone(), ground);
            let for_ground =
                Occluders::new(&scene, |_| true, LightQuality::Draft).ground_allowance(0);
            let for_models: u64 = CORNER_ALLOWANCES.into_iter().chain(CHART_ALLOWANCES).sum();
            // A heightfield traces only its sun. A patch traces its sky too, on each side.
            let (allowed, steps) = (for_models + [0, 4, 1][index] * for_ground, draft(&scene).1);
            assert!((1_000_000..allowed).contains(&steps), "{name} on ground {index}: {steps}");
        }
    }
}

#[test]
fn a_roof_casts_its_shadow_through_a_pile_that_makes_the_draft_sparing() {
    for ground in grounds().into_iter().skip(1) {
        let scene = scene([pile(), square(2.0, 4.0, OPAQUE).into()].concat(), ground);
        let lighting = draft(&scene).0;
        let tile = *lighting.heightfields.iter().chain(&lighting.patches).next().unwrap();
        let green =
            |x: f32, z: f32| lighting.atlas.sample(tile, Vec2::new(x, z) / SIDE as f32 + 0.5).y;
        // The shadow lies from x = −6 to −2.
        let open = green(15.0, 15.0);
        for [x, z] in [[-4.0, 0.0], [-5.0, 1.0], [-3.0, -1.0]] {
            assert!(green(x, z) < 0.85 * open, "{} against {open} at {x}, {z}", green(x, z));
        }
        for [x, z] in [[-7.5, 0.0], [0.0, 0.0], [-4.0, 3.5], [-4.0, -3.5]] {
            assert!(green(x, z) > 0.93 * open, "{} against {open} at {x}, {z}", green(x, z));
        }
    }
}
