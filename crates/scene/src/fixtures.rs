//! Small scenes with known shapes, for every crate's tests.
//!
//! They are always compiled: behind a feature, `cargo build` and `cargo test` would each compile
//! every crate.

use crate::bezier::Patch;
use crate::heightmap::Heightmap;
use crate::noise::Random;
use crate::scene::{Content, Heightfield, Quadtree, Scene};
use glam::{DVec2, DVec3};
use std::array::from_fn;
use std::sync::Arc;

/// A patch whose control points are `at(u, v)` at the thirds.
pub fn patch(mut at: impl FnMut(f64, f64) -> DVec3) -> Patch {
    Patch(from_fn(|index| at((index % 4) as f64 / 3.0, (index / 4) as f64 / 3.0)))
}

/// A point in a cube of this size around the origin.
pub fn point(random: &mut Random, size: f64) -> DVec3 {
    DVec3::from_array(from_fn(|_| random.between(-size / 2.0..size / 2.0)))
}

/// `count` × `count` patches of 10 m whose control points have these heights.
pub fn field(count: usize, height: impl Fn(f64, f64) -> f64) -> Vec<Patch> {
    let at = |column: usize, row: usize| {
        let (x, z) = (column as f64 * 10.0 / 3.0, row as f64 * 10.0 / 3.0);
        DVec3::new(x, height(x, z), z)
    };
    let patch = |cell: usize| {
        Patch(from_fn(|index| at(cell % count * 3 + index % 4, cell / count * 3 + index / 4)))
    };
    (0..count * count).map(patch).collect()
}

pub fn hills(x: f64, z: f64) -> f64 {
    9.0 * libm::sin(x / 17.0) * libm::cos(z / 23.0) + 1.5 * libm::sin(x / 5.0 + z / 7.0)
}

pub fn content(patches: impl IntoIterator<Item = Patch>) -> Content {
    Content::white(patches)
}

/// A white geomipmapped heightmap.
pub fn heightfield(map: Heightmap, quadtree: Quadtree) -> Content {
    let heightfield = Heightfield {
        map: Arc::new(map),
        offset: DVec3::ZERO,
        material: 0,
        texture_repeats: DVec2::ONE,
        quadtree: Some(quadtree),
    };
    Content { heightfields: vec![heightfield], ..content([]) }
}

/// A scene in flat light, so that drawing it bakes nothing.
pub fn unlit(content: Content) -> Arc<Scene> {
    let scene = Scene::new(content);
    scene.lighting.get_or_init(|| crate::scene::Lighting::flat(&scene.content));
    Arc::new(scene)
}

/// `amended!(Settings { budget: 9, ..base })` is Rust's struct update, which other crates may not
/// use on a `#[non_exhaustive]` type.
#[macro_export]
macro_rules! amended {
    ($own:ident { $($field:ident $(: $value:expr)?,)* ..$base:expr }) => {{
        #[allow(clippy::field_reassign_with_default)]
        let mut amended: $own = $base;
        $(amended.$field = $crate::amended!(@value $field $(: $value)?);)*
        amended
    }};
    (@value $field:ident) => { $field };
    (@value $field:ident: $value:expr) => { $value };
}
