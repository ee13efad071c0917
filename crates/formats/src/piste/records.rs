//! The layout of each record. The order and the types here are the format.

use super::values::{Parsed, Stored, bytes, choice, record, require, stored_as};
use glam::{DQuat, DVec2, DVec3, Vec2, Vec3};
use piste_scene::bezier::{Aabb, Curve, Patch, Side};
use piste_scene::heightmap::Heightmap;
use piste_scene::model::{Corner, Corners, Face, Faces, Triangle};
use piste_scene::scene::{
    Atmosphere, Heightfield, Info, LightSource, Material, Objects, Piece, Quadtree, Run, RunPoint,
    StaticInstance, Sun, SurfacePatch, TJunction, Tour, Water, WrittenShot,
};
use piste_scene::texture::{Image, Level, Sampler, Shading, Texture, Wrap};
use piste_scene::{LodRule, Look, Settings};
use std::sync::Arc;

record!(
    Info {
        columns: Option<usize>, rows: Option<usize>, cell: Option<[f64; 2]>,
        lowest: Option<f64>, highest: Option<f64>, voids: Option<usize>,
        fit_rms: Option<f64>, fit_max: Option<f64>,
        open_edges: Option<usize>, welded_edges: Option<usize>,
        marked_notes: Vec<String>,
    }
    // The loader recomputes the other fields.
    ..
);
record!(Aabb { min: DVec3, max: DVec3 });

record!(Sun { azimuth: f64, elevation: f64, colour: Vec3 });
record!(Atmosphere {
    far: Option<f64>, fog_start: f32, haze: [u8; 3], zenith: [u8; 3], sky_light: Vec3,
    clouds: f32, ranges: f32, seed: u32,
} twilight = None);
record!(Water { height: f64 } is_lively = false);
record!(Tour { seconds: f64, closed: bool, stops: Vec<[DVec3; 2]> } cuts = Vec::new());
record!(Objects { names: Vec<String>, patches: Vec<u32>, heightfields: Vec<u32>, props: Vec<u32> });
record!(WrittenShot { name: String, options: Vec<[String; 2]> });
record!(Run { points: Vec<RunPoint> });
record!(RunPoint { position: DVec3, half_width: f64 });

record!(
    Settings {
        budget: u32, detail: Option<f32>, lod: LodRule, lod_range: Option<[f64; 2]>,
        lod_levels: [u32; 2], morph: bool, occlusion: bool, level: Option<u32>, far: Option<f64>,
        look: Look,
    }
    // The other settings belong to one run on one machine.
    ..
);
choice!(LodRule { 0 => LodRule::Error, 1 => LodRule::Distance } else _);
choice!(Look { 0 => Look::Clean, 1 => Look::Console } else _);

// The painter is not stored, since its work is in the lightmaps.
record!(
    Material { texture: u32, shading: Shading, two_sided: bool } painter = None,
    opacity = Default::default(), unlit = false, lightmap = None, motion = Default::default(),
    second = None, shine = Default::default(), lit_alike = false, splat = None, is_grainless = false
);
choice!(Shading { 0 => Shading::Modulate, 1 => Shading::Layers, 2 => Shading::Subtract, 3 => Shading::Ground, 4 => Shading::Sky, 5 => Shading::Splat });
choice!(Wrap { 0 => Wrap::Clamp, 1 => Wrap::Repeat, 2 => Wrap::RepeatAcross, 3 => Wrap::RepeatDown });

record!(SurfacePatch {
    shape: Patch, texture: [Vec2; 4], material: u32, light: LightSource, t_junctions: Vec<TJunction>,
} texture_net = None);
stored_as!(Patch => [DVec3; 16], |patch| patch.0, |points| Ok(Patch(points)));
record!(TJunction { side: Side, pieces: Vec<Piece> });
choice!(Side { 0 => Side::Top, 1 => Side::Right, 2 => Side::Bottom, 3 => Side::Left });
record!(Piece { curve: Curve, end: f64 } is_line = false);
stored_as!(Curve => [DVec3; 4], |curve| curve.0, |points| Ok(Curve(points)));

record!(Heightfield {
    offset: DVec3, material: u32, texture_repeats: DVec2, quadtree: Option<Quadtree>,
    map: Arc<Heightmap>,
});
record!(Quadtree { grid: u32, distances: Vec<f64> } spline = false);

record!(Faces { corners: Corners, triangles: Vec<Triangle> } rig = None);
impl Stored for Corners {
    fn put(&self, out: &mut Vec<u8>) {
        Vec::put(self, out);
    }

    fn take(rest: &mut &[u8]) -> Parsed<Self> {
        Vec::take(rest).map(Self::from_iter)
    }
}

record!(Triangle { corners: [u32; 3], material: u32, flat: bool, charted: bool });
stored_as!(
    Corner => SolidCorner,
    |&Corner { position, normal, texture, colour: [red, green, blue, _], .. }| {
        SolidCorner { position, normal, texture, colour: [red, green, blue] }
    },
    |SolidCorner { position, normal, texture, colour }| {
        Ok(Corner::new(position, normal, texture, Corner::solid(colour)))
    }
);

