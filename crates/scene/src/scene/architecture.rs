//! The models that are a level's walls and floors.

use glam::Vec2;

/// Marks a model of flat faces, with one instance at the origin, as a level's walls and floors.
///
/// Such a model brings its own light, so it is not baked and casts no shadow. It is culled face by
/// face, and keeps every face for as long as the budget can hold those in view.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Architecture {
    /// An index into [`Content::models`](super::Content::models).
    pub model: u32,
    /// For each corner, its place in its material's [`lightmap`](super::Material::lightmap). Empty
    /// in a scene whose light was stored.
    pub light: Vec<Vec2>,
    /// For each triangle, an index into [`Visibility::groups`](super::Visibility::groups).
    pub groups: Vec<u32>,
}
