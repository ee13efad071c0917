//! A georeferenced picture lies where it belongs.

use super::*;
use piste_scene::texture::Texture;

/// Samples of a map in UTM zone 32 with cells of 100 m from 650000, 5170000; and their longitudes
/// and latitudes, by PROJ.
const PLACES: [([f64; 2], [f64; 2]); 3] = [
    ([5.0, 5.0], [10.967889, 46.661683]),
    ([40.0, 9.0], [11.013477, 46.657289]),
    ([17.0, 40.0], [10.982415, 46.629933]),
];
/// The picture's north-west corner and its pixel, in degrees.
const CORNER: [f64; 2] = [10.94, 46.68];
const PIXEL: f64 = 0.0004;

/// Red counts the picture's columns, and green its rows.
fn folder_with_picture(size: [u32; 2], corner: [f64; 2]) -> Folder {
    let folder = Folder::empty();
    folder.write("a.asc", grid([41, 41], [650_000.0, 5_170_000.0], 100.0, |x, _| 900.0 + x as f32));
    folder.write("a.prj", "EPSG:32632");
    let picture = image::RgbImage::from_fn(size[0], size[1], |x, y| [x as u8, y as u8, 255].into());
    picture.save(folder.path("b.png")).unwrap();
    let centre = [corner[0] + PIXEL / 2.0, corner[1] - PIXEL / 2.0];
    folder.write("b.pgw", format!("{PIXEL}\n0\n0\n-{PIXEL}\n{}\n{}", centre[0], centre[1]));
    folder
}

fn draped(folder: &Folder, texture: &str, line: &str) -> Result<Scene> {
    let options = LoadOptions { texture: Some(folder.path(texture)), ..options(line) };
    load(folder.path("a.asc"), &options)
}

/// Red, green and blue at a sample of a map of so many cells.
fn colour(texture: &Texture, sample: [f64; 2], cells: f64) -> [f64; 3] {
    let at = glam::Vec2::from(sample.map(|it| (it / cells) as f32));
    let [blue, green, red, _] = texture.sample(at).to_array().map(f64::from);
    [red, green, blue]
}

#[test]
fn a_drape_in_degrees_lies_within_a_texel_of_its_place_on_a_utm_map() {
    let folder = folder_with_picture([250, 200], CORNER);
    for (line, first, cells) in [("", 0.0, 40.0), ("--crop 5..41,5..41", 5.0, 35.0)] {
        let scene = draped(&folder, "b.png", line).unwrap();
        for (sample, [east, north]) in PLACES {
            let found = colour(&scene.content.textures[0], sample.map(|it| it - first), cells);
            let wanted = [east - CORNER[0], CORNER[1] - north].map(|it| it / PIXEL - 0.5);
            // Half a pixel of this is the rounding of the colour.
            let miss = (found[0] - wanted[0]).abs().max((found[1] - wanted[1]).abs());
            assert!(miss < 0.65, "{found:?} {wanted:?}");
        }
    }
}

#[test]
fn where_a_drape_has_nothing_the_ground_is_painted() {
    let scene = draped(&folder_with_picture([120, 200], CORNER), "b.png", "").unwrap();
    let texture = &scene.content.textures[0];
    assert_eq!(colour(texture, [5.0, 5.0], 40.0)[2], 255.0);
    let [red, green, blue] = colour(texture, [38.0, 20.0], 40.0);
    assert!(green > 50.0 && green > red && green > blue, "grass is not {red} {green} {blue}");
    assert!(texture.finest().texels().all(|texel| texel[3] == 255));
    assert!(scene.info().notes.concat().contains("painted the rest"));
}

#[test]
fn a_picture_of_another_place_is_stretched_with_a_note() {
    let scene = draped(&folder_with_picture([9, 9], [12.0, 46.68]), "b.png", "").unwrap();
    assert!(scene.info().notes.concat().contains("b.png: it shows no part of the map"));
    assert_eq!(colour(&scene.content.textures[0], [40.0, 0.0], 40.0), [8.0, 0.0, 255.0]);
}

#[test]
fn half_a_jpeg_is_refused_as_cut_short() {
    let folder = folder_with_picture([250, 200], CORNER);
    image::open(folder.path("b.png")).unwrap().save(folder.path("c.jpg")).unwrap();
    assert!(draped(&folder, "c.jpg", "").is_ok());
    let bytes = std::fs::read(folder.path("c.jpg")).unwrap();
    folder.write("c.jpg", &bytes[..bytes.len() / 2]);
    assert!(draped(&folder, "c.jpg", "").err().unwrap().to_string().contains("c.jpg: cut short"));
}
