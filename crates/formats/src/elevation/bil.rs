//! Reads the first band of a binary grid that has a `.hdr`: BIL, BIP, BSQ, GridFloat or ENVI.

use super::hdr::{self, Header, Interleave, NumberKind};
use super::raster::{Raster, Unit, is_void};
use super::source::ElevationSource;
use crate::input::Input;
use crate::{extension, text};
use piste_scene::mention::option;
use piste_scene::{Error, Result};
use rayon::prelude::*;

pub fn header_file(grid: &Input) -> Option<Input> {
    let beside = grid.with_extension("hdr").or_else(|| grid.with_suffix(".hdr"));
    beside.filter(|_| extension(&grid.path) != "hdr")
}

pub fn read(source: &mut ElevationSource) -> Result<Raster> {
    let Some(file) = header_file(&source.file.input) else {
        let raw = option("raw").set_to("TYPE:WxH");
        return Err(source.error(format!("its .hdr is missing; put it beside it, or add {raw}")));
    };
    let (contents, floats) = (file.load(source.log)?, extension(source.path) == "flt");
    let header = hdr::parse(&text::decode(&file.path, contents.bytes())?, floats);
    let header = header.map_err(|cause| Error::file(&file.path, cause))?;
    let [columns, _] = source.check_size(header.size[0], header.size[1])?;
    let grid = BandGrid::new(&header, source)?;
    if header.bands > 1 {
        source.note(format!("took the first of {} bands as the heights", header.bands));
    }
    let big_endian = header.big_endian.unwrap_or_else(|| grid.likelier_order(source));
    // Compare as `f32`: headers print the no-data value with too few digits for `f64`.
    let void = header.metadata.no_data.map(|value| value as f32);
    let values = (0..columns * header.size[1]).into_par_iter().map(|index| {
        Some(grid.at(index, big_endian)).filter(|&it| Some(it) != void).unwrap_or(f32::NAN)
    });
    let unit = match header.kind {
        NumberKind::Float => Unit::Floats,
        _ => Unit::Levels { full: (u64::MAX >> (64 - 8 * grid.sample_bytes)) as f64 },
    };
    let format = if floats { "flt" } else { "bil" };
    let mut raster = Raster::new(format, columns, values.collect(), unit);
    let measured = header.metadata.transform.map(|_| [1.0, 0.0]);
    raster.metadata = header.metadata;
    raster.metadata.scaling = raster.metadata.scaling.or(measured);
    Ok(raster)
}

/// Where the first band's samples lie.
struct BandGrid<'a> {
    bytes: &'a [u8],
    size: [usize; 2],
    sample_bytes: usize,
    /// The bytes from one column to the next, and from one row to the next.
    strides: [usize; 2],
    from_little_endian: fn(&[u8]) -> f64,
}

impl<'a> BandGrid<'a> {
    fn new(header: &Header, source: &ElevationSource<'a>) -> Result<Self> {
        let Header { size: [columns, rows], bands, .. } = *header;
        if !(1..=64).contains(&bands) {
            return Err(source.error(format!("its .hdr gives {bands} bands; the limit is 64")));
        }
        let bytes = source.bytes.get(header.skip..).unwrap_or_default();
        let bits = header.bits.unwrap_or(8 * (bytes.len() / (columns * rows * bands)).max(1));
        let from_little_endian = header.kind.reader(bits).ok_or_else(|| {
            source.error(format!("its samples would have {bits} bits; check the NBITS of its .hdr"))
        })?;
        let (sample_bytes, by_band) = (bits / 8, header.interleave == Interleave::Band);
        let (planes, in_row) = if by_band { (bands, 1) } else { (1, bands) };
        let packed = columns * in_row * sample_bytes;
        // GDAL ignores TOTALROWBYTES and some writers get it wrong: use it only if the length fits.
        let padded = header.row_bytes.filter(|&it| it > packed && it * rows <= bytes.len());
        let row_bytes = padded.filter(|_| !by_band).unwrap_or(packed);
        let (needed, length) = (row_bytes * rows * planes, bytes.len());
        if length < needed || length >= needed + row_bytes {
            let fault = if length < needed { "cut short, or its" } else { "its" };
            return Err(source.error(format!(
                "{fault} .hdr contradicts it: {columns} × {rows} × {bands} samples of {bits} bits \
                 take {needed} bytes, not {length}"
            )));
        }
        let in_pixel = if header.interleave == Interleave::Pixel { bands } else { 1 };
        let strides = [in_pixel * sample_bytes, row_bytes];
        Ok(Self { bytes, size: header.size, sample_bytes, strides, from_little_endian })
    }

    #[inline]
    fn at(&self, index: usize, big_endian: bool) -> f32 {
        let start = index % self.size[0] * self.strides[0] + index / self.size[0] * self.strides[1];
        let sample = &mut [0; 8][..self.sample_bytes];
        sample.copy_from_slice(&self.bytes[start..][..self.sample_bytes]);
        if big_endian {
            sample.reverse();
        }
        (self.from_little_endian)(sample) as f32
    }

    /// Guesses the byte order: true if big-endian gives smoother ground. Writers' defaults differ.
    fn likelier_order(&self, source: &mut ElevationSource) -> bool {
        let count = self.size[0] * self.size[1] - 1;
        let roughness = |big_endian| -> f64 {
            let pairs = (0..count).step_by(count.div_ceil(8192).max(1));
            let pairs = pairs.map(|index| [index, index + 1].map(|it| self.at(it, big_endian)));
            // Swapped floats are mostly tiny or huge.
            let odd = |value: &f32| *value != 0.0 && !(1e-12..1e7).contains(&value.abs());
            let valid = pairs.filter(|pair| !pair.iter().any(|&value| is_void(value)));
            valid
                .map(|[a, b]| if odd(&a) || odd(&b) { 1e7 } else { f64::from((a - b).abs()) })
                .sum()
        };
        let big_endian = roughness(true) < roughness(false);
        if self.sample_bytes > 1 {
            let order = if big_endian { "big" } else { "little" };
            source.note(format!("the .hdr gives no byte order: took the smoother, {order}-endian"));
        }
        big_endian
    }
}
