use crate::Scope;
use crate::fixtures::{self, field, hills, picture, point, renderer};
use glam::DVec3;
use piste_scene::bezier::Patch;
use piste_scene::noise::Random;
use piste_scene::scene::{Camera, Scene};
use piste_scene::{LodRule, Settings, Show, amended};
use std::sync::Arc;

const SIZE: [usize; 2] = [160, 112];

fn hilly(extra: impl IntoIterator<Item = Patch>) -> Arc<Scene> {
    let mut content = fixtures::content(field(24, hills).into_iter().chain(extra));
    content.atmosphere.far = Some(300.0);
    fixtures::unlit(content)
}

/// A few metres above the hills, looking roughly level.
fn low_camera(random: &mut Random) -> Camera {
    let (x, z) = (random.between(5.0..235.0), random.between(5.0..235.0));
    let eye = DVec3::new(x, hills(x, z) + random.between(0.5..7.0), z);
    Camera::new(eye.into(), (eye + point(random, 2.0) * DVec3::new(1.0, 0.3, 1.0)).into())
}

fn flight(frame: u32) -> Camera {
    let along = f64::from(frame) * 0.4;
    Camera::new([20.0 + along, 14.0, 30.0], [60.0 + along, 5.0, 90.0 - along / 4.0])
}

#[test]
fn no_frame_is_over_its_budget_and_the_count_is_the_predicted_one() {
    let (scene, mut random) = (hilly([]), Random::new(1));
    for case in 0..60 {
        let settings = amended!(Settings {
            budget: libm::exp2(random.between(0.0..14.0)) as u32,
            lod: [LodRule::Error, LodRule::Distance][case % 2],
            morph: case % 3 > 0,
            detail: (case % 5 == 0).then_some(1.0),
            ..Settings::default()
        });
        let mut renderer = renderer(&scene, settings.clone());
        for _ in 0..4 {
            let stats = picture(&mut renderer, &low_camera(&mut random), [32, 24]).1;
            assert!(stats.triangles <= settings.budget as usize);
            assert_eq!(stats.triangles, renderer.selector.selection.triangles());
            let quality = renderer.selector.selection.quality;
            assert!(
                quality.far == 0.0
                    || stats.triangles as u64 == renderer.selector.triangles(quality, u64::MAX)
            );
        }
    }
}

#[test]
fn a_budget_too_small_for_the_coarsest_levels_draws_the_fog_in_and_drops_nothing() {
    let scene = hilly([]);
    let (tight, stats) = picture(
        &mut renderer(&scene, amended!(Settings { budget: 150, ..Settings::default() })),
        &flight(0),
        SIZE,
    );
    assert!(stats.far < 200.0 && stats.triangles > 120, "{stats:?}");
    let coarsest = amended!(Settings {
        level: Some(1),
        far: Some(stats.far),
        occlusion: false,
        ..Settings::default()
    });
    assert!(tight == picture(&mut renderer(&scene, coarsest), &flight(0), SIZE).0);
}

#[test]
fn occlusion_changes_no_pixel_among_holes_and_overhangs() {
    let mut random = Random::new(2);
    let mut hidden = 0;
    for case in 0..12 {
        // Roofs and walls, some wound backwards; and in some scenes, holes in the ground.
        let roof = |random: &mut Random| {
            let origin = point(random, 240.0).with_y(random.between(0.0..14.0))
                + DVec3::new(120.0, 0.0, 120.0);
            let (by_u, by_v) = (point(random, 90.0).with_y(0.0), point(random, 60.0));
            fixtures::patch(|u, v| origin + by_u * u + by_v * v)
        };
        let mut patches = field(24, hills);
        patches.retain(|_| case % 3 != 2 || random.below(40) > 0);
        patches.extend((0..case / 2).map(|_| roof(&mut random)));
        let scene = fixtures::unlit(fixtures::content(patches));
        for _ in 0..15 {
            let (camera, detail) =
                (low_camera(&mut random), libm::exp2(random.between(-5.0..0.0)) as f32);
            let [on, off] = [true, false].map(|occlusion| {
                let settings = amended!(Settings {
                    occlusion,
                    detail: Some(detail),
                    far: Some(400.0),
                    ..Settings::default()
                });
                let mut depths = vec![0; SIZE[0] * SIZE[1]];
                let stats =
                    renderer(&scene, settings).render_depth(&camera, SIZE, &mut depths).unwrap();
                (depths, stats)
            });
            assert!(on.0 == off.0, "{camera:?} in case {case}");
            assert_eq!(on.1.patches + on.1.occluded, off.1.patches);
            hidden += on.1.occluded;
        }
    }
    assert!(hidden > 1500, "only {hidden} patches were hidden");
}

