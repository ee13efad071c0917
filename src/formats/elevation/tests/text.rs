//! ESRI grids and plain PGM, as editors and spreadsheets save them.

use super::*;

#[test]
fn a_grid_reads_the_same_however_it_was_saved() {
    let clean = "ncols 3\nnrows 2\nxllcorner 500\nyllcorner 9\ncellsize 2.5\n1.5 2 3\n4 5 -6\n";
    let wanted = open("a.asc", clean.as_bytes());
    assert_eq!(wanted.heights, [1.5, 2.0, 3.0, 4.0, 5.0, -6.0]);
    assert_cell(&wanted, [2.5; 2]);
    for text in [
        format!("\u{feff}# survey\r\n{}", clean.to_uppercase().replace('\n', " \r\n\r\n")),
        clean.replace(' ', "\t").replace('\n', "\r"),
        clean.replace('.', ","),
        clean.replace(' ', ","),
        clean.replace("3\n4 5 -6\n", "3 4\n0.5E+1\n-6"),
        clean
            .replace("cellsize 2.5", "dy 2.5\ndx 2.5\nNODATA_value -1")
            .replace("corner", "center"),
    ] {
        assert_eq!(open("a.txt", text.as_bytes()), wanted, "{text}");
        let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(open("a.txt", &wide), wanted, "{text}");
    }
}

#[test]
fn tiny_cells_on_the_globe_are_degrees() {
    let cell = |header: &str| open("a.asc", &asc(header, &hill()));
    assert_cell(&cell("xllcorner 5 yllcorner 59.99 cellsize 0.001"), [55.8, 111.412]);
    assert_cell(&cell("xllcenter -5 yllcenter -60.0095 dx 0.002 dy 0.001"), [111.6, 111.412]);
    assert_cell(&cell("xllcorner 650000 yllcorner 60 cellsize 0.001"), [0.001; 2]);
    assert_cell(&cell("xllcorner 5 yllcorner 50 cellsize 0.5"), [0.5; 2]);
    assert_cell(&cell("xllcorner 0 yllcorner 0 cellsize 0.02"), [0.02; 2]);
}

#[test]
fn a_prj_that_names_feet_is_noted() {
    let folder = tempfile::tempdir().unwrap();
    let notes = |prj: &str, line: &str| {
        std::fs::write(folder.path().join("a.PRJ"), prj).unwrap();
        let (grid, mut notes) = (b"ncols 2 nrows 2 cellsize 10 1 2 3 4", Vec::new());
        read(&folder.path().join("a.asc"), grid, &options(line), &mut notes).unwrap();
        notes.join("\n")
    };
    for prj in [r#"PROJCS["Plane",UNIT["Foot_US",0.3048006096]]"#, "Units FEET"] {
        let advice = "--cell 3.048 if the cells are feet, and --exaggerate 0.3048";
        assert!(notes(prj, "").contains(advice));
        assert!(!notes(prj, "--cell 3.048 --exaggerate 0.3048").contains("feet"));
    }
    assert!(!notes(r#"PROJCS["Foothills",UNIT["Meter",1.0]]"#, "").contains("feet"));
}

#[test]
fn an_encoding_for_plain_numbers_is_noted() {
    let grid = b"ncols 2 nrows 2 cellsize 1 1 2 3 4";
    assert_notes("a.asc --encoding terrarium", grid, "--encoding is ignored");
}

#[test]
fn voids_may_be_declared_as_any_word() {
    for void in ["-1", "nan", "null"] {
        let text = format!("ncols 2 nrows 2 cellsize 1 nodata_value {void}\n{void} 4 4 -9999.0");
        let map = open("a.asc", text.as_bytes());
        assert_eq!((map.voids, map.heights), (2, vec![4.0; 4]));
    }
}

#[test]
fn faults_in_text_name_their_line() {
    for (text, cause) in [
        ("ncols 2\nnrows 2\n1 2\n3", "line 4: cut short in row 2 of 2: 3 of 4 values"),
        ("ncols 2\nnrows 2\n1 2\n3 4\n5", "line 5: more than the header's 2 × 2 values"),
        ("ncols 2\nnrows 2\n1 2\nx 4", "line 4: expected a height, found `x`"),
        ("ncols 2\nnrow 2\n1 2\n3 4", "line 2: expected a height, or a key such as nrows"),
        ("ncols 2\n1 2\n3 4", "line 1: the header ends without giving both ncols and nrows"),
        ("ncols 2\nnrows 2\ncellsize 0\n1 2 3 4", "line 3: the header needs cellsize"),
        ("ncols 2\nnrows 2\nnodata_value 7\n7 7 7 7", "all 2 × 2 samples are void"),
        ("P2 2 2 9\n1 2\n3 10", "line 3: expected a whole number from 0 to the header's maximum"),
        ("P2 2 2\n0\n0 0 0 0", "line 2: the maximum value 0 is not from 1 to 65535"),
        ("P5 2 2 99\n012d", "row 2: 100 is above the header's maximum of 99"),
        ("P5 2 2 255\n012", "cut short in row 2 of 2"),
    ] {
        assert_refused("a.asc", text.as_bytes(), cause);
    }
}
