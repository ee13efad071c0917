//! A download reads only its own files, and no output names a folder of the user's machine.

use super::Folder;
use crate::quake3;
use piste::{Environment, LoadOptions, Model, Scene, SceneBuilder, SurfaceOptions};
use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;

const SQUARE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 0 1\nusemtl m\nf 1/1 2/2 3/3\n";
const CORNERS: [u8; 12] = [0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0];

/// One triangle, whose corners are [`CORNERS`] in `buffer`. It is drawn with the first picture.
pub fn gltf(buffer: &str, pictures: &[&str]) -> String {
    let images = pictures.iter().map(|uri| serde_json::json!({ "uri": uri }));
    let file = serde_json::json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "mesh": 0 }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "TEXCOORD_0": 1 }, "material": 0 }] }],
        "materials": [{ "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 } } }],
        "textures": [{ "source": 0 }],
        "images": Vec::from_iter(images),
        "accessors": [
            { "bufferView": 0, "componentType": 5121, "type": "VEC3", "count": 3 },
            { "bufferView": 0, "componentType": 5121, "type": "VEC2", "count": 3 },
        ],
        "bufferViews": [{ "buffer": 0, "byteLength": 12, "byteStride": 4 }],
        "buffers": [{ "byteLength": 12, "uri": buffer }],
    });
    file.to_string()
}

/// One patch of an SSX level, lit by the first page.
pub fn ssx(texture: &str) -> String {
    let points = Vec::from_iter((0..16).map(|at| [at % 4 * 100, at / 4 * 100, 0]));
    let patch = serde_json::json!({
        "Points": points, "TexturePath": texture, "LightmapID": 0, "LightMapPoint": [0, 0, 1, 1],
    });
    serde_json::json!({ "Patches": [patch] }).to_string()
}

impl Folder {
    /// `private/` holds a file of each kind that something can name.
    fn with_secrets() -> Self {
        let folder = Self::new();
        folder.write("private/photo.png", folder.read("ramp.png"));
        folder.write("private/corners.bin", CORNERS);
        folder.write("private/paint.mtl", "newmtl m\nKd 1 0 0");
        folder.write("private/place.pgw", "7\n0\n0\n-7\n500000\n4000000");
        folder.write("private/grid.hdr", "nrows 2\nncols 2\nnbits 8");
        folder.write("private/grid.bil", [1, 2, 3, 4]);
        folder.write("private/Patches.json", ssx("1.png"));
        folder.write("private/level.bsp", quake3::Level::new(None).bytes());
        folder.write("private/wall.shader", "textures/t/white { surfaceparm nodraw }");
        folder.write("private/pictures.pk3", quake3::archive(&quake3::assets()));
        folder.write("private/t/white.png", folder.read("ramp.png"));
        folder
    }

    /// The link's target is absolute.
    fn link(&self, name: &str, target: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        symlink(self.path(target), self.path(name)).unwrap();
    }

    /// An OBJ and a glTF in this folder, both drawn with this picture.
    fn write_models(&self, place: &str, picture: &str) -> [String; 2] {
        self.write(&format!("{place}/a.obj"), format!("mtllib a.mtl\n{SQUARE}"));
        self.write(&format!("{place}/a.mtl"), format!("newmtl m\nmap_Kd {picture}"));
        self.write(&format!("{place}/a.bin"), CORNERS);
        self.write(&format!("{place}/a.gltf"), gltf("a.bin", &[picture]));
        ["obj", "gltf"].map(|extension| format!("{place}/a.{extension}"))
    }

    /// Nothing that `info` prints, its list of files included, may tell whether `private/` exists.
    /// With `--assets` it must, or the case would name nothing and pass for that reason.
    #[track_caller]
    fn assert_unread(&self, scene: &str) {
        let answers = || {
            ["", "--assets ."].map(|assets| {
                self.command(&format!("info --json {scene} {assets}")).output().unwrap()
            })
        };
        let [with, allowed] = answers();
        fs::rename(self.path("private"), self.path("gone")).unwrap();
        let [without, missed] = answers();
        fs::rename(self.path("gone"), self.path("private")).unwrap();
        assert_eq!(with, without, "{scene}");
        assert!(allowed.status.success() && allowed != missed, "{scene}: {allowed:?}");
    }

    #[track_caller]
    fn assert_reads(&self, arguments: &str, file: &str) {
        let printed = self.run(&format!("info --json {arguments}"));
        let info: serde_json::Value = serde_json::from_slice(&printed.bytes).unwrap();
        let real = |name: &str| self.path(name).canonicalize().unwrap();
        let mut files = info["files"].as_array().unwrap().iter();
        assert!(files.any(|it| real(it.as_str().unwrap()) == real(file)), "{arguments}: {info}");
        assert!(!printed.notes.contains("--assets"), "{arguments}: {}", printed.notes);
    }
}

