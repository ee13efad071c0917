//! Ray and swept-sphere queries, and their results.

#![warn(missing_docs)]

use crate::InstanceId;
use crate::bezier::{Contact, Ray, SweptSphere};
use glam::DVec3;

/// A ray, or a sphere that moves along one. If any of its numbers is not finite, or its direction
/// is zero, it hits nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cast {
    /// Where it starts, in metres.
    pub origin: [f64; 3],
    /// The direction, of any length.
    pub direction: [f64; 3],
    /// How many metres it goes. It may be infinite.
    pub reach: f64,
    /// The sphere's radius in metres; 0 for a ray.
    pub radius: f64,
}

impl Cast {
    /// A ray with no end.
    pub fn ray(origin: [f64; 3], direction: [f64; 3]) -> Self {
        Self { origin, direction, reach: f64::INFINITY, radius: 0.0 }
    }

    /// A sphere whose centre moves from one point to another. Contacts with curved surfaces are
    /// accurate to a hundredth of its radius. A surface that it touches at the start stops it only
    /// if it moves into that surface.
    pub fn sphere(from: [f64; 3], to: [f64; 3], radius: f64) -> Self {
        let offset = DVec3::from(to) - DVec3::from(from);
        Self { origin: from, direction: offset.into(), reach: offset.length(), radius }
    }

    #[doc(hidden)]
    pub fn sphere_swept(&self) -> Option<SweptSphere> {
        let path = Ray::new(self.origin.into(), self.direction.into())?;
        let sane = self.reach >= 0.0 && (0.0..f64::INFINITY).contains(&self.radius);
        sane.then_some(SweptSphere { path, radius: self.radius })
    }
}

/// Something that can be hit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Object {
    /// A patch or a heightmap.
    Ground,
    /// The water's surface, from above.
    Water,
    /// A static model in the scene.
    #[non_exhaustive]
    Prop {
        /// Its index among the scene's props.
        index: usize,
        /// Whether it is drawn even when the budget is tight, as a model opened as the scene is.
        always: bool,
    },
    /// A renderer's moving instance.
    Instance(InstanceId),
}

/// A point of the true surface that a query found.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The point that was hit, in metres. For a sphere it is the point of contact.
    pub position: [f64; 3],
    /// The unit normal, on the side that the ray came from. For a sphere it points at the centre.
    pub normal: [f64; 3],
    /// Metres from the ray's origin; for a sphere, how far its centre went.
    pub distance: f64,
    /// What was hit.
    pub object: Object,
}

impl Hit {
    /// The contact's normal may be on either side of the surface; it is turned to face the cast.
    #[doc(hidden)]
    pub fn new(cast: &SweptSphere, (distance, normal): Contact, object: Object) -> Self {
        let normal = if normal.dot(cast.path.direction) > 0.0 { -normal } else { normal };
        let position = (cast.path.at(distance) - normal * cast.radius).into();
        // Adding zero turns −0 into 0.
        Self { position, normal: (normal + 0.0).into(), distance, object }
    }
}
