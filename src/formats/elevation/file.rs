//! One elevation file in, a raster out, with all that its side files add.

use super::detect::{Format, detect, foreign};
use super::options::ReadOptions;
use super::raster::{Raster, Unit};
use super::source::Source;
use super::{bil, esri, exr, netpbm, picture, raw, srtm, tiff, tile, xyz};
use crate::Result;
use crate::formats::fault::guarded;
use crate::formats::georef::add_side_files;
use crate::formats::input::Contents;
use crate::formats::log::Log;
use crate::formats::tiff::mask_beside;
use crate::geo::FOOT;

/// `options.raw` overrides all detection. Unrecognised binary content is tried as headerless
/// samples, and refused unless some layout gives ground that is smooth enough.
pub fn read(file: &Contents, options: &ReadOptions, log: &mut Log) -> Result<Raster> {
    let source = &mut Source::new(file, options, log);
    let mut raster = decode(source)?;
    raster.path = file.path().into();
    let declared = raster.metadata.no_data;
    let own = std::mem::take(&mut raster.metadata);
    raster.metadata = add_side_files(own, &file.input, raster.size, options.strict, source.log)?;
    if matches!(raster.unit, Unit::Metres { .. }) && raster.packing.is_some() {
        tile::locate(&mut raster, file.path(), options.in_mosaic);
    }
    if raster.packing.is_none() {
        raster.unit = unit(&raster, source);
    }
    if let Some(mask) = mask_beside(&file.input, raster.size, source.log)? {
        raster = raster.edit(move |window, values| mask.mask_out(window, values, f32::NAN))?;
    }
    let beside = raster.metadata.no_data.filter(|_| declared.is_none());
    let voids = void_values(&raster, beside, options.no_data);
    raster.mark_voids(voids)
}

fn decode(source: &mut Source) -> Result<Raster> {
    if source.bytes.is_empty() {
        return Err(source.error("the file is empty"));
    }
    let format = match (source.options.raw, foreign(source.bytes)) {
        (Some(_), _) => Format::Raw,
        (None, Some(refusal)) => return Err(source.error(refusal)),
        (None, None) => detect(source.file).unwrap_or(Format::Raw),
    };
    if matches!(
        format,
        Format::Exr | Format::Esri | Format::Srtm | Format::Raw | Format::Bil | Format::Xyz
    ) {
        source.note_unused_encoding();
    }
    match format {
        Format::Picture(kind) => guarded(source.path, || picture::read(source, kind)),
        Format::Tiff => tiff::read(source),
        Format::Exr => guarded(source.path, || exr::read(source)),
        Format::PlainNetpbm => netpbm::read_plain(source),
        Format::BinaryNetpbm => netpbm::read_binary(source),
        Format::Esri => esri::read(source),
        Format::Bil => bil::read(source),
        Format::Xyz => xyz::read(source),
        Format::Srtm => srtm::read(source),
        Format::Raw => raw::read(source),
        Format::Zip | Format::Gzip => {
            Err(source.error("an archive inside an archive; unpack it first"))
        }
    }
}

/// The values' unit, taking the metadata into account.
fn unit(raster: &Raster, source: &mut Source) -> Unit {
    let metadata = &raster.metadata;
    let measured = match raster.unit {
        Unit::Metres { .. } => true,
        _ if source.options.has_heights => false,
        Unit::Floats => metadata.transform.is_some() || metadata.scaling.is_some(),
        // 8 bits are too few for metres, so such a picture is a rendering of its map.
        Unit::Levels { full } => {
            metadata.scaling.is_some() || (metadata.transform.is_some() && full > 255.0)
        }
    };
    if !measured {
        return raster.unit;
    }
    if !matches!(raster.unit, Unit::Metres { .. }) && metadata.scaling.is_none() {
        source.note("it is georeferenced, so took its values as metres; --heights changes it");
    }
    let cell_unit = metadata.crs.as_ref().filter(|crs| !crs.is_geographic()).and_then(|it| it.unit);
    match metadata.height_unit {
        Some(1.0) => {}
        Some(metres) => source.note(format!("converted heights from units of {metres:.4} m")),
        None if cell_unit.is_some_and(|metres| (metres - FOOT).abs() < 1e-4) => source.note(
            "the cells are in feet and the heights have no unit: took them as metres; add \
             --exaggerate 0.3048 if they are feet",
        ),
        None => {}
    }
    let metres = metadata.height_unit.unwrap_or(1.0);
    let [scale, offset] = metadata.scaling.unwrap_or([1.0, 0.0]);
    Unit::Metres { scale: scale * metres, offset: offset * metres }
}

/// The no-data values from a side file and from the user. For a map tile the first is a colour, and
/// the second is in metres.
fn void_values(raster: &Raster, beside: Option<f64>, given: Option<f64>) -> Vec<f32> {
    let values = match (raster.packing, raster.unit) {
        (Some(_), Unit::Metres { scale, offset }) => {
            let colour = raster.metadata.no_data_colour.or(beside.map(|level| [level; 3]));
            let code = colour.map(|[red, green, blue]| (red * 256.0 + green) * 256.0 + blue);
            [code, given.map(|metres| ((metres - offset) / scale).round())]
        }
        _ => [beside, given],
    };
    values.into_iter().flatten().map(|value| value as f32).collect()
}
