//! A Quake 3 level made in code: sand that blends into grass, lamps that glow on a wall in shadow,
//! and a fall of water that scrolls.

use crate::bsp::{BspVertex, Level, Point, archive, tga};
use piste::Scene;

const SCRIPT: &str = "
ground { { map grass }
  { map sand blendFunc blend alphaGen vertex tcMod scale 3 3 }
  { map $lightmap blendFunc filter } }
wall { { map $lightmap } { map bricks blendFunc filter }
  { map lamp blendFunc add tcMod scale 0.5 0.5 } }
fall { { map water tcMod scroll 0 -0.3 } { map $lightmap blendFunc filter } }
sky { surfaceparm sky }";

const ENTITIES: &str = r#"
{ "classname" "info_player_intermission" "origin" "150 -30 90" "angles" "14 80 0" }"#;

/// The light falls off to the east.
fn vertex(position @ [x, y, z]: Point, alpha: u8) -> BspVertex {
    let (texture, light) = ([x / 64., (y - z) / 64.], [0.05 + x / 427., 0.5]);
    BspVertex { position, texture, light, colour: [0, 0, 0, alpha] }
}

fn level() -> Level {
    let mut level = Level::default();
    let [ground, wall, fall, sky] = ["ground", "wall", "fall", "sky"].map(|it| level.shader(it));
    for [column, row] in (0..24_u8).map(|at| [at % 6, at / 6]) {
        let corners = [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[east, north]| {
            let [x, y] = [column + east, row + north];
            // A sunken path of sand leads to the fall.
            let is_path = (2..=3).contains(&x);
            let height = if is_path { 0. } else { 10. };
            vertex([64. * f32::from(x), 64. * f32::from(y), height], 255 * u8::from(is_path))
        });
        level.polygon(ground, 0, &corners);
    }
    let panels = [
        (wall, 0., 128., 128.),
        (fall, 128., 192., 112.),
        (wall, 192., 384., 128.),
        (sky, 128., 192., 999.),
    ];
    for (shader, west, east, top) in panels {
        let y = if shader == sky { 300. } else { 256. };
        let corners = [[west, y, 0.], [east, y, 0.], [east, y, top], [west, y, top]];
        level.polygon(shader, 0, &corners.map(|it| vertex(it, 255)));
    }
    level.model(0, [0.; 3]);
    level.lumps[0] = ENTITIES.into();
    level.lumps[14] = (0..128 * 128).flat_map(|at| [66 - (at % 128 / 2) as u8; 3]).collect();
    level
}

pub fn scene() -> Scene {
    let grain = |x: u8, y: u8| (x.wrapping_mul(37) ^ y.wrapping_mul(101)) % 31;
    let is_mortar = |x: u8, y: u8| y.is_multiple_of(4) || x % 8 == y / 4 % 2 * 4;
    let is_lamp = |x: u8, y: u8| (6..10).contains(&x) && (4..7).contains(&y);
    let foam = |x: u8, y: u8| 8 * ((y + grain(x, 0) / 6) % 16);
    let files = [
        ("maps/courtyard.bsp", level().bytes()),
        ("scripts/courtyard.shader", SCRIPT.into()),
        ("grass.tga", tga(|x, y| [50 + grain(x, y), 120 + 2 * grain(x, y), 50, 255])),
        ("sand.tga", tga(|x, y| [210 + grain(x, y), 180 + grain(x, y), 120, 255])),
        ("bricks.tga", tga(|x, y| if is_mortar(x, y) { [190; 4] } else { [160, 80, 60, 255] })),
        ("lamp.tga", tga(|x, y| if is_lamp(x, y) { [230, 200, 90, 255] } else { [0; 4] })),
        ("water.tga", tga(|x, y| [30 + foam(x, y), 120 + foam(x, y), 240, 255])),
    ];
    let archive = archive(&files.map(|(name, bytes)| (name.into(), bytes)));
    Scene::from_files([("courtyard.pk3", archive)], &Default::default(), &|_| {}).unwrap()
}
