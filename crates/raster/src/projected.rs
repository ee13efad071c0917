//! Lamps and decals as one view sees them.
//!
//! Both are projected onto whatever a pixel shows, at the position that its depth gives. So they
//! cost no triangle, and lie on the ground at any level of detail.

use crate::geometry::{Flags, Projection, texture_words};
use crate::{BAND_ROWS, Binding};
use glam::{DVec3, Vec2, Vec3};
use piste_scene::scene::{Emitter, ShadowMap, SurfaceMaps};

/// A frame's lamps, decals, painted layers and groomed snow. By default there are none.
#[derive(Clone, Copy, Default)]
pub struct Projected<'a> {
    pub lamps: &'a [ViewLamp],
    pub decals: &'a [ViewDecal],
    pub shadows: &'a [ShadowMap],
    pub splats: &'a [crate::ViewSplat],
    pub snow: Option<crate::ViewSnow<'a>>,
    /// Without them lamps light only what has normals at its vertices.
    pub surfaces: Option<&'a SurfaceMaps>,
}

/// The part of a frame that a sphere may cover.
#[derive(Clone, Copy)]
pub(crate) struct Cover {
    /// The first and the last column, and row.
    pub columns: [u32; 2],
    pub rows: [u32; 2],
}

impl Cover {
    /// For a centre in metres from the eye. `None` if it is out of view.
    pub fn of(centre: Vec3, radius: f32, projection: &Projection) -> Option<Self> {
        let [right, up, ahead] = projection.axes.map(|axis| axis.dot(centre));
        let (near, far) = ((ahead - radius).max(1e-20), ahead + radius);
        if far <= 0.0 || near >= projection.far {
            return None;
        }
        let span = |offset: f32, focal: f32, pixels: usize| {
            let (low, high) = (offset - radius, offset + radius);
            let ends = [(low / near).min(low / far), (high / near).max(high / far)];
            let [first, last] = ends.map(|slope| slope * focal + pixels as f32 / 2.0);
            (last >= 0.0 && first <= pixels as f32).then_some([first as u32, last as u32])
        };
        let [width, height] = projection.size;
        Some(Self {
            columns: span(right, projection.focal_across, width)?,
            rows: span(-up, projection.focal, height)?,
        })
    }

    pub fn reaches_band(&self, top: usize) -> bool {
        self.rows[1] >= top as u32 && self.rows[0] < (top + BAND_ROWS) as u32
    }
}

#[derive(Clone, Copy)]
pub struct ViewLamp {
    pub(crate) cover: Cover,
    /// Its bounding sphere, and its position, in metres from the eye.
    pub(crate) sphere: (Vec3, f32),
    pub(crate) position: Vec3,
    pub emitter: Emitter,
    pub(crate) per_radius: f32,
    /// The [`Flags`] of the surfaces that it lights.
    pub(crate) receivers: u32,
    /// An index into [`Projected::shadows`].
    pub(crate) shadow: Option<usize>,
}

impl ViewLamp {
    /// `None` if it lights nothing in view.
    pub fn new(
        emitter: &Emitter,
        shadow: Option<(usize, &ShadowMap)>,
        projection: &Projection,
        eye: DVec3,
    ) -> Option<Self> {
        let sphere = ((emitter.bounds.0 - eye).as_vec3(), emitter.bounds.1 as f32);
        let is_in_lightmaps = shadow.is_some_and(|(_, map)| map.is_in_lightmaps);
        Some(Self {
            cover: Cover::of(sphere.0, sphere.1, projection)?,
            sphere,
            position: (emitter.position - eye).as_vec3(),
            emitter: *emitter,
            per_radius: emitter.radius.recip() as f32,
            receivers: if is_in_lightmaps { Flags::LAMPS_BY_TRIMS } else { Flags::LAMPS },
            shadow: shadow.map(|it| it.0),
        })
    }
}

/// A box that stains what lies inside it.
#[derive(Clone, Copy, Debug)]
pub struct Stain {
    pub centre: DVec3,
    /// Unit vectors: to the right of its picture, down it, and out of the ground.
    pub axes: [Vec3; 3],
    /// Half of its size along each.
    pub half: Vec3,
    /// Blue, green and red, which multiply its texture.
    pub colour: [u8; 3],
    pub opacity: f32,
    pub outline: Outline,
}

/// How a stain fades towards the sides of its box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outline {
    /// A soft ellipse.
    Round,
    /// Soft at its sides, and cut off at its ends, so that the next one continues it.
    Strip,
    /// Only its texture's alpha shapes it.
    Square,
}

#[derive(Clone, Copy)]
pub struct ViewDecal {
    pub(crate) cover: Cover,
    /// In metres from the eye.
    pub(crate) centre: Vec3,
    /// Each axis over its half size, so that the box runs from −1 to 1.
    pub(crate) axes: [Vec3; 3],
    /// One over its half width; and its texture's texels in a metre.
    pub(crate) per_metre: Vec2,
    pub(crate) colour: u32,
    /// Of 256.
    pub(crate) strength: f32,
    pub(crate) outline: Outline,
    /// Its texture's slot, flags, plain colour and size.
    pub(crate) texture: [u32; 4],
}

impl ViewDecal {
    /// `error` is the pixels by which the drawn ground may lie off the true one. `None` if it is
    /// out of view, or too narrow to show.
    pub fn new(
        stain: &Stain,
        texture: Binding,
        (projection, eye): (&Projection, DVec3),
        error: f32,
    ) -> Option<Self> {
        let centre = (stain.centre - eye).as_vec3();
        let pixel = centre.dot(projection.axes[2]).max(0.0) / projection.focal;
        let half = stain.half + Vec3::Z * (2.0 * error * pixel);
        // It fades out as its width falls from a pixel to a quarter of one.
        let strength = stain.opacity * ((8.0 * half.x / pixel - 1.0) / 3.0).min(1.0);
        let cover = (strength > 0.0).then(|| Cover::of(centre, half.length(), projection))??;
        let ([flags, plain, size], [blue, green, red]) = (texture_words(texture), stain.colour);
        let texels = Vec2::from(texture.size.map(f32::from)) / (2.0 * half.truncate());
        Some(Self {
            cover,
            centre,
            axes: [0, 1, 2].map(|axis| stain.axes[axis] / half[axis]),
            per_metre: Vec2::new(half.x.recip(), texels.element_product().sqrt()),
            colour: u32::from_le_bytes([blue, green, red, 255]),
            strength: 256.0 * strength,
            outline: stain.outline,
            texture: [texture.slot, flags, plain, size],
        })
    }
}
