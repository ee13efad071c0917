//! What colours the ground: a painter, the points that it is asked about, and its answers.
//!
//! A lightmap has millions of texels, so painters take 16 points at once.

use crate::texture::ground::Kind;
use crate::wide::{LANES, Lanes, Level, Simd, Wide3, in_lane, set_lane};
use glam::{DVec3, Vec2, Vec3};
use std::array::from_fn;

/// Colours ground by where it is and which way it faces.
pub trait Painter: Send + Sync {
    fn paint(&self, at: &PaintPoints) -> Paints;

    /// For one point, which takes as long as 16 do.
    fn paint_one(&self, at: &PaintPoint) -> Paint {
        self.paint(&PaintPoints::from_fn(|_| *at)).get(0)
    }
}

/// A point of the true surface that a lightmap texel stands for.
#[derive(Clone, Copy, Debug)]
pub struct PaintPoint {
    pub position: DVec3,
    pub normal: DVec3,
    pub texture: Vec2,
}

/// What a [`Painter`] puts on one point.
#[derive(Clone, Copy, Debug)]
pub struct Paint {
    /// Linear red, green and blue that multiply the light.
    pub albedo: Vec3,
    /// For [`Shading::Layers`](crate::texture::Shading::Layers): 0 is the texture's red pattern, 1 its green and 2 its blue.
    pub layer: f32,
    /// For [`Shading::Ground`](crate::texture::Shading::Ground): which grain it has.
    pub kind: Kind,
    /// The normal to light the point with, which may add bumps that the surface lacks.
    pub normal: DVec3,
}

impl Paint {
    /// White, and as smooth as the surface.
    pub fn plain(normal: DVec3) -> Self {
        Self { albedo: Vec3::ONE, layer: 0.0, kind: Kind::default(), normal }
    }
}

/// A [`PaintPoint`] in each lane.
#[derive(Clone)]
pub struct PaintPoints {
    pub simd: Level,
    /// What the positions are measured from, so that `f32` holds them well.
    pub origin: DVec3,
    pub position: [Lanes; 3],
    pub normal: [Lanes; 3],
    pub texture: [Lanes; 2],
}

impl PaintPoints {
    pub fn from_fn(point: impl FnMut(usize) -> PaintPoint) -> Self {
        let points: [_; LANES] = from_fn(point);
        let origin = points[0].position;
        Self {
            simd: Level::new(),
            origin,
            position: from_fn(|axis| from_fn(|at| (points[at].position - origin)[axis] as f32)),
            normal: from_fn(|axis| from_fn(|at| points[at].normal[axis] as f32)),
            texture: from_fn(|axis| from_fn(|at| points[at].texture[axis])),
        }
    }

    #[inline]
    pub fn get(&self, lane: usize) -> PaintPoint {
        PaintPoint {
            position: self.origin + in_lane(&self.position, lane).as_dvec3(),
            normal: in_lane(&self.normal, lane).as_dvec3(),
            texture: Vec2::new(self.texture[0][lane], self.texture[1][lane]),
        }
    }

    /// The positions, no longer measured from the origin.
    #[inline(always)]
    pub fn positions<S: Simd>(&self, simd: S) -> Wide3<S> {
        Wide3::load(simd, &self.position) + Wide3::splat(simd, self.origin.as_vec3())
    }
}

/// A [`Paint`] in each lane.
#[derive(Clone)]
pub struct Paints {
    pub albedo: [Lanes; 3],
    pub layer: Lanes,
    pub kind: [Kind; LANES],
    pub normal: [Lanes; 3],
}

impl Paints {
    /// As [`Paint::plain`].
    #[inline(always)]
    pub fn plain(normal: [Lanes; 3]) -> Self {
        Self { albedo: [[1.0; LANES]; 3], layer: [0.0; LANES], kind: Default::default(), normal }
    }

    #[inline]
    pub fn from_fn(mut paint: impl FnMut(usize) -> Paint) -> Self {
        let mut paints = Self::plain(Default::default());
        for lane in 0..LANES {
            let Paint { albedo, layer, kind, normal } = paint(lane);
            (paints.layer[lane], paints.kind[lane]) = (layer, kind);
            set_lane(&mut paints.albedo, lane, albedo);
            set_lane(&mut paints.normal, lane, normal.as_vec3());
        }
        paints
    }

    #[inline]
    pub fn get(&self, lane: usize) -> Paint {
        Paint {
            albedo: in_lane(&self.albedo, lane),
            layer: self.layer[lane],
            kind: self.kind[lane],
            normal: in_lane(&self.normal, lane).as_dvec3(),
        }
    }
}
