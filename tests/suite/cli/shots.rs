//! Shots, and `piste test`, which compares them with their golden frames.

use super::{Folder, SLOPE};
use piste::{Camera, Golden, Renderer, Scene};
use std::fs;

const SHOTS: &str = r#"
[[surface]]
file = "slope.asc"

[[shot]]
name = "near"
eye = [100, 80, 220]
target = [100, 30, 100]
size = [48, 32]
budget = 50

[[shot]]
name = "later"
time = 2.5
size = "40x30"
lod = "distance"
lod_levels = [2, 4]
morph = false
show = "wireframe"
"#;

fn with_shots() -> Folder {
    let folder = Folder::new();
    folder.write("in/slope.asc", SLOPE);
    folder.write("in/scene.toml", SHOTS);
    folder
}

/// A quick scene, lit once, whose golden frames are in `golden/lit`.
fn accepted() -> Folder {
    let folder = with_shots();
    let scene = Scene::load(folder.path("in/scene.toml"), &Default::default()).unwrap();
    scene.save(folder.path("lit.piste")).unwrap();
    folder.run("test lit.piste --update");
    folder
}

#[test]
fn above_counts_from_the_ground_in_flags_and_shots() {
    let folder = with_shots();
    let shot = "[[shot]]\nname = 'up'\neye = [50, -9, 120]\nabove = 2";
    folder.write("in/scene.toml", format!("{SHOTS}{shot}"));
    let scene = Scene::load(folder.path("in/scene.toml"), &Default::default()).unwrap();
    let ground = |x, z| scene.top(x, z).unwrap().position[1];
    let [x, y, z] = scene.shots()[2].camera.eye;
    assert!([x, z] == [50.0, 120.0] && (y - ground(x, z) - 2.0).abs() < 1e-6, "{y}");
    let [low, high] = scene.bounds();
    let [middle_x, middle_z] = [0, 2].map(|axis| (low[axis] + high[axis]) / 2.0);
    for (flags, wanted) in [
        ("--above 7", ground(middle_x, middle_z) + 7.0),
        ("--eye 30,0,40 --above 7", ground(30.0, 40.0) + 7.0),
        ("--shot up --above 7", ground(50.0, 120.0) + 7.0),
        ("--shot up --eye 30,99,40", 99.0),
    ] {
        let table =
            folder.run(&format!("profile in/scene.toml --size 4x4 --frames 1 --csv - {flags}"));
        assert!((super::column(table.text(), "eye_y")[0] - wanted).abs() < 1e-6, "{flags}");
    }
    // From its middle, this ground rises every way but east.
    folder.write("bowl.asc", "ncols 3\nnrows 3\ncellsize 50\n90 60 30\n60 30 0\n99 90 60\n");
    let table = folder.run("profile bowl.asc --size 4x4 --frames 1 --csv - --above 2");
    let [x, z] = ["target_x", "target_z"].map(|name| super::column(table.text(), name)[0]);
    assert_eq!([x, z], [100.0, 50.0]);
    let off =
        folder.command("render in/scene.toml --eye 9e5,0,0 --above 2 -o a.png").output().unwrap();
    let said = String::from_utf8(off.stderr).unwrap();
    assert!(off.status.code() == Some(2) && said.contains("no ground at x 900000"), "{said}");
}

#[test]
fn a_shot_is_its_flags_and_those_that_are_given_win() {
    let folder = accepted();
    let near = "--eye 100,80,220 --target 100,30,100 --budget 50";
    let later =
        "--time 2.5 --size 40x30 --lod distance --lod-levels 2..4 --morph off --show wireframe";
    for (shot, flags) in [
        ("near", format!("{near} --size 48x32")),
        ("later", later.into()),
        ("near --size 9x7 --fov 30", format!("{near} --size 9x7 --fov 30")),
        ("near --time 1", "--time 1 --size 48x32 --budget 50".into()),
    ] {
        folder.run(&format!("render lit.piste --shot {shot} -o a.png"));
        folder.run(&format!("render lit.piste {flags} -o b.png"));
        assert!(folder.read("a.png") == folder.read("b.png"), "{shot}");
        if !shot.contains(' ') {
            assert!(folder.picture("a.png") == folder.picture(&format!("golden/lit/{shot}.png")));
        }
    }
    let exported = folder.run("export lit.piste --shot near --visible -o a.obj");
    let profiled = folder.run("profile lit.piste --shot near --frames 1 --json -").json();
    assert_eq!(exported.text(), format!("{} triangles\n", profiled["worst"]["triangles"]["value"]));
    folder.refuse("render lit.piste --shot far -o a.png", 2, "\"near\", \"later\"");
}

