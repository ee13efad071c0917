//! World files, `.prj` and `.aux.xml`, beside a file and inside an archive.

use super::*;
use crate::tests::elevation::files::{Field, TiffFile, asc, every_format, zip_file};
use crate::tests::elevation::hill;

const WORLD: &str = "10\n0\n0\n-10\n1000005\n8399833\n";
const GLOBE: &str = r#"GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]"#;

fn projected(method: &str, unit: &str) -> String {
    format!(
        r#"PROJCS["A",{GLOBE},PROJECTION["{method}"],PARAMETER["False_Easting",1000000.0],PARAMETER["Central_Meridian",0.0],UNIT[{unit}]]"#
    )
}

/// The hill as a 16-bit PNG with a world file, at 60° north in Mercator.
fn located() -> Folder {
    let folder = Folder::empty();
    folder.write("a.png", &every_format()[0].1);
    folder.write("a.PGW", WORLD);
    folder
}

#[test]
fn a_world_file_makes_16_bits_metres_unless_heights_are_given() {
    let folder = located();
    let members = [("dem/a.png", &every_format()[0].1[..]), ("dem/A.wld", WORLD.as_bytes())];
    folder.write("b.zip", zip_file(&members));
    for name in ["a.png", "b.zip"] {
        let map = folder.map(name).unwrap().0;
        assert_eq!((map.heights, map.cell.x), (hill(), 10.0));
    }
    assert_eq!(folder.map("a.png --heights 0..131070").unwrap().0.range[1], 4600.0);
}

#[test]
fn a_prj_gives_true_cells_and_the_unit_of_height() {
    let folder = located();
    let (metre, foot) = (r#""Meter",1.0"#, r#""Foot",0.3048"#);
    let in_feet = format!(
        r#"{},VERTCS["H",VDATUM["D"],UNIT[{foot}]]"#,
        projected("Transverse_Mercator", foot)
    );
    for (prj, cell, top) in [
        (projected("Mercator", metre), [4.988, 4.979], 2300.0),
        ("EPSG:3395".into(), [4.988, 4.979], 2300.0),
        ("EPSG:900913".into(), [5.0; 2], 2300.0),
        (projected("Equidistant_Cylindrical", metre), [2.519, 10.03], 2300.0),
        (in_feet, [3.048; 2], 701.04),
        ("Projection STATEPLANE\nUnits FEET\nZunits FEET".into(), [3.048; 2], 701.04),
    ] {
        folder.write("a.prj", &prj);
        let map = folder.map("a.png").unwrap().0;
        assert!(
            map.cell.abs_diff_eq(cell.into(), 0.01) && map.range[1] == top,
            "{} {prj}",
            map.cell
        );
    }
    folder.write("a.prj", projected("Heart_Shaped", metre));
    assert!(folder.map("a.png").unwrap().1.contains("cannot measure the coordinate system \"A\""));
}

#[test]
fn an_aux_xml_gives_the_place_and_the_void() {
    let folder = Folder::empty();
    folder.write("a.png", &every_format()[0].1);
    let srs = GLOBE.replace('"', "&quot;");
    folder.write(
        "a.png.aux.xml",
        format!(
            "<PAMDataset><SRS>{srs}</SRS><GeoTransform> 5, 1e-3, 0, 60.01, 0, -1e-3</GeoTransform>\
         <PAMRasterBand band=\"1\"><NoDataValue>2.3E+03</NoDataValue></PAMRasterBand></PAMDataset>"
        ),
    );
    let map = folder.map("a.png").unwrap().0;
    assert!(map.cell.abs_diff_eq([55.8, 111.41].into(), 0.01) && map.voids == 1, "{}", map.cell);
    folder.write("a.png.aux.xml", "<a>".repeat(100_000));
    assert!(folder.map("a.png").unwrap().1.contains("a.png.aux.xml: its elements are nested"));
}

#[test]
fn a_side_file_that_contradicts_its_picture_is_left_out() {
    let folder = located();
    folder.write("a.prj", GLOBE);
    let (map, notes) = folder.map("a.png").unwrap();
    assert!(map.cell.x == 10.0 && notes.contains("a.prj: the system is in degrees"), "{notes}");
    folder.write("b.tif", TiffFile::utm().write(&hill()));
    folder.write("b.tfw", "30\n0\n0\n-30\n650015\n5169985");
    assert_eq!(folder.map("b.tif").unwrap().0.cell.x, 30.0);
    folder.write("b.tfw", WORLD);
    let (map, notes) = folder.map("b.tif").unwrap();
    assert!(map.cell.x == 30.0 && notes.contains("b.tfw: it contradicts"), "{notes}");
}

#[test]
fn an_aux_xml_corrects_a_tiff_but_not_a_grid_with_a_header() {
    let folder = Folder::empty();
    let aux = "<PAMDataset><SRS>EPSG:32632</SRS><GeoTransform>4e5, 20, 0, 6.7e6, 0, -20</GeoTransform>\
        <PAMRasterBand band=\"1\"><NoDataValue>7</NoDataValue></PAMRasterBand></PAMDataset>";
    let mut heights = hill();
    heights[100..103].fill(7.0);
    let in_mercator = TiffFile::plain(3, 32).placed([30.0; 2], [4e5, 6.7e6], &[[3072, 3857]]);
    folder.write("a.tif", in_mercator.with(42_113, Field::Text("2300")).write(&heights));
    folder.write("a.tif.aux.xml", aux);
    let map = folder.map("a.tif").unwrap().0;
    assert_eq!((map.cell.x, map.voids, map.range[1]), (20.0, 3, 2300.0));

    folder.write("b.asc", asc("xllcorner 4e5 yllcorner 6.7e6 cellsize 30 nodata 2300", &heights));
    folder.write("b.asc.aux.xml", aux);
    let map = folder.map("b.asc").unwrap().0;
    assert_eq!((map.cell.x, map.voids, map.range[0]), (30.0, 1, 7.0));
}

#[test]
fn a_mask_file_makes_voids_if_it_fits() {
    let folder = located();
    let valid = Vec::from_iter(hill().iter().map(|&height| f32::from(height > 400.0)));
    folder.write("a.png.msk", TiffFile::plain(1, 8).write(&valid));
    assert_eq!(folder.map("a.png").unwrap().0.voids, valid.iter().filter(|&&it| it == 0.0).count());
    folder
        .write("a.png.msk", TiffFile::plain(1, 8).with(257, Field::Shorts(vec![19])).write(&valid));
    assert!(folder.refusal("a.png").contains("it masks 24 × 19 pixels of a picture of 24 × 20"));
}
