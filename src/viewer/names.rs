//! The names of settings' values, as options and notices spell them.

use crate::{LodRule, Look, Show};

/// The spellings of a choice's values.
pub type Names<T> = &'static [(&'static str, T)];

pub const SWITCH: Names<bool> = &[("on", true), ("off", false)];
pub const RULES: Names<LodRule> = &[("error", LodRule::Error), ("distance", LodRule::Distance)];
pub const LOOKS: Names<Look> = &[("clean", Look::Clean), ("console", Look::Console)];
pub const VIEWS: Names<Show> = &[
    ("shaded", Show::Shaded),
    ("wireframe", Show::Wireframe),
    ("lod", Show::Lod),
    ("texture", Show::Texture),
    ("lightmap", Show::Lightmap),
    ("overdraw", Show::Overdraw),
    ("depth", Show::Depth),
];

pub fn name_of<T: PartialEq>(names: Names<T>, value: T) -> &'static str {
    names.iter().find(|(_, named)| *named == value).map_or("", |(name, _)| name)
}
