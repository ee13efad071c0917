//! Tiles with no georeference become the map that they were cut from, by their names.

use super::*;

fn ground(column: u32, row: u32) -> u16 {
    let (x, z) = (f64::from(column), f64::from(row));
    (9000.0 + 130.0 * x + 170.0 * z + 900.0 * libm::sin(0.3 * x + 0.01 * x * z)) as u16
}

fn write_part(folder: &Folder, name: &str, size: [u32; 2], [left, top]: [u32; 2]) {
    folder.write(name, "");
    let pixel = |column, row| image::Luma([ground(left + column, top + row)]);
    image::ImageBuffer::from_fn(size[0], size[1], pixel).save(folder.path(name)).unwrap();
}

/// Three tiles across and two down, whose corners are 16 samples apart.
fn cut(side: u32, name: impl Fn(i32, i32) -> String) -> Folder {
    let folder = Folder::empty();
    write_part(&folder, "whole.png", [32 + side, 16 + side], [0, 0]);
    for [x, y] in (0..6).map(|at| [at % 3, at / 3]) {
        let name = format!("t/{}.png", name(x as i32, y as i32));
        write_part(&folder, &name, [side; 2], [16 * x, 16 * y]);
    }
    folder
}

#[test]
fn every_way_to_number_tiles_gives_the_whole_with_or_without_shared_edges() {
    let schemes: [fn(i32, i32) -> String; 12] = [
        |x, y| format!("land_x{x}_y{y}"),
        |x, y| format!("Land4k_X{:02}Y{:02}", x + 9, y + 9),
        |x, y| format!("land_y{y}_x{x}"),
        |x, y| format!("land_x{x}_y{}", 1 - y),
        |x, y| format!("land_x{}_y{}", x - 1, y - 1),
        |x, y| format!("land_x{}_y{}", 16 * x, 16 * y),
        |x, y| format!("tile_r{}_c{}", y + 1, x + 1),
        |x, y| format!("tile_{x}_{y}"),
        |x, y| format!("tile_{y}_{x}"),
        |x, y| format!("section_{x:02}-{:02}", 1 - y),
        |x, y| format!("{x}/{y}"),
        |x, y| format!("part{}", 3 * y + x + 1),
    ];
    for (scheme, side) in schemes.into_iter().flat_map(|it| [(it, 16), (it, 17)]) {
        let folder = cut(side, scheme);
        let [whole, joined] = ["whole.png", "t"].map(|name| folder.map(name).unwrap().0);
        assert!(joined == whole, "{} of {side}", scheme(2, 1));
    }
}

#[test]
fn a_missing_tile_is_void_and_other_layers_are_left_out() {
    let folder = cut(17, |x, y| format!("height_x{x}_y{y}"));
    std::fs::remove_file(folder.path("t/height_x2_y1.png")).unwrap();
    write_part(&folder, "t/flow_x0_y0.png", [17; 2], [99, 99]);
    let map = folder.map("t --heights 0..65535").unwrap().0;
    assert_eq!((map.columns, map.rows, map.voids), (49, 33, 256));
    assert_eq!(map.height(3, 3), f32::from(ground(3, 3)));
}

#[test]
fn grids_that_all_start_at_the_origin_keep_their_cell() {
    let folder = Folder::empty();
    for x in 0..2 {
        let height = |column, row| f32::from(ground(8 * x + column as u32, row as u32));
        folder.write(&format!("t/a_x{x}_y0.asc"), grid([9, 9], [0.0, 45.0], 5.0, height));
    }
    let map = folder.map("t").unwrap().0;
    assert_eq!((map.columns, map.cell.x, map.height(16, 2)), (17, 5.0, ground(16, 2).into()));
}

#[test]
fn numbered_maps_that_do_not_meet_are_refused_by_name() {
    let folder = Folder::empty();
    write_part(&folder, "t/hill1.png", [17; 2], [0, 0]);
    write_part(&folder, "t/hill2.png", [17; 2], [70, 40]);
    assert!(folder.refusal("t").ends_with("by itself: hill1.png, hill2.png"));
}
