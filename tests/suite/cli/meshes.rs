//! `piste export` of a heightmap: irregular meshes, solids, STL and fitted patches.

use super::Folder;
use glam::{DVec3, Vec3Swizzles};
use std::collections::BTreeMap;

const MAP: &str = "hills.png --cell 3,2 --heights 0..65.535";
const SIDES: [u32; 2] = [41, 30];

fn millimetres(column: u32, row: u32) -> u16 {
    let (x, z) = (f64::from(column), f64::from(row));
    (20_000.0 + 9000.0 * (0.3 * x + (0.2 * z).sin()).sin() + 5000.0 * (0.4 * z).cos().abs()) as u16
}

fn hills() -> Folder {
    let folder = Folder::new();
    let map =
        image::ImageBuffer::from_fn(SIDES[0], SIDES[1], |x, z| image::Luma([millimetres(x, z)]));
    map.save(folder.path("hills.png")).unwrap();
    folder
}

/// An STL's triangles, turned back to Y up, and what the command printed.
fn exported(folder: &Folder, arguments: &str) -> (Vec<[DVec3; 3]>, String) {
    let printed = folder.run(&format!("export {arguments} -o a.stl")).text().to_owned();
    let file = folder.read("a.stl");
    let count = u32::from_le_bytes(file[80..84].try_into().unwrap()) as usize;
    assert!(!file.starts_with(b"solid") && file.len() == 84 + 50 * count);
    assert_eq!(printed.lines().next().unwrap(), format!("{count} triangles"));
    let triangles = file[84..].chunks(50).map(|record| {
        let vectors: [[f32; 3]; 4] = bytemuck::pod_read_unaligned(&record[..48]);
        let [normal, a, b, c] = vectors.map(|[x, y, z]| DVec3::from([x, z, -y].map(f64::from)));
        assert!(normal.dot((b - a).cross(c - a)) > -1e-6);
        [a, b, c]
    });
    (triangles.collect(), printed)
}

/// The rms and the worst error at the samples, of the triangles that face up.
fn errors(mesh: &[[DVec3; 3]]) -> [f64; 2] {
    let samples = (0..SIDES[0]).flat_map(|column| (0..SIDES[1]).map(move |row| (column, row)));
    let errors = Vec::from_iter(samples.map(|(column, row)| {
        let at = DVec3::new(3.0 * f64::from(column), 0.0, 2.0 * f64::from(row));
        let height = mesh.iter().find_map(|corners| {
            let [a, b, c] = corners.map(|corner| (corner - at).xz());
            let weights = DVec3::new(c.perp_dot(b), a.perp_dot(c), b.perp_dot(a));
            let (sum, heights) = (weights.element_sum(), DVec3::from(corners.map(|it| it.y)));
            (sum > 0.0 && weights.min_element() >= 0.0).then(|| weights.dot(heights) / sum)
        });
        (height.unwrap() - f64::from(millimetres(column, row)) / 1000.0).abs()
    }));
    let squares: f64 = errors.iter().map(|error| error * error).sum();
    [(squares / errors.len() as f64).sqrt(), errors.into_iter().fold(0.0, f64::max)]
}

#[test]
fn the_printed_errors_are_the_files_at_any_budget() {
    let folder = hills();
    for budget in [2, 3, 40, 500] {
        let (mesh, printed) = exported(&folder, &format!("{MAP} --budget {budget}"));
        assert!((budget - 1..=budget).contains(&mesh.len()));
        let figures = Vec::from_iter(printed.split_whitespace().flat_map(str::parse::<f64>));
        for (said, found) in [figures[1], figures[2]].into_iter().zip(errors(&mesh)) {
            assert!((said / found - 1.0).abs() < 2e-3, "{found} against {printed}");
        }
    }
    folder.refuse(&format!("export {MAP} --budget 1 -o a.stl"), 1, "a budget of 2 would");
}

#[test]
fn an_error_is_met_by_the_ground_alone_unless_a_budget_forbids_it() {
    let folder = hills();
    for metres in [0.05, 0.3, 4.0] {
        let [_, worst] =
            errors(&exported(&folder, &format!("{MAP} --water 60 --error {metres}")).0);
        // The last polish lowers the error that the last removal left.
        assert!(worst <= metres && worst > 0.6 * metres, "{worst}");
    }
    let printed = folder.run(&format!("export {MAP} --error 0.01 --budget 50 -o a.obj"));
    assert!(
        printed.text().starts_with("50 triangles") || printed.text().starts_with("49 triangles")
    );
    assert!(printed.notes.contains("--budget is too low"));
    folder.refuse("export dome.bpt --error 1 -o a.obj", 1, "needs a heightmap");
}

#[test]
fn props_and_water_share_the_budget() {
    let folder = hills();
    let surface = "[[surface]]\nfile = 'hills.png'\nheights = [0, 30]\n";
    let prop = "[[prop]]\nfile = 'dome.bpt'\nposition = [9, 80, 9]\n";
    folder.write("scene.toml", format!("{surface}{prop}"));
    let (mesh, _) = exported(&folder, "scene.toml --water 50 --budget 600");
    let count = |low, high| mesh.iter().filter(|it| (low..high).contains(&it[0].y)).count();
    assert!((599..=600).contains(&mesh.len()), "{}", mesh.len());
    assert!(count(0.0, 30.0) > 300 && count(49.0, 51.0) == 2 && count(70.0, 90.0) >= 2);
}

