//! The lighting model: turns a point's view of the sun and sky, and its albedo, into a texel.

use glam::{DVec3, Vec3};
use piste_scene::scene::{Content, Material, Paint, PaintPoints, Paints};
use piste_scene::texture::{Image, Texel, Wrap};
use piste_scene::wide::*;
use rayon::prelude::*;
use std::sync::LazyLock;

/// What a point sees of the lights.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Exposure {
    /// The unoccluded fraction of the sun, from 0 to 1, without the N·L term.
    pub sun: f32,
    /// The cosine-weighted part of the hemisphere around the normal that is sky above the horizon:
    /// 1 on open level ground, ½ on an open wall.
    pub sky: f32,
    /// Linear light from lamps, and from sunlit surfaces where that was traced.
    pub bounce: Vec3,
}

impl Exposure {
    /// The exposure of a surface with nothing in the way.
    pub fn open(normal: DVec3) -> Self {
        Self { sun: 1.0, sky: (1.0 + normal.y as f32) / 2.0, bounce: Vec3::ZERO }
    }
}

/// An [`Exposure`] in each lane.
#[derive(Default)]
pub struct Exposures {
    pub sun: Lanes,
    pub sky: Lanes,
    pub bounce: [Lanes; 3],
}

/// A scene's sun and sky.
#[derive(Clone, Copy, Debug)]
pub struct Light {
    /// The unit vector towards the sun.
    pub to_sun: DVec3,
    sun: Vec3,
    sky: Vec3,
    /// Fill light from the directions where the sky is occluded, in place of untraced bounces.
    fill: Vec3,
}

impl Light {
    pub fn new(content: &Content) -> Self {
        let (to_sun, sky) = (content.sun.direction(), content.atmosphere.sky_light);
        let sun = if to_sun.y < 0.0 { Vec3::ZERO } else { content.sun.colour };
        Self { to_sun, sun, sky, fill: sky * 0.3 + sun * (0.07 * to_sun.y as f32) }
    }

    /// Linear light from the sun alone on a surface with this unit normal.
    #[inline]
    pub fn direct(&self, visible: f32, normal: DVec3) -> Vec3 {
        self.sun * (visible * (normal.dot(self.to_sun) as f32).max(0.0))
    }

    /// All the linear light on a surface with this unit normal.
    #[inline]
    pub fn linear(&self, exposure: Exposure, normal: DVec3) -> Vec3 {
        let ambient = self.sky * exposure.sky + self.fill * (1.0 - exposure.sky);
        self.direct(exposure.sun, normal) + ambient + exposure.bounce
    }

    #[inline(always)]
    pub fn texel(&self, exposure: Exposure, paint: &Paint) -> Texel {
        let colour = self.linear(exposure, paint.normal) * paint.albedo;
        let ([red, green, blue], table) = (colour.to_array(), &*ENCODED);
        let encode = |linear: f32| table[((linear.sqrt() * STEPS + 0.5) as usize).min(LAST)];
        [encode(blue), encode(green), encode(red), (paint.layer * 127.5 + 0.5) as u8]
    }

    /// [`Self::texel`] for each lane.
    pub fn texels(&self, level: Level, exposures: &Exposures, paints: &Paints) -> [Texel; LANES] {
        let ([red, green, blue], layer) = dispatch!(level, simd => {
            let facing = Wide3::load(simd, &paints.normal).dot(Wide3::splat(simd, self.to_sun.as_vec3()));
            let direct = Wide3::splat(simd, self.sun) * (load(simd, &exposures.sun) * facing.at_least(0.0));
            let ambient = Wide3::between([self.fill, self.sky], load(simd, &exposures.sky));
            let linear = direct + ambient + Wide3::load(simd, &exposures.bounce);
            let Wide3 { x, y, z } = linear * Wide3::load(simd, &paints.albedo);
            let layer = (load(simd, &paints.layer) * 127.5 + 0.5).within(0.0, 255.0);
            ([entries(x), entries(y), entries(z)], whole(layer).to_array())
        });
        let (table, mut texels) = (&*ENCODED, [[0; 4]; LANES]);
        for (lane, texel) in texels.iter_mut().enumerate() {
            let encoded = |entries: &[i32; LANES]| table[entries[lane] as usize & LAST];
            *texel = [encoded(&blue), encoded(&green), encoded(&red), layer[lane] as u8];
        }
        texels
    }
}

/// What a material's painter puts on some points; plain white if it has none.
#[inline]
pub fn paint(material: &Material, at: &PaintPoints) -> Paints {
    match &material.painter {
        Some(painter) => painter.paint(at),
        None => Paints::plain(at.normal),
    }
}

/// Makes a lightmap, 16 texels at a time. `texels` gets the index of the first. No batch crosses the end
/// of a `run` of so many texels, and each run is made on one thread.
pub fn lightmap(
    cells: usize,
    run: usize,
    texels: &(dyn Fn(usize) -> [Texel; LANES] + Sync),
) -> Image {
    let mut all = vec![[0; 4]; (cells + 1) * (cells + 1)];
    all.par_chunks_mut(run).enumerate().for_each(|(index, part)| {
        for (first, batch) in (index * run..).step_by(LANES).zip(part.chunks_mut(LANES)) {
            batch.copy_from_slice(&texels(first)[..batch.len()]);
        }
    });
    Image { cells, wrap: Wrap::Clamp, texels: all }
}

/// The entries of [`ENCODED`] for each unit of the square root of linear light, which spaces them
/// about evenly in the result.
const STEPS: f32 = 1024.0;
const LAST: usize = 2047;

/// Linear light as a lightmap stores it: gamma-encoded, with 128 for 1. Above 1 it rolls off
/// towards 144, so that a texture of up to 227 never clips and sunlit snow keeps its shape.
static ENCODED: LazyLock<[u8; LAST + 1]> = LazyLock::new(|| {
    std::array::from_fn(|index| {
        let gamma = libm::powf(index as f32 / STEPS, 2.0 / 2.2);
        let rolled = if gamma > 1.0 { 1.0 + libm::tanhf((gamma - 1.0) * 8.0) / 8.0 } else { gamma };
        (128.0 * rolled + 0.5) as u8
    })
});

#[inline(always)]
fn entries<S: Simd>(linear: Wide<S>) -> [i32; LANES] {
    let positive = linear.simd_gt(0.0).select(linear, Wide::splat(linear.simd, 0.0));
    whole((positive.sqrt() * STEPS + 0.5).at_most(LAST as f32)).to_array()
}
