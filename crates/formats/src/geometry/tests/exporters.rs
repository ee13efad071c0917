//! OBJ and MTL as exporters write them: transparency, colours, libraries and faces back to back.

use super::*;
use image::{Rgba, RgbaImage};
use piste_scene::texture::{Opacity, Wrap};

const POINTS: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\ns off\n";

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    /// Eight pixels a side, from each column's grey and alpha.
    pub fn picture(&self, name: &str, column: impl Fn(u32) -> [u8; 2]) {
        let pixel = |x, _| Rgba([0, 0, 0, 1].map(|part| column(x)[part]));
        RgbaImage::from_fn(8, 8, pixel).save(self.0.path().join(name)).unwrap();
    }

    pub fn open(&self, text: &str) -> (Content, String) {
        let (loaded, notes) = open_noting(self.0.path().join("a.obj"), text).unwrap();
        (loaded.content, notes.join("\n"))
    }

    /// A triangle in the material that these statements describe.
    pub fn with_material(&self, statements: &str) -> (Content, String) {
        self.write("a.mtl", &format!("newmtl m\n{statements}"));
        self.open(&format!("mtllib a.mtl\n{POINTS}usemtl m\nf 1 2 3"))
    }
}

pub fn material(content: &Content, face: usize) -> &piste_scene::scene::Material {
    &content.materials[content.models[0].triangles[face].material as usize]
}

/// Red, green, blue and alpha, so far across a face's texture.
pub fn colour(content: &Content, face: usize, across: f32) -> [u8; 4] {
    let image = &content.textures[material(content, face).texture as usize];
    let [blue, green, red, alpha] =
        image.sample([across, 0.5].into()).to_array().map(|it| it as u8);
    [red, green, blue, alpha]
}

#[test]
fn kd_is_read_in_every_spelling() {
    for (line, wanted) in [
        ("Kd 1 0.2 0", [255, 51, 0]),
        ("Kd 1,0.2,0", [255, 51, 0]),
        ("Kd 1, 0.2, 0", [255, 51, 0]),
        ("Kd 1,0 0,2 0,0", [255, 51, 0]),
        ("Kd 1,0, 0,2, 0,0", [255, 51, 0]),
        ("Kd 1,0,0", [255, 0, 0]),
        ("Kd 1.2 0.2 0", [255, 51, 0]),
        ("Kd 200,51,1", [200, 51, 1]),
        ("# Blender MTL File\nKd 0.5 0.2 0", [188, 124, 0]),
        ("# Maya\n# not Blender\nKd 0.5 0.2 0", [128, 51, 0]),
    ] {
        let (content, notes) = Folder::new().with_material(line);
        assert_eq!(colour(&content, 0, 0.5)[..3], wanted, "{line}");
        assert_eq!(notes.contains("of 255"), line.contains("200"), "{notes}");
    }
}

#[test]
fn alpha_is_a_cut_out_or_blended_by_what_it_holds() {
    let folder = Folder::new();
    folder.picture("solid.png", |_| [90, 255]);
    folder.picture("holes.png", |x| [90, if x < 4 { 0 } else { 255 }]);
    folder.picture("ramp.png", |x| [90, x as u8 * 32]);
    folder.picture("grey.png", |x| [if x < 4 { 0 } else { 255 }, 255]);
    for (statements, opacity, alphas) in [
        ("map_Kd solid.png", Opacity::Opaque, [255, 255]),
        ("map_Kd holes.png", Opacity::Cutout, [0, 255]),
        ("map_Kd ramp.png", Opacity::Blended, [48, 176]),
        ("map_Kd holes.png\nd 0.4", Opacity::Blended, [0, 102]),
        ("map_Kd holes.png\nmap_d holes.png\nd 0", Opacity::Cutout, [0, 255]),
        ("map_Kd solid.png\nmap_d solid.png", Opacity::Opaque, [255, 255]),
        ("map_Kd solid.png\nmap_d grey.png", Opacity::Cutout, [0, 255]),
        ("Kd 1 0 0\nmap_d holes.png", Opacity::Cutout, [0, 255]),
        ("map_d -imfchan l holes.png", Opacity::Blended, [90, 90]),
        ("d -halo 0.2", Opacity::Blended, [51, 51]),
        ("Tr 0.8", Opacity::Blended, [51, 51]),
        ("d 1\nTr 1", Opacity::Opaque, [255, 255]),
    ] {
        let content = folder.with_material(statements).0;
        let found = [0.25, 0.75].map(|across| colour(&content, 0, across)[3]);
        assert_eq!((material(&content, 0).opacity, found), (opacity, alphas), "{statements}");
    }
}

#[test]
fn a_model_that_would_be_invisible_is_opaque() {
    let folder = Folder::new();
    folder.picture("clear.png", |_| [90, 0]);
    for statements in ["d 0", "Tr 1", "map_Kd clear.png"] {
        let (content, notes) = folder.with_material(statements);
        assert!(material(&content, 0).opacity == Opacity::Opaque && notes.contains("drawn opaque"));
    }
    folder.write("a.mtl", "newmtl air\nd 0\nnewmtl wall\nKd 1 0 0");
    let (content, notes) =
        folder.open(&format!("{POINTS}usemtl air\nf 1 2 3\nusemtl wall\nf 1 3 4"));
    assert!(content.models[0].triangles.len() == 1 && notes.contains("\"air\", are left out"));
}

