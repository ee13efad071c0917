//! Maps as they are downloaded, against the values that GDAL reads from them.

use super::{Folder, SMALL, column};
use std::path::{Path, PathBuf};

fn files() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files")
}

/// What the command prints, with a path that may hold spaces after its first word.
fn run_on(folder: &Folder, command: &str, path: &Path, options: &str) -> String {
    let output =
        folder.command(command).arg(path).args(options.split_whitespace()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn check_table(root: &Path) {
    let (table, folder) = (std::fs::read_to_string(root.join("maps.csv")).unwrap(), Folder::new());
    assert!(table.lines().count() > 1);
    for (index, line) in table.lines().skip(1).enumerate() {
        let wanted = |name| column(&table, name)[index];
        let fields = Vec::from_iter(line.split(','));
        let path = root.join(fields[0]);
        let info = run_on(&folder, "info --json", &path, fields[1]);
        let info: serde_json::Value = serde_json::from_str(&info).unwrap();
        for name in ["columns", "rows", "voids", "lowest", "highest"] {
            let found = info[name].as_f64().unwrap();
            assert!((found - wanted(name)).abs() < 0.002, "{name} is {found}: {line}");
        }
        let cell = [0, 1].map(|axis| info["cell"][axis].as_f64().unwrap());
        let ratios = [cell[0] / wanted("cell_x"), cell[1] / wanted("cell_z")];
        assert!(ratios.iter().all(|ratio| (ratio - 1.0).abs() < 0.01), "{cell:?}: {line}");
        let at = format!(
            "{} --at {},{}",
            fields[1],
            wanted("column") * cell[0],
            wanted("row") * cell[1]
        );
        let point = run_on(&folder, "probe", &path, &at);
        let height = column(&point, "y")[0];
        assert!((height - wanted("height")).abs() < 0.02, "{height}: {line}");
    }
}

#[test]
fn every_small_map_has_gdals_values() {
    check_table(&files());
}

#[test]
#[ignore = "needs PISTE_DATA"]
fn every_real_map_has_gdals_values_and_its_sea() {
    let data = PathBuf::from(std::env::var_os("PISTE_DATA").expect("PISTE_DATA is set"));
    check_table(&data);
    for (name, sea) in [("etopo1.tif", true), ("new_zealand.tif", true), ("zion.tif", false)] {
        let scene = piste::Scene::load(data.join("maps").join(name), &Default::default()).unwrap();
        assert_eq!(scene.info().notes.concat().contains("added water at 0 m"), sea, "{name}");
    }
}

#[test]
fn several_files_and_each_option_reach_the_library() {
    let folder = Folder::new();
    for part in 0..4 {
        let tile = files().join(format!("maps/four_tiles/part{part}.tif"));
        folder.write(&format!("{part}.tif"), std::fs::read(tile).unwrap());
    }
    let map = "0.tif 1.tif 2.tif 3.tif";
    assert!(folder.run(&format!("info {map}")).text().contains("40 columns, 32 rows"));
    let options = "--crop 0..40,0..20 --max-samples 10 --nodata -3.4e38 --voids sea --water off";
    let printed = folder.run(&format!("info {map} {options} --snow-line -5"));
    assert!(printed.text().contains("10 columns, 5 rows") && !printed.notes.contains("ignored"));
    folder.refuse("info 0.tif --crop 0..9", 2, "--crop");
    folder.refuse("info 0.tif --crop 9..0,0..9", 2, "crop");
    folder.refuse("info 0.tif ramp.png", 1, "ramp.png: it has no georeference");
    folder.refuse(&format!("render {map} {SMALL} -o 0.tif.png --water of"), 2, "--water");
}

/// Each picture is red in the map's west and blue in its east, and reaches beyond the map.
#[test]
fn every_kind_of_picture_is_draped_in_its_place() {
    let (folder, map) = (Folder::new(), files().join("maps/zstd.tif"));
    for name in ["jpeg.tif", "palette.tif", "rgb16.tif", "rgba_lerc.tif", "lossless.webp"] {
        for side_file in ["", ".aux.xml"].map(|suffix| format!("{name}{suffix}")) {
            let bytes = std::fs::read(files().join("maps/drapes").join(&side_file));
            bytes.iter().for_each(|bytes| folder.write(&side_file, bytes));
        }
        let view = "--eye 195,1300,156 --target 195,0,155 --fov 20 --show texture -o a.png";
        run_on(&folder, "render", &map, &format!("--texture {name} {SMALL} {view}"));
        let picture = folder.picture("a.png").into_rgb8();
        let [west, east] = [18, 30].map(|x| picture[(x, 16)].0);
        assert!(
            west[0] > 180 && west[2] < 80 && east[2] > 180 && east[0] < 80,
            "{name}: {west:?} {east:?}"
        );
    }
}
