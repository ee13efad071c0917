//! Cut, oversized and mutated files give one line or a sound map.

use super::*;
use image::{ExtendedColorType, ImageFormat};
use piste_scene::noise::Random;

fn valid_files() -> Vec<(&'static str, Vec<u8>)> {
    let grey = bytes_of(&hill(), |height| [(height / 10.0) as u8]);
    let square = bytes_of(&hill_of(20, 20), |height| (height as i16).to_be_bytes());
    let palette = TiffFile::plain(1, 8).with(262, Field::Shorts(vec![3]));
    let mut files = every_format();
    files.extend([
        ("a.jpg", picture(ImageFormat::Jpeg, ExtendedColorType::L8, &grey)),
        ("a.bmp", picture(ImageFormat::Bmp, ExtendedColorType::L8, &grey)),
        ("a.tif", palette.with(320, Field::Shorts(vec![5; 768])).write(&hill())),
        ("a.raw", square.clone()),
        ("N42E001.hgt", square),
    ]);
    files
}

#[test]
fn a_huge_header_is_refused_before_anything_is_allocated() {
    let huge = || Field::Longs(vec![900_000]);
    let tiff = TiffFile::utm().with(256, huge()).with(257, huge());
    for bytes in [
        png_by_hand([900_000; 2], 0, &[], &[0; COLUMNS]),
        tiff.with(278, Field::Longs(vec![300_000])).write(&hill()),
        b"P5 900000 900000 255 x".to_vec(),
        b"P2 900000 900000 255 1".to_vec(),
        b"ncols 900000 nrows 900000 1".to_vec(),
    ] {
        assert_refused("a", &bytes, "900000 × 900000 samples; a heightmap has from 2 to 16385");
    }
    assert_refused("a", b"P2 1 2 9 0 0", "1 × 2 samples");
    assert_eq!(open("a", &[&b"P5 16385 2 255 "[..], &[7; 2 * 16_385]].concat()).columns, 16_385);
}

#[test]
fn a_tiff_of_any_kind_and_depth_of_sample_is_read_or_refused_by_name() {
    for (kind, bits) in (1..=3).flat_map(|kind| (1..=64).map(move |bits| (kind, bits))) {
        let file = TiffFile::plain(1, 64).with(258, Field::Shorts(vec![bits]));
        let bytes = file.with(339, Field::Shorts(vec![kind])).write(&hill());
        match bits.is_power_of_two() && bits >= [1, 8, 16][usize::from(kind) - 1] {
            true => assert_eq!(open("a.tif", &bytes).columns, COLUMNS),
            false => assert_refused("a.tif", &bytes, &format!("{bits}-bit samples")),
        }
    }
}

#[test]
fn a_cut_file_is_refused() {
    for (command, bytes) in valid_files() {
        for share in [30, 55, 70, 93] {
            let cause = if command.contains("--raw") { "bytes, not" } else { "cut short" };
            assert_refused(command, &bytes[..bytes.len() * share / 100], cause);
        }
        assert_refused(command, &[], "empty");
    }
}

fn mutate(bytes: &[u8], random: &mut Random) -> Vec<u8> {
    const WORDS: [&str; 8] = ["0", "-", "1e99", "nan", "99999999999999999999", "#", ",", "\n"];
    let mut bytes = bytes.to_vec();
    for _ in 0..=random.below(3) {
        // Headers and directories lie at the ends.
        let (length, near) = (bytes.len(), random.below(bytes.len().min(300)));
        let at = [near / 5, near, length - 1 - near, random.below(length)][random.below(4)];
        match random.below(8) {
            0 => bytes.truncate(at + 1),
            1 => drop(bytes.splice(at..=at, WORDS[random.below(WORDS.len())].bytes())),
            2 => bytes[at] = [0, 255][random.below(2)],
            3 | 4 => bytes[at] ^= 1 << random.below(8),
            _ => bytes[at] = random.below(256) as u8,
        }
    }
    bytes
}

#[test]
fn a_mutated_file_gives_one_line_or_a_sound_map() {
    let mut random = Random::new(11);
    for (command, bytes) in valid_files() {
        let refused = (0..400).filter(|round| {
            let command = format!("{command}{}", if round % 4 == 0 { " --smooth" } else { "" });
            match attempt(&command, &mutate(&bytes, &mut random)) {
                Ok((map, _)) => {
                    let [low, high] = map.range;
                    assert!(low.is_finite() && high.is_finite() && map.cell.min_element() > 0.0);
                    assert!(map.heights.iter().all(|height| (low..=high).contains(height)));
                    assert_eq!(map.heights.len(), map.columns * map.rows);
                    false
                }
                Err(error) => {
                    let line = error.to_string();
                    assert!(
                        !line.contains('\n') && !line.contains("stopped its decoder"),
                        "{line}"
                    );
                    true
                }
            }
        });
        assert!(refused.count() > 0, "{command}");
    }
}

#[test]
fn a_panic_in_a_decoder_becomes_an_error() {
    let panics = || panic!("a fault in another crate");
    let error = piste_formats::fault::guarded::<()>(Path::new("a.tif"), panics).unwrap_err();
    assert_eq!(error.to_string(), "a.tif: damaged in a way that stopped its decoder");
}
