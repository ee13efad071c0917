//! Converts a picture's pixels to samples: grey however it is stored, or heights packed in colours.
//!
//! The stored numbers are used as they are, as gamma and colour profiles are not about heights.

use super::options::Encoding;
use super::raster::{Raster, Unit};
use super::source::ElevationSource;
use piste_scene::Result;
use piste_scene::mention::option;
use rayon::prelude::*;

/// How many pixels are sampled to detect the encoding.
const SURVEYED: usize = 1 << 16;
/// The [`carries_into_red`] score above which a channel is taken for the next lower byte.
const CONVINCING: f64 = 0.55;
/// Metres from the deepest trench to the highest peak, with a margin.
const EARTH: std::ops::Range<f64> = -11_100.0..9_000.0;

/// Interleaved channels: grey or RGB, then perhaps alpha.
pub struct Pixels<'a, T> {
    pub columns: usize,
    pub channels: usize,
    pub data: &'a [T],
    /// The value of white.
    pub full: u32,
    /// The compression that has changed the values, if any.
    pub lossy: Option<&'static str>,
}

/// How a picture's pixels become values.
#[derive(Clone, Copy)]
pub struct Decoding {
    heights: Heights,
    pub unit: Unit,
    pub transparent_is_void: bool,
}

#[derive(Clone, Copy)]
enum Heights {
    Channel(usize),
    Colour(Encoding),
}

impl Decoding {
    pub fn packing(self) -> Option<Encoding> {
        match self.heights {
            Heights::Channel(_) | Heights::Colour(Encoding::Grey) => None,
            Heights::Colour(encoding) => Some(encoding),
        }
    }

    #[inline]
    pub fn value<T: Copy + Into<u32>>(self, pixel: &[T]) -> f32 {
        match self.heights {
            Heights::Channel(channel) => pixel[channel].into() as f32,
            _ if self.transparent_is_void && is_transparent(pixel) => f32::NAN,
            Heights::Colour(Encoding::Grey) => brightness(rgb(pixel)),
            Heights::Colour(encoding) => match code(encoding, rgb(pixel)) {
                // In map tiles, black is where the data ends.
                0 if matches!(self.unit, Unit::Metres { .. }) => f32::NAN,
                code => code as f32,
            },
        }
    }
}

impl<T: Copy + Into<u32> + PartialEq + Sync> Pixels<'_, T> {
    pub fn raster(&self, format: &'static str, source: &mut ElevationSource) -> Result<Raster> {
        let decoding = self.decoding(source)?;
        let values = self.data.par_chunks_exact(self.channels).map(|pixel| decoding.value(pixel));
        let mut raster = Raster::new(format, self.columns, values.collect(), decoding.unit);
        raster.packing = decoding.packing();
        Ok(raster)
    }

    pub fn decoding(&self, source: &mut ElevationSource) -> Result<Decoding> {
        let levels = Unit::Levels { full: self.full.into() };
        if let Some(channel) = self.lone_channel().filter(|_| source.options.encoding.is_none()) {
            let name = if channel == 0 { "red" } else { "alpha" };
            source.note(format!("only the {name} channel varies: took it as the heights"));
            let heights = Heights::Channel(channel);
            return Ok(Decoding { heights, unit: levels, transparent_is_void: false });
        }
        let encoding = source.options.encoding.map_or_else(|| self.detect(source), Ok)?;
        let unit = match encoding {
            Encoding::Grey => levels,
            packed => self.check_packing(packed, source).map(|()| unit_of(packed))?,
        };
        let transparent_is_void = self.transparent_is_void();
        Ok(Decoding { heights: Heights::Colour(encoding), unit, transparent_is_void })
    }

    fn pixels(&self) -> std::slice::ChunksExact<'_, T> {
        self.data.chunks_exact(self.channels)
    }

    /// Red or alpha, if it alone varies, as in engines' exports and in brushes.
    fn lone_channel(&self) -> Option<usize> {
        let varies = |channel: &usize| self.pixels().any(|p| p[*channel] != self.data[*channel]);
        let varying: Vec<usize> = (0..self.channels).filter(varies).collect();
        match (self.channels, &varying[..]) {
            (3.., &[0]) => Some(0),
            // Alpha of only two values is a mask over flat ground.
            (2, &[alpha @ 1]) | (4, &[alpha @ 3]) => {
                let partial = |pixel: &[T]| (1..self.full).contains(&pixel[alpha].into());
                self.pixels().any(partial).then_some(alpha)
            }
            _ => None,
        }
    }

    fn check_packing(&self, encoding: Encoding, source: &ElevationSource) -> Result<()> {
        if let Some(codec) = self.lossy {
            let cause =
                format!("{codec} compression destroys packed heights; use the original PNG");
            return Err(source.error(cause));
        }
        if self.channels < 3 || self.full != 255 {
            let given = option("encoding").set_to(encoding);
            let cause = format!("{given} needs 8-bit RGB, which this picture is not");
            return Err(source.error(cause));
        }
        Ok(())
    }

    /// Transparent pixels are voids if they are all one colour. Otherwise alpha is some other
    /// layer, and there are heights under it.
    fn transparent_is_void(&self) -> bool {
        let mut transparent = self.pixels().filter(|pixel| is_transparent(pixel));
        self.channels.is_multiple_of(2)
            && transparent.next().is_none_or(|first| transparent.all(|pixel| pixel == first))
    }

    fn detect(&self, source: &mut ElevationSource) -> Result<Encoding> {
        let survey = self.survey();
        // Dithering and JPEG leave grey a little off.
        let tolerance = self.full * if self.lossy.is_some() { 8 } else { 2 } / 255;
        let tinted = |[r, g, b]: &&[u32; 3]| r.max(g).max(b) - r.min(g).min(b) > tolerance;
        if 100 * survey.iter().filter(tinted).count() <= survey.len() {
            return Ok(Encoding::Grey);
        }
        if self.lossy.is_some() || self.full != 255 {
            let packed = match self.lossy {
                Some(codec) => format!("{codec} compression has destroyed any packed heights"),
                None => "packed heights have 8 bits a channel".into(),
            };
            let grey = option("encoding").set_to("grey");
            let cause = format!("in colour, and {packed}; {grey} takes its brightness");
            return Err(source.error(cause));
        }
        let encoding = detect_packing(&survey).map_err(|cause| source.error(cause))?;
        source.note(format!(
            "read the colours as {encoding} heights; {} changes it",
            option("encoding")
        ));
        Ok(encoding)
    }

    /// The colours of evenly spread rows, without transparent pixels.
    fn survey(&self) -> Vec<[u32; 3]> {
        let skip = (self.data.len() / self.channels).div_ceil(SURVEYED).min(64);
        let rows = self.data.chunks(self.columns * self.channels).step_by(skip);
        let pixels = rows.flat_map(|row| row.chunks_exact(self.channels));
        let shown = |pixel: &&[T]| pixel.get(3).is_none_or(|&alpha| alpha.into() > 0);
        let colours: Vec<_> = pixels.clone().filter(shown).map(rgb).collect();
        if colours.is_empty() { pixels.map(rgb).collect() } else { colours }
    }
}

