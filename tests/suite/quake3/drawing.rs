//! The small level's shape, colours, seams, culling and tour.

use super::level::{Level, Point};
use super::{camera, distance, open, world};
use crate::common::{channels, picture, renderer};
use piste::{Camera, LodRule, Scene, Scope, Settings, Show, Simd, Tour};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

const SIZE: [usize; 2] = [97, 65];
const CENTRE: usize = 32 * 97 + 48;
const MIDDLE: Point = [128., 128., 64.];
const IN_THE_NICHE: Point = [128., 288., 96.];

#[track_caller]
fn assert_colour(scene: &Arc<Scene>, show: Show, [eye, target]: [Point; 2], wanted: [i32; 3]) {
    let [pixels, scalar] = [Simd::default(), Simd::Off].map(|simd| {
        let mut renderer = renderer(scene, |it| (it.show, it.simd) = (show, simd));
        picture(&mut renderer, &camera(eye, target), SIZE).0
    });
    let found = channels(pixels[CENTRE]);
    assert!((0..3).all(|at| (found[at] - wanted[at]).abs() <= 4), "{found:?}, not {wanted:?}");
    assert!(pixels == scalar);
}

#[test]
fn rays_meet_walls_curves_and_doors_where_the_file_puts_them_and_pass_through_the_sky() {
    let scene = open(&Level::new(None));
    let info = scene.info();
    assert_eq!((info.format.as_str(), info.patches, &info.notes[..]), ("quake3", 2, &[][..]));
    // A quarter along, the niche is at 9/16, 6/16 and 1/16 of its control points.
    let rays = [
        [MIDDLE, IN_THE_NICHE],
        [MIDDLE, [96., 280., 30.]],
        [MIDDLE, [0., 100., 50.]],
        [MIDDLE, [768., 128., 64.]],
        [[640., 128., 50.], [630., 0., 20.]],
    ];
    for [from, to] in rays.map(|ray| ray.map(world)) {
        let hit = scene.ray(from, [0, 1, 2].map(|axis| to[axis] - from[axis])).unwrap();
        assert!(distance(hit.position, to) < 1e-4, "{hit:?}, not {to:?}");
    }
}

#[test]
fn a_solid_decal_is_lifted_and_leaves_no_gap_where_it_was() {
    let level = Level::new(Some("pad"));
    let normals = (0..level.0.lumps[10].len() / 44).map(|vertex| 11 * vertex + 8);
    let scene = open(&normals.fold(level, |level, y| level.with(10, y, (-1f32).to_bits() as i32)));
    let mesh = renderer(&scene, |_| {}).mesh(Scope::Whole).unwrap();
    let near = mesh.positions().iter().map(|&at| distance(at, world([96., 64., 32.])) / 0.0254);
    let tenths =
        BTreeSet::from_iter(near.filter(|&it| it < 1.0).map(|it| (10.0 * it).round() as u8));
    assert_eq!(tenths, [0, 4].into());
}

#[test]
fn walls_keep_their_lightmaps_or_the_light_of_their_vertices() {
    let scene = open(&Level::new(None));
    assert_colour(&scene, Show::Shaded, [MIDDLE, [41., 128., 0.]], [80, 128, 64]);
    // Stored 102, 32 and 16 would pass 255, and keep their hue.
    assert_colour(&scene, Show::Shaded, [MIDDLE, [205., 128., 0.]], [255, 80, 40]);
    assert_colour(&scene, Show::Shaded, [[640., 128., 50.], [700., 128., 0.]], [40, 80, 120]);
    assert_colour(&scene, Show::Shaded, [MIDDLE, [0., 128., 64.]], [255; 3]);
    let unmapped = open(&Level::new(None).with(10, 5, f32::NAN.to_bits() as i32));
    assert_colour(&unmapped, Show::Shaded, [MIDDLE, [41., 128., 0.]], [40, 80, 120]);
}

#[test]
fn a_curves_texture_and_light_coordinates_are_bezier_functions() {
    // Bilinear ones would be half way at the middle: on the black stripe, and twice as red.
    let scene = open(&Level::new(None));
    assert_colour(&scene, Show::Texture, [MIDDLE, IN_THE_NICHE], [255; 3]);
    assert_colour(&scene, Show::Lightmap, [MIDDLE, IN_THE_NICHE], [31, 64, 32]);
}

