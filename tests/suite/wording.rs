//! An error or a note calls a setting what its reader calls it.

use piste::{LoadOptions, Mention, Scene};
use std::path::{Path, PathBuf};

fn names_a_flag(text: &str) -> bool {
    text.as_bytes().windows(3).any(|three| matches!(three, [b'-', b'-', b'a'..=b'z']))
}

/// The error or the notes: as a program prints them, and as the command line would.
fn said(files: &[(&str, &[u8])]) -> [String; 2] {
    match Scene::from_files(files.iter().copied(), &LoadOptions::default(), &|_| {}) {
        Ok(scene) => {
            [scene.info().notes.concat(), scene.info().notes_spelled(Mention::as_flag).concat()]
        }
        Err(error) => [error.to_string(), error.spelled(Mention::as_flag)],
    }
}

#[test]
fn a_setting_is_a_field_a_flag_or_a_key() {
    for (file, field, flag, key) in [
        (("a.bil", &[7; 9][..]), "LoadOptions::raw", "--raw TYPE:WxH", "`raw = \"TYPE:WxH\"`"),
        (("a.pgm", b"P5 20000 2 255\n"), "LoadOptions::max_samples", "--max-samples", "`crop`"),
        (("a.pgm", b"P2 2 2 255 0 9 9 99"), "LoadOptions::heights", "--heights", "`heights"),
        (("a.obj", b"v 0 0 0\nv 1 0 0\nv 0 0 1\nf 1 2 3"), "::up = z", "--up z", "`up = \"z\"`"),
    ] {
        let [in_a_program, in_a_terminal] = said(&[file]);
        assert!(in_a_program.contains(field) && !names_a_flag(&in_a_program), "{in_a_program}");
        assert!(in_a_terminal.contains(flag) && !in_a_terminal.contains("::"), "{in_a_terminal}");
        let scene = format!("[[surface]]\nfile = '{}'", file.0);
        for in_a_scene_file in said(&[("a.toml", scene.as_bytes()), file]) {
            let is_plain = !names_a_flag(&in_a_scene_file) && !in_a_scene_file.contains("::");
            assert!(is_plain && in_a_scene_file.contains(key), "{in_a_scene_file}");
        }
    }
}

/// The Rust files below a path, but for tests and the program.
fn sources(path: &Path) -> Vec<PathBuf> {
    match path.file_stem().and_then(|stem| stem.to_str()) {
        Some("tests" | "bin") => Vec::new(),
        _ if path.is_dir() => {
            path.read_dir().unwrap().flat_map(|it| sources(&it.unwrap().path())).collect()
        }
        _ => Vec::from_iter(path.extension().filter(|it| *it == "rs").map(|_| path.into())),
    }
}

/// No set of inputs reaches every message, so this reads them all where they are written.
#[test]
fn no_message_of_the_library_or_the_page_names_a_flag() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let files = ["src", "crates", "web/src"].map(|folder| sources(&root.join(folder))).concat();
    assert!(files.iter().any(|file| file.ends_with("elevation/raw.rs")));
    for file in files.iter().filter(|file| !file.ends_with("scene/src/mention.rs")) {
        let text = std::fs::read_to_string(file).unwrap();
        for line in text.lines().filter(|line| !line.trim_start().starts_with("//")) {
            assert!(!names_a_flag(line), "{}: {line}", file.display());
        }
    }
}
