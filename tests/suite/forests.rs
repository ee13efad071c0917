//! Forests, scatter by density and by mask, and crowds of placed props.

use crate::common::{ball, channels, picture, renderer};
use glam::DVec3;
use piste::{
    Camera, Forest, LoadOptions, Renderer, Scatter, Scene, SceneBuilder, Scope, Simd,
    SurfaceOptions, Texture, Transform,
};
use piste_support::mountains::mountains;
use std::sync::{Arc, LazyLock};

const SIZE: [usize; 2] = [320, 224];

/// 2.5 km of painted mountains.
fn range(trees: Option<bool>) -> Arc<Scene> {
    let mut options = LoadOptions::default();
    (options.cell, options.trees) = (Some([20.0; 2]), trees);
    let heights = mountains(129).into_iter().map(|it| f32::from(it) / 90.0).collect();
    Scene::from_heights(129, heights, &options).unwrap().into()
}

pub static WOODED: LazyLock<Arc<Scene>> = LazyLock::new(|| range(None));

fn over(scene: &Scene, x: f64, z: f64) -> Camera {
    Camera::new(
        [x, scene.top(x, z).unwrap().position[1] + 60.0, z],
        scene.top(1280.0, 1280.0).unwrap().position,
    )
}

/// 512 m of level ground, with nothing on it.
fn lawn() -> SceneBuilder {
    let (mut builder, mut options) =
        (SceneBuilder::new(Default::default()).unwrap(), SurfaceOptions::default());
    (options.load.cell, options.load.trees) = (Some([64.0; 2]), Some(false));
    builder.add_heights(9, vec![0.0; 81], &options).unwrap();
    builder
}

/// The triangles of a frame that rise above level ground.
fn standing(renderer: &mut Renderer, camera: Camera) -> Vec<[DVec3; 3]> {
    let mesh = renderer.mesh(Scope::visible(camera, SIZE)).unwrap();
    let corners =
        mesh.triangles().iter().map(|it| it.map(|at| DVec3::from(mesh.positions()[at as usize])));
    corners.filter(|corners| corners.iter().any(|at| at.y.abs() > 1e-3)).collect()
}

/// Of a few cameras around the range, the one that sees the most trees.
fn into_the_woods() -> Camera {
    let cameras = (0..16).map(|at| [at % 4, at / 4].map(|it| 200.0 + 700.0 * f64::from(it)));
    let mut renderer = renderer(&WOODED, |it| it.detail = Some(0.5));
    let cameras = cameras.map(|[x, z]| over(&WOODED, x, z));
    cameras.max_by_key(|camera| picture(&mut renderer, camera, SIZE).1.props).unwrap()
}

#[test]
fn a_painted_map_has_named_trees_that_are_only_drawn() {
    let (bare, camera) = (range(Some(false)), into_the_woods());
    let [mut with, mut without] =
        [&*WOODED, &bare].map(|scene| renderer(scene, |it| it.budget = 8000));
    with.set_measures_costs(true);
    let [wooded, treeless] = [&mut with, &mut without].map(|it| picture(it, &camera, SIZE).1);
    assert!(
        wooded.props > 100 && wooded.triangles <= 8000 && treeless.prop_triangles == 0,
        "{wooded:?}"
    );
    let named = with
        .costs()
        .iter()
        .filter(|it| it.name.ends_with("/trees") || it.name.ends_with("/boulders"));
    assert_eq!(named.map(|it| it.triangles).sum::<usize>(), wooded.prop_triangles);
    assert_eq!(
        (WOODED.bounds(), WOODED.info().props, WOODED.info().curved_triangles),
        (bare.bounds(), 0, 0)
    );
    assert!(
        (0..500)
            .map(f64::from)
            .all(|at| WOODED.top(5.0 * at, 4.0 * at) == bare.top(5.0 * at, 4.0 * at))
    );
    let scope = Scope::seen_from(camera, SIZE);
    assert_eq!(with.mesh(scope).unwrap().positions(), without.mesh(scope).unwrap().positions());
}

