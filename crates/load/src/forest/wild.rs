//! The trees and boulders of a painted map. A forest is many trees deep, so a tree is a few crossed
//! pictures, which cover each pixel far less often than boughs would.

use glam::{DVec3, Vec2, Vec3, Vec3Swizzles};
use piste_scene::model::{Corner, Face, Faces};
use piste_scene::noise::{Random, Tiling};
use piste_scene::once::get_or_make;
use piste_scene::rotation;
use piste_scene::scene::{Content, Material};
use piste_scene::texture::{Opacity, Texture, Wrap};
use std::f64::consts::TAU;
use std::sync::OnceLock;

/// A conifer's picture, in texels.
const SIZE: [usize; 2] = [128, 256];
/// How far above that picture its triangle's apex lies, as a share of its height.
const HEADROOM: f32 = 0.1;

/// Spruce, fir and larch: the colour of their needles, and half their width at a height of 10 m.
const CONIFERS: [([f32; 3], f64); 3] =
    [([74.0, 114.0, 70.0], 2.3), ([84.0, 124.0, 66.0], 2.6), ([106.0, 136.0, 64.0], 2.4)];

/// Adds a model of flat faces with a material of its own, and returns its index.
pub fn add(
    content: &mut Content,
    texture: Texture,
    opacity: Opacity,
    faces: Vec<[Corner; 3]>,
) -> u32 {
    let (is_foliage, material) = (opacity == Opacity::Cutout, content.materials.len() as u32);
    let plain = Material::plain(content.textures.len() as u32);
    content.materials.push(Material { opacity, lit_alike: true, two_sided: is_foliage, ..plain });
    content.textures.push(texture);
    let mut faces: Faces = faces.into_iter().map(|corners| Face { corners, material }).collect();
    faces.triangles.iter_mut().for_each(|triangle| triangle.flat = true);
    content.models.push(faces);
    content.models.len() as u32 - 1
}

pub fn corner(position: DVec3, normal: DVec3, texture: [f32; 2]) -> Corner {
    Corner::new(position, normal.normalize(), texture.into(), Corner::WHITE)
}

/// The horizontal direction so many turns from the x axis.
pub fn level(turns: f64) -> DVec3 {
    rotation::direction(turns * TAU).extend(0.0).xzy()
}

pub fn conifers(content: &mut Content) -> Vec<u32> {
    static PICTURES: OnceLock<Vec<Texture>> = OnceLock::new();
    let draw =
        || (1..).zip(CONIFERS).map(|(seed, (green, _))| needles(seed, green.into())).collect();
    let pictures = get_or_make(&PICTURES, draw).iter().cloned().zip(CONIFERS);
    pictures
        .map(|(picture, (_, half))| add(content, picture, Opacity::Cutout, conifer(half)))
        .collect()
}

/// Three crossed pictures that reach below the ground. Their normals are a cone's.
fn conifer(half_width: f64) -> Vec<[Corner; 3]> {
    let upright = |third: f64| {
        let out = level(third / 3.0);
        let foot = |side: f64| {
            let position = out * (side * half_width) - DVec3::Y * 0.5;
            corner(position, out * side + DVec3::Y * 0.35, [0.5 + 0.5 * side as f32, 1.0])
        };
        [corner(DVec3::Y * 11.0, DVec3::Y, [0.5, -HEADROOM]), foot(-1.0), foot(1.0)]
    };
    [0.0, 1.0, 2.0].map(upright).into()
}