#[test]
fn shaders_cut_out_add_filter_and_blend() {
    // Through the pane at the floor, whose light there is 80, 128 and 64.
    let through = |x: f32| [[2. * x - 41., 0., 128.], [41., 128., 0.]];
    let looks = [
        ("grate", 110., [0, 200, 0]),
        ("grate", 140., [80, 128, 64]),
        ("flame", 110., [180, 128, 64]),
        ("glass", 110., [90, 64, 32]),
        // A filter's tint is exact only over a background of 0.3.
        ("shade", 110., [30, 0, 0]),
    ];
    for (pane, x, colour) in looks {
        assert_colour(&open(&Level::new(Some(pane))), Show::Shaded, through(x), colour);
    }
    let behind = [MIDDLE, [110., 64., 64.]];
    assert_colour(&open(&Level::new(Some("grate"))), Show::Shaded, behind, [0, 200, 0]);
    assert_colour(&open(&Level::new(Some("flame"))), Show::Shaded, behind, [255, 0, 0]);
}

#[test]
fn visibility_culls_the_other_room_and_changes_no_pixel() {
    let scene = open(&Level::new(None));
    let both = |eye: Point| {
        [true, false].map(|occlusion| {
            let mut renderer =
                renderer(&scene, |it| (it.occlusion, it.detail) = (occlusion, Some(1.0)));
            picture(&mut renderer, &camera(eye, [768., 128., 64.]), SIZE)
        })
    };
    let [(culled, few), (whole, all)] = both(MIDDLE);
    assert!(culled == whole && all.triangles - few.triangles == 6, "{few:?} {all:?}");
    assert_eq!(channels(culled[CENTRE]), [255, 0, 255], "the skybox's +X side hides that room");
    let [(_, outside), (_, all)] = both([-100., 128., 64.]);
    assert_eq!(outside.triangles, all.triangles);
    let mut depths = vec![0; SIZE[0] * SIZE[1]];
    renderer(&scene, |_| {})
        .render_depth(&camera(MIDDLE, [768., 128., 64.]), SIZE, &mut depths)
        .unwrap();
    assert_eq!(depths[CENTRE], u16::MAX);
}

#[test]
fn a_curve_shares_every_edge_with_the_walls_beside_it_at_every_level() {
    let scene = open(&Level::new(None));
    let changes: [fn(&mut Settings); 6] = [
        |it| it.detail = Some(0.001),
        |it| it.detail = Some(0.7),
        |it| it.budget = 300,
        |_| {},
        |it| it.lod = LodRule::Distance,
        |it| it.level = Some(5),
    ];
    for change in changes {
        let scope = Scope::seen_from(camera([70., 250., 20.], IN_THE_NICHE), [640, 448]);
        let (mesh, mut uses) = (renderer(&scene, change).mesh(scope).unwrap(), BTreeMap::new());
        for triangle in mesh.triangles() {
            let units = triangle.map(|at| {
                mesh.positions()[at as usize].map(|it| (it / 0.0254 * 64.0).round() as i32)
            });
            for [a, b] in [[0, 1], [1, 2], [2, 0]].map(|ends| ends.map(|at| units[at])) {
                let on_seam = [64, 192].iter().any(|x| {
                    [a, b].iter().all(|it| (it[0] - 64 * x).abs() < 16 && it[2] == -256 * 64)
                });
                *uses.entry([a.min(b), a.max(b)]).or_insert(0) += 2 * usize::from(!on_seam) + 1;
            }
        }
        let seams = Vec::from_iter(uses.into_iter().filter(|&(_, uses)| uses < 3));
        assert!(seams.len() >= 5 && seams.iter().all(|&(_, uses)| uses == 2), "{seams:?}");
    }
}

#[test]
fn walls_are_whole_while_the_budget_holds_them_and_then_give_way_before_the_fog() {
    // The door becomes a floor of 800 small triangles, in the second room.
    let mut level = Level::new(None);
    for [x, y] in (0..400_u16).map(|at| [at % 20, at / 20].map(|it| f32::from(it) * 4.)) {
        level.polygon(0, -1, &[[x, y, 1.], [x + 4., y, 1.], [x + 4., y + 4., 1.], [x, y + 4., 1.]]);
    }
    let (scene, view) = (open(&level.with(7, 17, 401)), camera([640., 40., 400.], [640., 41., 0.]));
    let frame = |budget| picture(&mut renderer(&scene, |it| it.budget = budget), &view, SIZE);
    let (pixels, all) = frame(30_000);
    assert!(all.triangles > 800, "{all:?}");
    let (tight, just) = frame(all.triangles as u32);
    assert!(just.triangles == all.triangles && tight == pixels);
    let (_, fewer) = frame(300);
    assert!((100..=300).contains(&fewer.triangles) && fewer.far == all.far, "{fewer:?}");
}

