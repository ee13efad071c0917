//! `piste render` of one frame, and `piste bake`.

use super::{Folder, SMALL};
use std::collections::BTreeSet;

fn still(folder: &Folder, options: &str) -> Vec<u8> {
    folder.run(&format!("render {SMALL} -o still.png {options}"));
    folder.read("still.png")
}

#[test]
fn a_still_has_its_size_and_prints_nothing() {
    let folder = Folder::with_lit_dome();
    for (width, height) in [(1, 1), (37, 3), (2, 501)] {
        let printed =
            folder.run(&format!("render dome.piste --size {width}x{height} --hud -o a/b/c.PNG"));
        assert_eq!(folder.picture("a/b/c.PNG").into_rgb8().dimensions(), (width, height));
        assert_eq!(printed.text(), "");
    }
    assert_eq!(folder.list("a/b"), ["c.PNG"]);
}

#[test]
fn each_view_and_option_gives_its_own_picture() {
    let folder = Folder::with_lit_dome();
    let views = ["shaded", "wireframe", "lod", "texture", "lightmap", "overdraw", "depth"];
    let others = ["--look console", "--hud", "--fov 30", "--time 3", "--samples 4"];
    let options =
        views.map(|view| format!("--show {view}")).into_iter().chain(others.map(String::from));
    let mut pictures = BTreeSet::new();
    for option in options {
        assert!(pictures.insert(still(&folder, &format!("dome.piste {option}"))), "{option}");
    }
    assert!(still(&folder, "dome.bpt") == still(&folder, "dome.piste"));
    assert!(pictures.insert(still(&folder, "dome.bpt --sun -40,10")));
}

#[test]
fn threads_simd_and_the_cache_change_no_byte() {
    let folder = Folder::new();
    let plain = still(&folder, "dome.bpt --hud");
    for option in ["--threads 1", "--threads 3", "--simd off", "--simd avx2", "--cache off"] {
        assert!(still(&folder, &format!("dome.bpt --hud {option}")) == plain, "{option}");
    }
}

#[test]
fn a_switch_that_may_stand_alone_takes_its_word_with_a_space_too() {
    let folder = Folder::new();
    let terraces = Vec::from_iter((0..32 * 32).map(|at| (at % 32 / 5 + at / 32 / 7) as u8));
    folder.write("map.pgm", [b"P5 32 32 255\n", &terraces[..]].concat());
    let [off, on] = ["off", "on"].map(|word| still(&folder, &format!("map.pgm --smooth {word}")));
    assert!(off != on && off == still(&folder, "map.pgm"));
    assert!(on == still(&folder, "--smooth map.pgm"));
}

#[test]
fn a_budget_past_what_a_view_needs_changes_nothing() {
    let folder = Folder::new();
    let [tight, ample, absurd] = [40_u32, 100_000, 4_000_000_000]
        .map(|it| still(&folder, &format!("dome.bpt --show wireframe --budget {it}")));
    assert!(tight != ample && ample == absurd);
}

#[test]
fn depth_is_sixteen_bit_and_in_proportion_to_far() {
    let folder = Folder::new();
    let camera = "--eye 1.5,10.5625,-1.5 --target 1.5,-1,-1.5 --far 40";
    still(&folder, &format!("dome.bpt --show depth --size 33x33 {camera}"));
    let image::DynamicImage::ImageLuma16(depths) = folder.picture("still.png") else { panic!() };
    assert!(depths[(16, 16)].0[0].abs_diff(65535 / 4) <= 8, "{:?}", depths[(16, 16)]);
    assert_eq!(depths[(0, 0)].0, [65535]);
}

#[test]
fn samples_are_the_mean_of_a_larger_picture() {
    let folder = Folder::with_lit_dome();
    still(&folder, "dome.piste --size 96x64");
    let large = folder.picture("still.png").into_rgb8();
    still(&folder, "dome.piste --samples 3");
    for (x, y, pixel) in folder.picture("still.png").into_rgb8().enumerate_pixels() {
        let reds = (0..4).map(|at| u32::from(large[(2 * x + at % 2, 2 * y + at / 2)][0]));
        assert_eq!(u32::from(pixel[0]), (reds.sum::<u32>() + 2) / 4);
    }
}

#[test]
fn fog_that_the_budget_drew_in_gets_a_note() {
    let folder = Folder::new();
    let notes = |budget: u32| {
        let scene = "ramp.png --patch-cells 1 --show texture";
        folder.run(&format!("render {scene} {SMALL} --budget {budget} -o a.png")).notes
    };
    assert!(notes(100).contains("fog was drawn in"));
    assert!(!notes(5000).contains("fog"));
}

#[test]
fn an_eye_under_a_map_is_told_the_height_of_the_ground() {
    let folder = Folder::new();
    let notes = |view: &str| folder.run(&format!("render {view} --show depth -o a.png")).notes;
    for surface in ["spline", "patches", "geomip"] {
        // The ramp rises 4 m with each step east.
        let ramp = format!("ramp.png --heights 0..65.535 --surface {surface}");
        let buried = notes(&format!("{ramp} --eye 5,12,3"));
        assert!(buried.contains("8 m under the ground, whose height at 5,3 is 20 m"), "{buried}");
        assert!(!notes(&format!("{ramp} --eye 5,21,3")).contains("under"));
        assert!(!notes(&format!("{ramp} --eye -5,-12,3")).contains("under"));
    }
    assert!(!notes("dome.bpt --eye 1,0.1,-1").contains("under"));
}

#[test]
fn a_baked_file_needs_nothing_beside_it() {
    let folder = Folder::new();
    folder.run("bake dome.bpt -o dome.piste");
    let unlit = still(&folder, "dome.bpt --show texture");
    std::fs::remove_file(folder.path("dome.bpt")).unwrap();
    assert!(still(&folder, "dome.piste --show texture") == unlit);
    assert!(folder.run("info dome.piste --json").text().contains("\"baked\": true"));
}

#[cfg(target_os = "linux")]
#[test]
fn with_no_display_view_fails_and_the_bare_command_renders() {
    let folder = Folder::new();
    folder.refuse("view dome.bpt", 1, "piste render");
    assert!(!folder.path("piste.png").exists());
    let notes = folder.run(&format!("dome.bpt {SMALL}")).notes;
    assert!(notes.contains("no display") && notes.contains("piste.png"), "{notes}");
    assert!(folder.read("piste.png") == still(&folder, "dome.bpt"));
}