#[test]
fn a_model_reads_no_picture_outside_its_folders() {
    let folder = Folder::with_secrets();
    folder.link("download/linked.png", "private/photo.png");
    folder.link("download/inner", "private");
    folder.link("textures", "private");
    folder.write("images/a.txt", "");
    folder.link("download2/photo.png", "private/photo.png");
    let absolute = folder.path("private/photo.png").display().to_string();
    for name in [
        "../private/photo.png",
        r"..\PRIVATE\Photo.png",
        "//../private/photo.png",
        "../images/../private/photo.png",
        "../download2/photo.png",
        "../textures/photo.png",
        "linked.png",
        "LINKED.png",
        "inner/photo.png",
        &absolute,
    ] {
        for model in folder.write_models("download", name) {
            folder.assert_unread(&model);
            assert!(folder.run(&format!("info {model}")).notes.contains("--assets"), "{name}");
        }
    }
    for uri in ["%2E%2E%2Fprivate%2Fphoto.png", &format!("file://{absolute}")] {
        folder.write("download/a.gltf", gltf("a.bin", &[uri]));
        folder.assert_unread("download/a.gltf");
    }
}

#[test]
fn a_model_reads_no_buffer_and_no_library_outside_its_folders() {
    let folder = Folder::with_secrets();
    folder.link("download/linked.bin", "private/corners.bin");
    folder.link("download/linked.mtl", "private/paint.mtl");
    for buffer in ["../private/corners.bin", "linked.bin"] {
        folder.write("download/a.gltf", gltf(buffer, &["none.png"]));
        folder.assert_unread("download/a.gltf");
        folder.refuse("info download/a.gltf", 1, "--assets");
    }
    for library in ["../private/paint.mtl", "linked.mtl", "none.mtl"] {
        // The last falls back on the library that has the model's name.
        let model = if library == "none.mtl" { "download/linked.obj" } else { "download/a.obj" };
        folder.write(model, format!("mtllib {library}\n{SQUARE}"));
        folder.assert_unread(model);
        assert!(folder.run(&format!("info {model}")).notes.contains("--assets"));
    }
}

#[test]
fn a_detour_does_not_tell_whether_a_folder_exists() {
    let folder = Folder::with_secrets();
    folder.write("download/x.png", folder.read("ramp.png"));
    for detour in ["private", "none"] {
        let [_, model] = folder.write_models("download", &format!("../{detour}/../download/x.png"));
        let files = Scene::load(folder.path(&model), &Default::default()).unwrap().info().clone();
        assert_eq!(files.files[2], folder.path("download/../download/x.png"));
    }
}

#[test]
fn a_maps_side_files_and_tiles_are_not_read_through_links() {
    let folder = Folder::with_secrets();
    folder.write("picture/a.png", folder.read("ramp.png"));
    folder.link("picture/A.PGW", "private/place.pgw");
    folder.write("grid/a.bil", [1, 2, 3, 4]);
    folder.link("grid/a.hdr", "private/grid.hdr");
    folder.write("header/a.hdr", folder.read("private/grid.hdr"));
    folder.link("header/a.bil", "private/grid.bil");
    folder.link("tile/a.png", "private/photo.png");
    folder.link("tiles/inner", "private/t");
    for scene in
        ["picture/a.png", "picture", "grid/a.bil", "header/a.hdr", "header", "tile", "tiles"]
    {
        folder.assert_unread(scene);
        folder.refuse(&format!("info {scene}"), 1, "--assets");
    }
    folder.assert_unread("ramp.png --texture picture/a.png");

    folder.write("tiles/b.png", folder.read("ramp.png"));
    assert!(folder.run("info tiles").notes.contains("tiles/inner: it is a link"));
    // What the user names is read wherever it leads, and so is what lies beside that.
    folder.link("both/a.bil", "private/grid.bil");
    folder.link("both/a.hdr", "private/grid.hdr");
    folder.assert_reads("both/a.bil", "private/grid.hdr");
}

#[test]
fn an_ssx_level_reads_only_its_textures_and_lightmaps() {
    let folder = Folder::with_secrets();
    folder.write("game/a/b/Textures/1.png", folder.read("ramp.png"));
    for name in ["../../../../private/photo.png", "linked.png"] {
        folder.write("game/a/b/Patches.json", ssx(name));
        folder.link(&format!("game/Textures/{}", name.replace('/', "_")), "private/photo.png");
        folder.assert_unread("game/a/b");
    }
    folder.link("linked/Patches.json", "private/Patches.json");
    folder.assert_unread("linked");

    folder.write("game/a/b/Patches.json", ssx("1.png"));
    folder.write("game/Lightmaps/0000.png", folder.read("ramp.png"));
    folder.assert_reads("game/a/b", "game/Lightmaps/0000.png");
}

