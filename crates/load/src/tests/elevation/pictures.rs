//! Grey in its many forms, packed colours, and EXR's channels.

use super::*;
use ::exr::prelude::{FlatSamples, f16};
use image::ExtendedColorType::{L8, La8, Rgb8, Rgb16, Rgba8};
use image::ImageFormat::{Bmp, Jpeg, Png, Tga};

fn low_hill() -> Vec<f32> {
    hill().iter().map(|height| (height / 10.0).round()).collect()
}

#[test]
fn grey_is_grey_however_it_is_stored() {
    let hill = low_hill();
    let (grey, rgb) = (bytes_of(&hill, |h| [h as u8]), bytes_of(&hill, |h| [h as u8; 3]));
    let palette: Vec<u8> = (0..=255).rev().flat_map(|level| [level; 3]).collect();
    let size = [COLUMNS as u32, ROWS as u32];
    let files = [
        picture(Png, L8, &grey),
        picture(Png, Rgb8, &rgb),
        picture(Png, La8, &bytes_of(&hill, |h| [h as u8, 255])),
        picture(Png, Rgba8, &bytes_of(&hill, |h| [h as u8, h as u8, h as u8, h as u8 % 2])),
        picture(Png, Rgba8, &bytes_of(&hill, |h| [h as u8, 0, 0, 255])),
        picture(Png, Rgba8, &bytes_of(&hill, |h| [255, 255, 255, h as u8])),
        png_by_hand(size, 3, &[(b"PLTE", &palette)], &bytes_of(&hill, |h| [255 - h as u8])),
        png_by_hand(size, 0, &[(b"gAMA", &100_000_u32.to_be_bytes())], &grey),
        picture(Bmp, Rgb8, &rgb),
        picture(Tga, L8, &grey),
        [b"P5\r\n# caf\xe9\r\n24 20\r\n255\r\n", &grey[..]].concat(),
        [b"P6 24 20 255 ", &rgb[..]].concat(),
    ];
    for bytes in files {
        assert_eq!(open("a.tga --heights 0..255", &bytes).heights, hill);
        assert_notes("a.tga", &bytes, "--smooth");
    }
    assert_near(&open("a.jpg --heights 0..255", &picture(Jpeg, Rgb8, &rgb)).heights, &hill, 8.0);
}

#[test]
fn grey_as_rgb_keeps_16_bits() {
    let data = bytes_of(&hill(), |h| bytemuck::cast::<_, [u8; 6]>([h as u16; 3]));
    assert_eq!(open("a.png --heights 0..65535", &picture(Png, Rgb16, &data)).heights, hill());
}

#[test]
fn transparent_pixels_of_one_colour_are_voids() {
    let data = bytes_of(&low_hill(), |h| if h < 40.0 { [0, 0] } else { [h as u8, 255] });
    let map = open("a.png --heights 0..255", &picture(Png, La8, &data));
    assert_eq!(map.voids, low_hill().iter().filter(|&&height| height < 40.0).count());
    assert!(map.voids > 0 && map.range[0] == 40.0);
}

#[test]
fn colours_in_doubt_are_refused_with_the_choices() {
    assert_refused(
        "a.png",
        &packed(|height| height as u32 * 701),
        "looks like rgb24); add --encoding",
    );
    assert_refused("a.png", &packed(rb16), "looks like rb16");
    // Each of these has a red that would pass for Terrarium's.
    assert_refused("a.png", &packed(|height| rb16(height + 32_768.0)), "looks like rb16");
    let tinted = packed(|height| (128 + height as u32 / 80) * 0x1_0101 - 0x3060);
    assert_refused("a.png", &tinted, "terrain-rgb, terrarium, or grey");
    assert_eq!(open("a.png --encoding grey", &tinted).height(18, 5), 23.0 / 8.0);
}

#[test]
fn packing_needs_whole_8_bit_colours() {
    let jpeg = picture(Jpeg, Rgb8, &bytes_of(&hill(), |h| [1, (h / 256.0) as u8, h as u16 as u8]));
    assert_refused("a.jpg", &jpeg, "JPEG compression has destroyed");
    assert_refused("a.jpg --encoding terrain-rgb", &jpeg, "JPEG compression destroys");
    assert_refused("a.png --encoding rb16", &every_format()[0].1, "needs 8-bit RGB");
}

#[test]
fn tiles_may_be_under_the_sea_or_partly_empty() {
    let sea = open("a.png", &packed(|height| (height as u32 + 32_768 - 6000) * 256));
    assert_eq!(sea.range[1], -3700.0);
    let code = |height: f32| if height < 400.0 { 0 } else { (height as u32 + 10_000) * 10 };
    let map = open("a.png", &packed(code));
    assert!(map.voids > 0 && map.range[0] >= 400.0 && map.range[1] == 2300.0);
}

#[test]
fn a_tile_is_known_though_only_its_summit_carries_into_red() {
    // Terrain-RGB's red goes from 1 to 2 at 3107.2 m.
    let map = open("a.png", &packed(|height| (height as u32 + 10_820) * 10));
    assert_eq!(map.range[1], 3120.0);
}

#[test]
fn a_tile_takes_its_cells_from_its_address() {
    let tile = image::RgbImage::from_fn(256, 256, |x, _| image::Rgb([130, x as u8, 0]));
    let mut bytes = std::io::Cursor::new(Vec::new());
    tile.write_to(&mut bytes, Png).unwrap();
    // At zoom 12 a pixel is 38.2185 m on the equator, and row 1617 lies at 35.353° north.
    let names =
        ["dem/12/3626/1617.png", "fuji_12-3626-1617@2x.png", "12-3626-9999.png", "24-01-05.png"];
    let guessed = open("a.png", bytes.get_ref()).cell.x;
    for (name, cell) in names.into_iter().zip([31.171, 31.171, guessed, guessed]) {
        assert_cell(&open(name, bytes.get_ref()), [cell; 2]);
    }
    assert_cell(&open("12/3626/1617.png --cell 5", bytes.get_ref()), [5.0; 2]);
}

#[test]
fn an_exr_gives_its_one_channel_or_its_red() {
    let halves = FlatSamples::F16(hill().into_iter().map(f16::from_f32).collect());
    let blank = FlatSamples::F32(vec![1.0; COLUMNS * ROWS]);
    let rgba =
        ["R", "G", "B", "A"].map(|name| (name, if name == "R" { &halves } else { &blank }.clone()));
    assert_near(&open("a.exr", &exr_file(&rgba)).heights, &hill(), 1.0);
    assert_near(&open("a.exr", &exr_file(&[("erosion", halves.clone())])).heights, &hill(), 1.0);
    assert_refused("a.exr", &exr_file(&[("flow", halves), ("wear", blank)]), "\"flow\", \"wear\"");
}
