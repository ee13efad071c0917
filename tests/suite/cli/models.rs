//! Polygon OBJ files as curved models, through `piste export`, `profile` and `info`.

use super::{Folder, column};
use glam::DVec3;
use std::collections::BTreeMap;

/// The unit icosahedron, each corner its own normal.
fn icosahedron() -> String {
    let golden = (1.0 + 5f64.sqrt()) / 2.0;
    let signs = [[1.0, golden], [-1.0, golden], [1.0, -golden], [-1.0, -golden]];
    let turns = signs.map(|[a, b]| [[0.0, a, b], [a, b, 0.0], [b, 0.0, a]]);
    let points = Vec::from_iter(turns.as_flattened().iter().map(|&at| DVec3::from(at).normalize()));
    let corner = |&DVec3 { x, y, z }: &DVec3| format!("v {x} {y} {z}\nvn {x} {y} {z}\n");
    let mut text = String::from_iter(points.iter().map(corner));
    for corners in (0..12 * 12 * 12).map(|index| [index / 144, index / 12 % 12, index % 12]) {
        let [a, b, c] = corners.map(|corner| points[corner]);
        let is_face = a.dot(b).min(b.dot(c)).min(c.dot(a)) > 0.4 && a.cross(b).dot(c) > 0.1;
        if is_face && corners[0] < corners[1].min(corners[2]) {
            text += &format!("f {}\n", corners.map(|at| format!("{0}//{0}", at + 1)).join(" "));
        }
    }
    text
}

const CUBE: &str =
    "v -1 -1 -1\nv 1 -1 -1\nv -1 1 -1\nv 1 1 -1\nv -1 -1 1\nv 1 -1 1\nv -1 1 1\nv 1 1 1
vn -1 0 0\nvn 1 0 0\nvn 0 -1 0\nvn 0 1 0\nvn 0 0 -1\nvn 0 0 1
f 1//1 5//1 7//1 3//1\nf 2//2 4//2 8//2 6//2\nf 1//3 2//3 6//3 5//3
f 3//4 7//4 8//4 4//4\nf 1//5 3//5 4//5 2//5\nf 5//6 6//6 8//6 7//6\n";

/// The triangles that a model exports as. Their vertices' numbers must close the mesh.
fn exported(model: &str, options: &str) -> Vec<[DVec3; 3]> {
    let folder = Folder::new();
    folder.write("model.obj", model);
    folder.run(&format!("export model.obj -o mesh.obj {options}"));
    let text = folder.text("mesh.obj");
    let rows = |tag: &'static str| {
        text.lines().filter_map(move |line| line.strip_prefix(tag)).map(|line| {
            let mut numbers = line.split(' ').map(|word| word.split('/').next().unwrap());
            [(); 3].map(|()| numbers.next().unwrap().parse::<f64>().unwrap())
        })
    };
    let points = Vec::from_iter(rows("v ").map(DVec3::from));
    let faces = Vec::from_iter(rows("f ").map(|corners| corners.map(|at| at as usize - 1)));
    let mut sides = BTreeMap::new();
    for side in faces.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]) {
        *sides.entry(side).or_insert(0) += 1;
    }
    assert!(sides.iter().all(|(&(a, b), &uses)| uses == 1 && sides.contains_key(&(b, a))));
    faces.iter().map(|corners| corners.map(|at| points[at])).collect()
}

#[test]
fn an_icosahedron_exports_as_a_closed_ball() {
    let [flat, round] = [(1, 20), (8, 1280)].map(|(level, triangles)| {
        let mesh = exported(&icosahedron(), &format!("--curve auto --level {level}"));
        assert_eq!(mesh.len(), triangles);
        assert!(mesh.iter().all(|[a, b, c]| a.cross(*b).dot(*c) > 0.0));
        let points = mesh.iter().flat_map(|&[a, b, c]| [a, (a + b + c) / 3.0]);
        points.map(|point| (point.length() - 1.0).abs()).fold(0.0, f64::max)
    });
    assert!((flat - 0.205).abs() < 0.001 && round < 0.025, "{flat} {round}");
}

#[test]
fn a_model_exports_closed_at_the_levels_seen_from_beside_it() {
    let mesh = exported(&icosahedron(), "--curve on --eye 0.3,0.2,1.2 --budget 2000");
    assert!((1500..=2000).contains(&mesh.len()), "{}", mesh.len());
}

#[test]
fn a_cube_exports_as_twelve_triangles_with_or_without_normals() {
    let bare = (1..=6).fold(CUBE.to_string(), |text, at| text.replace(&format!("//{at}"), ""));
    for (model, options) in [(CUBE, ""), (CUBE, "--eye 1.1,1.2,1.3"), (&bare, "")] {
        let mesh = exported(model, options);
        assert_eq!(mesh.len(), 12);
        assert!(mesh.as_flattened().iter().all(|corner| corner.abs() == DVec3::ONE));
    }
}

#[test]
fn two_thousand_props_keep_the_budget_and_share_one_model() {
    let folder = Folder::new();
    folder.write("ball.obj", icosahedron());
    let [few, many] = [2, 2000].map(|count| {
        let ground = "[[surface]]\nfile = 'ramp.png'\ncell = 20\nheights = [0, 30]";
        let props = format!("[[prop]]\nfile = 'ball.obj'\nscatter = {{ count = {count} }}");
        folder.write("scene.toml", format!("version = 1\n{ground}\n{props}\n"));
        let facts: serde_json::Value =
            serde_json::from_slice(&folder.run("info --json scene.toml").bytes).unwrap();
        assert_eq!([&facts["props"], &facts["curved_triangles"]], [count, 20]);
        facts["geometry_bytes"].as_u64().unwrap()
    });
    assert!(many - few < 100 * 2000, "{few} and {many} bytes");
    for budget in [700.0, 8000.0] {
        let options = format!("--size 160x112 --show depth --frames 120 --budget {budget}");
        folder.run(&format!("profile scene.toml {options} --csv frames.csv"));
        let [triangles, props] =
            ["triangles", "props"].map(|it| column(&folder.text("frames.csv"), it));
        assert!(triangles.iter().all(|&count| count <= budget));
        assert!(props.iter().any(|&count| count > 0.0));
    }
}
