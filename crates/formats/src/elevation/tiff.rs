//! Opens a TIFF or GeoTIFF as a raster that reads its blocks as they are needed.

use super::pixels::Pixels;
use super::raster::{Raster, Unit};
use super::source::ElevationSource;
use crate::tiff::Tiff;
use crate::tiff::layout::{self, FLOAT, Layout, PALETTE, RGB, UNSIGNED, WHITE_IS_ZERO};
use piste_scene::Result;

pub fn read(source: &mut ElevationSource) -> Result<Raster> {
    let mut tiff = Tiff::open(source.file, source.log)?;
    tiff.metadata.no_data = source.no_data_beside.or(tiff.metadata.no_data);
    let (layout, metadata) = (&tiff.image.layout, tiff.metadata.clone());
    source.check_sides(layout.size)?;
    tiff.image.check_size()?;
    let placed = metadata.transform.is_some();
    // In elevation data, a palette or WhiteIsZero is only for display.
    let is_picture = !placed && layout.sample_format == UNSIGNED;
    let coloured = matches!(layout.photometric, RGB | layout::YCBCR)
        || (layout.photometric == PALETTE && is_picture);
    let mut raster = match coloured && layout.sample_format == UNSIGNED && layout.bits <= 16 {
        true => read_colours(tiff, placed, source)?,
        false => read_first_band(tiff, is_picture, source),
    };
    if metadata.scaling.is_some() && raster.packing.is_none() {
        raster.unit = Unit::METRES;
    }
    (raster.format, raster.metadata) = (if placed { "geotiff" } else { "tiff" }, metadata);
    Ok(raster)
}

fn read_first_band(tiff: Tiff, is_picture: bool, source: &mut ElevationSource) -> Raster {
    source.note_unused_encoding();
    let Tiff { image, mask, metadata, .. } = tiff;
    let layout = &image.layout;
    // Clipping a survey to an outline adds an alpha band.
    let masked = layout.bands == 2 && layout.alpha.is_some() && metadata.transform.is_some();
    if layout.bands > 1 && !masked {
        source.note(format!("took the first of {} bands as the heights", layout.bands));
    }
    let void = metadata.no_data.map(|void| in_sample_type(void, layout));
    let white = (layout.photometric == WHITE_IS_ZERO && is_picture).then(|| layout.full());
    let value = move |bands: &[f64]| match *bands {
        [value, ..] if Some(value) == void => f32::NAN,
        [_, alpha] if alpha <= 0.0 => f32::NAN,
        _ => white.map_or(bands[0], |white| white - bands[0]) as f32,
    };
    let unit = match layout.sample_format {
        FLOAT => Unit::Floats,
        _ => Unit::Levels { full: layout.full() },
    };
    Raster::on_demand("tiff", [layout.size, layout.block_size], unit, move |window| {
        let mut values = image.read(window, 1 + usize::from(masked), value)?;
        mask.iter().try_for_each(|mask| mask.apply(window, &mut values, f32::NAN))?;
        Ok(values)
    })
}

fn in_sample_type(value: f64, layout: &Layout) -> f64 {
    match (layout.sample_format, layout.bits) {
        (FLOAT, 16) => half::f16::from_f32(value as f32).into(),
        (FLOAT, 32) => f64::from(value as f32),
        (FLOAT, _) => value,
        _ => value.round(),
    }
}

fn read_colours(tiff: Tiff, placed: bool, source: &mut ElevationSource) -> Result<Raster> {
    let colours = tiff.into_colours()?;
    let Layout { size, block_size, compression, .. } = colours.image.layout;
    let survey = colours.survey()?;
    let pixels = Pixels {
        columns: size[0].min(survey.len()),
        channels: 4,
        data: survey.as_flattened(),
        full: colours.full.into(),
        lossy: (compression == layout::JPEG).then_some("JPEG"),
    };
    let mut decoding = pixels.decoding(source)?;
    decoding.transparent_is_void |= placed;
    let read = move |window| {
        Ok(colours.read(window)?.iter().map(|pixel| decoding.value(&pixel[..])).collect())
    };
    let mut raster = Raster::on_demand("tiff", [size, block_size], decoding.unit, read);
    raster.packing = decoding.packing();
    Ok(raster)
}
