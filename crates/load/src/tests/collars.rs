//! A flat margin behind a wall is void; a sea and a lake are not.

use super::*;

const ALPS: [f64; 2] = [400_000.0, 5_100_000.0];
const GENOA: [f64; 2] = [492_000.0, 4_916_000.0];

fn write(folder: &Folder, name: &str, corner: [f64; 2], height: impl Fn(f32, f32) -> f32) {
    let text = grid([40, 32], corner, 30.0, |x, z| height(x as f32, z as f32));
    folder.write(&format!("{name}.asc"), text);
    folder.write(&format!("{name}.prj"), "EPSG:32632");
}

fn read(corner: [f64; 2], line: &str, height: impl Fn(f32, f32) -> f32) -> Heightmap {
    let folder = Folder::empty();
    write(&folder, "a", corner, height);
    folder.map(&format!("a.asc {line}")).unwrap().0
}

fn relief(x: f32, z: f32) -> f32 {
    2.0 * x + 3.0 * z
}

#[test]
fn a_collar_of_any_value_and_shape_is_the_void_that_could_have_been_declared() {
    let shapes: [fn(f32, f32) -> bool; 4] = [
        |x, z| (x - 20.0).hypot(z - 16.0) > 15.0,
        |x, z| x + z < 9.0,
        |x, _| x == 39.0,
        |x, z| (x - 19.0).abs() > 17.0 || (z - 16.0).abs() > 13.0,
    ];
    for (corner, foot, collar) in [
        (GENOA, 400.0, 0.0),
        (ALPS, 40.0, 0.0),
        (GENOA, 2.0, -999.0),
        (GENOA, 900.0, -1.0),
        (ALPS, 900.0, 65_535.0),
        (GENOA, -3000.0, 0.0),
    ] {
        for (outside, line) in
            shapes.into_iter().flat_map(|it| [(it, ""), (it, "--max-samples 36")])
        {
            let height = |x, z| if outside(x, z) { collar } else { foot + relief(x, z) };
            let declared = read(corner, &format!("--nodata {collar} {line}"), height);
            assert!(read(corner, line, height) == declared, "{collar} around {foot} {line}");
        }
    }
}

#[test]
fn a_sea_a_lake_and_a_plateau_are_ground() {
    type Ground = fn(f32, f32) -> f32;
    let flats: [([f64; 2], Ground); 5] = [
        (GENOA, |x, z| (relief(x, z) - 60.0).max(0.0)),
        (GENOA, |x, z| if x < 9.0 { 0.0 } else { 60.0 + relief(x, z) }),
        (GENOA, |x, _| (250.0 * (x - 9.0)).max(0.0)),
        (ALPS, |x, z| if x < 9.0 { 1200.0 } else { 1600.0 + relief(x, z) }),
        (ALPS, |x, z| (1200.0 + 10.0 * relief(x, z)).min(2000.0)),
    ];
    for (index, (corner, height)) in flats.into_iter().enumerate() {
        assert_eq!(read(corner, "", height).voids, 0, "{index}");
    }
    let kept = read(ALPS, "--nodata nan", |x, z| if x < 9.0 { 0.0 } else { 900.0 + z });
    assert_eq!((kept.voids, kept.range[0]), (0, 0.0));
}

#[test]
fn a_tiles_collar_does_not_hide_its_neighbour() {
    let folder = Folder::empty();
    for (name, west) in [("t/a", 0.0), ("t/b", 30.0)] {
        let height =
            |x: f32, z| if (3.0..37.0).contains(&x) { 900.0 + relief(west + x, z) } else { 0.0 };
        write(&folder, name, [ALPS[0] + 30.0 * f64::from(west), ALPS[1]], height);
    }
    let map = folder.map("t").unwrap().0;
    assert_eq!((map.voids, map.height(38, 0)), (6 * 32, 976.0));
}
