//! Parts that meet stay closed at every budget.

use super::*;
use crate::common::renderer;
use piste::{Appearance, Cast, Curving, Environment, Model, ModelVertex, Object};
use piste::{SceneBuilder, Transform};
use std::f64::consts::TAU;

/// A bumpy square of 4 m whose opposite borders have the same heights.
fn tile() -> Solid {
    let wave = |at: f64| libm::sin(TAU * at + 1.0) * 0.3 + libm::sin(3.0 * TAU * at) * 0.15;
    Solid::sheet(16, |u, v| DVec3::new(4.0 * u, wave(u) + wave(v) * (1.0 + wave(u)), 4.0 * v))
}

fn places() -> impl Iterator<Item = DVec3> {
    (0..36).map(|at| DVec3::new(f64::from(at % 6), 0.0, f64::from(at / 6)) * 4.0)
}

/// Looks down on the middle of a floor of 24 m, which fills the frame.
fn assert_no_sky(scene: &Arc<Scene>, budgets: [u32; 3]) {
    for (budget, eye) in
        budgets.into_iter().zip([[12.0, 7.0, 13.0], [9.0, 5.0, 12.0], [13.0, 7.0, 10.0]])
    {
        let camera = Camera::new(eye, [eye[0] + 0.5, 0.0, eye[2] - 1.0]);
        let pixels = covered(&mut renderer(scene, |it| it.budget = budget), &camera);
        assert_eq!(pixels.iter().filter(|&&it| !it).count(), 0, "at {budget}");
    }
}

#[test]
fn a_floor_of_one_instanced_tile_is_closed() {
    let nodes = Vec::from_iter(places().map(|at| (0, at)));
    assert_no_sky(&open("a.gltf", gltf(&[tile()], &nodes), &Default::default()), [200, 700, 3000]);
}

#[test]
fn parts_that_each_have_their_own_origin_are_welded() {
    let origin = |at: DVec3| at * 7.318 + DVec3::new(31.7, -12.9, 0.77);
    let meshes = Vec::from_iter(places().map(|at| tile().moved(|point| point + at - origin(at))));
    let nodes = Vec::from_iter(places().map(origin).enumerate());
    assert_no_sky(&open("a.gltf", gltf(&meshes, &nodes), &Default::default()), [200, 700, 3000]);
}

#[test]
fn an_obj_whose_groups_differ_in_their_last_digits_is_welded() {
    let nudged = |at: DVec3| tile().moved(|point| point + at + (at * 0.37).fract() * 2e-6);
    assert_no_sky(&open("a.obj", obj(places().map(nudged)), &Default::default()), [200, 700, 3000]);
}

/// A lone tile, which is prop 0, and then a floor of them.
fn floor_of_props(tile: &Solid, curving: Curving) -> Arc<Scene> {
    let vertex = |at: &DVec3| ModelVertex::new(at.to_array(), [at.y, 1.0, -at.y], [0.0; 2]);
    let (vertices, mut model) = (Vec::from_iter(tile.points.iter().map(vertex)), Model::new());
    let triangles = Vec::from_iter(tile.triangles().iter().map(|it| it.map(|at| at as u32)));
    model.add_triangles(&vertices, &triangles, &Appearance::default()).unwrap();
    model.set_curving(curving);
    let mut builder = SceneBuilder::new(Environment::default()).unwrap();
    let all = [DVec3::X * -9.0].into_iter().chain(places()).map(|at| Transform::at(at.into()));
    builder.add_props(&model, &Vec::from_iter(all), false).unwrap();
    builder.build().unwrap().into()
}

#[test]
fn props_that_touch_are_closed_as_a_files_parts_are() {
    let square = Solid::sheet(1, |u, v| DVec3::new(u, 0.0, v) * 4.0);
    let slab = Solid::cube().moved(|at| at * DVec3::new(4.0, 0.2, 4.0));
    for tile in [tile(), square, slab] {
        for curving in [Curving::Off, Curving::On] {
            assert_no_sky(&floor_of_props(&tile, curving), [200, 700, 3000]);
        }
    }
    let positions = Vec::from_iter(places().map(|at| at.to_array()));
    let text = format!(
        "[[surface]]\nfile = 'a.obj'\noffset = [40, 0, 0]\n\
         [[prop]]\nfile = 'a.obj'\ncurve = 'on'\npositions = {positions:?}"
    );
    let files = [("a.toml", text), ("a.obj", obj([tile()]))];
    let scene = Scene::from_files(files, &Default::default(), &|_| {}).unwrap();
    assert_no_sky(&scene.into(), [200, 700, 3000]);
}

#[test]
fn props_that_are_joined_keep_their_numbers() {
    let built = floor_of_props(&Solid::sheet(2, |u, v| DVec3::new(u, 0.0, v) * 4.0), Curving::Off);
    let folder = tempfile::tempdir().unwrap();
    built.save(folder.path().join("a.piste")).unwrap();
    let stored = Scene::load(folder.path().join("a.piste"), &Default::default()).unwrap();
    for scene in [&*built, &stored] {
        assert_eq!(scene.info().props, 37);
        for (own, at) in [DVec3::X * -9.0].into_iter().chain(places()).enumerate() {
            let down = Cast::ray([at.x + 1.3, 9.0, at.z + 2.9], [0.0, -1.0, 0.0]);
            let is_own = |it| matches!(it, Object::Prop { index, .. } if index == own);
            let hit = scene.cast(down, |_| true).unwrap().object;
            assert!(is_own(hit) && scene.cast(down, |it| !is_own(it)).is_none(), "{own}");
            assert!(matches!(hit, Object::Prop { always, .. } if always == (own > 0)));
        }
    }
}

#[test]
fn large_meshes_that_do_not_meet_are_still_stored_once() {
    let nodes = Vec::from_iter(places().map(|at| (0, at * 1.1)));
    let scene = open("a.gltf", gltf(&[tile()], &nodes), &Default::default());
    assert_eq!(scene.info().curved_triangles, 512);
}
