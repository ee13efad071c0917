//! Reads one elevation file, with all that its side files add.

use super::detect::{Format, detect, foreign};
use super::options::ReadOptions;
use super::raster::{Raster, Unit};
use super::source::ElevationSource;
use super::{bil, esri, netpbm, raw, srtm, tile, xyz};
use crate::fault::guarded;
use crate::geo::FOOT;
use crate::georef::{Metadata, SideFiles, length_unit_by_name};
use crate::input::{Contents, is_tiff};
use crate::log::Log;
use crate::mask::Mask;
use crate::{extension, with_feature};
use piste_scene::Result;
use piste_scene::mention::option;

/// The extensions of maps that have no header in the file itself, besides those of raw files.
const HEADERLESS: [&str; 6] = ["hgt", "bil", "bip", "bsq", "flt", "dem"];

/// `options.raw` overrides all detection. Unrecognised binary content is tried as headerless
/// samples, and refused unless some layout gives ground that is smooth enough.
pub fn read(file: &Contents, options: &ReadOptions, log: &mut Log) -> Result<Raster> {
    let side_files = SideFiles::read(&file.input, log)?;
    let source = &mut ElevationSource {
        no_data_beside: side_files.no_data(),
        ..ElevationSource::new(file, options, log)
    };
    let mut raster = decode(source)?;
    raster.path = file.path().into();
    let declared = raster.metadata.no_data;
    let own = std::mem::take(&mut raster.metadata);
    raster.metadata = side_files.complete(own, is_tiff(file.bytes()), raster.size, source.log);
    if matches!(raster.unit, Unit::Metres { .. }) && raster.packing.is_some() {
        tile::locate(&mut raster, file.path(), options.in_mosaic);
    }
    if raster.packing.is_none() {
        raster.unit = unit(&raster, source);
    }
    if let Some(mask) = Mask::beside(&file.input, raster.size, source.log)? {
        raster = raster.edit(move |window, values| mask.apply(window, values, f32::NAN))?;
    }
    let beside = raster.metadata.no_data.filter(|_| declared.is_none());
    let mut voids = void_values(&raster, beside, options.no_data);
    voids.extend(options.collar);
    raster.mark_voids(voids)
}

fn decode(source: &mut ElevationSource) -> Result<Raster> {
    if source.bytes.is_empty() {
        return Err(source.error("the file is empty"));
    }
    let format = match (source.options.raw, foreign(source.bytes)) {
        (Some(_), _) => Format::Raw,
        (None, Some(refusal)) => return Err(source.error(refusal)),
        (None, None) => detect(source.file).unwrap_or(Format::Raw),
    };
    if matches!(format, Format::Raw | Format::Bil | Format::Srtm) {
        check_reach(source)?;
    }
    if matches!(
        format,
        Format::Exr | Format::Esri | Format::Srtm | Format::Raw | Format::Bil | Format::Xyz
    ) {
        source.note_unused_encoding();
    }
    let path = source.path;
    match format {
        Format::Picture(kind) => {
            with_feature!("heightmaps", path, guarded(path, || super::picture::read(source, kind)))
        }
        Format::Tiff => with_feature!("tiff", path, super::tiff::read(source)),
        Format::Exr => with_feature!("exr", path, guarded(path, || super::exr::read(source))),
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

/// Any bytes can pass for samples that have no header, so a downloaded scene could export a private
/// file as its ground. Outside the scene's folder, such a file must therefore be named as a map is.
fn check_reach(source: &ElevationSource) -> Result<()> {
    let Some(folder) = source.options.scene_folder.as_ref() else { return Ok(()) };
    let is_steered = source.options.raw.is_some() || source.path.is_symlink();
    if !is_steered || !source.file.input.store.is_on_disk() {
        return Ok(());
    }
    let [folder, file] = [folder, source.path].map(|path| path.canonicalize().ok());
    let is_allowed = file.is_some_and(|file| {
        let name = extension(&file);
        let is_map = raw::types_by_extension(&name).is_some() || HEADERLESS.contains(&&*name);
        is_map || folder.is_some_and(|folder| file.starts_with(folder))
    });
    let cause = "it lies outside the scene's folder, where samples with no header need a \
                 heightmap's extension, such as .raw; rename it, or move it into that folder";
    is_allowed.then_some(()).ok_or_else(|| source.error(cause))
}

/// The values' unit, taking the metadata into account.
fn unit(raster: &Raster, source: &mut ElevationSource) -> Unit {
    let metadata = &raster.metadata;
    let by_band = metadata.band_unit.as_deref().and_then(length_unit_by_name);
    let is_stated = metadata.scaling.is_some() || by_band.is_some();
    let measured = match raster.unit {
        Unit::Metres { .. } => true,
        _ if source.options.has_heights => false,
        Unit::Floats => is_stated || metadata.transform.is_some(),
        // 8 bits are too few for metres, so such a picture is a rendering of its map.
        Unit::Levels { full } => is_stated || (metadata.transform.is_some() && full > 255.0),
    };
    if !measured {
        return raster.unit;
    }
    if !matches!(raster.unit, Unit::Metres { .. }) && !is_stated {
        let heights = option("heights");
        source.note(format!(
            "it is georeferenced, so took its values as heights; {heights} changes it"
        ));
    }
    let metres = metres_per_unit(metadata, by_band, source);
    let step = metres.copysign(metadata.vertical_step.unwrap_or(1.0));
    if step < 0.0 {
        source.note("its values are depths, so they lie below 0 m");
    }
    let [scale, offset] = metadata.scaling.unwrap_or([1.0, 0.0]);
    // Adding zero keeps a depth of 0 from becoming a height of −0.
    Unit::Metres { scale: scale * step, offset: offset * step + 0.0 }
}

/// As in GDAL, the band's own unit beats that of the vertical system.
fn metres_per_unit(metadata: &Metadata, by_band: Option<f64>, source: &mut ElevationSource) -> f64 {
    if let Some(name) = metadata.band_unit.as_ref().filter(|it| by_band.is_none() && !it.is_empty())
    {
        source.note(format!("ignored the unit {name:?}, which is not known as a length"));
    }
    let cell_unit = metadata.crs.as_ref().filter(|crs| !crs.is_geographic()).and_then(|it| it.unit);
    let feet = cell_unit.filter(|metres| (metres - FOOT).abs() < 1e-4);
    match (by_band.or(metadata.vertical_step.map(f64::abs)), feet) {
        (Some(1.0), _) | (None, None) => 1.0,
        (Some(metres), _) => {
            source.note(format!("converted heights from units of {metres:.4} m"));
            metres
        }
        (None, Some(foot)) => {
            source.note(format!(
                "the heights have no unit: took them as feet, as the cells are; {} makes them metres",
                option("exaggerate").set_to(3.2808)
            ));
            foot
        }
    }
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
