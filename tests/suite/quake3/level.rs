//! Writes a small level: two rooms that cannot see each other, in the game's own units, Z up.
//!
//! The first room is 256 square and 128 high. Its north wall has a curved niche from x = 64 to 192,
//! and its east side is open to the sky. The second room lies beyond that, from x = 512.

use image::{ImageFormat, Rgba, RgbaImage};
use piste_support::bsp::{self, BspVertex, floats, ints};
use std::io::Cursor;

pub use piste_support::bsp::{Point, archive};

pub const SCRIPT: &str = "// A comment {
textures/t/sky { surfaceparm sky
  skyParms env/box 512 - }
textures/t/grate { cull none
  { map textures/t/holes.tga
    alphaFunc GE128 } }
textures/t/flame { { map textures/t/red.tga
    blendFunc add } }
textures/t/shade { { map textures/t/red.tga
    blendFunc GL_DST_COLOR GL_ZERO } }
textures/t/pad { polygonOffset
  { map textures/t/white.tga } }
textures/t/glass { { map textures/t/red.tga
    blendFunc blend
    alphaGen const 0.5 } }";

const ENTITIES: &str = r#"{ "classname" "worldspawn" }
{ "classname" "info_player_deathmatch" "origin" "128 200 24" "angle" "90" }
{ "classname" "info_player_start" "origin" "640 128 24" "angles" "0 180 0" }
{ "classname" "info_player_intermission" "origin" "128 32 64" "target" "niche" }
{ "classname" "target_position" "targetname" "niche" "origin" "128 256 64" }
{ "classname" "func_door" "model" "*1" "origin" "600 0 0" }"#;

pub struct Level(pub bsp::Level);

fn vertex(position: Point, texture: [f32; 2], light: [f32; 2]) -> BspVertex {
    BspVertex { position, texture, light, colour: [10, 20, 30, 255] }
}

impl Level {
    /// `pane` names the shader of a square that hangs in the first room, at y = 64.
    pub fn new(pane: Option<&str>) -> Self {
        let mut level = Self(Default::default());
        for name in ["white", "sky", "stripes", pane.unwrap_or("unused")] {
            level.0.shader(&format!("textures/T/{name}"));
        }
        level.first_room();
        if pane.is_some() {
            level.polygon(
                3,
                -1,
                &[[96., 64., 32.], [160., 64., 32.], [160., 64., 96.], [96., 64., 96.]],
            );
        }
        let first = level.0.faces();
        level.polygon(0, -3, &[[512., 0., 0.], [768., 0., 0.], [768., 256., 0.], [512., 256., 0.]]);
        level.polygon(
            0,
            -1,
            &[[768., 0., 0.], [768., 0., 128.], [768., 256., 128.], [768., 256., 0.]],
        );
        let world = level.0.faces();
        level.0.model(0, [0.; 3]);
        level.polygon(0, -1, &[[0., 0., 0.], [0., 0., 64.], [64., 0., 64.], [64., 0., 0.]]);
        level.0.model(world, [0.; 3]);
        // West of x = 0 is outside, and x = 384 parts the rooms.
        level.0.lumps[2] = floats([1., 0., 0., 0., 1., 0., 0., 384.]);
        level.0.lumps[3] =
            ints([[0, 1, -1, 0, 0, 0, 0, 0, 0], [1, -3, -2, 0, 0, 0, 0, 0, 0]].concat());
        for [cluster, start, end] in [[-1, 0, 0], [0, 0, first], [1, first, world]] {
            level.0.lumps[4].extend(ints([cluster, 0, 0, 0, 0, 0, 0, 0, start, end - start, 0, 0]));
        }
        level.0.lumps[5] = ints(0..world);
        level.0.lumps[16] = [ints([2, 1]), vec![0b01, 0b10]].concat();
        // Its light is red by the column: 0 to 127, stored.
        level.0.lumps[14] = (0..128 * 128).flat_map(|at| [(at % 128) as u8, 32, 16]).collect();
        level.0.lumps[0] = ENTITIES.into();
        level
    }

    fn first_room(&mut self) {
        self.polygon(0, 0, &[[0., 0., 0.], [256., 0., 0.], [256., 320., 0.], [0., 320., 0.]]);
        self.polygon(
            0,
            -1,
            &[[0., 0., 128.], [0., 320., 128.], [256., 320., 128.], [256., 0., 128.]],
        );
        self.polygon(0, -1, &[[0., 0., 0.], [0., 256., 0.], [0., 256., 128.], [0., 0., 128.]]);
        self.polygon(
            1,
            -1,
            &[[256., 0., 0.], [256., 0., 128.], [256., 256., 128.], [256., 256., 0.]],
        );
        // This wall has a vertex that the niche lacks, and both lack the one between its two pieces.
        let north = |[x, z]: [f32; 2]| [x, 256., z];
        self.polygon(0, -1, &[[0., 0.], [64., 0.], [64., 40.], [64., 128.], [0., 128.]].map(north));
        self.polygon(0, -1, &[[192.1, 0.], [256., 0.], [256., 128.], [192.1, 128.]].map(north));
        // Both sets of coordinates are bunched up: at the middle they are a quarter along.
        let rows = [0., 10., 64., 96., 128.].map(|z| {
            [(64., 256., 0.), (128., 320., 0.), (192., 256., 1.)]
                .map(|(x, y, along)| vertex([x, y, z], [along, 0.5], [along / 2., 0.5]))
        });
        self.0.curve(2, 0, rows.as_flattened());
    }

    /// Counter-clockwise from the front.
    pub fn polygon(&mut self, shader: i32, lightmap: i32, corners: &[Point]) {
        let mapped =
            |&at @ [x, _, z]: &Point| vertex(at, [(x - 96.) / 64., z / 64.], [x / 256., 0.5]);
        self.0.polygon(shader, lightmap, &Vec::from_iter(corners.iter().map(mapped)));
    }

    /// With one of a lump's 32-bit words replaced.
    pub fn with(mut self, lump: usize, word: usize, value: i32) -> Self {
        self.0.lumps[lump][4 * word..][..4].copy_from_slice(&value.to_le_bytes());
        self
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.0.bytes()
    }
}

pub fn picture(pixel: impl Fn(u32) -> [u8; 4], format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    RgbaImage::from_fn(16, 16, |column, _| Rgba(pixel(column)))
        .write_to(&mut bytes, format)
        .unwrap();
    bytes.into_inner()
}

/// The pictures and the script that the level names, spelt as it does not spell them.
pub fn assets() -> Vec<(String, Vec<u8>)> {
    let plain = |colour: [u8; 4]| picture(|_| colour, ImageFormat::Tga);
    let stripes = |column| if column < 6 { [255; 4] } else { [0, 0, 0, 255] };
    let mut files = vec![
        ("scripts/Test.shader".to_owned(), SCRIPT.into()),
        ("Textures/t/WHITE.tga".into(), plain([255; 4])),
        ("textures/t/red.png".into(), picture(|_| [100, 0, 0, 255], ImageFormat::Png)),
        ("textures/t/stripes.tga".into(), picture(stripes, ImageFormat::Tga)),
        (
            "textures/t/holes.tga".into(),
            picture(|at| [0, 200, 0, 255 * u8::from(at < 8)], ImageFormat::Tga),
        ),
    ];
    for side in ["rt", "lf", "bk", "ft", "up"] {
        files.push((
            format!("env/box_{side}.tga"),
            plain([255, 0, 255 * u8::from(side == "rt"), 255]),
        ));
    }
    files
}
