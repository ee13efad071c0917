//! The commands on a geomipmapped heightmap.

use super::{Folder, column};

/// 70 × 45 samples of rough ground, from 0 to 6.5535 m.
const MAP: &str = "rough.png --heights 0..6.5535 --surface geomip";

fn sample(x: u32, z: u32) -> u16 {
    (x * 500 + (x * x * 7919 + z * z * 104_729 + x * z * 1543) % 9973) as u16
}

fn folder() -> Folder {
    let folder = Folder::new();
    let map = image::ImageBuffer::from_fn(70, 45, |x, z| image::Luma([sample(x, z)]));
    map.save(folder.path("rough.png")).unwrap();
    folder
}

#[test]
fn a_probe_at_a_sample_returns_it() {
    let printed = folder().run(&format!("probe {MAP} --at 0,0 --at 69,44 --at 33,17"));
    let samples = [sample(0, 0), sample(69, 44), sample(33, 17)];
    let heights = column(printed.text(), "y");
    assert_eq!(heights.len(), 3);
    assert!(heights.iter().zip(samples).all(|(y, it)| (y - f64::from(it) / 1e4).abs() < 1e-5));
}

#[test]
fn levels_are_white_then_red_then_green_out_to_the_users_distances() {
    let folder = folder();
    // From above, at half a metre a pixel, with the levels chosen from the north-west corner.
    let view = "--eye 35,1000,22 --target 35,0,22 --fov 2.52 --size 140x88 --lod-from 0,1,0";
    let levels = "--grid 2 --lod-distances 12,36,200 --detail 1 --show lod";
    folder.run(&format!("render {MAP} {view} {levels} -o levels.png"));
    let picture = folder.picture("levels.png").into_rgb8();
    let bright = |x: u32| {
        let colour = (0..6).map(|at| picture[(2 * x + at % 3, 1 + at / 3)].0).max().unwrap();
        colour.map(|channel| channel > colour.into_iter().max().unwrap() / 2)
    };
    assert_eq!(
        [bright(8), bright(24), bright(56)],
        [[true; 3], [true, false, false], [false, true, false]]
    );
}

#[test]
fn a_mesh_is_exported_in_all_four_ways() {
    let folder = folder();
    let faces = |options: &str| {
        folder.run(&format!("export {MAP} {options} -o mesh.obj"));
        folder.text("mesh.obj").lines().filter(|line| line.starts_with("f ")).count()
    };
    assert_eq!(faces("--level 64"), 2 * 69 * 44);
    let eye = "--eye 30,8,20 --target 69,0,20";
    for options in ["", eye, "--lod distance --morph off --eye 1,2,3"] {
        assert!((1800..=2000).contains(&faces(&format!("--grid 4 --budget 2000 {options}"))));
    }
    folder.run(&format!("profile {MAP} {eye} --budget 2000 --frames 1 --show depth --csv one.csv"));
    let visible = faces(&format!("{eye} --budget 2000 --visible"));
    assert_eq!(column(&folder.text("one.csv"), "triangles"), [visible as f64]);
}

#[test]
fn a_fixed_level_keeps_the_kind_of_surface() {
    let folder = folder();
    let [usual, spline, patches] = ["", "--surface spline", "--surface patches"].map(|surface| {
        folder.run(&format!("export rough.png --level 1 {surface} -o mesh.obj"));
        folder.text("mesh.obj")
    });
    assert!(usual == spline && usual != patches);
}