/// A conifer from the side: whorls of drooping boughs, drawn from the back to the front as strokes
/// of needles. They are dark at the trunk and underneath, and pale at their tips.
fn needles(seed: u32, green: Vec3) -> Texture {
    let ([width, height], random) = (SIZE, &mut Random::new(seed));
    let mut between = |from: f32, to: f32| random.between(from.into()..to.into()) as f32;
    let (mut texels, middle) = (vec![[0; 4]; width * height], width as f32 / 2.0);
    let mut dab = |at: Vec2, colour: Vec3| {
        if (1.0..width as f32 - 1.0).contains(&at.x) && (1.0..height as f32).contains(&at.y) {
            texels[at.y as usize * width + at.x as usize] =
                [colour.z as u8, colour.y as u8, colour.x as u8, 255];
        }
    };
    // A solid heart hides what is behind it, which then needs no alpha test.
    for (row, step) in
        (20..212_u8).flat_map(|row| (-32..=32_i8).map(move |step| (f32::from(row), step)))
    {
        dab(Vec2::new(middle + f32::from(step) * row / 230.0, row), green * between(0.45, 0.6));
    }
    let mut boughs = Vec::from_iter((0..150_u8).map(|bough| {
        let whorl = f32::from(bough / 6) / 24.0;
        (
            rotation::direction(between(0.0, TAU as f32).into()).as_vec2(),
            8.0 + 196.0 * whorl * (0.6 + 0.4 * whorl),
        )
    }));
    boughs.sort_by(|a, b| a.0.y.total_cmp(&b.0.y));
    for (index, (bearing, row)) in boughs.into_iter().enumerate() {
        if index == 60 {
            for (row, step) in (3..height)
                .flat_map(|row| (-4..=4_i8).map(move |step| (row as f32, f32::from(step) / 4.0)))
            {
                let bark = Vec3::new(92.0, 70.0, 52.0) * (between(0.75, 1.1) - 0.25 * step.abs());
                dab(
                    Vec2::new(middle + step * (0.4 + row / 80.0), row),
                    if row < 60.0 { green } else { bark },
                );
            }
        }
        let room = middle * (row / height as f32 + HEADROOM) / (1.0 + HEADROOM);
        let (length, tone) =
            (room.min(2.0 + 0.36 * row) * between(0.72, 1.04), between(0.86, 1.12));
        let root = Vec2::new(middle, row + between(-2.0, 2.0));
        for _ in 0..(12.0 + 4.5 * length) as u32 {
            let (along, spread) = (between(0.03, 1.0).sqrt(), between(-1.0, 1.0));
            let droop = along * (0.75 - 0.38 * along) + 0.1 * along * bearing.y;
            let aside = bearing.x * along + 0.45 * spread * bearing.y * along * (1.15 - along);
            let from = root + Vec2::new(aside, droop) * length;
            let hang = Vec2::new(0.45 * bearing.x + between(-0.5, 0.5), 1.0).normalize();
            let light =
                tone * (0.52 + 0.62 * along * along + 0.1 * bearing.y) * between(0.85, 1.15);
            let twig = (2.0 + 0.2 * length * (1.15 - along)) * between(0.6, 1.5);
            for step in (0..=twig as u8).map(f32::from) {
                dab(from + hang * step, green * (light * (1.25 - 0.55 * step / twig)));
            }
        }
    }
    Texture::from_fn(SIZE, Wrap::Clamp, |column, row| {
        texels[row.min(height - 1) * width + column.min(width - 1)]
    })
    .bled()
}

/// Lumps about two metres across.
pub fn boulders(content: &mut Content) -> Vec<u32> {
    let blocks = Tiling::new(6, [5, 5]).sites();
    let stone = Texture::from_fn([64; 2], Wrap::Clamp, |column, row| {
        let at = Vec2::new(column as f32, row as f32) / 64.0;
        let (mottle, block) = (Tiling::new(5, [8, 8]).fractal(at, 3, 0.7), blocks.cell(at));
        let grey = 120.0 + 26.0 * block.tone + 50.0 * mottle + 120.0 * block.margin.min(0.12);
        [0.94 * grey, 0.99 * grey, grey, 255.0].map(|level| level as u8)
    });
    let random = &mut Random::new(3);
    let mut lump = |height: f64| {
        let mut ring = |radius: f64, up: f64, twist: f64, reach: f64| {
            [0.0, 1.0, 2.0, 3.0, 4.0].map(|side| {
                let out = level((side + twist + random.between(-0.2..0.2)) / 5.0);
                let position = out * (radius * random.between(0.7..1.25))
                    + DVec3::Y * (up * random.between(0.7..1.2));
                corner(
                    position,
                    out + DVec3::Y * up.max(0.0),
                    (0.5 + out.xz() * reach).as_vec2().into(),
                )
            })
        };
        let (shoulder, foot) = (ring(0.75, 0.7 * height, 0.0, 0.25), ring(1.3, -0.7, 0.5, 0.5));
        let top = corner(DVec3::new(0.1, height, 0.0), DVec3::Y, [0.5; 2]);
        let sector = |at: usize| {
            let ([from, to], [below, next]) =
                ([at, (at + 1) % 5].map(|it| shoulder[it]), [at, (at + 1) % 5].map(|it| foot[it]));
            [[top, to, from], [from, to, below], [to, next, below]]
        };
        Vec::from_iter((0..5).flat_map(sector))
    };
    [0.7, 1.1].map(|height| add(content, stone.clone(), Opacity::Opaque, lump(height))).into()
}