#[test]
fn the_cache_and_the_threads_change_no_pixel() {
    let scene = hilly([]);
    let settings =
        amended!(Settings { budget: 6000, show: Show::Wireframe, ..Settings::default() });
    let mut cached = renderer(&scene, amended!(Settings { threads: Some(3), ..settings.clone() }));
    let mut plain =
        renderer(&scene, amended!(Settings { cache: false, threads: Some(1), ..settings }));
    for frame in 0..30 {
        let (cached, plain) =
            (picture(&mut cached, &flight(frame), SIZE), picture(&mut plain, &flight(frame), SIZE));
        assert!(cached.0 == plain.0);
        assert_eq!(plain.1.cache_hits, 0);
        assert!(frame == 0 || cached.1.cache_hits * 10 > cached.1.patches * 7);
    }
}

#[test]
fn skipped_frames_leave_the_same_state_as_drawn_ones() {
    let scene = hilly([]);
    let settings = amended!(Settings {
        budget: 4000,
        morph: false,
        show: Show::Wireframe,
        ..Settings::default()
    });
    let (mut drawing, mut skipping) =
        (renderer(&scene, settings.clone()), renderer(&scene, settings));
    for frame in 0..40 {
        picture(&mut drawing, &flight(frame * 3), SIZE);
        skipping.skip(&flight(frame * 3), SIZE).unwrap();
    }
    assert!(
        picture(&mut drawing, &flight(120), SIZE).0 == picture(&mut skipping, &flight(120), SIZE).0
    );
}

#[test]
fn a_camera_settles_and_a_sway_moves_nothing() {
    let (scene, mut random, mut filled) = (hilly([]), Random::new(3), 0);
    for case in 0..12 {
        let morph = case % 2 == 0;
        let mut renderer = renderer(
            &scene,
            amended!(Settings { budget: 750 << (case % 3), morph, ..Settings::default() }),
        );
        renderer.set_frame_interval(0.25);
        let camera = flight(random.below(300) as u32);
        renderer.skip(&low_camera(&mut random), SIZE).unwrap();
        (0..60).for_each(|_| renderer.skip(&camera, SIZE).unwrap());
        let (settled, before) = picture(&mut renderer, &camera, SIZE);
        assert!(settled == picture(&mut renderer, &camera, SIZE).0);
        let is_filled = before.triangles * 10 >= renderer.settings.budget as usize * 9;
        assert!(is_filled || before.detail == crate::lod::FINE, "{before:?}");
        filled += usize::from(is_filled);
        for frame in 0..24 {
            let sway = point(&mut random, 0.06);
            let swayed = Camera::new(
                (sway + DVec3::from(camera.eye)).into(),
                (sway + DVec3::from(camera.target)).into(),
            );
            assert_eq!(
                picture(&mut renderer, &swayed, SIZE).1.detail,
                before.detail,
                "frame {frame} of case {case}"
            );
        }
    }
    assert!(filled >= 6, "{filled}");
}

