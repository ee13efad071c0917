//! Gives a laid run its groomed snow: the two textures that are projected along it, and its albedo in
//! any lightmap that is fine enough to hold it.

use crate::kit;
use glam::{DVec2, DVec3, Vec2, Vec3, Vec3Swizzles};
use piste_scene::noise::{Tiling, smoothstep};
use piste_scene::scene::{
    Content, Grooming, Heightfield, Material, Paint, PaintPoint, PaintPoints, Painter, Paints,
    RunMap,
};
use piste_scene::texture::{Shading, Texture, Wrap};
use std::sync::Arc;

/// The largest texel of a lightmap, in metres, in which the snow's edge still looks clean.
const COARSEST_TEXEL: f64 = 1.5;
const MARKS_SIZE: [usize; 2] = [512, 256];
/// The width of a groomer, in metres.
const LANE: f64 = 4.2;

/// As sRGB factors.
const DYE: Vec3 = Vec3::new(0.42, 0.68, 1.0);
const GROOVE: Vec3 = Vec3::new(0.86, 0.9, 0.96);

pub fn groom(content: &mut Content, width: f64) {
    let Content { heightfields, materials, textures, run, .. } = content;
    let texel = |it: &Heightfield| it.map.extent().max_element() / it.map.lightmap_cells() as f64;
    let is_painted = |it: &&Heightfield| materials[it.material as usize].shading == Shading::Ground;
    let painted = Vec::from_iter(heightfields.iter().filter(is_painted));
    let is_painted_in = painted.iter().all(|it| texel(it) <= COARSEST_TEXEL);
    let map = Arc::new(RunMap::new(run));
    for field in painted.into_iter().filter(|_| is_painted_in) {
        let painter = &mut materials[field.material as usize].painter;
        let (under, map) = (painter.take(), map.clone());
        *painter = Some(Arc::new(Snow { under, map, origin: field.offset, texel: texel(field) }));
    }
    let materials = [kit::groomed(), marks(width)].map(|texture| {
        materials.push(Material::plain(textures.len() as u32));
        textures.push(texture);
        materials.len() as u32 - 1
    });
    content.grooming = Some(Grooming { materials, is_painted_in });
}

/// What spans a run of this width: the groomer's lanes, riders' tracks, and dye inside each edge.
fn marks(width: f64) -> Texture {
    let line = |off: f64, half: f64| smoothstep(half, 0.4 * half, off.abs()) as f32;
    Texture::from_fn(MARKS_SIZE, Wrap::Repeat, |column, row| {
        let size = DVec2::from(MARKS_SIZE.map(|side| side as f64));
        let at = (DVec2::new(column as f64, row as f64) + 0.5) / size;
        let across = (at.x - 0.5) * width;
        let wave =
            |seed, count| f64::from(Tiling::new(seed, [1, count]).at(Vec2::new(0.37, at.y as f32)));
        let lanes = (across + 0.5 * wave(1, 3)) / LANE;
        let seam = 0.35 * line((lanes - lanes.round()) * LANE, 0.12);
        let tone = 0.12 * lanes.floor().rem_euclid(2.0) as f32;
        let tracks = (2..6).map(|rider| line(across - 0.6 * width * wave(rider, 1 + rider), 0.16));
        let (inside, track) = (width / 2.0 - across.abs(), 0.6 * tracks.fold(0.0, f32::max));
        // The groomer leaves a bank of snow along each side.
        let bank = 0.8 * line(inside - 0.7, 0.45) + smoothstep(0.3, 0.0, inside) as f32;
        let worn = Vec3::ONE.lerp(GROOVE, (tone + seam + track + bank).min(1.0));
        let colour = 255.0 * worn.lerp(DYE, line(inside - 1.8, 0.3)) + 0.5;
        [colour.z as u8, colour.y as u8, colour.x as u8, 255]
    })
}

/// Paints the snow's albedo. It keeps each texel's kind, since a border between kinds is ragged.
struct Snow {
    under: Option<Arc<dyn Painter>>,
    map: Arc<RunMap>,
    /// A heightfield is painted in its own coordinates.
    origin: DVec3,
    texel: f64,
}

impl Painter for Snow {
    fn paint(&self, at: &PaintPoints) -> Paints {
        let under = self.under.as_ref().map_or(Paints::plain(at.normal), |it| it.paint(at));
        Paints::from_fn(|lane| self.over(under.get(lane), &at.get(lane)))
    }
}

impl Snow {
    fn over(&self, mut paint: Paint, at: &PaintPoint) -> Paint {
        if let Some(near) = self.map.nearest((at.position + self.origin).xz()) {
            let cover = smoothstep(self.texel, -self.texel, near.distance - near.half_width);
            // Lightmaps are filtered after they are encoded, so a mix of roots keeps the edge straight.
            let root = |albedo: Vec3| albedo.map(f32::sqrt);
            let mixed = root(paint.albedo).lerp(root(Vec3::splat(Grooming::ALBEDO)), cover as f32);
            paint.albedo = mixed * mixed;
            paint.normal = paint.normal.lerp(at.normal, cover).normalize();
        }
        paint
    }
}
