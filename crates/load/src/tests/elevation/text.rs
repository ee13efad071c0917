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
        let wide: Vec<u8> =
            format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(open("a.txt", &wide), wanted, "{text}");
    }
}

#[test]
fn small_cells_are_degrees_or_metres_by_their_slopes() {
    let steep = |header: &str| open("a.asc", &asc(header, &hill()));
    assert_cell(&steep("xllcorner 5 yllcorner 59.99 cellsize 0.001"), [55.8, 111.412]);
    assert_cell(&steep("xllcenter -5 yllcenter -60.0095 dx 0.002 dy 0.001"), [111.6, 111.412]);
    assert_cell(&steep("xllcorner 5 yllcorner 57.5 cellsize 0.25"), [13_950.0, 27_853.0]);
    assert_cell(&steep("xllcorner 650000 yllcorner 60 cellsize 0.001"), [0.001; 2]);
    assert_cell(&steep("xllcorner 0 yllcorner 0 cellsize 0.02"), [0.02; 2]);
    let molehill = Vec::from_iter(hill().iter().map(|height| 310.0 + height / 5000.0));
    for cell in [0.05, 0.25] {
        let grid = asc(&format!("xllcorner 5 yllcorner 50 cellsize {cell}"), &molehill);
        assert_cell(&open("a.asc", &grid), [cell; 2]);
        assert_notes("a.asc", &grid, "as metres, not degrees");
    }
}

#[test]
fn a_comma_that_groups_thousands_is_no_decimal_comma() {
    let grid = |rows: &str| format!("ncols 2\nnrows 2\ncellsize 30\n{rows}").into_bytes();
    for (rows, heights, note) in [
        ("980\t1,010\n990\t1,020", [980.0, 1010.0, 990.0, 1020.0], "separator of thousands"),
        ("1,001.5 1,010\n\"1,003\" 1,020", [1001.5, 1010.0, 1003.0, 1020.0], "of thousands"),
        ("1,001 1,010\n1,003 1,020", [1.001, 1.01, 1.003, 1.02], "add --exaggerate 1000"),
        ("980,125 981\n990,250 1,5", [980.125, 981.0, 990.25, 1.5], ""),
    ] {
        assert_eq!(open("a.asc", &grid(rows)).heights, heights);
        assert_notes("a.asc", &grid(rows), note);
    }
}

#[test]
fn an_encoding_for_plain_numbers_is_noted() {
    let grid = b"ncols 2 nrows 2 cellsize 1 1 2 3 4";
    assert_notes("a.asc --encoding terrarium", grid, "--encoding is ignored");
}

#[test]
fn voids_may_be_declared_as_any_word() {
    for void in ["-1", "nan", "null", "-1.#IND", "1.#QNAN", "-nan(ind)", "-1.#INF"] {
        let text = format!("ncols 2 nrows 2 cellsize 1 nodata_value {void}\n{void} 4 4 -9999.0");
        let map = open("a.asc", text.as_bytes());
        assert_eq!((map.voids, map.heights), (2, vec![4.0; 4]));
    }
}

#[test]
fn a_void_that_begins_like_a_height_leaves_that_height_alone() {
    let map = open("a.asc", b"ncols 2 nrows 2\nNODATA_value -1.#IND00\n-1 -1.#IND\n1.#QNAN -1");
    assert_eq!((map.voids, map.range), (2, [-1.0; 2]));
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
