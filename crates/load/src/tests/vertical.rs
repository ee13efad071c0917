//! The unit and the direction of a map's values.

use super::*;
use crate::tests::elevation::files::{Field, TiffFile};
use crate::tests::elevation::hill;
use piste_formats::geo::{FOOT, SURVEY_FOOT};

/// Checks that each unit of the hill's peak has become so many metres.
#[track_caller]
fn assert_step(folder: &Folder, name: &str, step: f64, case: &str) {
    let peak = f64::from(folder.map(name).unwrap().0.height(18, 5));
    assert!((peak / (2300.0 * step) - 1.0).abs() < 2e-7, "{peak} for {case}");
}

fn keyed(keys: &[[u16; 2]]) -> TiffFile {
    TiffFile::plain(3, 32).placed([30.0; 2], [5e5, 5e6], keys)
}

#[test]
fn a_bands_unit_is_known_however_it_is_spelt() {
    let folder = Folder::empty();
    folder.write("a.tif", keyed(&[[3072, 2227], [4099, 9014]]).write(&hill()));
    for (metres, names) in [
        (1.0, "m;Meters;metres above sea level;m a.s.l.;mètres"),
        (0.1, "dm;decimeters;Decimetre;0.1 m"),
        (0.01, "cm;centimeters;centímetros"),
        (0.001, "mm;Millimetres"),
        (FOOT, "ft;Feet;international foot;height in feet"),
        (SURVEY_FOOT, "US survey feet;US_survey_foot;Foot_US;ftUS;us-ft;U.S. Foot;ft (US)"),
        (0.0254, "in;inches"),
        (0.9144, "yd;yards"),
        (1.8288, "fathoms;furlongs, which are left to the vertical system"),
    ] {
        for name in names.split(';') {
            let band =
                format!("<PAMRasterBand band=\"1\"><UnitType>{name}</UnitType></PAMRasterBand>");
            folder.write("a.tif.aux.xml", format!("<PAMDataset>{band}</PAMDataset>"));
            assert_step(&folder, "a.tif", metres, name);
        }
    }
}

#[test]
fn depths_lie_below_0_m_wherever_a_file_says_so() {
    let folder = Folder::empty();
    let item = |text| keyed(&[]).with(42_112, Field::Text(text));
    for (file, step) in [
        (keyed(&[[4096, 5715]]), -1.0),
        (keyed(&[[4096, 5861], [4099, 9001]]), -1.0),
        (keyed(&[[4096, 6358]]), -SURVEY_FOOT),
        (keyed(&[[4096, 32_767], [4099, 9002]]).with(34_737, Field::Text("Chart depth|")), -FOOT),
        (item(r#"<Item name="z#positive">down</Item>"#), -1.0),
        (item(r#"<Item name="z#positive">up</Item>"#), 1.0),
    ] {
        folder.write("a.tif", file.write(&hill()));
        assert_step(&folder, "a.tif", step, "a TIFF");
    }
    folder.write("b.asc", grid([24, 20], [5e5, 5e6], 30.0, |x, z| hill()[24 * z + x]));
    for (prj, step) in [
        ("EPSG:32632+5715", -1.0),
        (r#"VERT_CS["A",VERT_DATUM["B",2005],UNIT["foot",0.3048],AXIS["Depth",DOWN]]"#, -FOOT),
        (r#"VERT_CS["Downs",VERT_DATUM["B",2005],UNIT["foot",0.3048],AXIS["H",UP]]"#, FOOT),
        (r#"VERTCS["A",VDATUM["B"],PARAMETER["Direction",-1.0],UNIT["Meter",1.0]]"#, -1.0),
        (r#"VERTCRS["A",CS[vertical,1],AXIS["depth (D)",down,LENGTHUNIT["metre",1]]]"#, -1.0),
        ("+proj=utm +zone=32 +axis=end +vunits=us-ft", -SURVEY_FOOT),
    ] {
        folder.write("b.prj", prj);
        assert_step(&folder, "b.asc", step, prj);
    }
    for sign in ["", "-"] {
        folder.write(
            "c.csv",
            format!("x,y,depth,n\n0,0,{sign}5,1\n9,0,{sign}6,1\n0,9,{sign}7,1\n9,9,{sign}8,1"),
        );
        assert_eq!(folder.map("c.csv").unwrap().0.range, [-8.0, -5.0]);
    }
}

#[test]
fn minus_9999_is_a_height_in_a_trench_that_declares_another_void() {
    let folder = Folder::empty();
    for (shift, declared, voids) in
        [(-11_000.0, "-32767", 0), (-11_000.0, "-9999", 3), (0.0, "-32767", 3)]
    {
        let mut heights = Vec::from_iter(hill().iter().map(|height| height + shift + 0.5));
        heights[100..103].fill(-9999.0);
        folder.write("a.tif", keyed(&[]).with(42_113, Field::Text(declared)).write(&heights));
        assert_eq!(folder.map("a.tif").unwrap().0.voids, voids, "{shift} {declared}");
    }
}
