//! Bad options, bad files and outputs that fail: the right exit code, the culprit named, and
//! nothing half written.

use super::{Folder, SMALL};
use std::io::Read;
use std::process::Stdio;

pub const WRITERS: [(&str, &str); 6] = [
    ("render -o", "old.png"),
    ("render --frames 2 -o", "old.gif"),
    ("profile --csv", "old.csv"),
    ("profile --plot", "old.svg"),
    ("export -o", "old.obj"),
    ("bake -o", "old.piste"),
];

#[test]
fn impossible_options_are_named_before_the_scene_is_read() {
    let options = "--size 0x5;--size 8193x1;--size 64;--eye 1,2;--eye NaN,0,0;--target 0,inf,0;\
        --eye 1,2,3 --target 1,2,3;--fov 0;--fov 180;--fov -1;--far 0;--far -5;--far inf;--time -1;\
        --budget 0;--budget -3;--budget 1.5;--budget 99999999999;--detail 0;--detail nan;--lod best;\
        --lod-range 9..3;--lod-levels 0..4;--lod-levels 8..2;--lod-from 1;--level 0;--level 65;\
        --morph yes;--show all;--look ps2;--sun 0,91;--threads 0;--simd neon;--up x;--cell 0;\
        --cell 1,2,3;--heights 5..5;--encoding rgb;--raw u24;--surface voxels;--grid 12;\
        --patch-cells 0;--exaggerate -1;--lod-distances 9,3;--water nan;--seed -1;--samples 0;\
        --samples 65;--frames 1000001;--eye 0,1.000001e12,0;\
        --frames 0;--fps 0;--range 2..2 --frames 3;--range 2..4 --frames 3;--colour";
    let folder = Folder::new();
    for option in options.split(';') {
        let name = option.split(' ').next().unwrap();
        folder.refuse(&format!("render missing.bpt -o a.gif {option}"), 2, name);
    }
}

#[test]
fn other_bad_usage_is_named() {
    let folder = Folder::new();
    for (arguments, culprit) in [
        ("render missing.bpt", "--output"),
        ("render missing.bpt -o a.jpg", "a.jpg"),
        ("render missing.bpt -o a.png --frames 2", "%04d"),
        ("render missing.bpt -o %04d.png", "--frames"),
        ("render missing.bpt -o a.gif --range 0..1", "--frames"),
        ("render dome.bpt -o a.png --time 1e6", "--time"),
        ("render ramp.png -o ./ramp.png", "one of the inputs"),
        ("export dome.bpt -o dome.bpt", "one of the inputs"),
        ("export missing.bpt -o a.ply", "a.ply"),
        ("export missing.png -o a.stl --error -1", "--error"),
        ("export missing.png -o a.stl --error 1 --level 2", "--error"),
        ("export missing.png -o a.stl --base 0", "--base"),
        ("export missing.png -o a.stl --base 1 --visible", "--base"),
        ("export missing.png -o a.bpt --base 1", "--base"),
        ("export missing.bpt -o a.bpt --visible", "--visible"),
        ("profile missing.bpt --plot a.pdf", "a.pdf"),
        ("bake missing.bpt -o a.png", ".piste"),
        ("probe missing.bpt", "--at"),
        ("probe missing.bpt --ray 1,2,3,0,0,0", "--ray"),
        ("rendr", "piste render"),
        ("--size 9x9 render island -o a.png", "start with `piste render`"),
    ] {
        folder.refuse(arguments, 2, culprit);
    }
    assert_eq!(folder.list(""), ["dome.bpt", "ramp.png"]);
}

#[test]
fn a_bad_file_is_named_and_the_old_output_stays() {
    let folder = Folder::new();
    folder.write("cut.bpt", &folder.read("dome.bpt")[..40]);
    folder.write("cut.png", &folder.read("ramp.png")[..60]);
    folder.write("empty", "");
    for (command, output) in WRITERS {
        folder.write(output, "old");
        for scene in ["missing.bpt", "cut.bpt", "cut.png", "empty"] {
            folder.refuse(&format!("{command} {output} {scene}"), 1, scene);
        }
        assert_eq!(folder.text(output), "old");
    }
    assert_eq!(folder.list("").len(), 5 + WRITERS.len());
}

#[test]
fn every_help_has_examples() {
    let folder = Folder::new();
    for command in ["", "view", "render", "profile", "export", "probe", "info", "bake"] {
        let help = folder.run(&format!("{command} --help"));
        assert!(help.text().contains(&format!("Examples:\n  piste {command}")), "{command}");
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::new();
    let mut command = folder.command("render dome.bpt --frames 1000000 -o -");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    let ended = child.wait_with_output().unwrap();
    assert_eq!(ended.status.code(), Some(0));
    assert!(!String::from_utf8_lossy(&ended.stderr).contains("error"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_a_failure_and_no_panic() {
    let folder = Folder::with_lit_dome();
    for (command, output) in WRITERS {
        std::os::unix::fs::symlink("/dev/full", folder.path(output)).unwrap();
        let brief = if command.starts_with("profile") { "--frames 1" } else { "" };
        folder.refuse(
            &format!("{command} {output} dome.piste {SMALL} {brief}"),
            1,
            "No space left",
        );
    }
    let full = || std::fs::File::options().write(true).open("/dev/full").unwrap();
    for arguments in
        ["info dome.bpt", "probe dome.bpt --at 0,0", "render dome.piste -o -", "--help"]
    {
        let status = folder.command(arguments).stdout(full()).stderr(full()).status().unwrap();
        assert_eq!(status.code(), Some(1), "{arguments}");
    }
}

/// Starts an endless film under an option of `env`, and returns how the signals ended it.
#[cfg(target_os = "linux")]
fn signalled(folder: &Folder, disposition: &str, signals: &[&str]) -> Option<i32> {
    use std::process::Command;
    let before = folder.list("");
    let film = folder.command("render dome.bpt --frames 1000000 -o old.y4m");
    let mut command = Command::new("env");
    command.arg(disposition).arg(film.get_program()).args(film.get_args());
    let mut child = command.current_dir(folder.path("")).spawn().unwrap();
    while folder.list("") == before {
        assert!(child.try_wait().unwrap().is_none(), "it ended before it began to write");
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    for signal in signals {
        Command::new("sh")
            .arg("-c")
            .arg(format!("kill -{signal} {}", child.id()))
            .status()
            .unwrap();
    }
    child.wait().unwrap().code()
}

#[cfg(target_os = "linux")]
#[test]
fn a_signal_leaves_the_old_file_and_no_other() {
    let folder = Folder::new();
    folder.write("old.y4m", "old");
    let before = folder.list("");
    for (signal, code) in [("INT", 130), ("TERM", 143), ("HUP", 129)] {
        assert_eq!(signalled(&folder, "--default-signal", &[signal]), Some(code));
        assert_eq!((&folder.list(""), folder.text("old.y4m")), (&before, "old".into()));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn under_nohup_a_hangup_is_ignored() {
    assert_eq!(signalled(&Folder::new(), "--ignore-signal=HUP", &["HUP", "INT"]), Some(130));
}
