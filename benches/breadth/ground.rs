//! Writes maps, patches, levels and scene files into the current folder. Each function returns its
//! file's name, with any options that it needs.

use crate::models::point;
use crate::runner::DATA;
use piste_support::bsp::{BspVertex, Level};
use piste_support::mountains::mountains;
use std::fs;
use std::path::Path;
use std::sync::LazyLock;

/// Every generated map is the same mountains, this many metres wide and high.
pub const METRES: f64 = 8000.0;
const HEIGHT: f64 = 2500.0;

pub fn file(name: &str, bytes: impl AsRef<[u8]>) -> String {
    Path::new(name).parent().map(fs::create_dir_all);
    fs::write(name, bytes).expect("the temporary folder can be written");
    name.into()
}

/// A square PNG, unless there is one of that name.
pub fn picture(name: &str, side: u32, pixel: impl Fn(u32, u32) -> [u8; 4]) -> String {
    if !Path::new(name).exists() {
        let picture = image::RgbaImage::from_fn(side, side, |x, y| pixel(x, y).into());
        picture.save(file(name, [])).expect("the temporary folder can be written");
    }
    name.into()
}

/// A copy of a real file, if there are such.
pub fn real(path: &str) -> Option<String> {
    let bytes = fs::read(DATA.as_ref()?.join(path)).ok()?;
    Some(file(path, bytes))
}

pub fn real_map() -> String {
    real("heightmaps/N42E001.hgt").unwrap_or_else(|| map(1201 * 1201))
}

/// The value of `--size` that has about so many pixels.
pub fn picture_size(pixels: usize) -> String {
    let height = (pixels * 7 / 10).isqrt();
    format!("{}x{height}", pixels / height)
}

/// A square of about so many samples: its side, and its rows.
pub fn samples(count: usize) -> (usize, Vec<u16>) {
    const FINEST: usize = 4097;
    static FINE: LazyLock<Vec<u16>> = LazyLock::new(|| mountains(FINEST));
    let side = count.isqrt();
    let nearest = |line: usize| line * (FINEST - 1) / (side - 1);
    (
        side,
        (0..side * side).map(|at| FINE[nearest(at / side) * FINEST + nearest(at % side)]).collect(),
    )
}

/// A 16-bit PNG, and the metres between its samples.
fn map_file(count: usize) -> (String, f64) {
    let (name, side) = (format!("map-{count}.png"), count.isqrt() as u32);
    if !Path::new(&name).exists() {
        let map = image::ImageBuffer::<image::Luma<u16>, _>::from_raw(side, side, samples(count).1);
        map.expect("it is square").save(&name).expect("the temporary folder can be written");
    }
    (name, METRES / f64::from(side - 1))
}

pub fn map(count: usize) -> String {
    let (name, cell) = map_file(count);
    format!("{name} --cell {cell} --heights 0..{HEIGHT}")
}

/// For cases about something other than the ground. The file has about 117 KB.
pub fn small_map() -> String {
    map(257 * 257)
}

/// An ESRI grid, which is text.
pub fn text_map(count: usize) -> String {
    let (side, samples) = samples(count);
    let header = format!("ncols {side}\nnrows {side}\nxllcorner 0\nyllcorner 0\ncellsize 30\n");
    let row = |row: &[u16]| {
        String::from_iter(row.iter().map(|it| format!("{:.2} ", f32::from(*it) / 30.0)))
    };
    file("map.asc", header + &Vec::from_iter(samples.chunks(side).map(row)).join("\n"))
}

/// A rolling sheet of about so many patches, Y up.
pub fn sheet(count: usize) -> Vec<[[f64; 3]; 16]> {
    let side = count.isqrt();
    let control = |patch: usize, at: usize| {
        let [x, z] = [patch % side * 3 + at % 4, patch / side * 3 + at / 4].map(|it| it as f64);
        [x, 2.0 * (0.31 * x).sin() * (0.23 * z).cos(), z]
    };
    (0..side * side).map(|patch| std::array::from_fn(|at| control(patch, at))).collect()
}

