//! What cannot fit in memory is refused in one line. Each command runs in 600 MB of addresses.

use super::Folder;
use std::process::{Command, Output};

fn confined(folder: &Folder, command: &Command) -> Output {
    let mut shell = Command::new("sh");
    shell.args(["-c", "ulimit -v 600000; exec \"$@\"", "sh"]).current_dir(folder.path(""));
    shell.arg(command.get_program()).args(command.get_args()).output().unwrap()
}

#[track_caller]
fn assert_refused(folder: &Folder, arguments: &str, culprit: &str) {
    let ended = confined(folder, &folder.command(&format!("{arguments} --threads 2")));
    let said = String::from_utf8_lossy(&ended.stderr);
    let lines = Vec::from_iter(said.lines().filter(|line| !line.starts_with("note: ")));
    let is_clear = |line: &str| line.contains(culprit) && line.contains("GB of memory");
    assert!(matches!(lines[..], [line] if is_clear(line)), "{arguments}: {said}");
    assert_eq!(ended.status.code(), Some(1), "{arguments}");
}

/// A file of a header and so many zeros, which take no room on the disk.
fn sparse(folder: &Folder, name: &str, header: &str, zeros: u64) {
    folder.write(name, header);
    let file = std::fs::File::options().write(true).open(folder.path(name)).unwrap();
    file.set_len(header.len() as u64 + zeros).unwrap();
}

#[test]
fn sizes_and_counts_of_frames() {
    let folder = Folder::new();
    let shot = "[[shot]]\nname = 'a'\nsize = [8192, 8192]";
    folder.write("a.toml", format!("[[surface]]\nfile = 'dome.bpt'\n{shot}"));
    for (arguments, culprit) in [
        ("render dome.bpt --size 8192x8192 -o a.png", "size"),
        ("render dome.bpt --size 4096x4096 --samples 4 -o a.png", "--samples"),
        ("render dome.bpt --size 512x512 --scale 16 --frames 2 -o a.gif", "--scale"),
        ("render a.toml --shot a -o a.png", "size"),
        ("view dome.bpt --size 8192x8192", "size"),
        ("test a.toml", "size"),
        ("profile dome.bpt --size 8192x8192", "size"),
        ("profile dome.bpt --frames 1000000 --trace a.json", "--frames"),
    ] {
        assert_refused(&folder, arguments, culprit);
    }
    let usual = folder.command("render dome.bpt --show depth --level 64 --threads 2 -o a.png");
    assert!(confined(&folder, &usual).status.success());
}

#[test]
fn a_frame_at_a_fixed_level() {
    let folder = Folder::new();
    sparse(&folder, "a.pgm", "P5 100 100 255 ", 100 * 100);
    let above = "a.pgm --level 64 --eye 50,150,50 --target 50,0,50 --show depth -o a.png";
    assert_refused(&folder, &format!("render {above}"), "--level");
    assert_refused(&folder, &format!("render {above} --patch-cells 1"), "--level");
}

#[test]
fn maps_and_pictures() {
    let folder = Folder::new();
    sparse(&folder, "huge.pgm", "P5 12000 12000 255 ", 12_000 * 12_000);
    sparse(&folder, "large.pgm", "P5 1000 1000 255 ", 1000 * 1000);
    assert_refused(&folder, "info huge.pgm", "huge.pgm");
    assert_refused(&folder, "render dome.bpt --texture huge.pgm -o a.png", "huge.pgm");
    assert_refused(&folder, "info large.pgm --patch-cells 1", "--patch-cells");
    // Each material clamps or fades it in its own way, and so makes a texture of its own.
    let materials = (1..100).map(|at| format!("newmtl m{at}\nmap_Kd large.pgm\nd 0.{at:02}\n"));
    folder.write("a.mtl", String::from_iter(materials));
    let faces = String::from_iter((1..100).map(|at| format!("usemtl m{at}\nf 1 2 3\n")));
    folder.write("a.obj", format!("mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\n{faces}"));
    assert_refused(&folder, "render a.obj -o a.png", "a.obj");
}

#[test]
fn copies_and_faces() {
    let folder = Folder::new();
    let scattered = |what: &str| format!("[[surface]]\nfile = 'ramp.png'\n[[prop]]\n{what}");
    folder.write("patches.toml", scattered("file = 'dome.bpt'\nscatter = 1_000_000"));
    folder.write("props.toml", scattered("model = 'rock'\nscatter = 1_000_000"));
    // An accessor with no buffer holds zeros.
    let model = serde_json::json!({
        "asset": { "version": "2.0" },
        "accessors": [{ "componentType": 5126, "type": "VEC3", "count": 27_000_000, "min": [0, 0, 0], "max": [0, 0, 0] }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 } }] }],
        "nodes": [{ "mesh": 0 }],
    });
    folder.write("a.gltf", model.to_string());
    for name in ["patches.toml", "props.toml", "a.gltf"] {
        assert_refused(&folder, &format!("info {name}"), name);
    }
}