#[test]
fn only_an_update_writes_frames_and_a_pass_clears_the_report() {
    let folder = with_shots();
    let printed = folder.fail("test in/scene.toml");
    assert!(printed.text().contains("missing") && printed.notes.contains("index.html"));
    assert_eq!(folder.list("in/golden/scene"), ["failed"]);
    let report = ["index.html", "later.diff.png", "later.new.png", "near.diff.png", "near.new.png"];
    assert_eq!(folder.list("in/golden/scene/failed"), report);
    folder.run("test in/scene.toml --update");
    assert_eq!(folder.list("in/golden/scene"), ["later.png", "near.png"]);
    assert!(folder.run("test in/scene.toml").text().contains("2 of 2 shots match"));
}

#[test]
fn pixels_are_counted_against_the_tolerance() {
    let folder = accepted();
    let mut old = folder.picture("golden/lit/near.png").into_rgb8();
    for (x, change) in [(0, 3), (1, 3), (2, 9)] {
        let red = &mut old.get_pixel_mut(x, 5)[0];
        *red = if *red > 128 { *red - change } else { *red + change };
    }
    old.save(folder.path("golden/lit/near.png")).unwrap();
    let edited = folder.read("golden/lit/near.png");
    for (options, count) in
        [("", 3), ("--max-pixels 2", 3), ("--tolerance 3", 1), ("--tolerance 8", 1)]
    {
        let printed = folder.fail(&format!("test lit.piste --report out {options}"));
        assert!(
            printed.text().contains(&format!("near: {count} of 1,536 pixels differ")),
            "{options}"
        );
        let marks = folder.picture("out/near.diff.png").into_rgb8();
        assert_eq!(marks.pixels().filter(|pixel| pixel.0 == [0xFF, 0x28, 0x50]).count(), count);
    }
    for options in ["--max-pixels 3", "--tolerance 9", "--tolerance 3 --max-pixels 1 --update"] {
        folder.run(&format!("test lit.piste {options}"));
    }
    assert!(folder.read("golden/lit/near.png") == edited);
}

#[test]
fn a_failure_says_how_the_triangles_changed() {
    let folder = accepted();
    let triangles = |options| {
        let line = format!("profile lit.piste --shot later --frames 1 --json - {options}");
        folder.run(&line).json()["worst"]["triangles"]["value"].as_u64().unwrap()
    };
    let [old, new] = ["", "--level 4"].map(triangles);
    let [old, new, more] = [old, new, new - old].map(|it| piste::numbers::count(it as usize));
    let said = format!("triangles went from {old} to {new} (+{more})");
    assert!(folder.fail("test lit.piste --level 4").text().contains(&said));
    assert!(folder.text("golden/lit/failed/index.html").contains(&said));
}

#[test]
fn no_tolerance_passes_a_damaged_frame_or_one_of_another_size() {
    let folder = accepted();
    let good = folder.read("golden/lit/near.png");
    let mut flipped = good.clone();
    flipped[good.len() / 2] ^= 1;
    let cut = |bytes: usize| good[..good.len() - bytes].to_vec();
    let other = folder.read("golden/lit/later.png");
    for (bytes, cause) in [
        (flipped, "damaged"),
        (cut(5), "damaged"),
        (cut(40), "damaged"),
        (Vec::new(), "damaged"),
        (other, "40x30"),
    ] {
        folder.write("golden/lit/near.png", &bytes);
        let printed = folder.fail("test lit.piste --tolerance 255 --max-pixels 99999");
        assert!(printed.text().contains(cause), "{}", printed.text());
        assert!(folder.read("golden/lit/near.png") == bytes);
    }
    folder.run("test lit.piste --update");
    assert!(folder.read("golden/lit/near.png") == good);
}

