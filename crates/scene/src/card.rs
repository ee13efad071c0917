//! Cards: a picture of each prop's model, which stands in for it far away (an impostor).
//!
//! A card is one triangle. The model is drawn from its broadest side, into a square, and the triangle
//! is drawn in from this one as far as the model's outline allows:
//!
//! ```text
//!         ╱╲
//!        ╱  ╲
//!       ╱────╲
//!      ╱│ ▲▲ │╲
//!     ╱ │▲▲▲▲│ ╲
//!    ╱──┴─┃──┴──╲
//! ```

use crate::model::{CurvedMesh, Face};
use crate::once::get_or_make;
use crate::scene::{Content, Scene};
use crate::texture::{Opacity, Texture, Wrap};
use glam::{DVec3, Vec2, Vec3, Vec3Swizzles, Vec4, Vec4Swizzles};
use rayon::prelude::*;

/// The texels along a side of the model's square: a prop's, and that of a stand's tree, whose card
/// comes nearer. Then the samples along a side of each texel.
const TEXELS: [usize; 2] = [32, 64];
const SAMPLES: usize = 3;

/// Only so many models get a card, the most used first.
const MAX_CARDS: usize = 256;

/// A model with more faces is drawn simplified. One with fewer is drawn curved.
const MANY_FACES: usize = 1000;

/// A texel is solid once it is this much covered. It is under a half, so that poles and twigs stay.
const SOLID_COVER: f32 = 0.4;

pub struct Card {
    /// The model's colours, without light.
    pub texture: Texture,
    /// The model's horizontal axis that runs to the picture's right.
    pub right: DVec3,
    /// How far the normals that the picture shows point up, on average.
    pub rise: f32,
    /// The triangle's corners, counter-clockwise: in halves of the model's width and height from its
    /// centre, and on the texture.
    pub corners: [(Vec2, Vec2); 3],
}

impl Card {
    fn new(content: &Content, shape: &CurvedMesh, texels: usize) -> Option<Self> {
        let side = texels * SAMPLES;
        let (size, centre) = (shape.bounds().size(), shape.bounds().centre());
        let right = if size.x >= size.z { DVec3::X } else { DVec3::Z };
        let faces = match shape.face_count() {
            ..MANY_FACES => shape.subdivided(if shape.bend > 0.0 { 3 } else { 1 }),
            _ => shape.simplified((size.max_element() / side as f64) as f32),
        };
        let scale = [right / size.dot(right), DVec3::NEG_Y / size.y].map(|it| it * side as f64);
        let mut samples = vec![Sample::default(); side * side];
        for face in faces.iter().filter(|_| size.dot(right) > 0.0 && size.y > 0.0) {
            let places = face.corners.map(|corner| {
                let [x, y] =
                    scale.map(|axis| axis.dot(corner.position - centre) + side as f64 / 2.0);
                DVec3::new(x, y, right.cross(DVec3::Y).dot(corner.position - centre)).as_vec3()
            });
            draw(content, face, places, &mut samples);
        }
        let shown = samples.iter().filter(|sample| sample.nearness.is_some());
        let (rise, count) = shown.fold((0.0, 0.0), |(sum, count), it| (sum + it.rise, count + 1.0));
        let texture = Texture::from_fn([2 * texels; 2], Wrap::Clamp, |column, row| {
            let [column, row] = [column.wrapping_sub(texels / 2), row.wrapping_sub(texels)];
            if column.max(row) < texels { texel(&samples, column, row) } else { [0; 4] }
        });
        let corners = least_triangle(&texture, texels);
        (count > 0.0).then(|| Self { texture: texture.bled(), right, rise: rise / count, corners })
    }
}

/// The least upright triangle on the square's base that holds every solid texel. A conifer's is a
/// quarter of the whole one, and each pixel of a card costs an alpha test.
fn least_triangle(texture: &Texture, texels: usize) -> [(Vec2, Vec2); 3] {
    let (level, step) = (texture.finest(), 2.0 / texels as f32);
    // The upper outer corner of each row's solid texels.
    let shoulders = Vec::from_iter((0..texels).filter_map(|row| {
        let solid = (0..2 * texels).filter(|&column| level.texel(column, texels + row)[3] > 0);
        let out = solid
            .map(|column| (column as f32 + 0.5 - texels as f32).abs() + 0.5)
            .reduce(f32::max)?;
        Some(Vec2::new(out * step, 1.0 - row as f32 * step))
    }));
    let half_base = |apex: f32| {
        shoulders.iter().map(|at| at.x * (apex + 1.0) / (apex - at.y)).fold(0.0, f32::max)
    };
    let apexes =
        (1..=40_u8).map(|it| 1.0 + f32::from(it) / 20.0).map(|apex| (half_base(apex), apex));
    let area = |(half, apex): &(f32, f32)| half * (apex + 1.0);
    let (half, apex) = apexes.min_by(|a, b| area(a).total_cmp(&area(b))).unwrap_or_default();
    [[-half, -1.0], [half, -1.0], [0.0, apex]]
        .map(|[x, y]| (Vec2::new(x, y), Vec2::new(0.5 + x / 4.0, 0.75 - y / 4.0)))
}

