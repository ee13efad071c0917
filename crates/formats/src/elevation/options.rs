//! What a user can say about a heightmap that its file does not.

use piste_scene::mention::option;
use piste_scene::{Error, Result, choice};
use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

/// The largest cell or height, in metres. It keeps every product of them finite in `f32`.
pub const MAX_METRES: f64 = 1e9;
/// The longest side of a headerless file, which may be cropped or averaged down to a map.
pub const MAX_RAW_SIDE: usize = 65_537;

/// What decoding needs to know of the user's options.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub encoding: Option<Encoding>,
    /// Reads the file as headerless samples of this layout, whatever it looks like.
    pub raw: Option<Raw>,
    /// A stored value that is void, besides the file's own.
    pub no_data: Option<f64>,
    /// The user gives the cell, so a fault in the file's own does not matter.
    pub has_cell: bool,
    /// The user gives the range of a unitless format, so a side file does not make it metres.
    pub has_heights: bool,
    /// The map will be cropped or averaged down, so the file may be over the size limit.
    pub oversize: bool,
    /// The value of a collar that an earlier reading found, as it is stored.
    pub collar: Option<f32>,
    /// The folder of the scene file that names the file, if one does.
    pub scene_folder: Option<PathBuf>,
    /// The file is one of several.
    pub in_mosaic: bool,
}

/// Mentions the options that open a map which is over the size limit.
pub fn ways_to_shrink() -> String {
    format!("{} or {}", option("crop"), option("max-samples"))
}

/// How a picture's colours hold heights.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// `grey`: the brightness.
    Grey,
    /// `rgb24`: (R × 65536 + G × 256 + B) ÷ 2²⁴ of the range.
    Rgb24,
    /// `rb16`: (R × 256 + B) ÷ 2¹⁶ of the range.
    Rb16,
    /// `terrain-rgb`: (R × 65536 + G × 256 + B) ÷ 10 − 10000 metres.
    TerrainRgb,
    /// `terrarium`: R × 256 + G + B ÷ 256 − 32768 metres.
    Terrarium,
}

choice!(Encoding, "encoding": Grey "grey", Rgb24 "rgb24", Rb16 "rb16", TerrainRgb "terrain-rgb",
    Terrarium "terrarium");

/// The layout of a file without a header, parsed from `TYPE` or `TYPE:WxH`.
///
/// The types are `u8`, `u16le`, `u16be`, `i16le`, `i16be`, `f32le` and `f32be`. Without a size
/// the map is square.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Raw {
    pub(super) sample: SampleType,
    pub(super) size: Option<[usize; 2]>,
}

impl fmt::Display for Raw {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self.size {
            Some([columns, rows]) => write!(formatter, "{}:{columns}x{rows}", self.sample),
            None => self.sample.fmt(formatter),
        }
    }
}

impl FromStr for Raw {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (sample, size) = text.split_once(':').map_or((text, None), |(a, b)| (a, Some(b)));
        Ok(Self { sample: sample.parse()?, size: size.map(parse_size).transpose()? })
    }
}

fn parse_size(text: &str) -> Result<[usize; 2]> {
    let side =
        |side: &str| side.trim().parse().ok().filter(|side| (2..=MAX_RAW_SIDE).contains(side));
    let sides = text.split_once(['x', 'X', '×']);
    sides.and_then(|(columns, rows)| Some([side(columns)?, side(rows)?])).ok_or_else(|| {
        let sides =
            format!("from 2 to 16385 a side, or {MAX_RAW_SIDE} if it is cropped or averaged");
        Error::setting("raw", format!("`{text}` is not a size such as 1025x513, {sides}"))
    })
}

/// One sample of a headerless file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SampleType {
    U8,
    U16Le,
    U16Be,
    I16Le,
    I16Be,
    F32Le,
    F32Be,
}

impl SampleType {
    /// All the types. Unsigned and little-endian come first, and so win ties.
    pub const ALL: [Self; 7] =
        [Self::U8, Self::U16Le, Self::U16Be, Self::I16Le, Self::I16Be, Self::F32Le, Self::F32Be];
}

choice!(SampleType, "raw": U8 "u8", U16Le "u16le", U16Be "u16be", I16Le "i16le", I16Be "i16be",
    F32Le "f32le", F32Be "f32be");
