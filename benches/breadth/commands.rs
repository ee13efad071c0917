//! The cases that run the program, a function for each table.

use crate::case::Target::{Beside, BesideOld, Mebibytes};
use crate::case::{Case, command, single};
use crate::ground::{self, METRES, map, real, real_map, scene, small_map};
use crate::models::{self, point};
use crate::runner::prepare;

fn still(scene: String) -> String {
    format!("render {scene} -o out.png")
}

/// Draws enough frames for their cost to show beside the start's.
fn flight(scene: String) -> String {
    format!("profile {scene} --frames 40")
}

fn bunny() -> String {
    real("models/stanford-bunny.obj").unwrap_or_else(|| models::lump(69_451))
}

pub fn stills() -> Vec<Case> {
    vec![
        single("render-course", |_| still("course".into())).of_old(0.6),
        single("render-real-map", |_| still(real_map())).of_old(0.6),
        single("render-island", |_| still("island".into())),
        single("render-dusk", |_| still("dusk".into())),
        single("render-bunny", |_| still(bunny())),
        command("render-map", 500_000, "samples", |n| still(map(n))),
        command("render-fitted", 100_000, "samples", |n| still(map(n) + " --surface patches")),
        command("render-patches", 400, "patches", |n| still(ground::patches(n))),
        command("render-model", 20_000, "faces", |n| still(models::lump(n))),
        command("render-level", 5000, "faces", |n| still(ground::level(n))),
        command("render-pixels", 800_000, "pixels", |n| {
            still(format!("{} --size {}", small_map(), ground::picture_size(n)))
        }),
    ]
}

pub fn awkward() -> Vec<Case> {
    const AUTHOR: &str = "C:/Users/author/art/";
    let quick = BesideOld(2.0, "render-bunny");
    vec![
        command("rods", 50, "rods", |n| still(models::rods(n))).within(quick),
        command("cone", 1000, "faces", |n| still(models::cone(n))).within(quick),
        command("cut-outs", 100, "layers", |n| still(models::cut_outs(n))).within(quick),
        command("budget", 400_000_000, "triangles", |n| {
            still(format!("{} --budget {n}", small_map()))
        })
        .bounded()
        .within(Mebibytes(500.0)),
        // At 12 bytes a pixel they take 469 MiB, and a scene with none takes 60.
        command("textures", 1000, "of 64²", |n| still(models::tiles(n, 64, "")))
            .within(Mebibytes(529.0)),
        command("exact-paths", 200, "textures", |n| format!("info {}", models::tiles(n, 64, ""))),
        command("author-paths", 200, "textures", |n| {
            format!("info {}", models::tiles(n, 64, AUTHOR))
        })
        .within(Beside(2.0, "exact-paths")),
        command("loose-parts", 10_000, "boxes", |n| still(models::loose_parts(n))).of_old(0.5),
    ]
}

pub fn contents() -> Vec<Case> {
    fn firs(scatter: String) -> String {
        flight(scene([format!("[[prop]]\nmodel = 'fir'\nscatter = {{ {scatter} }}")]))
    }
    vec![
        command("scatter", 20_000, "props", |n| firs(format!("count = {n}"))),
        command("forest", 30, "a hectare", |n| firs(format!("density = {n}"))).bounded(),
        command("baked-lamps", 20, "lamps", |n| flight(ground::lamps(n, true))),
        command("live-lamps", 20, "lamps", |n| flight(ground::lamps(n, false))),
        command("layers", 250_000, "pixels a mask", |n| flight(ground::layers(n))),
        command("run", 600, "m", |n| still(ground::course(n))),
        command("animation", 200, "nodes", |n| flight(models::animated(n))),
        command("animated-props", 100, "props", |n| {
            let model = real("animated/Fox.glb").unwrap_or_else(|| models::animated(200));
            let playing = "clip = 0\nphase = [0, 1]";
            flight(scene([format!("[[prop]]\nfile = '{model}'\nscatter = {n}\n{playing}")]))
        }),
        command("console-ps1", 20, "frames", |n| format!("profile --console ps1 --frames {n}")),
        command("console-ps2", 100, "textures", |n| {
            still(models::tiles(n, 64, "") + " --console ps2")
        }),
    ]
}

