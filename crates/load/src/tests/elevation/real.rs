//! Other people's files, against values that other programs measured.

use super::*;

fn data(name: &str) -> Vec<u8> {
    let folder = std::env::var_os("PISTE_DATA").expect("PISTE_DATA is set");
    std::fs::read(Path::new(&folder).join(name)).unwrap()
}

#[test]
#[ignore = "needs PISTE_DATA"]
fn every_real_heightmap_has_its_measured_values() {
    let table = String::from_utf8(data("heightmaps.csv")).unwrap();
    assert!(table.lines().count() > 1);
    for line in table.lines().skip(1) {
        let fields: Vec<&str> = line.split(',').collect();
        let [columns, rows, cell_x, cell_z, lowest, highest, voids, column, row, height] =
            std::array::from_fn(|index| fields[2 + index].parse::<f64>().unwrap());
        let bytes = data(&format!("heightmaps/{}", fields[0]));
        let map = open(&format!("{} --voids fill", fields[..2].join(" ")), &bytes);
        let counts = [map.columns, map.rows, map.voids].map(|count| count as f64);
        assert_eq!(counts, [columns, rows, voids], "{line}");
        let off = map.cell / glam::DVec2::new(cell_x, cell_z) - 1.0;
        assert!(off.abs().max_element() < 0.01, "{}: {line}", map.cell);
        let found = [map.range[0], map.range[1], map.height(column as usize, row as usize)];
        assert_near(&found, &[lowest, highest, height].map(|metres| metres as f32), 0.011);
        assert_eq!(open(fields[0], &bytes).columns, map.columns);
    }
}

#[test]
#[ignore = "needs PISTE_DATA"]
fn mont_blanc_fits_within_50_metres_at_8_cells() {
    let bytes = data("heightmaps/montblanc_16bit.png");
    let rms = open("a.png --cell 92.8 --heights 454..4810", &bytes).fit(8).rms;
    assert!((45.0..50.0).contains(&rms), "{rms}");
}