#[test]
fn a_quake_level_reads_only_its_games_folders() {
    let folder = Folder::with_secrets();
    for (game, link, target) in [
        ("picture", "textures/t/white.png", "private/photo.png"),
        ("folder", "textures", "private"),
        ("script", "scripts/a.shader", "private/wall.shader"),
        ("archive", "pak0.pk3", "private/pictures.pk3"),
    ] {
        folder.write(&format!("{game}/maps/a.bsp"), folder.read("private/level.bsp"));
        folder.link(&format!("{game}/{link}"), target);
        folder.assert_unread(game);
        folder.assert_unread(&format!("{game}/maps/a.bsp"));
    }
    folder.link("level/maps/a.bsp", "private/level.bsp");
    folder.link("levels/maps", "private");
    folder.assert_unread("level");
    folder.assert_unread("levels");

    // A folder named `maps` may lie anywhere, so what is beside it need not be a game's.
    folder.write("maps/a.bsp", folder.read("private/level.bsp"));
    folder.write("maps/scripts/a.shader", "textures/t/white { { map private/photo.png } }");
    folder.assert_unread("maps/a.bsp");
}

#[test]
fn ordinary_downloads_find_their_pictures() {
    for (place, name, picture) in [
        ("pack/source", "../textures/x.png", "pack/textures/x.png"),
        ("pack/source", "x.png", "pack/textures/x.png"),
        ("pack/models", r"..\images\wood\X.PNG", "pack/Images/wood/x.png"),
        ("pack/models", "../materials/x.png", "pack/materials/x.png"),
        ("pack", "any/depth/x.png", "pack/any/depth/x.png"),
        ("pack", r"C:\Users\author\art\x.png", "pack/x.png"),
        ("pack", "{here}/private/photo.png", "pack/photo.png"),
    ] {
        let folder = Folder::with_secrets();
        folder.write(picture, folder.read("ramp.png"));
        folder.link("shortcut", place);
        let name = name.replace("{here}", folder.0.path().to_str().unwrap());
        for model in folder.write_models(place, &name) {
            let (name, link) = (model.rsplit('/').next().unwrap(), format!("desk/{model}"));
            folder.link(&link, &model);
            for spelling in [&model, &link, &format!("shortcut/{name}")] {
                folder.assert_reads(spelling, picture);
            }
        }
    }
}

#[test]
fn assets_reach_surfaces_props_and_a_programs_models() {
    let folder = Folder::with_secrets();
    folder.write("download/a.gltf", gltf("../private/corners.bin", &["photo.png"]));
    let ground = "[[surface]]\nfile = 'dome.bpt'\n[[prop]]\nposition = [0, 0, 0]";
    for table in ["[[surface]]", ground] {
        folder.write("scene.toml", format!("{table}\nfile = 'download/a.gltf'"));
        folder.refuse("info scene.toml", 1, "--assets");
        folder.assert_reads("scene.toml --assets private", "private/photo.png");
    }
    folder.refuse("info scene.toml --assets privat", 1, "privat");

    let (path, mut surface) = (folder.path("download/a.gltf"), SurfaceOptions::default());
    let opens = |surface: &SurfaceOptions| {
        let mut builder = SceneBuilder::new(Environment::default()).unwrap();
        [Model::load(&path, &surface.load).is_ok(), builder.add_files(&[&path], surface).is_ok()]
    };
    assert_eq!(opens(&surface), [false; 2]);
    surface.load.assets = vec![folder.path("private")];
    assert_eq!(opens(&surface), [true; 2]);
}

fn holds(bytes: &[u8], text: &str) -> bool {
    bytes.windows(text.len()).any(|part| part == text.as_bytes())
}

#[test]
fn no_output_names_a_folder() {
    let folder = Folder::new();
    let [_, model] = folder.write_models("a client/site", "cut.png");
    folder.write("a client/site/cut.png", &folder.read("ramp.png")[..40]);
    let scratch = folder.0.path().file_name().unwrap().to_str().unwrap();
    for spelling in [folder.path(&model), model.into()] {
        for (command, name) in [
            ("bake -o", "a.piste"),
            ("export -o", "a.glb"),
            ("export -o", "a.obj"),
            ("export -o", "a.stl"),
            ("render --size 48x32 -o", "a.png"),
            ("profile --frames 1 --csv", "a.csv"),
            ("profile --frames 1 --plot", "a.svg"),
        ] {
            let output =
                folder.command(&format!("{command} {name}")).arg(&spelling).output().unwrap();
            assert!(output.status.success() && holds(&output.stderr, "a client/site/cut.png"));
            let written = folder.read(name);
            assert!(!holds(&written, "client") && !holds(&written, scratch), "{name}");
        }
        assert!(folder.run("info a.piste").notes.contains("baked: cut.png: "));
    }
}

#[test]
fn baking_an_older_file_again_drops_its_paths() {
    let (folder, old) = (Folder::new(), "tests/files/version-2-notes.piste");
    folder.write("old.piste", fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join(old)).unwrap());
    folder.run("bake old.piste -o new.piste");
    assert!(
        holds(&folder.read("old.piste"), "my art") && !holds(&folder.read("new.piste"), "my art")
    );
    let scene = Scene::load(folder.path("new.piste"), &LoadOptions::default()).unwrap();
    assert!(scene.info().notes[1].starts_with("when it was baked: cone.obj: bark.png is missing"));
}