#[test]
fn a_forest_is_the_same_after_any_journey_on_any_threads_and_from_a_stored_scene() {
    let (folder, camera) = (tempfile::tempdir().unwrap(), into_the_woods());
    WOODED.save(folder.path().join("range.piste")).unwrap();
    let stored =
        Arc::new(Scene::load(folder.path().join("range.piste"), &Default::default()).unwrap());
    let first = picture(&mut renderer(&WOODED, |it| it.detail = Some(0.8)), &camera, SIZE).0;
    let mut travelled =
        renderer(&stored, |it| (it.detail, it.threads, it.simd) = (Some(0.8), Some(3), Simd::Off));
    for step in (1..60).map(f64::from) {
        travelled.skip(&over(&stored, 42.0 * step, 2500.0 - 37.0 * step), [1280, 896]).unwrap();
    }
    assert!(picture(&mut travelled, &camera, SIZE).0 == first);
}

#[test]
fn a_tree_grows_and_turns_into_its_model_with_no_jump_and_never_leaves_its_spot() {
    // One plot, 100 m a side.
    let (mut builder, mut forest) = (lawn(), Forest::new(1.0));
    (forest.area, forest.scale) = (Some([[200.0; 2], [300.0; 2]]), [4.0; 2]);
    builder.add_forest(&ball([200, 40, 40]), &forest).unwrap();
    let scene = Arc::new(builder.build().unwrap());
    let at_detail = |detail, eye: DVec3, target: DVec3| {
        standing(
            &mut renderer(&scene, |it| it.detail = Some(detail)),
            Camera::new(eye.into(), target.into()),
        )
    };
    let middle = DVec3::new(250.0, 0.0, 250.0);
    let [card] = at_detail(1.0, middle + DVec3::new(0.0, 1.0, 255.0), middle)[..] else {
        panic!("one card")
    };
    let spot = card[0].midpoint(card[1]).with_y(0.0);
    let (mut last, mut counts) = (0.0, Vec::new());
    for step in 0..700 {
        let eye = spot + DVec3::new(0.0, 0.5, -40.0);
        let triangles = at_detail(0.04 * libm::powf(1.007, step as f32), eye, spot);
        let reach = triangles.iter().flatten().map(|at| (at.x - spot.x).abs()).fold(0.0, f64::max);
        assert!((reach - last).abs() < 0.8 && reach < 12.0, "{last} to {reach} at step {step}");
        last = reach;
        counts.push(triangles.len());
    }
    assert!(counts[0] == 0 && counts.contains(&1) && counts[699] >= 8, "{counts:?}");
}

#[test]
fn nothing_is_scattered_on_a_masks_black_by_count_or_by_density() {
    let (mask, mut builder) = (Texture::new([2, 2], &[0xFF_FFFF, 0, 0, 0], true).unwrap(), lawn());
    let places = builder.so_far().unwrap().scatter_by_mask(&Scatter::new(300), &mask, 1);
    assert!(places.len() == 300 && places.iter().all(|at| at[0].max(at[2]) < 256.0));
    let mut forest = Forest::new(50.0);
    (forest.mask, forest.scale) = (Some(mask), [3.0; 2]);
    builder.add_forest(&ball([200, 40, 40]), &forest).unwrap();
    let mut renderer = renderer(&Arc::new(builder.build().unwrap()), |_| {});
    let cards = standing(&mut renderer, Camera::new([256.0, 520.0, 257.0], [256.0, 0.0, 256.0]));
    assert!(cards.len().abs_diff(50 * 256 * 256 / 10_000) < 20, "{}", cards.len());
    assert!(cards.iter().flatten().all(|at| at.x.max(at.z) < 256.0 + 15.0));
    assert!(lawn().add_forest(&ball([0; 3]), &Forest::new(f64::NAN)).is_err());
}