#[test]
fn a_scene_with_no_shot_has_eight_on_its_tour() {
    let folder = Folder::with_lit_dome();
    folder.run("test dome.piste --size 32x24 --golden kept --update");
    assert_eq!(folder.list("kept"), Vec::from_iter((1..=8).map(|it| format!("tour-{it}.png"))));
    folder.run("render dome.piste --size 32x24 --shot tour-3 -o a.png");
    let [second, third] = ["kept/tour-2.png", "kept/tour-3.png"].map(|it| folder.picture(it));
    assert!(folder.picture("a.png") == third && second != third);
}

#[test]
fn a_name_stays_in_its_folder_and_replaces_no_input() {
    let folder = Folder::new();
    let shot = |name: &str| format!("[[shot]]\nname = '{name}'\nsize = [8, 8]\nshow = 'depth'\n");
    let scene =
        |shots: String| folder.write("s.toml", format!("[[surface]]\nfile = 'ramp.png'\n{shots}"));
    scene(["../../out", r"..\out", "=<b>,\""].map(shot).concat());
    folder.run("test s.toml --update");
    assert_eq!(folder.list("golden/s"), ["..%2F..%2Fout.png", "..%5Cout.png", "=<b>,\".png"]);
    assert_eq!(folder.list(""), ["dome.bpt", "golden", "ramp.png", "s.toml"]);
    scene(shot("ramp"));
    folder.refuse("test s.toml --golden . --update", 2, "one of the inputs");
    assert_eq!(folder.picture("ramp.png").width(), 17);
}

#[test]
fn a_slip_in_a_shot_is_named_with_its_line() {
    let folder = Folder::new();
    for (keys, culprit) in [
        ("eye = [1, 2, 3]", "line 3: `shot` needs `name`"),
        ("name = 'a'\nfov = 200", "line 5: `fov`"),
        ("name = 'a'\nsize = [0, 4]", "line 5: `size`"),
        ("name = 'a'\nbudget = 0", "line 5: `budget`"),
        ("name = 'a'\neye = [1, 2]", "line 5: `eye`"),
        ("name = 'a'\ntagret = [1, 2, 3]", "did you mean `target`"),
        ("name = 'a'\n[[shot]]\nname = 'A'", "line 6: `name`: is that of an earlier shot"),
        ("name = 'a.new'", "line 4: `name`"),
        ("name = 'a'\ntime = 9999", "the shot \"a\""),
    ] {
        folder.write("s.toml", format!("[[surface]]\nfile = 'dome.bpt'\n[[shot]]\n{keys}"));
        folder.refuse("test s.toml", 1, culprit);
    }
}

#[test]
fn a_games_test_is_one_call() {
    let folder = accepted();
    let scene = Scene::load(folder.path("lit.piste"), &Default::default()).unwrap();
    let (near, mut renderer) = (scene.shots().remove(0), Renderer::new(scene));
    renderer.set_settings(near.settings).unwrap();
    let golden = Golden::new(folder.path("golden/lit"));
    let mut complaint = |name, camera: Camera| {
        let check = || golden.assert(name, &mut renderer, &camera, near.size);
        let panic = std::panic::catch_unwind(std::panic::AssertUnwindSafe(check)).err()?;
        Some(*panic.downcast::<String>().unwrap())
    };
    assert_eq!(complaint("near", near.camera), None);
    let moved = Camera::new([90.0, 80.0, 220.0], near.camera.target);
    assert!(complaint("near", moved).unwrap().contains("pixels differ"));
    assert!(complaint("unknown", moved).unwrap().contains("missing"));
    assert!(fs::read_to_string(golden.page()).unwrap().contains("2 of 2 frames failed"));
    assert_eq!(folder.list("golden/lit"), ["failed", "later.png", "near.png"]);
}