/// Alphas have a section of their own.
struct SolidCorner {
    position: DVec3,
    normal: DVec3,
    texture: Vec2,
    colour: [u8; 3],
}

record!(SolidCorner { position: DVec3, normal: DVec3, texture: Vec2, colour: [u8; 3] });

/// Version 1 lists each face with its corners, which have no colour.
struct PlainCorner {
    position: DVec3,
    normal: DVec3,
    texture: Vec2,
}

record!(PlainCorner { position: DVec3, normal: DVec3, texture: Vec2 });

impl Stored for Face {
    fn put(&self, out: &mut Vec<u8>) {
        self.corners
            .map(|Corner { position, normal, texture, .. }| PlainCorner {
                position,
                normal,
                texture,
            })
            .put(out);
        self.material.put(out);
    }

    fn take(rest: &mut &[u8]) -> Parsed<Self> {
        let white = |PlainCorner { position, normal, texture }| {
            Corner::new(position, normal, texture, Corner::WHITE)
        };
        Ok(Self { corners: <[PlainCorner; 3]>::take(rest)?.map(white), material: u32::take(rest)? })
    }
}

record!(StaticInstance {
    model: u32,
    position: DVec3,
    rotation: DQuat,
    scale: f64,
    optional: bool
} play = None);

stored_as!(
    LightSource => [u32; 2],
    |source| match *source {
        LightSource::Own { cells } => [0, cells.map_or(0, u32::from)],
        LightSource::Heightfield(heightfield) => [1, heightfield],
        LightSource::Given(image) => [2, image],
    },
    |source| match source {
        [0, 0] => Ok(LightSource::Own { cells: None }),
        [0, cells @ ..=0xffff] => Ok(LightSource::Own { cells: Some(cells as u16) }),
        [1, heightfield] => Ok(LightSource::Heightfield(heightfield)),
        [2, image] => Ok(LightSource::Given(image)),
        _ => Err("a patch's source of light is unknown".into()),
    }
);

/// An image's cells and its wrap.
pub fn image_head(rest: &mut &[u8]) -> Parsed<(usize, Wrap)> {
    let (cells, wrap) = (usize::from(u16::take(rest)?), Wrap::take(rest)?);
    let fits = cells.is_power_of_two() && cells <= Image::MAX_CELLS;
    require(fits, "an image's cells are not a power of two up to 4096").map(|()| (cells, wrap))
}

impl Stored for Image {
    fn put(&self, out: &mut Vec<u8>) {
        let Self { cells, wrap, texels } = self;
        (*cells as u16).put(out);
        wrap.put(out);
        out.extend_from_slice(texels.as_flattened());
    }

    fn take(rest: &mut &[u8]) -> Parsed<Self> {
        let (cells, wrap) = image_head(rest)?;
        let texels = bytes(rest, 4 * (cells + 1) * (cells + 1))?.as_chunks().0.to_vec();
        Ok(Self { cells, wrap, texels })
    }
}

impl Stored for Texture {
    fn put(&self, out: &mut Vec<u8>) {
        let level = self.finest();
        level.size.map(|side| side as u16).put(out);
        level.wrap.put(out);
        [level.is_centred, self.sampler().nearest, self.sampler().mip_levels].put(out);
        out.extend(level.texels().flatten());
    }

    fn take(rest: &mut &[u8]) -> Parsed<Self> {
        let size = <[u16; 2]>::take(rest)?.map(usize::from);
        let fits = size.iter().all(|side| (1..=Self::MAX_SIDE).contains(side));
        require(fits, "a texture's side is not from 1 to 4096")?;
        let (wrap, mut sampler, is_centred) =
            (Wrap::take(rest)?, Sampler::default(), bool::take(rest)?);
        [sampler.nearest, sampler.mip_levels] = Stored::take(rest)?;
        let [width, height] = Level::own_size_of(size, wrap, is_centred);
        let texels = bytes(rest, 4 * width * height)?.as_chunks().0;
        Ok(Self::new(Level::from_fn(size, wrap, is_centred, |column, row| {
            texels[row * width + column]
        }))
        .with_sampler(sampler))
    }
}

impl Stored for Arc<Heightmap> {
    fn put(&self, out: &mut Vec<u8>) {
        let Heightmap { columns, rows, cell, heights, range, voids, pyramid: _ } = &**self;
        [*columns as u16, *rows as u16].put(out);
        cell.put(out);
        range.put(out);
        voids.put(out);
        out.extend(heights.iter().flat_map(|height| height.to_le_bytes()));
    }

    fn take(rest: &mut &[u8]) -> Parsed<Self> {
        let [columns, rows] = <[u16; 2]>::take(rest)?.map(usize::from);
        let (cell, range, voids) = (DVec2::take(rest)?, Stored::take(rest)?, usize::take(rest)?);
        let samples = bytes(rest, (columns * rows).saturating_mul(4))?.as_chunks().0;
        let heights = samples.iter().copied().map(f32::from_le_bytes).collect();
        let pyramid = Default::default();
        Ok(Self::new(Heightmap { columns, rows, cell, heights, range, voids, pyramid }))
    }
}
