//! A model's position, rotation and scale.

#![warn(missing_docs)]

use crate::Result;
use crate::error::require;
use crate::rotation;
use glam::{DQuat, DVec3};

/// Scales a model, then rotates it, then moves it.
///
/// ```
/// # use piste_scene as piste;
/// let transform = piste::Transform::at([10.0, 0.0, 5.0]).turned([0.0, 90.0, 0.0]).scaled(2.0);
/// assert_eq!(transform.scale, [2.0; 3]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Transform {
    /// Where the model's origin goes, in metres.
    pub position: [f64; 3],
    /// A quaternion's x, y, z and w, of any length but 0.
    pub rotation: [f64; 4],
    /// The factors along the model's own X, Y and Z; 0 or more.
    pub scale: [f64; 3],
}

impl Default for Transform {
    fn default() -> Self {
        Self::at([0.0; 3])
    }
}

impl Transform {
    /// A transform that only moves a model to `position`.
    pub fn at(position: [f64; 3]) -> Self {
        Self { position, rotation: DQuat::IDENTITY.into(), scale: [1.0; 3] }
    }

    /// Replaces the rotation by these degrees about X, Y and Z, each counter-clockwise seen from
    /// the axis's tip. They apply about Z, then X, then Y: roll, pitch and heading.
    #[must_use]
    pub fn turned(self, degrees: [f64; 3]) -> Self {
        let [x, y, z] = degrees.map(f64::to_radians);
        let rotation =
            rotation::about_y(y) * rotation::about(DVec3::X, x) * rotation::about(DVec3::Z, z);
        Self { rotation: rotation.into(), ..self }
    }

    /// Replaces the scale by one factor on every axis.
    #[must_use]
    pub fn scaled(self, factor: f64) -> Self {
        Self { scale: [factor; 3], ..self }
    }

    /// Refuses numbers that cannot place a model, and returns the rotation at unit length.
    #[doc(hidden)]
    pub fn check(&self) -> Result<DQuat> {
        let within = self.position.iter().all(|metres| metres.abs() <= 1e15);
        require(within, "position", "must be a point within 1e15 m of the origin")?;
        let scale = self.scale.iter().all(|factor| (0.0..=1e12).contains(factor));
        require(scale, "scale", "must be from 0 to 1e12 on each axis")?;
        let rotation = DQuat::from_array(self.rotation);
        let length = (1e-12..=1e12).contains(&rotation.length());
        require(length, "rotation", "must be a quaternion whose length is a number above 0")?;
        Ok(rotation.normalize())
    }
}
