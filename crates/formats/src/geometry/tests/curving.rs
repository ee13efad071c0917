//! Which smooth-shaded shapes `--curve auto` rounds, and which it leaves as they are.

use super::*;
use crate::geometry;
use std::f64::consts::TAU;

/// A solid of revolution with so many sides, through rings of a radius and a height. Its caps are
/// in its own smoothing group, or in none.
fn lathe(sides: usize, rings: &[[f64; 2]], smooth_caps: bool) -> String {
    let points = rings.iter().flat_map(|&[radius, height]| {
        let angles = (0..sides).map(move |side| libm::sincos(TAU * side as f64 / sides as f64));
        angles.map(move |(x, z)| DVec3::new(x * radius, height, z * radius))
    });
    let at =
        |ring: usize, side: usize| format!(" -{}", (rings.len() - ring) * sides - side % sides);
    let mut text = lines(points, "v ") + "s 1\n";
    for (ring, side) in (1..rings.len()).flat_map(|ring| (0..sides).map(move |side| (ring, side))) {
        let corners =
            [at(ring - 1, side), at(ring - 1, side + 1), at(ring, side + 1), at(ring, side)];
        text += &format!("f{}\n", corners.concat());
    }
    let bottom = String::from_iter((0..sides).rev().map(|side| at(0, side)));
    let top = String::from_iter((0..sides).map(|side| at(rings.len() - 1, side)));
    format!("{text}s {}\nf{bottom}\nf{top}\n", u8::from(smooth_caps))
}

fn ball(sides: usize, rings: u32, stretch: f64) -> String {
    let angles =
        (0..=rings).map(|ring| libm::sincos(TAU / 2.0 * f64::from(ring) / f64::from(rings)));
    let ring =
        |(radius, down): (f64, f64)| [if radius < 1e-9 { 0.0 } else { radius }, -down * stretch];
    lathe(sides, &Vec::from_iter(angles.map(ring)), true)
}

/// How many triangles stay flat, and how many there are.
fn flat(text: &str) -> [usize; 2] {
    let options = geometry::Options { curving: piste_scene::Curving::Auto, ..Default::default() };
    let loaded =
        geometry::read(Path::new("a.obj"), text.as_bytes(), options, &mut Vec::new(), &|_| {});
    let triangles = loaded.unwrap().content.models.remove(0).triangles;
    [triangles.iter().filter(|triangle| triangle.flat).count(), triangles.len()]
}

#[test]
fn what_was_meant_to_be_round_bends() {
    let post = [[1.0, 0.0], [1.0, 3.0]];
    for (name, text) in [
        ("octahedron", ball(4, 2, 1.0)),
        ("coarse ball", ball(6, 4, 1.0)),
        ("fine ball", ball(48, 24, 1.0)),
        ("egg", ball(8, 8, 2.0)),
        ("pipe", lathe(6, &post, false)),
        ("cone", lathe(6, &[[1.0, 0.0], [0.0, 3.0]], false)),
        ("barrel", lathe(8, &[[0.8, 0.0], [1.0, 0.7], [1.0, 1.4], [0.8, 2.1]], false)),
    ] {
        assert_eq!(flat(&text)[0], 0, "{name}");
    }
}

#[test]
fn boxes_bevels_and_long_faces_keep_their_shape() {
    let post = [[1.0, 0.0], [1.0, 3.0]];
    for (name, text) in [
        ("box", lathe(4, &post, true)),
        ("square post", lathe(4, &post, false)),
        ("house", lathe(4, &[[1.0, 0.0], [1.0, 1.0], [0.0, 2.0]], true)),
        ("pyramid", lathe(4, &[[1.0, 0.0], [0.0, 1.0]], true)),
        ("tin", lathe(12, &post, true)),
        ("bevelled tin", lathe(12, &[[0.9, 0.0], [1.0, 0.1], [1.0, 2.0], [0.9, 2.1]], true)),
        (
            "rod",
            lathe(
                8,
                &[[0.0, -1.0], [0.7, -0.7], [1.0, 0.0], [1.0, 20.0], [0.7, 20.7], [0.0, 21.0]],
                true,
            ),
        ),
    ] {
        let [flat, all] = flat(&text);
        assert_eq!(flat, all, "{name}");
    }
}

#[test]
fn each_connected_part_is_judged_alone() {
    let both = ball(4, 2, 1.0) + &lathe(4, &[[1.0, 5.0], [1.0, 6.0]], true);
    assert_eq!(flat(&both), [12, 20]);
}
