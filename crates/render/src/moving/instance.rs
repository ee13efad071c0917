//! The public description of one moving instance.

#![warn(missing_docs)]

use piste_scene::{InstanceId, ModelId, Transform};

/// A model that moves. Start from [`Instance::new`], and set fields.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Instance {
    /// The model to draw.
    pub model: ModelId,
    /// Its placement. Beyond about three times the scene's size from the scene, it is not drawn.
    pub transform: Transform,
    /// A hidden instance is neither drawn nor hit.
    pub visible: bool,
    /// Whether it is kept when the budget is tight, and drawn as accurately as the ground.
    /// Otherwise it is dropped like a prop: shrunk to nothing, the smallest on the screen first.
    pub always: bool,
    /// The sRGB red, green and blue that multiply its colours. White leaves them as they are.
    pub tint: [u8; 3],
    /// Fades it and its shadow, from 1, as its materials are, to 0, invisible. It can still be hit.
    pub opacity: f32,
    /// Its shadow on the ground.
    pub shadow: Shadow,
    /// Makes it a sprite: its rotation is relative to the camera's, with +Z towards the viewer and
    /// +Y up the screen. It is lit evenly, stays until it is about a pixel wide, and is never hit.
    pub billboard: bool,
    /// Draws it in full light wherever it is, like a spark.
    pub glows: bool,
    /// Metres by which the depth test treats it as nearer, up to a tenth of its distance. That
    /// keeps coarse ground from swallowing what rests on the true surface. Depth maps ignore it.
    pub depth_bias: f64,
}

impl Instance {
    /// A visible instance, with no tint and no shadow, that a tight budget may drop.
    pub fn new(model: ModelId, transform: Transform) -> Self {
        Self {
            model,
            transform,
            visible: true,
            always: false,
            tint: [255; 3],
            opacity: 1.0,
            shadow: Shadow::None,
            billboard: false,
            glows: false,
            depth_bias: 0.0,
        }
    }
}

/// How a moving instance darkens the ground.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shadow {
    /// No shadow.
    #[default]
    None,
    /// A soft blob of about its shape, straight below it. The blob fades with height, and when the
    /// budget is tight.
    Blob,
    /// Part of another instance's blob, as the limbs of a figure share one.
    JoinedTo(InstanceId),
}
