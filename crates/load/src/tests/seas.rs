//! What is guessed of a map: its sea, and a tile's cell.

use super::*;
use crate::tests::elevation::files::packed;
use glam::DVec3;

/// A map of 24 × 20 samples in degrees, whose north-west corner is at `corner`.
fn folder_with(corner: [f64; 2], height: impl Fn(f32, f32) -> f32) -> Folder {
    let folder = Folder::empty();
    let height = |column, row| height(column as f32, row as f32);
    folder.write("a.asc", grid([24, 20], corner, 0.0005, height));
    folder
}

fn open(folder: &Folder, line: &str) -> Scene {
    load(folder.path("a.asc"), &options(line)).unwrap()
}

fn water(scene: &Scene) -> Option<f64> {
    scene.content.water.map(|water| water.height)
}

fn has_note(scene: &Scene, wanted: &str) -> bool {
    scene.info().notes.iter().any(|note| note.contains(wanted))
}

const NAPLES: [f64; 2] = [14.2, 40.8];
const DEATH_VALLEY: [f64; 2] = [-116.8, 36.3];

fn coast(x: f32, _: f32) -> f32 {
    10.0 * x - 75.0
}

fn island(x: f32, z: f32) -> f32 {
    Some(160.0 - 20.0 * (x - 12.0).hypot(z - 10.0)).filter(|&it| it > 0.0).unwrap_or(f32::NAN)
}

#[test]
fn a_sea_floor_gets_water_and_a_dry_basin_does_not() {
    let sea = folder_with(NAPLES, coast);
    assert!(
        water(&open(&sea, "")) == Some(0.0) && has_note(&open(&sea, ""), "LoadOptions::no_water")
    );
    assert_eq!(
        [open(&sea, "--water off"), open(&sea, "--water 9")].map(|it| water(&it)),
        [None, Some(9.0)]
    );
    let bowl = |x: f32, z: f32| 20.0 * (x - 12.0).hypot(z - 10.0) - 120.0;
    let model = folder_with([0.0, 0.01], coast);
    for dry in [folder_with(NAPLES, bowl), folder_with(DEATH_VALLEY, coast), model] {
        assert_eq!(water(&open(&dry, "")), None);
    }
}

#[test]
fn voids_off_a_low_coast_are_sea_and_others_are_filled() {
    let folder = folder_with(NAPLES, island);
    let corner = |scene: &Scene| scene.content.heightfields[0].map.heights[0];
    let (guessed, filled) = (open(&folder, ""), open(&folder, "--voids fill"));
    assert!(water(&guessed) == Some(0.0) && corner(&guessed) < 0.0);
    assert!(water(&filled).is_none() && corner(&filled) > 0.0);
    assert_eq!(
        (guessed.info().lowest, guessed.info().voids),
        (filled.info().lowest, filled.info().voids)
    );
    let plateau = folder_with(NAPLES, |x, z| island(x, z) + 300.0);
    assert_eq!(
        [open(&plateau, ""), open(&plateau, "--voids sea")].map(|it| water(&it)),
        [None, Some(0.0)]
    );
}

#[test]
fn a_pit_that_the_edge_cuts_stays_dry_and_a_bay_does_not() {
    const HAMBACH: [f64; 2] = [6.5, 50.9];
    let hollow = |x: f32, z: f32| (20.0 * (x - 2.0).hypot(z - 10.0) - 160.0).min(60.0);
    let in_corner = |x: f32, z: f32| hollow(x, z + 10.0);
    assert_eq!(water(&open(&folder_with(HAMBACH, hollow), "")), None);
    assert_eq!(water(&open(&folder_with(HAMBACH, in_corner), "")), None);
    let by_the_sea = folder_with(NAPLES, hollow);
    assert_eq!(water(&open(&by_the_sea, "")), Some(0.0));
    assert_eq!(water(&open(&by_the_sea, "--cell 2")), None, "a building site");
    assert_eq!(water(&open(&folder_with(NAPLES, coast), "--cell 2")), Some(0.0), "a beach");
}

#[test]
fn the_voids_around_a_survey_of_the_sea_floor_are_no_sea() {
    let scene = open(&folder_with(NAPLES, |x, z| -island(x, z)), "");
    assert!(water(&scene).is_none() && scene.content.heightfields[0].map.range[0] == -160.0);
}

#[test]
fn a_tile_with_no_address_gets_plausible_slopes() {
    let folder = Folder::empty();
    folder.write("a.png", packed(|height| (height as u32 + 32_768) * 256));
    let (map, notes) = folder.map("a.png").unwrap();
    let normals = (0..480).map(|at| map.normal(at % 24, at / 24));
    let steepest = normals.map(|normal| normal.y.acos().to_degrees()).fold(0.0, f64::max);
    assert!((25.0..50.0).contains(&steepest) && notes.contains("guessed cells"), "{steepest}");
}

#[test]
fn the_snow_line_reaches_the_painter() {
    let folder = folder_with(NAPLES, |x, _| 1000.0 + x);
    let brightness = |scene: Scene| {
        let position = DVec3::new(500.0, 1012.0, 500.0);
        let at = piste_scene::scene::PaintPoint {
            position,
            normal: DVec3::Y,
            texture: Default::default(),
        };
        scene.content.materials[0].painter.as_ref().unwrap().paint_one(&at).albedo.z
    };
    let (bare, snowy) = (open(&folder, "--snow-line 3000"), open(&folder, "--snow-line 900"));
    let just_below = brightness(open(&folder, "--snow-line 1013"));
    let lifted = "[[surface]]\nfile = 'a.asc'\noffset = [0, 2100, 0]\nsnow_line = 3000";
    let [bare, snowy, lifted] =
        [bare, snowy, folder.load("a.toml", lifted, &options("")).unwrap()].map(brightness);
    assert!(
        snowy > 4.0 * bare && snowy > 2.0 * just_below && lifted == snowy,
        "{bare} {snowy} {lifted}"
    );
}
