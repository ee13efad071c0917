//! The tracer's input: shapes, whose triangles are sorted into bundles once, and their places.

use super::boxes::arranged;
use super::bundle::{Bundle, Holes};
use super::{LANES, Mask, Triangle};
use glam::{Affine3, Vec2, Vec3};
use std::sync::Arc;

/// Triangles that lie together, such as one patch's or one model's.
pub struct Shape {
    triangles: Vec<Triangle>,
    /// Linear RGB.
    albedo: Vec3,
    /// One for each bundle, or none if the shape is opaque.
    holes: Vec<Arc<Holes>>,
}

impl Shape {
    /// For triangles of which each 16 already lie together.
    pub fn in_order(triangles: Vec<Triangle>, albedo: Vec3) -> Self {
        Self { triangles, albedo, holes: Vec::new() }
    }

    pub fn new(triangles: &[Triangle], albedo: Vec3) -> Self {
        Self::masked(triangles, None, albedo)
    }

    /// With a mask and each triangle's texture coordinates, it stops a ray only where the mask does.
    pub fn masked(
        triangles: &[Triangle],
        mask: Option<(&Arc<Mask>, &[[Vec2; 3]])>,
        albedo: Vec3,
    ) -> Self {
        let order = arranged(triangles.iter().map(|[a, b, c]| *a + *b + *c), LANES);
        let holes = mask.into_iter().flat_map(|(mask, coordinates)| {
            order.chunks(LANES).map(|bundle| {
                Arc::new(Holes::new(mask.clone(), bundle.iter().map(|&at| coordinates[at])))
            })
        });
        let holes = holes.collect();
        Self { triangles: order.iter().map(|&at| triangles[at]).collect(), albedo, holes }
    }
}

/// A shape in its place.
pub struct Group {
    shape: Arc<Shape>,
    placement: Option<Affine3>,
}

impl From<Shape> for Group {
    fn from(shape: Shape) -> Self {
        Self { shape: Arc::new(shape), placement: None }
    }
}

impl Group {
    pub fn placed(shape: Arc<Shape>, placement: Affine3) -> Self {
        Self { shape, placement: Some(placement) }
    }

    pub fn albedo(&self) -> Vec3 {
        self.shape.albedo
    }

    pub(super) fn bundles(&self) -> usize {
        self.shape.triangles.len().div_ceil(LANES)
    }

    /// The triangles of one bundle, which are put in `room` if they have to be moved.
    pub(super) fn triangles<'a>(
        &'a self,
        bundle: usize,
        room: &'a mut [Triangle; LANES],
    ) -> &'a [Triangle] {
        let rest = &self.shape.triangles[bundle * LANES..];
        let own = &rest[..rest.len().min(LANES)];
        let Some(placement) = &self.placement else { return own };
        for (placed, &corner) in room.as_flattened_mut().iter_mut().zip(own.as_flattened()) {
            *placed = placement.transform_point3(corner);
        }
        &room[..own.len()]
    }

    pub(super) fn bundle(&self, bundle: usize, triangles: &[Triangle]) -> Bundle {
        Bundle::new(triangles, self.shape.albedo, self.shape.holes.get(bundle).cloned())
    }
}