#[test]
fn a_scene_file_scatters_by_density_and_refuses_what_cannot_work() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write("map.asc", "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 100\n5 5\n5 6\n");
    write("sail.obj", "v -1 0 0\nv 1 0 0\nv 0 4 0\nf 1 2 3\n");
    write("half.pgm", "P2 2 1 255 255 0");
    let open = |keys: &str| {
        write(
            "scene.toml",
            &format!(
                "[[surface]]\nfile = 'map.asc'\ntrees = false\n[[prop]]\nfile = 'sail.obj'\n{keys}"
            ),
        );
        Scene::load(folder.path().join("scene.toml"), &Default::default())
    };
    let scene = Arc::new(open("scatter = { density = 400, mask = 'half.pgm' }").unwrap());
    let camera = Camera::new([50.0, 130.0, 51.0], [50.0, 0.0, 50.0]);
    assert_eq!(
        (scene.info().props, picture(&mut renderer(&scene, |_| {}), &camera, SIZE).1.props),
        (0, 200)
    );
    for (keys, cause) in [
        ("scatter = { density = 3, count = 3 }", "either `count` or `density`"),
        ("scatter = { density = 0 }", "density"),
        ("scatter = { count = 3, mask = 'none.png' }", "none.png"),
        ("scatter = { density = 3 }\nalways = true", "`always` needs a `count`"),
    ] {
        let error = open(keys).err().unwrap().to_string();
        assert!(error.contains(cause) && error.contains("scene.toml"), "{error}");
    }
}

#[test]
fn a_crowd_shades_the_ground_and_pruning_it_changes_no_frame() {
    let (mut builder, mut west) = (lawn(), Scatter::new(51_000));
    west.area = Some([[0.0; 2], [200.0, 512.0]]);
    let places = builder.so_far().unwrap().scatter(&west, 1).into_iter().map(Transform::at);
    builder.add_props(&ball([200, 40, 40]), &Vec::from_iter(places), false).unwrap();
    let (crowded, empty) = (Arc::new(builder.build().unwrap()), Arc::new(lawn().build().unwrap()));
    // A detail this low draws no prop.
    let green = |scene, x: f64| {
        let camera = Camera::new([x, 60.0, 256.5], [x, 0.0, 256.0]);
        picture(&mut renderer(scene, |it| it.detail = Some(0.05)), &camera, [8, 8])
            .0
            .into_iter()
            .map(|it| channels(it)[1])
            .sum::<i32>()
    };
    let [under, beside] =
        [100.0, 400.0].map(|x| f64::from(green(&crowded, x)) / f64::from(green(&empty, x)));
    assert!(under < 0.95 * beside, "{under} {beside}");
    let camera = Camera::new([100.0, 9.0, 500.0], [100.0, 0.0, 400.0]);
    let mut pinned = renderer(&crowded, |it| it.detail = Some(1.0));
    let (pixels, stats) = picture(&mut pinned, &camera, SIZE);
    // An empty view takes the highest detail, so the next frame gathers every prop.
    let mut whole = renderer(&crowded, |it| it.detail = Some(60.0));
    picture(&mut whole, &Camera::new([100.0, 9.0, 500.0], [100.0, 900.0, 501.0]), SIZE);
    whole.set_settings(pinned.settings().clone()).unwrap();
    assert!(stats.props > 100 && picture(&mut whole, &camera, SIZE).0 == pixels, "{stats:?}");
}

#[test]
fn the_manuals_first_scene_opens_on_its_firs() {
    let manual = include_str!("../../docs/scenes.md");
    let text = manual.split("```").nth(1).unwrap().trim_start_matches("toml");
    let scene = Scene::from_files([("firs.toml", text)], &Default::default(), &|_| {}).unwrap();
    let (camera, mut renderer) = (scene.tour().camera(0.0), Renderer::new(scene));
    renderer.set_measures_costs(true);
    renderer.render(&camera, [320, 224], &mut vec![0; 320 * 224]).unwrap();
    let firs = renderer.costs().iter().find(|cost| cost.name == "fir").unwrap();
    assert!(firs.pixels > 320 * 224 / 50, "{firs:?}");
}
