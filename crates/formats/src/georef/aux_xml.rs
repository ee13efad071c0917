//! Reads the metadata in GDAL's `.aux.xml`.

use super::metadata::Metadata;
use super::prj;
use crate::text::parse_number;
use glam::DAffine2;
use roxmltree::{Document, Node};

/// The deepest nesting of elements, which is checked first because the parser recurses.
const MAX_NESTING: isize = 64;

/// The error is what is wrong with the text.
pub fn parse(text: &str) -> Result<Metadata, String> {
    if nesting(text) > MAX_NESTING {
        return Err(format!("its elements are nested over {MAX_NESTING} deep"));
    }
    let document = Document::parse(text.trim()).map_err(|fault| fault.to_string())?;
    let root = document.root_element();
    let bands = Vec::from_iter(root.children().filter(|it| it.has_tag_name("PAMRasterBand")));
    let band = |number| bands.iter().find(|it| it.attribute("band") == Some(number)).copied();
    let number = |number, name| parse_number(child(band(number)?, name)?);
    // ArcGIS keeps the system in a block of its own.
    let esri = || root.descendants().find(|it| it.has_tag_name("WKT"))?.text();
    let system = child(root, "SRS").or_else(esri).map(prj::parse).unwrap_or_default();
    let [scale, offset] = ["Scale", "Offset"].map(|name| number("1", name));
    let [red, green, blue] = ["1", "2", "3"].map(|band| number(band, "NoDataValue"));
    Ok(Metadata {
        transform: child(root, "GeoTransform").map(transform).transpose()?,
        no_data: red,
        no_data_colour: red.zip(green).zip(blue).map(|((red, green), blue)| [red, green, blue]),
        scaling: scale.or(offset).map(|_| [scale.unwrap_or(1.0), offset.unwrap_or(0.0)]),
        band_unit: band("1").and_then(|band| child(band, "UnitType")).map(String::from),
        ..system
    })
}

fn nesting(text: &str) -> isize {
    let step = |tag: &str| match tag.split('>').next().unwrap_or_default() {
        tag if tag.starts_with('/') => -1,
        tag => isize::from(!tag.ends_with('/') && !tag.starts_with(['?', '!'])),
    };
    let depths = text.split('<').skip(1).scan(0, |depth, tag| {
        *depth += step(tag);
        Some(*depth)
    });
    depths.max().unwrap_or(0)
}

fn child<'a>(parent: Node<'a, '_>, name: &str) -> Option<&'a str> {
    Some(parent.children().find(|it| it.has_tag_name(name))?.text()?.trim())
}

fn transform(text: &str) -> Result<DAffine2, String> {
    let numbers: Option<Vec<_>> = text.split(',').map(|it| parse_number(it.trim())).collect();
    match numbers.as_deref() {
        Some(&[x, a, b, y, c, d]) => Ok(DAffine2::from_cols_array(&[a, c, b, d, x, y])),
        _ => Err("its GeoTransform is not six numbers".into()),
    }
}
