//! `piste probe`, `info` and `export`.

use super::{Folder, column};
use serde_json::{Value, json};

fn info(folder: &Folder, scene: &str) -> Value {
    serde_json::from_slice(&folder.run(&format!("info --json {scene}")).bytes).unwrap()
}

fn faces(folder: &Folder, options: &str) -> usize {
    let printed = folder.run(&format!("export ramp.png --patch-cells 4 -o mesh.obj {options}"));
    let faces = folder.text("mesh.obj").lines().filter(|line| line.starts_with("f ")).count();
    assert_eq!(printed.text(), format!("{faces} triangles\n"));
    faces
}

#[test]
fn probes_are_answered_in_their_order() {
    let queries = "--at 1.5,-1.5 --ray -1,9,0,-1,0,0 --ray 1.5,-2,-1.5,0,7,0 --at -9,9";
    let printed = Folder::new().run(&format!("probe dome.bpt {queries}"));
    let [header, above, ",,,,,", below, ",,,,,"] = printed.text().lines().collect::<Vec<_>>()[..]
    else {
        panic!("{}", printed.text())
    };
    assert_eq!(header, "x,y,z,nx,ny,nz");
    let hits = [header, above, below].join("\n");
    assert!(column(&hits, "y").iter().all(|y| (y - 0.5625).abs() < 1e-6), "{hits}");
    assert_eq!(Vec::from_iter(column(&hits, "ny").into_iter().map(f64::round)), [1.0, -1.0]);
}

#[test]
fn info_describes_a_patch_file() {
    let folder = Folder::new();
    let facts = info(&folder, "dome.bpt --size 100x50");
    let keys = ["format", "surface", "patches", "open_edges", "welded_edges", "columns"];
    assert_eq!(json!(keys.map(|key| &facts[key])), json!(["bpt", "patches", 1, 4, 0, null]));
    assert_eq!(facts["video_memory"]["frame_buffers"], 100 * 50 * 6);
    assert!(folder.run("info dome.bpt").text().contains("fits in 4 MiB"));
}

#[test]
fn info_describes_a_heightmap() {
    let facts = info(&Folder::new(), "ramp.png --cell 2,3 --heights -100..65435");
    let keys = ["columns", "rows", "cell", "lowest", "highest", "voids"];
    assert_eq!(json!(keys.map(|key| &facts[key])), json!([17, 17, [2.0, 3.0], -100.0, 63900.0, 0]));
    assert!(facts["fit_max"].as_f64().unwrap() < 0.1, "{facts}");
}

#[test]
fn an_option_with_no_effect_gets_a_note() {
    let notes = Folder::new().run("info dome.bpt --budget 9").notes;
    assert!(notes.contains("--budget has no effect") && !notes.contains("--size"), "{notes}");
    let notes = Folder::new().run("probe dome.bpt --at 1,-1 --sun 90,30").notes;
    assert!(notes.contains("--sun has no effect"), "{notes}");
}

#[test]
fn a_mesh_is_uniform_budgeted_or_just_what_is_seen() {
    let folder = Folder::new();
    assert_eq!(faces(&folder, "--level 3"), 16 * 2 * 9);
    assert!((32..=100).contains(&faces(&folder, "--budget 100")));
    let corner = "--level 1 --eye 1,3,1 --target 1,0,1 --fov 10";
    assert_eq!(faces(&folder, corner), 32);
    assert!((2..32).contains(&faces(&folder, &format!("{corner} --visible"))));
    folder.refuse("export ramp.png --patch-cells 4 --budget 9 -o mesh.obj", 1, "32");
}

#[test]
fn patches_and_glb_are_written() {
    let folder = Folder::new();
    folder.run("export dome.bpt -o copy.bpt");
    assert_eq!(info(&folder, "copy.bpt")["bounds"], info(&folder, "dome.bpt")["bounds"]);
    folder.run("export dome.bpt --level 2 -o dome.glb");
    assert!(folder.read("dome.glb").starts_with(b"glTF"));
}

#[test]
fn a_heightmap_that_is_clamped_or_missing_is_told_of() {
    let folder = Folder::new();
    let notes = |factor| {
        folder.run(&format!("export ramp.png --heights 0..9 --exaggerate {factor} -o a.png")).notes
    };
    assert!(notes(2).contains("clamped") && !notes(1).contains("clamped"));
    folder.refuse("export dome.bpt -o b.png", 1, "no heightmap");
}

#[test]
fn the_printed_options_read_a_heightmap_back() {
    let folder = Folder::new();
    for (name, option) in [("a.png", ""), ("b.png", "--encoding rgb24"), ("c.r32", "")] {
        let source = "ramp.png --cell 2,3 --heights -10..645.35";
        let printed = folder.run(&format!("export {source} -o {name} {option}"));
        assert!(printed.text().contains(option));
        let facts = info(&folder, &format!("{name} {}", printed.text()));
        let [lowest, highest] = ["lowest", "highest"].map(|key| facts[key].as_f64().unwrap());
        assert!((lowest + 10.0).abs() < 0.01 && (highest - 630.0).abs() < 0.01, "{facts}");
        assert_eq!(facts["cell"], json!([2.0, 3.0]));
    }
}