#[inline]
fn is_transparent<T: Copy + Into<u32>>(pixel: &[T]) -> bool {
    matches!(*pixel, [_, alpha] | [_, _, _, alpha] if alpha.into() == 0)
}

#[inline]
fn rgb<T: Copy + Into<u32>>(pixel: &[T]) -> [u32; 3] {
    match *pixel {
        [red, green, blue, ..] => [red.into(), green.into(), blue.into()],
        _ => [pixel[0].into(); 3],
    }
}

/// Rec. 601 luma, which JPEG stores. Exact for grey.
#[inline]
fn brightness([red, green, blue]: [u32; 3]) -> f32 {
    ((299 * red + 587 * green + 114 * blue + 500) / 1000) as f32
}

#[inline]
fn code(encoding: Encoding, [red, green, blue]: [u32; 3]) -> u32 {
    match encoding {
        Encoding::Rb16 => red << 8 | blue,
        _ => red << 16 | green << 8 | blue,
    }
}

fn unit_of(encoding: Encoding) -> Unit {
    match encoding {
        Encoding::TerrainRgb => Unit::Metres { scale: 0.1, offset: -10_000.0 },
        Encoding::Terrarium => Unit::Metres { scale: 1.0 / 256.0, offset: -32_768.0 },
        Encoding::Rb16 => Unit::Levels { full: 65_536.0 },
        Encoding::Rgb24 | Encoding::Grey => Unit::Levels { full: 16_777_216.0 },
    }
}

/// The map-tile encoding that gives heights found on Earth, or what to tell the user.
fn detect_packing(colours: &[[u32; 3]]) -> Result<Encoding, String> {
    let [green, blue] = [1, 2].map(|channel| carries_into_red(colours, channel));
    let green_follows = green >= blue.max(CONVINCING);
    let tiles = [Encoding::TerrainRgb, Encoding::Terrarium];
    let found = tiles.into_iter().find(|&encoding| green_follows && is_earthly(encoding, colours));
    found.ok_or_else(|| {
        let likely = match () {
            () if green_follows => " (it looks like rgb24)",
            () if blue >= CONVINCING => " (it looks like rb16)",
            () => "",
        };
        format!(
            "in colour, so its heights are ambiguous{likely}; add {} with rgb24, rb16, \
             terrain-rgb, terrarium, or grey for its brightness",
            option("encoding")
        )
    })
}

/// Tests whether a channel is the byte below red: the share of red's non-zero second differences
/// that shrink when it is appended. Near 1 if so, at most half if unrelated, 1 if there are none.
fn carries_into_red(colours: &[[u32; 3]], channel: usize) -> f64 {
    let bend = |[a, b, c]: [u32; 3]| (a + c).abs_diff(2 * b);
    let (mut bends, mut straightened) = (0_u32, 0_u32);
    for three in colours.array_windows::<3>().filter(|three| !three.contains(&[0; 3])) {
        let red = bend(three.map(|colour| colour[0] << 8));
        bends += u32::from(red > 0);
        straightened += u32::from(bend(three.map(|colour| colour[0] << 8 | colour[channel])) < red);
    }
    if bends == 0 { 1.0 } else { f64::from(straightened) / f64::from(bends) }
}

/// Whether nearly all heights are found on Earth: real tiles have a few wild pixels.
fn is_earthly(encoding: Encoding, colours: &[[u32; 3]]) -> bool {
    let Unit::Metres { scale, offset } = unit_of(encoding) else { return false };
    let codes = colours.iter().map(|&colour| code(encoding, colour)).filter(|&code| code > 0);
    let heights = codes.map(|code| f64::from(code) * scale + offset);
    // Any dark picture would pass for a deep sea in terrain-RGB.
    let reaches_shore = heights.clone().any(|height| height > -500.0);
    let wild = heights.clone().filter(|height| !EARTH.contains(height)).count();
    (reaches_shore || encoding == Encoding::Terrarium) && 1000 * wild <= heights.count()
}
