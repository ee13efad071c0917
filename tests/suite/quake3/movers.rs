//! What a level's entities decide: where its movers rest, and its first view.

use super::level::{Level, Point};
use super::{distance, open, world};
use crate::common::renderer;
use piste::Scope;
use piste_support::bsp::floats;

/// Where the door's lowest corner lies, with these keys. Its brushes are 64 by 4 by 64 units.
fn corner(keys: &str) -> Option<[f64; 3]> {
    let mut level = Level::new(None);
    let quoted = String::from_iter(keys.split(' ').map(|word| format!("\"{word}\" ")));
    level.0.lumps[0] = format!(
        r#"{{ "origin" "-500 0 0" {quoted} }}
        {{ "classname" "path_corner" "targetname" "stop" "origin" "-700 20 30" }}"#
    )
    .into();
    level.0.lumps[7].splice(52..64, floats([64., 4., 64.]));
    let mesh = renderer(&open(&level), |_| {}).mesh(Scope::Whole).unwrap();
    let door = mesh.positions().iter().copied().filter(|it| it[0] < -1.0);
    door.min_by(|a, b| (a[0] + a[1]).total_cmp(&(b[0] + b[1])))
}

#[test]
fn movers_rest_where_the_game_starts_them() {
    let cases: [(&str, Point); 10] = [
        ("func_door angle -1", [-500., 0., 0.]),
        ("func_door angle -1 spawnflags 5", [-500., 0., 58.]),
        ("func_door angle -2 spawnflags 1 lip 0", [-500., 0., -66.]),
        ("func_door angle 180 spawnflags 1", [-558., 0., 0.]),
        ("func_button angle -1 spawnflags 1", [-500., 0., 0.]),
        ("func_plat", [-500., 0., -58.]),
        ("func_plat height 20 lip 3", [-500., 0., -20.]),
        ("func_train target stop", [-700., 20., 30.]),
        ("func_train target nowhere", [-500., 0., 0.]),
        ("func_static gametype ffa,ctf", [-500., 0., 0.]),
    ];
    for (keys, wanted) in cases {
        let found = corner(&format!("model *1 classname {keys}")).expect(keys);
        assert!(distance(found, world(wanted)) < 1e-3, "{keys}: {found:?}");
    }
}

#[test]
fn a_model_is_drawn_only_for_an_entity_that_shows_in_a_free_for_all() {
    for keys in ["trigger_hurt", "func_train", "func_static notfree 1", "func_static gametype ctf"]
    {
        assert_eq!(corner(&format!("model *1 classname {keys}")), None, "{keys}");
    }
    let mut orphaned = Level::new(None);
    orphaned.0.lumps[0].clear();
    let [fewer, all] = [orphaned, Level::new(None)]
        .map(|it| renderer(&open(&it), |_| {}).mesh(Scope::Whole).unwrap().triangles().len());
    assert_eq!(all - fewer, 2);
}

#[test]
fn a_tour_does_not_open_on_a_start_that_faces_a_wall() {
    let mut level = Level::new(None);
    level.0.lumps[0] =
        br#"{ "classname" "info_player_start" "origin" "10 40 24" "angle" "180" }"#.into();
    let scene = open(&level);
    let view = scene.tour().camera(0.0);
    let ahead = scene.ray(view.eye, [0, 1, 2].map(|axis| view.target[axis] - view.eye[axis]));
    assert!(distance(view.eye, world([10., 40., 50.])) < 1e-9);
    assert!(ahead.is_some_and(|hit| hit.distance > 3.0), "{view:?}");
}