#[test]
fn the_tour_starts_at_the_intermission_and_cuts_to_each_start_without_meeting_a_wall() {
    let scene = open(&Level::new(None));
    let (tour, shot) = (scene.tour(), scene.tour().seconds() / 3.0);
    assert_eq!(tour.camera(0.0), camera([128., 32., 64.], [128., 256., 64.]));
    for (number, eye, ahead) in
        [(1, [128., 200., 50.], [0.0, -1.0]), (2, [640., 128., 50.], [-1.0, 0.0])]
    {
        let Camera { eye: found, target, .. } = tour.camera(shot * number as f64);
        assert!(distance(found, world(eye)) < 1e-6 && tour.shot(shot * number as f64) == number);
        assert!(
            distance(target, [found[0] + 10.0 * ahead[0], found[1], found[2] + 10.0 * ahead[1]])
                < 1e-6
        );
    }
    for [now, next] in (0..300).map(|step| [step, step + 1].map(|it| f64::from(it) * shot / 100.0))
    {
        let [from, to] = [now, next].map(|seconds| tour.camera(seconds).eye);
        let hit = scene.cast(piste::Cast::sphere(from, to, 0.1), |_| true);
        assert!(tour.shot(now) != tour.shot(next) || (hit.is_none() && distance(from, to) < 0.1));
    }
    let level = Tour::new(&[tour.camera(0.0); 4], 1.0, false).unwrap();
    let cuts: [&[usize]; 4] = [&[2], &[1], &[3], &[2, 2]];
    assert_eq!(cuts.map(|it| level.clone().with_cuts(it).is_ok()), [true, false, false, false]);
}

/// The file is never renewed.
#[test]
fn a_level_in_the_second_version_of_the_piste_file_opens_whole() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/files/version-2-level.piste");
    let scene = Arc::new(Scene::load(path, &Default::default()).unwrap());
    assert_colour(&scene, Show::Shaded, [MIDDLE, [41., 128., 0.]], [80, 128, 64]);
    assert_colour(&scene, Show::Shaded, [[640., 128., 50.], [700., 128., 0.]], [40, 80, 120]);
    assert_colour(&scene, Show::Texture, [MIDDLE, IN_THE_NICHE], [255; 3]);
    assert_eq!((scene.info().patches, scene.tour().shot(8.0)), (2, 2));
    let [culled, all] = [true, false].map(|occlusion| {
        let view = camera(MIDDLE, [768., 128., 64.]);
        picture(&mut renderer(&scene, |it| it.occlusion = occlusion), &view, SIZE).1.triangles
    });
    assert!(culled < all);
}

#[test]
fn a_stored_level_draws_the_same_and_an_export_has_no_sky() {
    let (scene, folder) = (open(&Level::new(Some("glass"))), tempfile::tempdir().unwrap());
    let path = folder.path().join("level.piste");
    scene.save(&path).unwrap();
    let stored = Arc::new(Scene::load(&path, &Default::default()).unwrap());
    assert_eq!(stored.tour(), scene.tour());
    let views = (0..9).map(|second| scene.tour().camera(second.into()));
    for view in views.chain([camera(MIDDLE, [768., 128., 64.])]) {
        let [one, other] =
            [&scene, &stored].map(|it| picture(&mut renderer(it, |_| {}), &view, SIZE));
        assert!(one.0 == other.0 && one.1.triangles == other.1.triangles);
    }
    let mut renderer = renderer(&scene, |it| it.budget = 500);
    let mesh = renderer.mesh(Scope::Whole).unwrap();
    let is_east = |at: &u32| (mesh.positions()[*at as usize][0] - 256.0 * 0.0254).abs() < 1e-3;
    assert!(!mesh.triangles().iter().any(|it| it.iter().all(is_east)));
    let written = renderer.export(Scope::Whole, folder.path().join("level.glb")).unwrap();
    assert_eq!(written, mesh.triangles().len());
}
