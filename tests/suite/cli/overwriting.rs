//! Outputs that would destroy an input or each other, or cannot be written: refused before the work.

use super::{Folder, SMALL};
use std::fs;

#[cfg(unix)]
#[test]
fn an_input_is_spared_however_its_path_is_spelled() {
    use std::os::unix::fs::symlink;
    let folder = Folder::new();
    let map = folder.read("ramp.png");
    fs::create_dir_all(folder.path("a/b")).unwrap();
    symlink("a/b", folder.path("deep")).unwrap();
    for (command, extension) in [
        ("render -o", "png"),
        ("render --frames 2 -o", "y4m"),
        ("profile --csv", "csv"),
        ("profile --plot", "svg"),
        ("export -o", "obj"),
        ("export --encoding rgb24 -o", "png"),
        ("bake -o", "piste"),
    ] {
        // A file is read by its content, so a map may have any output's name.
        let [input, soft, dangling, hard] =
            ["in", "soft", "dangling", "hard"].map(|stem| format!("{stem}.{extension}"));
        folder.write(&input, &map);
        symlink(&input, folder.path(&soft)).unwrap();
        symlink(format!("none/../{input}"), folder.path(&dangling)).unwrap();
        fs::hard_link(folder.path(&input), folder.path(&hard)).unwrap();
        let [missing, deep] = ["none/..", "deep/none/../../.."].map(|way| format!("{way}/{input}"));
        for output in [&missing, &deep, &format!("none/../{soft}"), &dangling, &hard] {
            folder.refuse(&format!("{command} {output} {input}"), 2, "one of the inputs");
        }
        assert!(folder.read(&input) == map && !folder.path("none").exists());
        [input, soft, dangling, hard]
            .iter()
            .for_each(|it| fs::remove_file(folder.path(it)).unwrap());
    }
}

#[test]
fn every_file_of_a_scene_is_an_input() {
    let folder = Folder::new();
    folder.write("f1.png", folder.read("ramp.png"));
    folder.write("scene.toml", "[[surface]]\nfile = 'dome.bpt'\ntexture = 'f1.png'\n");
    folder.write("a.obj", "mtllib a.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 0 -1\nf 1 2 3\n");
    folder.write("a.mtl", "newmtl m\nmap_Kd f1.png\n");
    folder.write("a.asc", "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 9\n1 2\n3 4\n");
    folder.write("a.prj", "Units METERS");
    let before = folder.list("");
    for arguments in [
        "render f1.png --frames 3 -o none/../f%d.png",
        "render dome.bpt --texture f1.png -o none/../f1.png",
        "render scene.toml -o none/../f1.png",
        "export scene.toml -o none/../dome.bpt",
        "profile a.obj --csv none/../a.mtl",
        "profile a.obj --plot none/../f1.png",
        "profile a.asc --csv none/../a.prj",
    ] {
        folder.refuse(arguments, 2, "one of the inputs");
    }
    assert_eq!(folder.list(""), before);
}

#[cfg(unix)]
#[test]
fn what_an_input_names_is_spared_though_it_is_not_drawn() {
    use super::downloads::{gltf, ssx};
    let folder = Folder::new();
    let maps =
        ["map_Bump -bm 2", "bump", "map_Ka", "map_Pr", "norm", "refl -type sphere", "map_Kd"];
    let library = maps.iter().enumerate().map(|(at, map)| format!("{map} {at}.PNG\n"));
    let library = format!("newmtl unused\n{}disp ../outside.png", String::from_iter(library));
    folder.write("obj/a.mtl", library);
    folder.write("obj/a.obj", "mtllib a.mtl\nshadow_obj b.obj\nv 0 0 0\nv 1 0 0\nv 0 0 1\nf 1 2 3");
    folder
        .write("gltf/a.gltf", gltf("a.bin", &["drawn.png", "not%20drawn.png", "C:/art/lost.png"]));
    folder.write("gltf/a.bin", [0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0]);
    folder.write("ssx/Patches.json", ssx("none.png"));
    folder.write("game/maps/a.bsp", crate::quake3::Level::new(None).bytes());
    let script = "textures/t/white { skyParms env/box - -\n{ animMap 1 a/0.tga a/1.tga } }";
    folder.write("game/scripts/a.shader", script);
    folder.write("a.bez", "appearance { texture { file x.png } }\nBEZ113 0 0 0 1 0 0 0 1 0 1 1 0");
    folder.write("scene.toml", "[[surface]]\nfile = 'dome.bpt'\ntexture = 'own.png'\n");
    folder.write("ramp.pgw", "1\n0\n0\n-1\n500\n500");
    let pictures = (0..maps.len()).map(|at| ("obj/a.obj", format!("obj/{at}.png")));
    let others = [
        ("obj/a.obj", "outside.png"),
        ("obj/a.obj", "obj/b.obj"),
        ("gltf/a.gltf", "gltf/not drawn.png"),
        ("gltf/a.gltf", "gltf/textures/lost.png"),
        ("ssx", "ssx/Lightmaps/0000.png"),
        ("game", "game/a/1.png"),
        ("game", "game/env/box_dn.png"),
        ("game", "game/textures/t/unused.png"),
        ("game --texture idle.png", "idle.png"),
        ("a.bez", "x.png"),
        ("scene.toml --texture ramp.png", "own.png"),
        ("ramp.png", "ramp.wld"),
    ];
    for (scene, named) in pictures.chain(others.map(|(scene, name)| (scene, name.into()))) {
        folder.write(&named, "kept");
        let mut command = folder.command(&format!("profile {scene} --frames 1 --csv"));
        let said = String::from_utf8(command.arg(&named).output().unwrap().stderr).unwrap();
        assert!(said.contains("named by one of the inputs"), "{named}: {said}");
        assert_eq!(folder.text(&named), "kept");
    }
    // A picture that is missing would be replaced by the frame, the next time it is drawn.
    folder.refuse("render gltf/a.gltf -o gltf/drawn.png", 2, "named by one of the inputs");
    folder.run(&format!("render gltf/a.gltf {SMALL} -o gltf/a.png"));
}