#[test]
fn without_morphing_an_edge_on_a_threshold_does_not_flicker() {
    let scene = hilly([]);
    let count = |renderer: &mut crate::Renderer, height: f64| {
        picture(renderer, &Camera::new([120.0, 260.0 + height, 120.0], [120.0, 0.0, 120.0]), SIZE)
            .1
            .triangles
    };
    let mut renderer = renderer(
        &scene,
        amended!(Settings { morph: false, detail: Some(4.0), ..Settings::default() }),
    );
    let mut afresh = |height: f64| {
        renderer.cut();
        count(&mut renderer, height)
    };
    let mut heights = (0..99).map(|step| f64::from(step) * 0.2);
    let threshold = heights.find(|&height| afresh(height) != afresh(height + 0.2)).unwrap();
    let steady = afresh(threshold);
    assert!(
        [0.2, -0.2, 0.1, 0.2].iter().all(|&sway| count(&mut renderer, threshold + sway) == steady)
    );
}

#[test]
fn flat_ground_stays_coarse_and_a_bump_inside_straight_edges_does_not() {
    let flat = fixtures::patch(|u, v| DVec3::new(u, 0.0, v) * 12.0);
    let (mut bump, twist) = (flat, fixtures::patch(|u, v| DVec3::new(u, u * v, v) * 12.0));
    bump.0[5].y = 4.0;
    let camera = Camera::new([6.0, 14.0, 20.0], [6.0, 0.0, 6.0]);
    let [flat, bump, twist] = [flat, bump, twist].map(|patch| {
        let settings = amended!(Settings { detail: Some(1.0), ..Settings::default() });
        picture(
            &mut renderer(&fixtures::unlit(fixtures::content([patch])), settings),
            &camera,
            SIZE,
        )
        .1
        .triangles
    });
    assert!(flat == 2 && bump > 50 && twist > 50, "{flat}, {bump}, {twist}");
}

#[test]
fn the_reported_error_bounds_the_true_one() {
    let (scene, mut random) = (hilly([]), Random::new(4));
    for case in 0..8 {
        let camera = flight(random.below(300) as u32);
        let settings = amended!(Settings {
            budget: 1500 << (case / 2),
            morph: case % 2 == 0,
            ..Settings::default()
        });
        let mut renderer = renderer(&scene, settings);
        assert_eq!(picture(&mut renderer, &camera, SIZE).1.error, None);
        renderer.measures_error = true;
        let bound = f64::from(picture(&mut renderer, &camera, SIZE).1.error.unwrap());
        let mesh = renderer.mesh(Scope::visible(camera, SIZE)).unwrap();
        let errors = mesh.triangles().iter().map(|corners| {
            let middle =
                corners.iter().map(|&at| DVec3::from(mesh.positions()[at as usize])).sum::<DVec3>()
                    / 3.0;
            let hit = scene.top(middle.x, middle.z).unwrap();
            (hit.position[1] - middle.y).abs() * hit.normal[1] * 97.0
                / middle.distance(camera.eye.into())
        });
        let worst = errors.fold(0.0, f64::max);
        assert!(worst <= bound && worst > bound / 12.0, "{worst} px against a bound of {bound}");
    }
}

#[test]
fn depth_is_along_the_view_axis() {
    let scene = fixtures::unlit(fixtures::content(field(2, |_, _| 0.0)));
    let mut depths = vec![0; 64 * 64];
    let mut renderer =
        renderer(&scene, amended!(Settings { far: Some(100.0), ..Settings::default() }));
    renderer
        .render_depth(&Camera::new([15.0, 25.0, 15.0], [15.0, 0.0, 15.0]), [64, 64], &mut depths)
        .unwrap();
    // The ground lies to the north-west, which is the top left.
    assert_eq!(
        [depths[0], depths[63], depths[63 * 64], depths[32 * 64 + 32]],
        [16384, 65535, 65535, 16384]
    );
}

#[test]
fn a_whole_scene_over_the_budget_names_one_that_would_do() {
    let error = renderer(&hilly([]), amended!(Settings { budget: 1000, ..Settings::default() }))
        .meshes(Scope::Whole)
        .unwrap_err();
    assert!(error.to_string().contains("a budget of 1152 would"), "{error}");
}