#[test]
fn a_picture_is_clamped_on_request_and_other_maps_get_a_note() {
    let folder = Folder::new();
    folder.picture("a b.png", |_| [90, 255]);
    for (statements, wrap) in [
        ("map_Kd -clamp on a b.png", Wrap::Clamp),
        ("map_Kd a b.png -clamp on", Wrap::Clamp),
        ("map_Kd -bm 1 -clamp off a b.png", Wrap::Repeat),
    ] {
        let (content, notes) =
            folder.with_material(&format!("{statements}\nmap_Bump n.png\nKe 0 0 0"));
        assert_eq!((content.textures[0].wrap(), colour(&content, 0, 0.5)[0]), (wrap, 90));
        assert_eq!(notes, "these parts of its materials are not drawn: map_bump");
    }
}

#[test]
fn libraries_are_found_anywhere_and_by_any_spelling() {
    let folder = Folder::new();
    folder.write("my reds.mtl", "newmtl red\nKd 1 0 0\nnewmtl paint\nKd 1 0 0");
    folder.write("cafe\u{301}.mtl", "newmtl the\u{301}\nKd 0 1 0\nnewmtl paint\nKd 0 1 0");
    let faces = "usemtl red\nf 1 2 3\nusemtl thé\nf 1 3 4\n";
    for names in [
        "my reds.mtl café.mtl",
        "\"café.mtl\" \"my reds.mtl\"",
        "C:\\art\\café.mtl\nmtllib my reds.mtl",
    ] {
        let (content, notes) = folder.open(&format!("{POINTS}{faces}mtllib {names}"));
        assert_eq!([0, 1].map(|face| colour(&content, face, 0.5)[0]), [255, 0], "{names}: {notes}");
    }
    let joined =
        "mtllib my reds.mtl\nusemtl paint\nf 1 2 3\nmtllib café.mtl\nusemtl paint\nf 1 3 4";
    let content = folder.open(&format!("{POINTS}{joined}")).0;
    assert_eq!([0, 1].map(|face| colour(&content, face, 0.5)[0]), [255, 0]);
    assert!(folder.open(&format!("{POINTS}{faces}")).1.contains("\"red\", or 1 more"));
}

#[test]
fn vertex_colours_are_of_1_or_of_255() {
    for (colours, wanted) in [
        (["1 0.2 0", "0 0 1", "1 1 1"], [[255, 51, 0], [0, 0, 255], [255; 3]]),
        (["255 51 0", "0 0 1", "9 9 9"], [[255, 51, 0], [0, 0, 1], [9; 3]]),
        (["1 0.2 0 1", "0 0 1 1", ""], [[255, 51, 0], [0, 0, 255], [255; 3]]),
        (["1 1 0.2 0", "1 0 0 1", "1 1 1 1"], [[255, 51, 0], [0, 0, 255], [255; 3]]),
    ] {
        let [a, b, c] = colours;
        let content = open(&format!("v 0 0 0 {a}\nv 1 0 0 {b}\nv 0 1 0 {c}\nf 1 2 3")).content;
        let face = content.models[0].iter().next().unwrap();
        assert_eq!(
            (face.corners.map(|it| it.colour), colour(&content, 0, 0.5)),
            (wanted.map(piste_scene::model::Corner::solid), [255; 4])
        );
    }
}

#[test]
fn what_is_not_a_number_is_missing() {
    for nan in ["nan", "-nan(ind)", "1.#QNAN", "-1.#IND00", "inf"] {
        let text =
            format!("{POINTS}vn {nan} 0 {nan}\r\nvt 0.5 {nan}\r\nf 1/1/1 2/1/1 \\\r\n3/1/1\r\n");
        for corner in &open(&text).content.models[0].corners {
            assert_eq!((corner.normal, corner.texture), (DVec3::Z, glam::Vec2::Y), "{nan}");
        }
    }
}

#[test]
fn faces_back_to_back_each_show_one_side() {
    let more = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 0 0 1\nvn 0 0 1\nvn 0 0 -1\n";
    for pair in [
        "f 1 2 3 4\nf 4 3 2 1",
        "s 1\nf 1 2 3 4\nf 8 7 6 5",
        "f 1 2 3\nf 1 3 4\nf 4 2 1\nf 4 3 2",
        "f 1//1 2//1 3//1 4//1\nf 4//1 3//1 2//1 1//1",
        "f 1//1 2//1 3//1 4//1\nf 1//2 2//2 3//2 4//2",
    ] {
        let content = open(&format!("{POINTS}{more}{pair}\ns off\nf 1 9 2")).content;
        let sides: [_; 5] = from_fn(|face| material(&content, face).two_sided);
        assert_eq!(sides, [false, false, false, false, true], "{pair}");
        for (face, way) in content.models[0].iter().zip([1.0, 1.0, -1.0, -1.0]) {
            let [a, b, c] = face.corners.map(|corner| corner.position);
            assert_eq!((b - a).cross(c - a).z, way, "{pair}");
            assert!(face.corners.iter().all(|corner| corner.normal.z == way), "{pair}");
        }
    }
}
