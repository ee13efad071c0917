//! Polygon OBJ files and their materials.

use super::*;
use glam::Vec2;
use piste_scene::model::Face;

pub const CUBE: &str = "v -1 -1 -1\nv 1 -1 -1\nv 1 1 -1\nv -1 1 -1\nv -1 -1 1\nv 1 -1 1\nv 1 1 1\nv -1 1 1\n\
    f 4 3 2 1\nf 5 6 7 8\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf -4 -1 -5 -8\n";

fn faces(text: &str) -> Vec<Face> {
    let mut content = open(text).content;
    assert!(matches!(content.instances[..], [only] if !only.optional));
    content.models.remove(0).iter().collect()
}

/// Twice the area, out of the front.
fn front(Face { corners: [a, b, c], .. }: &Face) -> DVec3 {
    (b.position - a.position).cross(c.position - a.position)
}

#[test]
fn a_cube_is_sharp_unless_a_smoothing_group_rounds_it() {
    for (prefix, round) in [("", false), ("s off\n", false), ("s 1\n", true)] {
        let faces = faces(&format!("{prefix}{CUBE}"));
        assert_eq!(faces.len(), 12);
        for (face, corner) in
            faces.iter().flat_map(|face| face.corners.map(|corner| (face, corner)))
        {
            let wanted = if round { corner.position } else { front(face) }.normalize();
            assert!(corner.normal.distance(wanted) < 1e-12 && wanted.dot(corner.position) > 0.0);
        }
    }
}

#[test]
fn a_gentle_curve_is_smooth_unless_groups_differ() {
    // Six triangles around a vertex, on a dome, so that the shape is neither a roof nor a cone.
    let ring = (0..6).map(|at| libm::sincos(f64::from(at) * std::f64::consts::TAU / 6.0));
    let rings = [(1.0, -0.1), (2.0, -0.4)].into_iter().flat_map(|(radius, y)| {
        ring.clone().map(move |(x, z)| DVec3::new(x * radius, y, z * radius))
    });
    let polygons = (0..6).map(|at| [at + 2, (at + 1) % 6 + 2]);
    let polygons = Vec::from_iter(
        polygons.map(|[a, b]| format!("f 1 {a} {b}\nf {a} {} {} {b}\n", a + 6, b + 6)),
    );
    let top = |group: &str| {
        let points = lines([DVec3::ZERO].into_iter().chain(rings.clone()), "v ");
        faces(&format!("{points}{}{group}{}", polygons[0], polygons[1..].concat()))[0].corners[0]
            .normal
    };
    assert!(top("").abs_diff_eq(DVec3::Y, 1e-9), "{}", top(""));
    assert!(top("s 2\n").z > 0.05);
}

#[test]
fn given_normals_are_kept_and_decide_the_outside() {
    let faces = faces(
        "v 0 0 0 1 0 0\nv 1 0 0 1 0 0\nv 0 0 1 1 0 0\nvn 0 3 4\nvt 0.25 1\nf 1/1/1 2//1 3//1",
    );
    assert!(front(&faces[0]).y > 0.0);
    assert!(faces[0].corners[2].normal.distance(DVec3::new(0.0, 0.6, 0.8)) < 1e-15);
    assert_eq!(faces[0].corners[2].texture, Vec2::new(0.25, 0.0));
}

#[test]
fn concave_polygons_are_covered_once_and_keep_every_corner() {
    let dart: &[[i32; 2]] = &[[0, 0], [1, 9], [0, 8], [-1, 9]];
    let comb: &[[i32; 2]] = &[
        [0, 0],
        [1, 0],
        [2, 0],
        [3, 0],
        [3, 3],
        [2, 3],
        [2, 1],
        [1, 1],
        [1, 3],
        [0, 3],
        [0, 2],
        [0, 1],
    ];
    let wedge: &[[i32; 2]] = &[[0, 0], [1, 0], [2, 0], [3, 0], [4, 0], [0, 1]];
    for (outline, area) in [(dart, 8.0), (comb, 7.0), (wedge, 2.0)] {
        for (start, way) in (0..outline.len()).flat_map(|start| [(start, 1.0), (start, -1.0)]) {
            let points =
                outline.iter().map(|&[x, y]| DVec3::new(f64::from(x) * way, y.into(), 0.0));
            let indices: String = (0..outline.len())
                .map(|at| format!(" {}", (start + at) % outline.len() + 1))
                .collect();
            let faces = faces(&format!("{}f{indices}", lines(points, "v ")));
            assert_eq!(faces.len(), outline.len() - 2);
            assert!(faces.iter().all(|face| front(face).z * way > 0.0));
            assert_eq!(faces.iter().map(|face| front(face).length() / 2.0).sum::<f64>(), area);
        }
    }
}

#[test]
fn materials_are_found_by_either_slash_in_any_case() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("maps")).unwrap();
    let bark = image::RgbaImage::from_pixel(2, 2, image::Rgba([10, 20, 30, 255]));
    bark.save(folder.path().join("maps/old bark.png")).unwrap();
    let library = "newmtl Material #1\r\nKd 1 0 0\r\nnewmtl Material #2\r\nKd 0 0 0\r\n\
        map_Kd -clamp off -s 2 2 1 Maps\\Old Bark.PNG\r\nnewmtl lost\r\nKd 0,5\r\nmap_Kd gone.png";
    std::fs::write(folder.path().join("my tree.mtl"), library).unwrap();
    let uses = ["Material #1", "Material #2", "lost # the third"]
        .map(|name| format!("usemtl {name}\nf 1/1 2/1 3/1\n"));
    let text =
        format!("mtllib My Tree.MTL\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 1 1\ns off\n{}", uses.concat());
    let (Loaded { content, files, .. }, notes) =
        open_noting(folder.path().join("tree.obj"), &text).unwrap();
    let faces = &Vec::from_iter(content.models[0].iter());
    let colour = |face: &Face| {
        content.textures[content.materials[face.material as usize].texture as usize]
            .finest()
            .texel(0, 0)
    };
    assert_eq!(
        faces.iter().map(colour).collect::<Vec<_>>(),
        [[0, 0, 255, 255], [30, 20, 10, 255], [128, 128, 128, 255]]
    );
    assert_eq!(faces[1].corners[0].texture, Vec2::new(2.0, -1.0));
    assert_eq!(files.len(), 2);
    assert!(matches!(&notes[..], [note] if note.starts_with("gone.png is missing")));
}