impl Scene {
    /// For each model, its card. Only those of optional props and of stands have one. They are drawn
    /// on first use.
    pub fn cards(&self) -> &[Option<Card>] {
        get_or_make::<Vec<_>>(&self.props.cards, || {
            let mut uses =
                Vec::from_iter((0..self.props.shapes.len()).map(|model| (0_isize, model)));
            let optional = self.content.instances.iter().filter(|instance| instance.optional);
            optional.for_each(|instance| uses[instance.model as usize].0 -= 1);
            let mut most_used = uses.clone();
            most_used.sort_unstable();
            let last = most_used.get(MAX_CARDS).copied().unwrap_or((0, 0)).min((0, 0));
            let card = |(shape, rank): (&std::sync::Arc<CurvedMesh>, (_, usize))| {
                let is_tree =
                    self.content.stands.iter().any(|it| it.models.contains(&(rank.1 as u32)));
                (is_tree || rank < last)
                    .then(|| Card::new(&self.content, shape, TEXELS[usize::from(is_tree)]))?
            };
            self.props.shapes.par_iter().zip(uses).map(card).collect()
        })
    }
}

#[derive(Clone, Copy, Default)]
struct Sample {
    nearness: Option<f32>,
    colour: Vec3,
    rise: f32,
}

/// Draws a face whose corners lie at these columns, rows and heights over the picture.
fn draw(content: &Content, face: &Face, [a, b, c]: [Vec3; 3], samples: &mut [Sample]) {
    let (material, side) = (&content.materials[face.material as usize], samples.len().isqrt());
    let area = (b - a).xy().perp_dot((c - a).xy());
    if area == 0.0 || material.opacity == Opacity::Additive {
        return;
    }
    let texture = &content.textures[material.texture as usize];
    let is_opaque = texture.opacity(material.opacity) == Opacity::Opaque;
    // A scene that is only measured needs the card's outline, and not its colours.
    let is_blank = is_opaque && texture.is_deferred();
    let (least, most) = (a.min(b).min(c), a.max(b).max(c));
    let span = |axis: usize| least[axis] as usize..(most[axis] as usize + 1).min(side);
    for (column, row) in span(1).flat_map(|row| span(0).map(move |column| (column, row))) {
        let at = Vec2::new(column as f32, row as f32) + 0.5;
        let opposite = |from: Vec3, to: Vec3| (from.xy() - at).perp_dot(to.xy() - at) / area;
        let weights = [opposite(b, c), opposite(c, a), opposite(a, b)];
        let nearness = Some(a.z * weights[0] + b.z * weights[1] + c.z * weights[2]);
        let sample = &mut samples[row * side + column];
        if weights.iter().any(|&weight| weight < 0.0) || nearness <= sample.nearness {
            continue;
        }
        let (mut on_texture, mut tint, mut rise) = (Vec2::ZERO, Vec4::ZERO, 0.0);
        for (corner, weight) in face.corners.iter().zip(weights) {
            on_texture += corner.texture * weight;
            tint += Vec4::from(corner.colour.map(f32::from)).zyxw() * (weight / 255.0);
            rise += corner.normal.y as f32 * weight;
        }
        let colour = if is_blank { Vec4::ZERO } else { texture.sample(on_texture) * tint };
        if is_opaque || colour.w >= f32::from(Opacity::CUTOFF) {
            *sample = Sample { nearness, colour: colour.xyz(), rise };
        }
    }
}

fn texel(samples: &[Sample], column: usize, row: usize) -> [u8; 4] {
    let rows = samples.chunks(samples.len().isqrt()).skip(row * SAMPLES).take(SAMPLES);
    let shown = rows.flat_map(|row| &row[column * SAMPLES..][..SAMPLES]);
    let shown = shown.filter(|sample| sample.nearness.is_some());
    let sum = shown.fold(Vec4::ZERO, |sum, sample| sum + sample.colour.extend(1.0));
    let is_solid = sum.w >= SOLID_COVER * (SAMPLES * SAMPLES) as f32;
    let mean = (sum.xyz() / sum.w.max(1.0) + 0.5).extend(255.0);
    if is_solid { mean.to_array().map(|channel| channel as u8) } else { [0; 4] }
}
