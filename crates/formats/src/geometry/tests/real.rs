//! Other people's files, against what is known of them.

use super::*;
use piste_scene::bezier::Aabb;

fn real(name: &str) -> Loaded {
    let folder = std::env::var_os("PISTE_DATA").expect("PISTE_DATA names the folder of real files");
    let bytes = std::fs::read(Path::new(&folder).join("patches").join(name)).unwrap();
    let nameless = Path::new("file");
    assert!(super::super::recognise(nameless, &bytes));
    let loaded = read(nameless, &bytes, None, &mut Vec::new()).unwrap();
    assert_eq!(unmatched(&loaded.content).len(), loaded.open_edges, "{name}");
    loaded
}

fn summary(loaded: &Loaded) -> (&str, usize, usize, usize) {
    (loaded.format, loaded.content.patches.len(), loaded.open_edges, loaded.welded_edges)
}

#[test]
#[ignore = "needs PISTE_DATA"]
fn the_teapot_is_upright_in_three_layouts() {
    for (name, format) in [
        ("teapotCGA.bpt", "bpt"),
        ("newell_teapot.txt", "newell"),
        ("cs184_teapot.bez", "berkeley-bez"),
    ] {
        let teapot = real(name);
        assert_eq!(summary(&teapot), (format, 32, 16, 0));
        let height = Aabb::around(samples(&teapot.content).map(|(point, _)| point)).size().y;
        assert!((height - 3.15).abs() < 1e-9, "{height}");
        let edges =
            shapes(&teapot).into_iter().flat_map(|patch| Side::ALL.map(|side| patch.edge(side)));
        assert_eq!(edges.filter(|edge| edge.0 == [edge.0[0]; 4]).count(), 8);
        for way in [DVec3::X, DVec3::Y, DVec3::Z, -DVec3::X, -DVec3::Y, -DVec3::Z] {
            let outermost =
                samples(&teapot.content).max_by(|a, b| a.0.dot(way).total_cmp(&b.0.dot(way)));
            assert!(outermost.unwrap().1.dot(way) > 0.0, "{name} faces in along {way}");
        }
    }
}

#[test]
#[ignore = "needs PISTE_DATA"]
fn bicubic_files_keep_their_patches() {
    // Of eight unmatched edges two pairs weld, two collapse, and two fold back on themselves.
    assert_eq!(summary(&real("teaspoon.bpt")), ("bpt", 16, 2, 2));
    let teapot = real("geomview_teapot.bez");
    assert_eq!((teapot.format, teapot.content.patches.len()), ("geomview-bez", 28));
}

#[test]
#[ignore = "needs PISTE_DATA"]
fn spheres_are_closed_round_and_face_out() {
    for (name, allowed) in [("sphere.bpt", 1e-3), ("nurbs_sphere.obj", 2e-4)] {
        let sphere = real(name);
        assert_eq!(sphere.open_edges, 0, "{name}");
        for (point, normal) in samples(&sphere.content) {
            assert!(
                (point.length() - 1.0).abs() < allowed && normal.dot(point) > 0.99,
                "{name}: {point}"
            );
        }
    }
    assert_eq!(real("sphere.bpt").content.patches.len(), 8);
}

#[test]
#[ignore = "needs PISTE_DATA"]
fn the_torus_with_zero_weights_is_closed_and_true() {
    let torus = real("geomview_torus.bez");
    assert_eq!(torus.open_edges, 0);
    for (point, normal) in samples(&torus.content) {
        // The file's Y axis is the world's Z.
        let outward = point - point.with_z(0.0).normalize();
        assert!((outward.length() - 0.5).abs() < 3e-4 && normal.dot(outward) > 0.49, "{point}");
    }
}

#[test]
#[ignore = "needs PISTE_DATA"]
fn the_quartic_wave_is_one_sheet_facing_up() {
    let wave = real("wave.bpt");
    let on_rim =
        |at: DVec3| [at.x, at.x - 4.0, at.z, at.z + 4.0].iter().any(|off| off.abs() < 1e-9);
    assert!(unmatched(&wave.content).iter().all(|curve| on_rim(curve.point(0.5))));
    assert!(samples(&wave.content).all(|(_, normal)| normal.y > 0.0));
    assert!(samples(&wave.content).any(|(point, _)| point == DVec3::NEG_Y));
}
