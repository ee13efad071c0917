//! `crop`, `max_samples` and `nodata`.

use super::*;
use crate::tests::elevation::files::{Field, TiffFile};
use crate::tests::elevation::{COLUMNS, hill};
use piste_formats::elevation::{Raster, Unit};
use piste_formats::window::Window;
use std::sync::{Arc, Mutex};

fn hill_in_tiles() -> Folder {
    let folder = Folder::empty();
    folder.write(
        "a.tif",
        TiffFile { tile: Some(16), compression: 5, ..TiffFile::utm() }.write(&hill()),
    );
    folder
}

#[test]
fn a_crop_starts_at_the_origin() {
    let folder = hill_in_tiles();
    let map = folder.map("a.tif --crop 13..22,3..19").unwrap().0;
    assert_eq!(map.heights, Window { min: [13, 3], max: [22, 19] }.copy_from(&hill(), COLUMNS));
    assert!(
        folder.refusal("a.tif --crop 13..25,3..19").contains("beyond its 24 columns and 20 rows")
    );
    for crop in ["[[13, 22], [3, 19]]", "'13..22,3..19'"] {
        let text = format!("[[surface]]\nfile = 'a.tif'\ncrop = {crop}");
        let scene = folder.load("scene.toml", text, &options("")).unwrap();
        assert_eq!(scene.top(150.0, 60.0).unwrap().position[1].round(), 2300.0);
    }
}

#[test]
fn averaging_weighs_by_area_and_leaves_voids_out() {
    let folder = Folder::empty();
    folder.write("a.asc", "ncols 3 nrows 3 cellsize 10\n300 330 390\n300 330 390\nnan 330 390");
    let map = folder.map("a.asc --max-samples 2").unwrap().0;
    assert_eq!((map.heights, map.cell.x, map.voids), (vec![310.0, 370.0, 318.0, 370.0], 15.0, 0));
    assert_eq!(folder.map("a.asc --max-samples 2 --cell 2").unwrap().0.cell.x, 3.0);
    assert_eq!(folder.map("a.asc --max-samples 3").unwrap().0, folder.map("a.asc").unwrap().0);
}

#[test]
fn a_large_raster_is_read_a_batch_at_a_time_and_only_under_the_crop() {
    let windows = Arc::new(Mutex::new(Vec::new()));
    let asked = windows.clone();
    let raster = Raster::on_demand("test", [[100_000; 2], [256; 2]], Unit::METRES, move |window| {
        asked.lock().unwrap().push(window);
        Ok(window
            .rows()
            .flat_map(|row| window.columns().map(move |it| (it + 2 * row) as f32))
            .collect())
    });
    let options = options("--crop 700..3700,900..2400 --max-samples 30");
    let grid = read::Grid::read(raster, &options, &mut Loader::new(&|_| {})).unwrap();
    assert_eq!(grid.size, [30, 15]);
    for (at, &value) in grid.values.iter().enumerate() {
        assert_eq!(value, (700 + at % 30 * 100 + 2 * (900 + at / 30 * 100)) as f32 + 148.5);
    }
    let areas = Vec::from_iter(windows.lock().unwrap().iter().map(|window| window.area()));
    assert!(areas.iter().sum::<usize>() == 3000 * 1500 && areas.iter().all(|&it| it <= 1 << 20));
}

#[test]
fn a_file_over_the_limit_opens_cropped_or_averaged() {
    let folder = Folder::empty();
    folder.write("a.pgm", [&b"P5 16386 2 255 "[..], &[7; 2 * 16_386]].concat());
    assert!(folder.refusal("a.pgm").contains("so add --crop or --max-samples"));
    assert!(folder.refusal("a.pgm --max-samples 16386").contains("from 2 to 16385 a side"));
    assert_eq!(folder.map("a.pgm --max-samples 99").unwrap().0.columns, 99);
    assert_eq!(folder.map("a.pgm --crop 1..16386,0..2").unwrap().0.columns, 16_385);
}

#[test]
fn a_value_that_the_user_declares_is_void_as_well() {
    let folder = Folder::empty();
    let mut heights = hill();
    (heights[100], heights[200]) = (-500.0, 1e20);
    folder.write("a.tif", TiffFile::utm().with(42_113, Field::Text("-500")).write(&heights));
    assert_eq!(folder.map("a.tif --nodata 1e20").unwrap().0.voids, 2);
    let [low, high] = folder.map("a.tif --nodata 1e20 --max-samples 12").unwrap().0.range;
    assert!(low > 300.0 && high < 2300.0, "neither is averaged in: {low} {high}");
    let scene = folder.load("b.toml", "[[surface]]\nfile = 'a.tif'\nnodata = 1e20", &options(""));
    assert_eq!(scene.unwrap().info().voids, Some(2));
}