#[test]
fn two_outputs_are_never_one_file() {
    let folder = Folder::new();
    for csv in ["x.svg", "none/../x.svg"] {
        folder.refuse(&format!("profile dome.bpt --csv {csv} --plot x.svg"), 2, "the same file");
    }
    folder.write("0.png", "old");
    fs::hard_link(folder.path("0.png"), folder.path("1.png")).unwrap();
    if cfg!(unix) {
        folder.refuse("render dome.bpt --frames 2 -o %d.png", 2, "the same file");
    }
    assert_eq!(folder.list(""), ["0.png", "1.png", "dome.bpt", "ramp.png"]);
}

#[test]
fn an_unwritable_output_is_found_before_the_scene_is_read() {
    let folder = Folder::new();
    for (command, name) in super::failures::WRITERS {
        fs::create_dir(folder.path(name)).unwrap();
        let mut outputs = vec![name.to_owned(), format!("ramp.png/{name}")];
        if cfg!(target_os = "linux") {
            // Not even the superuser can make a file there.
            outputs.push(format!("/proc/{name}"));
        }
        for output in outputs {
            folder.refuse(&format!("{command} {output} missing.bpt"), 1, &output);
        }
    }
    fs::create_dir(folder.path("2.png")).unwrap();
    folder.refuse("render dome.bpt --frames 3 -o %d.png", 1, "2.png");
    assert!(!folder.path("0.png").exists());
}

#[test]
fn a_path_through_a_missing_folder_can_be_opened_afterwards() {
    let folder = Folder::new();
    folder.run(&format!("render dome.bpt {SMALL} -o none/../new.png"));
    assert!(folder.read("none/../new.png") == folder.read("new.png"));
}

#[test]
fn baking_a_baked_file_says_that_its_light_is_kept() {
    let folder = Folder::new();
    assert!(!folder.run("bake ramp.png -o a.piste").notes.contains("keeps"));
    assert!(folder.run("bake a.piste -o b.piste").notes.contains("keeps the light"));
}

#[test]
fn all_that_is_in_an_opened_folder_is_spared() {
    let folder = Folder::new();
    let left_out = ["t/preview.png", "t/.hidden.png", "t/a/b/c/d/deep.png", "t/notes.csv"];
    left_out.iter().for_each(|name| folder.write(name, "mine"));
    folder.write("t/dem.asc", "ncols 2\nnrows 2\ncellsize 9\n1 2\n3 4\n");
    folder.write("scene.toml", "[[surface]]\nfile = 't'");
    fs::hard_link(folder.path("t/preview.png"), folder.path("link.png")).unwrap();
    for (scene, name) in
        ["t", "scene.toml"].into_iter().flat_map(|it| left_out.map(|name| (it, name)))
    {
        folder.refuse(&format!("profile {scene} --csv {name}"), 2, "one of the inputs");
        assert_eq!(folder.text(name), "mine");
    }
    #[cfg(unix)]
    folder.refuse("render t -o link.png", 2, "one of the inputs");
    folder.run("export t -o t/new.obj");
}