pub fn patches(count: usize) -> String {
    let patches = sheet(count);
    let lines = patches.iter().map(|patch| {
        format!("3 3\n{}", String::from_iter(patch.map(|[x, y, z]| format!("{x} {z} {y}\n"))))
    });
    file("sheet.bpt", format!("{}\n{}", patches.len(), String::from_iter(lines)))
}

/// A Quake 3 level whose floor has about so many uneven squares.
pub fn level(faces: usize) -> String {
    let (mut level, side) = (Level::default(), faces.isqrt());
    let floor = level.shader("floor");
    for face in 0..side * side {
        let corners = [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[east, north]| {
            let [column, row] = [face % side + east, face / side + north];
            let [x, y] = [column, row].map(|it| it as f32);
            let position = [64.0 * x, 64.0 * y, 20.0 * point(row * (side + 1) + column).y as f32];
            let light = [x, y].map(|it| it / side as f32);
            BspVertex { position, texture: [x, y], light, colour: [255; 4] }
        });
        level.polygon(floor, 0, &corners);
    }
    level.model(0, [0.0; 3]);
    level.lumps[14] = vec![60; 128 * 128 * 3];
    file("level.bsp", level.bytes())
}

/// A scene file of the small map, with these tables after its own.
pub fn scene(tables: impl IntoIterator<Item = String>) -> String {
    let (name, cell) = map_file(257 * 257);
    let surface = format!("[[surface]]\nfile = '{name}'\ncell = {cell}\nheights = [0, {HEIGHT}]\n");
    file("scene.toml", surface + &Vec::from_iter(tables).join("\n"))
}

/// That scene at night, under so many lamps, each of which lights a hundredth of it.
pub fn lamps(count: usize, is_baked: bool) -> String {
    let (side, heights) = samples(257 * 257);
    let lamp = |lamp: usize| {
        let [column, _, row] =
            point(lamp).to_array().map(|it| ((0.5 + 0.49 * it) * side as f64) as usize);
        let y = f64::from(heights[row * side + column]) / 65_535.0 * HEIGHT + 100.0;
        let [x, z] = [column, row].map(|it| it as f64 * METRES / (side - 1) as f64);
        format!("[[light]]\nposition = [{x}, {y}, {z}]\nradius = 450\nbaked = {is_baked}")
    };
    scene((0..count).map(lamp).chain(["[sun]\nelevation = -15".into()]))
}

/// That scene under four layers, whose masks have so many pixels.
pub fn layers(pixels: usize) -> String {
    let side = pixels.isqrt() as u32;
    let layer = |(layer, texture): (u32, &str)| {
        let stripes =
            |x: u32, y: u32| [255 * u8::from(((x + layer * y) * 8 / side).is_multiple_of(3)); 4];
        let mask = picture(&format!("mask-{side}-{layer}.png"), side, stripes);
        format!("[[surface.layer]]\ntexture = '{texture}'\nmask = '{mask}'")
    };
    scene((0..).zip(["snow", "rock", "ice", "scraped"]).map(layer))
}

/// A sculpted course that winds so many metres south, with a kicker now and then.
pub fn course(metres: usize) -> String {
    let bends = (0..=metres / 200).map(|bend| {
        format!("[{}, {}, {}]", 40 * (bend % 2), (metres - 200 * bend) / 5, 200 * bend)
    });
    let path = Vec::from_iter(bends).join(", ");
    let kickers = (100..metres).step_by(400);
    let kickers = kickers.map(|at| format!("[[run.feature]]\nkind = 'kicker'\nat = {at}\n"));
    let tables = format!("[run]\npath = [{path}]\n{}", String::from_iter(kickers));
    file("run.toml", format!("[[surface]]\ngenerator = 'course'\n{tables}"))
}
