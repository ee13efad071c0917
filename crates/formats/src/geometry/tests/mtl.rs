//! An MTL file's UDIM tiles, glow and shine.

use super::exporters::{Folder, colour, material};
use glam::Vec2;
use piste_scene::scene::Shine;

#[test]
fn a_face_is_cut_at_the_borders_of_its_tiles_and_each_piece_shows_its_own() {
    let folder = Folder::new();
    for (number, place, grey) in [(1001, "u1_v1", 10), (1002, "u2_v1", 20), (1011, "u1_v2", 30)] {
        folder.picture(&format!("t.{number}.png"), |_| [grey, 255]);
        folder.picture(&format!("t.{place}.png"), |_| [grey, 255]);
    }
    let square = "v 0 0 0\nv 2 0 0\nv 2 2 0\nv 0 2 0\nvt 0 0\nvt 2 0\nvt 2 2\nvt 0 2\ns off";
    for token in ["<UDIM>", "<udim>", "%(UDIM)d", "<UVTILE>"] {
        folder.write("a.mtl", &format!("newmtl m\nKd 1 1 1\nmap_Kd t.{token}.png"));
        let (content, notes) =
            folder.open(&format!("mtllib a.mtl\n{square}\nusemtl m\nf 1/1 2/2 3/3 4/4"));
        assert!(
            notes.contains("t.1012.png is missing") || notes.contains("t.u2_v2.png is missing"),
            "{notes}"
        );
        let mut area = 0.0;
        for (index, face) in content.models[0].iter().enumerate() {
            let [a, b, c] = face.corners.map(|it| it.position);
            let tile = ((a + b + c) / 3.0).floor();
            area += (b - a).cross(c - a).z / 2.0;
            assert_eq!(
                colour(&content, index, 0.5)[0],
                [[10, 20], [30, 255]][tile.y as usize][tile.x as usize]
            );
            for corner in face.corners {
                let within = (corner.position - tile).as_vec3();
                assert_eq!(corner.texture, Vec2::new(within.x, 1.0 - within.y));
            }
        }
        assert_eq!(area, 4.0);
    }
}

#[test]
fn ke_and_its_picture_glow() {
    let folder = Folder::new();
    folder.picture("lamp.png", |x| [30 * x as u8, 0]);
    let glow = |statements: &str| {
        let content = folder.with_material(statements).0;
        let second = material(&content, 0).second.clone()?;
        Some((
            content.textures[second.texture as usize].finest().texel(0, 0),
            second.scale,
            second.offset,
        ))
    };
    assert_eq!(glow("Ke 17 0.2 0"), Some(([0, 51, 255, 255], Vec2::ONE, Vec2::ZERO)));
    let moved = "map_Kd -s 2 2 lamp.png\nKe 0 0 0\nmap_Ke -o 0.25 0.25 lamp.png";
    assert_eq!(glow(moved), Some(([0, 0, 0, 255], Vec2::splat(0.5), Vec2::splat(0.25))));
    assert_eq!(["Ke 0 0 0", "Ke bright", "Ke 1 1 1\nmap_Ke gone.png"].map(glow), [None; 3]);
}

#[test]
fn only_a_material_that_asks_to_shine_does() {
    for (statements, wanted) in [
        ("Ns 250\nKs 0.5 0.5 0.5\nillum 2", Shine::default()),
        ("Ks 0.5 0.5 0.5\nillum 4", Shine::default()),
        ("Pr 0.5\nPm 0\nillum 2", Shine::default()),
        ("Ks 0 0 0\nillum 3", Shine::default()),
        ("Ns 640\nKs 1 1 1\nillum 3", Shine::glossy(0.8)),
        ("Pm 1\nPr 0.25", Shine::metallic(1.0, 0.75)),
    ] {
        assert_eq!(
            material(&Folder::new().with_material(statements).0, 0).shine,
            wanted,
            "{statements}"
        );
    }
}
