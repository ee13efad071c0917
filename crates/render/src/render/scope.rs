//! Which triangles a caller wants as a mesh.

#![warn(missing_docs)]

use piste_scene::scene::Camera;

/// How much of a scene a mesh holds, and at which levels.
/// [`Settings::level`](piste_scene::Settings::level) overrides the levels.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Scope {
    /// The whole scene, at the least error in metres that the budget allows. A spline
    /// heightmap becomes an irregular mesh, whose vertices may lie a little off its surface.
    ///
    /// While the budget is the default one and no detail is pinned, models keep every face, and
    /// those faces do not count against it.
    Whole,
    /// Made by [`Scope::seen_from`].
    #[non_exhaustive]
    SeenFrom {
        /// The camera that picks the levels.
        camera: Camera,
        /// Its frame's width and height, in pixels.
        size: [usize; 2],
    },
    /// Made by [`Scope::visible`]. Only this scope holds moving instances, but not their shadows.
    #[non_exhaustive]
    Visible {
        /// The camera that culls, and picks the levels.
        camera: Camera,
        /// Its frame's width and height, in pixels.
        size: [usize; 2],
    },
}

impl Scope {
    /// The whole scene, at the levels that `camera` would give it in a frame of `size` pixels.
    pub fn seen_from(camera: Camera, size: [usize; 2]) -> Self {
        Self::SeenFrom { camera, size }
    }

    /// Just the triangles that `camera` submits for a frame of `size` pixels, in their order.
    pub fn visible(camera: Camera, size: [usize; 2]) -> Self {
        Self::Visible { camera, size }
    }

    /// Whether it is exactly what a frame submits, degenerate triangles included.
    #[doc(hidden)]
    pub fn is_exact(self) -> bool {
        matches!(self, Self::Visible { .. })
    }
}
