//! `Stats::error` on patches, against the worst that a dense search finds in the frame.
//! `docs/commands.md` promises that it is never under that, nor over three times as much.

use crate::common::{COURSE, on_tour, renderer};
use crate::nearest::Patches;
use piste::{LodRule, Scene, Scope, Settings};
use std::sync::Arc;

const SIZE: [usize; 2] = [160, 112];

/// Budgets, rules, and whether levels morph.
const CASES: [(u32, LodRule, bool); 6] = [
    (1000, LodRule::Error, true),
    (5000, LodRule::Error, true),
    (12_000, LodRule::Error, false),
    (12_000, LodRule::Distance, true),
    (30_000, LodRule::Error, true),
    (100_000, LodRule::Error, true),
];

/// On a scene's patches without its props, at so many cameras of its tour in each case.
fn holds(toured: &Scene, cameras: u32, cases: &[(u32, LodRule, bool)]) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("ground.bpt");
    toured.export_patches(&path).unwrap();
    let mut patches = Patches::read(&std::fs::read_to_string(&path).unwrap());
    let (scene, mut ratios) =
        (Arc::new(Scene::load(path, &Default::default()).unwrap()), Vec::new());
    for (case, &(budget, lod, morph)) in (0..).zip(cases) {
        for stop in 0..cameras {
            let along =
                (f64::from(stop) + f64::from(case) / cases.len() as f64) / f64::from(cameras);
            let (camera, mut depths) = (on_tour(toured, along), vec![0; SIZE[0] * SIZE[1]]);
            let far = Some(toured.far(camera.eye));
            let change = |it: &mut Settings| {
                (it.budget, it.lod, it.morph, it.far) = (budget, lod, morph, far)
            };
            let mut renderer = renderer(&scene, change);
            renderer.set_measures_error(true);
            let stats = renderer.render_depth(&camera, SIZE, &mut depths).unwrap();
            let mesh = renderer.mesh(Scope::visible(camera, SIZE)).unwrap();
            let worst = patches.worst(&mesh, &camera, SIZE, stats.far);
            ratios.extend(
                worst.map(|worst| (f64::from(stats.error.unwrap()) / worst, budget, lod, along)),
            );
        }
    }
    ratios.sort_by(|a, b| a.0.total_cmp(&b.0));
    let [least, median, most] = [0, ratios.len() / 2, ratios.len() - 1].map(|at| ratios[at]);
    println!("reported over measured: {least:.2?}, median {:.2}, {most:.2?}", median.0);
    assert!(least.0 >= 1.0, "it understates the error");
    assert!(most.0 <= 3.0, "it overstates the error by more than the docs allow");
}

#[test]
fn on_the_course_it_is_one_to_three_times_the_worst() {
    holds(&COURSE, 3, &CASES[..5]);
}

#[test]
#[ignore = "takes half a minute"]
fn along_the_whole_tour_it_is_one_to_three_times_the_worst() {
    holds(&COURSE, 23, &CASES);
}

#[test]
#[ignore = "needs PISTE_DATA"]
fn on_the_teapot_it_is_one_to_three_times_the_worst() {
    let path = std::env::var("PISTE_DATA").unwrap() + "/patches/teapotCGA.bpt";
    holds(&Scene::load(path, &Default::default()).unwrap(), 12, &CASES);
}
