//! Plants the island's cut-out trees: broadleaves in the woods, and palms along the shore.

use crate::forest::wild::{add, corner, level};
use glam::{DVec3, Vec2, Vec3};
use piste_scene::forest::{Habitat, Stand};
use piste_scene::model::Corner;
use piste_scene::noise::{Random, Tiling};
use piste_scene::scene::Content;
use piste_scene::texture::ground::Kind;
use piste_scene::texture::{Image, Opacity, Wrap};

pub fn plant(content: &mut Content, seed: u32) {
    let mut random = Random::new(seed);
    let mut add = |image: Image, shape| add(content, image.into(), Opacity::Cutout, shape);
    let greens = [[62.0, 106.0, 46.0], [84.0, 122.0, 50.0], [48.0, 92.0, 48.0]];
    let broadleaves = greens.map(|green| add(crown(random.bits(), green.into()), cards()));
    let palm = add(frond(), palm(&mut random));
    let mut stand = |name, models, density, heights, max_slope| Stand {
        scale: [0.7, 1.25],
        habitat: Habitat::new(None, heights, max_slope),
        heightfield: Some(0),
        ..Stand::new(name, models, density, random.bits())
    };
    let woods = stand("trees", broadleaves.into(), 150.0, [0.0, f64::MAX], 45.0);
    content.stands = vec![
        Stand { paint: Some(Kind::Forest), ..woods },
        stand("palms", vec![palm], 86.0, [1.6, 4.5], 21.0),
    ];
}

/// Two crossed cards, with a dome's normals so that they are lit as one crown.
fn cards() -> Vec<[Corner; 3]> {
    let card = |turns: f64| {
        let [a, b, c, d] = [[0.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, 0.0]].map(|at: [f32; 2]| {
            let (out, up) = (level(turns) * f64::from(2.0 * at[0] - 1.0), f64::from(1.0 - at[1]));
            corner(out * 5.0 + DVec3::Y * (10.0 * up - 1.5), out + DVec3::Y * (0.5 + 2.5 * up), at)
        });
        [[a, b, c], [a, c, d]]
    };
    [card(0.0), card(0.25)].concat()
}

/// A leaning trunk, and fronds that rise from its top and then droop.
fn palm(random: &mut Random) -> Vec<[Corner; 3]> {
    let (top, bark) = (DVec3::new(1.3, 7.5, 0.0), [0.06, 0.94]);
    let foot = |side: u8| {
        let out = level(f64::from(side) / 3.0);
        corner(out * 0.55 - DVec3::Y, out, bark)
    };
    let tip = corner(top + DVec3::new(0.1, 0.6, 0.0), DVec3::Y, bark);
    let mut faces = Vec::from_iter((0..3).map(|side| [tip, foot((side + 1) % 3), foot(side)]));
    for frond in 0..7 {
        let out = level((f64::from(frond) + random.between(-0.25..0.25)) / 7.0);
        let (aside, lift) = (out.cross(DVec3::Y) * 1.1, random.between(0.3..1.6));
        let (bend, up) = (top + out * 2.0 + DVec3::Y * lift, DVec3::Y + out * 0.4);
        let end =
            corner(top + out * 4.4 + DVec3::Y * (1.6 * lift - 2.4), up + out * 0.6, [1.0, 0.5]);
        let [left, right] =
            [(1.0, 0.0), (-1.0, 1.0)].map(|(sign, v)| corner(bend + aside * sign, up, [0.5, v]));
        faces.extend([[corner(top, DVec3::Y, [0.0, 0.5]), left, right], [end, right, left]]);
    }
    faces
}

/// A broadleaf from the side: clumps of leaves, each lighter on top, over a trunk.
fn crown(seed: u32, green: Vec3) -> Image {
    let clumps = Tiling::new(seed, [7, 8]).sites();
    cutout(|at| {
        let (clump, leaves) = (clumps.cell(at), Tiling::new(!seed, [40, 40]).at(at));
        let reach = ((at - Vec2::new(0.5, 0.39)) / Vec2::new(0.45, 0.35)).length();
        let depth = 1.08 - reach - 0.45 * clump.offset.length_squared() + 0.22 * leaves;
        let trunk = at.y > 0.5 && (at.x - 0.5).abs() < 0.03 * at.y;
        if depth < 0.0 && trunk {
            return (Vec3::new(74.0, 60.0, 44.0), 1.0);
        }
        let light = 1.2 - 0.55 * at.y - 0.4 * clump.offset.y + 0.4 * leaves + 0.15 * clump.tone;
        (green * light, 0.5 + 8.0 * depth)
    })
}

/// A frond in a diamond from left to right, and bark in the bottom left corner.
fn frond() -> Image {
    cutout(|at| {
        let aside = (at.y - 0.5).abs();
        if at.y - at.x > 0.66 {
            return (Vec3::new(128.0, 106.0, 78.0), 1.0);
        }
        let leaflet = ((at.x - 0.55 * aside + 1.0) * 16.0).fract() - 0.5;
        let width = 0.95 * at.x.min(1.0 - at.x).min(0.4);
        let depth = (0.5 - 0.9 * aside - leaflet.abs()).min(8.0 * (width - aside));
        (Vec3::new(74.0, 128.0, 48.0) * (0.8 + 0.4 * at.x + 0.5 * leaflet), 0.5 + 4.0 * depth)
    })
}

/// An image from a function that gives red, green and blue from 0 to 255, and alpha from 0 to 1.
fn cutout(paint: impl Fn(Vec2) -> (Vec3, f32) + Sync) -> Image {
    const CELLS: usize = 128;
    Image::from_fn(CELLS, Wrap::Clamp, |column, row| {
        let (colour, alpha) = paint(Vec2::new(column as f32, row as f32) / CELLS as f32);
        [colour.z, colour.y, colour.x, 255.0 * alpha].map(|level| (level + 0.5) as u8)
    })
}
