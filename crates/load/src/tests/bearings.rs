//! North is up, however a file's grid is turned and whichever way its system counts.

use super::*;
use crate::tests::elevation::files::{Field, TiffFile};
use glam::{DAffine2, DMat2, DVec2};

/// The rise for each metre east and north.
const RISE: DVec2 = DVec2::new(0.1, 0.2);

/// A tilted plane on a grid whose samples are `steps` apart, in metres east and north.
fn plane(steps: DMat2, foot: f64) -> Vec<f32> {
    let height = |at: i32| foot + RISE.dot(steps * DVec2::new((at % 24).into(), (at / 24).into()));
    (0..480).map(|at| height(at) as f32).collect()
}

fn tiff(transform: DAffine2, code: u16, heights: &[f32]) -> Vec<u8> {
    let [a, c, b, d, x, y] = transform.to_cols_array();
    let matrix = [[a, b, 0.0, x], [c, d, 0.0, y], [0.0; 4], [0.0, 0.0, 0.0, 1.0]].concat();
    let file = TiffFile::plain(3, 32).with(34_264, Field::Doubles(matrix));
    file.with(34_735, Field::Shorts(vec![1, 1, 0, 1, 3072, 0, 1, code])).write(heights)
}

#[track_caller]
fn assert_north_up(map: &Heightmap, case: impl std::fmt::Debug) {
    let slope = map.slope(map.columns / 2, map.rows / 2);
    assert!(slope.abs_diff_eq(RISE * DVec2::new(1.0, -1.0), 1e-3), "{slope} for {case:?}");
}

#[test]
fn a_grid_at_any_angle_is_resampled_with_north_up() {
    let folder = Folder::empty();
    let sheared = DMat2::from_cols_array(&[30.0, 0.0, 9.0, -30.0]);
    let cells = [[30.0, -30.0], [10.0, 20.0]].map(|cell| DMat2::from_diagonal(cell.into()));
    for degrees in [0.0_f64, 3.0, 30.0, 45.0, 100.0, 200.0, -60.0] {
        for cell in cells.into_iter().chain([sheared]) {
            let steps = DMat2::from_angle(degrees.to_radians()) * cell;
            let transform = DAffine2::from_mat2_translation(steps, DVec2::new(5e5, 5e6));
            folder.write("a.tif", tiff(transform, 32_632, &plane(steps, 1000.0)));
            assert_north_up(&folder.map("a.tif").unwrap().0, (degrees, cell));
        }
    }
}

#[test]
fn the_corners_that_a_turned_lowland_leaves_are_no_sea() {
    let (folder, steps) =
        (Folder::empty(), DMat2::from_angle(0.5) * DMat2::from_diagonal([1.0, -1.0].into()));
    let transform = DAffine2::from_mat2_translation(steps, DVec2::new(5e5, 4.916e6));
    folder.write("a.tif", tiff(transform, 32_632, &plane(steps, 5.0)));
    let map = folder.map("a.tif").unwrap().0;
    assert!(map.voids > 100 && map.range[0] > 0.0, "{:?}", map.range);
}

#[test]
fn a_system_that_counts_west_or_south_has_north_up() {
    let folder = Folder::empty();
    let stored = DMat2::from_diagonal([30.0, -30.0].into());
    let (west_south, south_west) = (-DMat2::IDENTITY, DMat2::from_cols(DVec2::NEG_Y, DVec2::NEG_X));
    for (code, axes, corner) in
        [(2053, west_south, [600.0, 2.88e6]), (5513, south_west, [1.05e6, 7.4e5])]
    {
        let transform = DAffine2::from_mat2_translation(stored, corner.into());
        folder.write("a.tif", tiff(transform, code, &plane(axes * stored, 1000.0)));
        assert_north_up(&folder.map("a.tif").unwrap().0, code);
    }
    let wkt = |method: &str, scale: f64, axes: &str| {
        format!(
            r#"PROJCS["Lo29",GEOGCS["G",DATUM["D",SPHEROID["S",6378137,298.257223563]],PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925199433],AXIS["Lat",NORTH],AXIS["Lon",EAST]],PROJECTION["{method}"],PARAMETER["Central_Meridian",29],PARAMETER["Scale_Factor",{scale}],UNIT["Meter",1]{axes}]"#
        )
    };
    for (prj, axes) in [
        (wkt("Transverse_Mercator_South_Orientated", 1.0, ""), west_south),
        (wkt("Transverse_Mercator", -1.0, ""), west_south),
        (wkt("Transverse_Mercator", 1.0, r#",AXIS["X",SOUTH],AXIS["Y",WEST]"#), south_west),
        (wkt("Transverse_Mercator", 1.0, r#",AXIS["X",NORTH],AXIS["Y",EAST]"#), DMat2::IDENTITY),
        ("+proj=tmerc +lon_0=29 +axis=wsu +ellps=WGS84".into(), west_south),
    ] {
        let heights = plane(axes * stored, 1000.0);
        folder.write("b.asc", grid([24, 20], [600.0, 9000.0], 30.0, |x, z| heights[24 * z + x]));
        folder.write("b.prj", &prj);
        assert_north_up(&folder.map("b.asc").unwrap().0, prj);
    }
}
