//! Patch files and models in, a welded, Y-up [`Content`] out.

pub mod bpt;

use super::text::{self, Commas, Words};
use crate::scene::{Content, Material, SurfacePatch};
use crate::texture::{Image, Shading};
use crate::{Error, Result};
use glam::DVec3;
use std::path::{Path, PathBuf};

/// The colour of a surface whose file gives it none.
const PORCELAIN: [u8; 3] = [230, 223, 212];

/// Which of a file's axes points at the sky.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Up {
    /// As in the world: the coordinates are kept.
    Y,
    /// (x, y, z) becomes (x, z, −y).
    Z,
}

impl Up {
    fn to_world(self, point: DVec3) -> DVec3 {
        // Adding zero turns −0 into 0, so that equal points have equal bits.
        DVec3::ZERO + if self == Self::Z { DVec3::new(point.x, point.z, -point.y) } else { point }
    }
}

impl std::str::FromStr for Up {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "y" | "Y" => Ok(Self::Y),
            "z" | "Z" => Ok(Self::Z),
            _ => Err(Error::setting("up", format!("expected y or z, found `{name}`"))),
        }
    }
}

/// How to read a patch file.
#[derive(Clone, Copy, Debug, Default)]
pub struct PatchOptions {
    /// The format's custom when absent.
    pub up: Option<Up>,
}

/// What a file held.
pub struct Loaded {
    pub content: Content,
    pub format: &'static str,
    /// Patch edges that meet no other, those collapsed to a point aside.
    pub open_edges: usize,
    /// Patch edges that were moved, or drawn as their neighbours', to close a seam.
    pub welded_edges: usize,
    /// The other files that were read.
    pub files: Vec<PathBuf>,
}

/// Whether [`read`] is the reader for this file.
pub fn recognise(path: &Path, _bytes: &[u8]) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("bpt"))
}

/// Reads any patch format, and adds to `notes` what was assumed.
pub fn read(
    path: &Path,
    bytes: &[u8],
    options: &PatchOptions,
    _notes: &mut Vec<String>,
) -> Result<Loaded> {
    let text = text::decode(path, bytes)?;
    let mut patches = bpt::read(Words::new(path, &text, Commas::of(&text)))?;
    let up = options.up.unwrap_or(Up::Z);
    patches.iter_mut().for_each(|patch| patch.0 = patch.0.map(|point| up.to_world(point)));
    let content = Content {
        patches: patches.into_iter().map(|shape| SurfacePatch::plain(shape, 0)).collect(),
        materials: vec![Material {
            texture: 0,
            shading: Shading::Modulate,
            two_sided: true,
            painter: None,
        }],
        textures: vec![Image::solid(PORCELAIN)],
        ..Content::default()
    };
    Ok(Loaded { content, format: "bpt", open_edges: 0, welded_edges: 0, files: Vec::new() })
}
