//! OpenArena's levels, from Debian's packages or from the folder that `PISTE_OPENARENA` names.

use super::with_map;
use crate::common::{on_tour, picture, renderer};
use piste::{Cast, Scene};
use std::path::PathBuf;
use std::sync::Arc;

const SIZE: [usize; 2] = [640, 448];

fn folder() -> PathBuf {
    std::env::var_os("PISTE_OPENARENA")
        .map_or("/usr/share/games/openarena/baseoa".into(), PathBuf::from)
}

#[test]
#[ignore = "needs OpenArena's data"]
fn every_level_opens_keeps_its_budget_and_is_toured_without_meeting_a_wall() {
    let listed = Scene::load(folder(), &Default::default()).err().unwrap().to_string();
    let names =
        Vec::from_iter(listed.split_once("LoadOptions::map: ").expect(&listed).1.split(", "));
    assert_eq!(names.len(), 72);
    for name in names {
        let scene = Arc::new(Scene::load(folder(), &with_map(name)).unwrap());
        let (tour, mut renderer) = (scene.tour(), renderer(&scene, |_| {}));
        let (_, first) = picture(&mut renderer, &tour.camera(0.0), SIZE);
        assert!(
            first.triangles <= 30_000 && first.far == scene.far(tour.camera(0.0).eye),
            "{name}"
        );
        let mut settings = renderer.settings().clone();
        settings.budget = 5000;
        renderer.set_settings(settings).unwrap();
        for step in 0..12 {
            let (_, stats) =
                picture(&mut renderer, &on_tour(&scene, f64::from(step) / 11.0), [160, 112]);
            assert!(stats.triangles <= 5000, "{name}");
        }
        for [now, next] in
            (0..600).map(|step| [step, step + 1].map(|it| f64::from(it) * tour.seconds() / 600.0))
        {
            let [from, to] = [now, next].map(|seconds| tour.camera(seconds).eye);
            let hit = scene.cast(Cast::sphere(from, to, 0.0), |_| true);
            assert!(
                tour.shot(now) != tour.shot(next) || hit.is_none(),
                "{name} at {now} s: {hit:?}"
            );
        }
    }
}