pub fn sequences() -> Vec<Case> {
    vec![
        command("draw", 30, "frames", |n| format!("profile --frames {n}")),
        command("sequence-png", 30, "frames", |n| {
            format!("render --frames {n} -o frames/%04d.png")
        })
        .within(BesideOld(1.5, "draw")),
        command("sequence-gif", 30, "frames", |n| format!("render --frames {n} -o out.gif"))
            .within(BesideOld(2.5, "draw")),
        command("sequence-y4m", 30, "frames", |n| format!("render --frames {n} -o out.y4m"))
            .within(Beside(2.0, "draw")),
        command("profile-reports", 30, "frames", |n| {
            format!("profile --frames {n} --csv a.csv --json a.json --trace b.json --plot a.png")
        })
        .within(Beside(2.0, "draw")),
        command("replay", 20, "frames", |n| {
            prepare(&format!(
                "profile --frames {n} --size 8x8 --budget 3000 --show depth --csv tour.csv"
            ));
            "profile --replay tour.csv".into()
        }),
        command("ride", 20, "frames", |n| format!("profile --ride --frames {n}")),
        command("test", 4, "shots", |n| {
            let shots =
                scene((0..n).map(|shot| format!("[[shot]]\nname = '{shot}'\ntime = {shot}")));
            prepare(&format!("test {shots} --update"));
            format!("test {shots}")
        }),
    ]
}

pub fn exports() -> Vec<Case> {
    fn export(scene: String, extension: &str) -> String {
        format!("export {scene} -o exported.{extension}")
    }
    vec![
        single("bake-course", |_| "bake course -o course.piste".into()).of_old(0.5),
        single("render-stored", |_| {
            if !std::path::Path::new("course.piste").exists() {
                prepare("bake course -o course.piste");
            }
            still("course.piste".into())
        }),
        command("bake-model", 2000, "faces", |n| format!("bake {} -o a.piste", models::lump(n))),
        single("glb-course", |_| export("course --budget 30000".into(), "glb")).of_old(0.5),
        single("glb-real-map", |_| export(real_map() + " --budget 30000", "glb")).of_old(0.5),
        command("glb-model", 10_000, "faces", |n| export(models::lump(n), "glb")),
        command("obj-map", 500_000, "samples", |n| export(map(n), "obj")),
        command("obj-course", 50_000, "triangles", |n| {
            export(format!("course --budget {n}"), "obj")
        }),
        command("stl-solid", 10_000, "triangles", |n| {
            export(format!("{} --budget {n} --base 50", map(500_000)), "stl")
        }),
        command("bpt-map", 500_000, "samples", |n| export(map(n), "bpt")),
        command("png-map", 500_000, "samples", |n| export(map(n), "png")),
        command("r32-map", 500_000, "samples", |n| export(map(n), "r32")),
    ]
}

pub fn queries() -> Vec<Case> {
    vec![
        command("info-map", 500_000, "samples", |n| format!("info {}", map(n))),
        command("info-text", 500_000, "samples", |n| format!("info {}", ground::text_map(n))),
        command("info-model", 20_000, "faces", |n| format!("info {}", models::lump(n))),
        command("info-textures", 10, "of 1024²", |n| {
            format!("info {}", models::tiles(n, 1024, ""))
        })
        .bounded(),
        command("probe-textures", 10, "of 1024²", |n| {
            format!("probe {} --at 0.5,0.5", models::tiles(n, 1024, ""))
        })
        .bounded(),
        command("probe-map", 1000, "points", |n| {
            let places = (0..n).map(|at| (point(at) + 1.0) * METRES / 2.0);
            let places = places.map(|it| format!(" --at {:.1},{:.1}", it.x, it.z));
            format!("probe {}{}", map(500_000), String::from_iter(places))
        }),
    ]
}
