//! Lists of x, y and z.

use super::*;
use piste_scene::noise::Random;

/// The hill's points in a scrambled order, a line each.
fn points(line: impl Fn(f64, f64, f32) -> String) -> String {
    let (hill, count) = (hill(), COLUMNS * ROWS);
    let point = |at: usize| line((at % COLUMNS) as f64, -((at / COLUMNS) as f64), hill[at]) + "\n";
    (0..count).map(|index| point(index * 77 % count)).collect()
}

#[test]
fn a_grid_of_points_reads_the_same_in_any_order_and_under_any_header() {
    let place = |x: f64, y: f64| (410_000.0 + 2.5 * x, 5_600_000.0 + 2.5 * y);
    let plain = points(|x, y, z| format!("{} {} {z}", place(x, y).0, place(x, y).1));
    let swapped = points(|x, y, z| format!("7,{z},{},{}", place(x, y).1, place(x, y).0));
    for text in [
        format!("X Y Z\n{plain}"),
        format!("\"x\",\"y\",\"elev\"\n{}", plain.replace(' ', ",")),
        format!("Rechts;Hoch;Höhe\n{}", plain.replace(' ', ";").replace('.', ",")),
        format!("id,Elevation (m),Northing,Easting\n{swapped}"),
        format!("sep=,\nSurvey of 2024\nx,y,z\nm,m,m\n{}", plain.replace(' ', ",")),
        plain.repeat(2),
        plain,
    ] {
        let map = open("a.txt", text.as_bytes());
        assert_eq!(map.heights, hill(), "{}", &text[..60]);
        assert_cell(&map, [2.5; 2]);
    }
}

#[test]
fn degrees_printed_to_a_few_decimals_still_make_a_grid() {
    let text = points(|x, y, z| format!("{:.5},{:.5},{z}", 60.0 + y / 3600.0, 5.0 + x / 3600.0));
    let map = open("a.csv", format!("lat,lon,alt\n{text}").as_bytes());
    assert_eq!(map.heights, hill());
    assert!(map.cell.abs_diff_eq([15.5, 30.95].into(), 0.1), "{}", map.cell);
}

#[test]
fn missing_points_rows_and_heights_are_void() {
    let text = points(|x, y, z| match (x, y) {
        (_, -4.0) | (9.0, -9.0) => String::new(),
        (3.0, -12.0) => format!("{x},{y},"),
        (5.0, -12.0) => format!("{x},{y},-1.#IND"),
        _ => format!("{x},{y},{z}"),
    });
    let map = open("a.csv", text.as_bytes());
    assert_eq!((map.rows, map.voids, map.height(18, 5)), (ROWS, COLUMNS + 3, 2300.0));
}

#[test]
fn scattered_points_are_refused_as_such() {
    let mut random = Random::new(3);
    for (decimals, side) in [(6, 100.0), (2, 100.0), (0, 100.0), (0, 5000.0)] {
        let mut coordinate = || format!("{:.decimals$}", side * random.unit());
        let text: String =
            (0..300).map(|_| format!("{} {} 7\n", coordinate(), coordinate())).collect();
        assert_refused("a.xyz", text.as_bytes(), "scattered, not on a regular grid");
    }
    assert_refused("a.xyz", b"0 0 1\n1 0 2\n0 1 3\n1 1 4\n1 1 5", "has two heights, 4 and 5");
    assert_refused("a.xyz", b"0 0 1\n1 0 2\n0 1 3\n1 1 4\n2 1", "line 5: cut short");
    assert_refused("a.csv", b"0,0,1,9\n1,0,,9\n0,1,3,9\n1,1,4,9", "line 2: an empty field");
    assert_refused("a.csv", b"x,y,z\n410 000,9,1.5", "line 2: 4 values, where the header names 3");
}