#[test]
fn a_base_closes_every_kind_of_ground_within_the_budget() {
    let folder = hills();
    for options in [
        "--budget 14",
        "--budget 700",
        "--error 0.5 --water 20 --budget 700",
        "--budget 700 --eye 9,40,9",
        "--budget 700 --surface geomip",
        "--budget 700 --patch-cells 8",
    ] {
        let (mesh, _) = exported(&folder, &format!("{MAP} --base 5000 {options}"));
        assert!(mesh.len() <= 700, "{options}");
        let mut edges = BTreeMap::new();
        for [a, b, c] in mesh.iter().map(|it| it.map(|at| (at + 0.0).to_array().map(f64::to_bits)))
        {
            [[a, b], [b, c], [c, a]].into_iter().for_each(|it| *edges.entry(it).or_insert(0) += 1);
        }
        assert!(edges.keys().all(|&[from, to]| edges.get(&[to, from]) == Some(&1)), "{options}");
        let heights = || mesh.as_flattened().iter().map(|at| at.y);
        let floor = heights().fold(0.0, f64::min);
        let lowest = heights().filter(|&y| y > floor).fold(f64::MAX, f64::min);
        assert!((lowest - floor - 5000.0).abs() < 1e-3, "{options}");
        let volume: f64 = mesh.iter().map(|[a, b, c]| a.dot(b.cross(*c)) / 6.0).sum();
        assert!((volume / (120.0 * 58.0) + floor - 23.5).abs() < 5.0, "{options}: {volume}");
    }
    folder.refuse(
        &format!("export {MAP} --base 1 --budget 13 -o a.stl"),
        1,
        "a budget of 14 would",
    );
}

#[test]
fn a_solid_is_the_same_triangles_in_every_format() {
    let folder = hills();
    let [stl, obj, glb] = ["stl", "obj", "glb"]
        .map(|format| folder.run(&format!("export {MAP} --error 1 --base 2 -o a.{format}")).bytes);
    assert!(stl == obj && obj == glb);
}

#[test]
fn a_spline_is_written_as_the_patches_that_would_be_fitted() {
    let folder = hills();
    let [map, dome] = ["hills.png", "dome.bpt"].map(|it| format!("[[surface]]\nfile = '{it}'\n"));
    folder.write("scene.toml", format!("{dome}{map}offset = [5, 1, 7]\n{dome}"));
    for scene in [MAP, "scene.toml"] {
        folder.run(&format!("export {scene} -o spline.bpt"));
        folder.run(&format!("export {scene} --surface patches -o patches.bpt"));
        assert!(folder.read("spline.bpt") == folder.read("patches.bpt"), "{scene}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_mesh_too_large_for_the_memory_is_refused() {
    let folder = hills();
    for options in [
        "export --surface patches --level 64 -o a.obj",
        "export --surface patches --level 64 -o a.glb",
        "export --level 64 -o a.stl",
        "export --time 0 --budget 4000000000 -o a.glb",
        "export --time 0 --visible --budget 90000000 --detail 64 -o a.obj",
        "render --budget 4000000000 --detail 100 -o a.png",
    ] {
        let export = folder.command(&format!("{options} {MAP} --threads 2"));
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", "ulimit -v 1000000; exec \"$@\"", "sh"]).current_dir(folder.path(""));
        let ended = shell.arg(export.get_program()).args(export.get_args()).output().unwrap();
        let message = String::from_utf8_lossy(&ended.stderr);
        assert_eq!(ended.status.code(), Some(1), "{options}: {message}");
        assert!(message.contains("GB of memory"), "{options}: {message}");
    }
}

#[test]
fn an_stl_far_from_the_origin_keeps_every_face_and_says_where_it_was() {
    let folder = Folder::new();
    // Survey coordinates; and a speck beside a wall, at only ten times the wall's size.
    for (corner, wall, speck) in [([650_000.0, 5_170_000.0], 2.0, 0.1), ([0.0, 1e4], 1e3, 2e-4)] {
        let [x, z]: [f64; 2] = corner;
        let face = |y: f64, side: f64| {
            format!("v {x} {y} {z}\nv {x} {y} {}\nv {} {y} {z}\nf -3 -2 -1\n", z + side, x + side)
        };
        folder.write("far.obj", face(0.0, wall) + &face(1.0, speck));
        let (mesh, _) = exported(&folder, "far.obj");
        assert!(mesh.len() == 2 && mesh.iter().all(|[a, b, c]| (b - a).cross(c - a).y > 0.0));
        let header = String::from_utf8(folder.read("a.stl")[..80].into()).unwrap();
        let shift = Vec::from_iter(header.split_once("add ").unwrap().1.split_whitespace());
        let [east, north] = [0, 1].map(|axis| shift[axis].parse::<f64>().unwrap());
        let least = mesh.concat().into_iter().reduce(DVec3::min).unwrap();
        assert!((least.x + east - x).abs() < 1e-3 && (least.z - north - z).abs() < 1e-3);
        assert!(folder.run("export far.obj -o a.stl").notes.contains(&shift.join(", ")));
    }
    assert!(!folder.run("export dome.bpt --level 2 -o a.stl").notes.contains("moved"));
}
