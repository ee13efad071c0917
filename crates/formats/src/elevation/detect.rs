//! Detects an elevation file's format from its name and its first bytes.
//!
//! Content decides. Only formats without a signature go by their name.

use super::{bil, esri, hdr, raw, srtm, xyz};
use crate::input::{Contents, Input, is_tiff};
use crate::log::Log;
use crate::text::{self, Commas, Words};
use crate::{extension, fault};
use piste_scene::Error;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    /// A picture format, named by its usual extension.
    Picture(&'static str),
    Tiff,
    Exr,
    PlainNetpbm,
    BinaryNetpbm,
    Esri,
    Bil,
    Xyz,
    Srtm,
    Raw,
    Zip,
    Gzip,
}

pub fn detect(file: &Contents) -> Option<Format> {
    let (path, bytes) = (file.path(), file.bytes());
    long_signature(bytes)
        .or_else(|| has_header_file(file).then_some(Format::Bil))
        .or_else(|| by_own_content(path, bytes))
        .or_else(|| is_point_list(bytes).then_some(Format::Xyz))
        .or_else(|| match &*extension(path) {
            // Go by the name, so that the format's own reader says what is wrong.
            "bil" | "bip" | "bsq" => Some(Format::Bil),
            "xyz" | "csv" => Some(Format::Xyz),
            "asc" if text::head(bytes).contains('\0') => Some(Format::Esri),
            _ => None,
        })
}

/// The error of a build that reads no heightmaps. It names the one feature that this file needs.
pub fn refusal(inputs: &[Input], opened: Option<Contents>) -> Error {
    let feature = match opened.as_ref().and_then(detect) {
        Some(Format::Tiff) => "tiff",
        Some(Format::Exr) => "exr",
        Some(Format::Zip | Format::Gzip) => "archives",
        Some(Format::Picture("webp")) => "geo",
        _ => "heightmaps",
    };
    fault::lacks(opened.as_ref().map_or_else(|| &*inputs[0].path, Contents::path), feature)
}

/// Whether the file has an elevation format's signature, or the extension of a format that has
/// none. Formats that are refused by name count too.
pub fn recognise(path: &Path, bytes: &[u8]) -> bool {
    let named = ["bil", "bip", "bsq", "xyz", "csv"].contains(&&*extension(path));
    named || by_own_content(path, bytes).is_some() || foreign(bytes).is_some()
}

/// Whether the file is binary samples that a `.hdr` beside it describes.
pub fn has_header_file(file: &Contents) -> bool {
    let samples = match &*extension(file.path()) {
        "bil" | "bip" | "bsq" | "flt" => return bil::header_file(&file.input).is_some(),
        "hgt" | "tga" => false,
        _ => text::is_binary(&text::head(file.bytes())) && short_signature(file.bytes()).is_none(),
    };
    let header = samples.then(|| bil::header_file(&file.input)?.load(&mut Log::default()).ok());
    header.flatten().is_some_and(|header| hdr::recognise(&text::head(header.bytes())))
}

/// Whether the file starts as lines of x, y and z do.
pub fn is_point_list(bytes: &[u8]) -> bool {
    xyz::recognise(&text::head(bytes))
}

fn by_own_content(path: &Path, bytes: &[u8]) -> Option<Format> {
    let named = by_name(path, bytes);
    // Heights can begin with any few bytes, so a fitting name and length beat a short signature.
    let headerless = named.filter(|_| raw::is_square(bytes));
    long_signature(bytes).or(headerless).or_else(|| short_signature(bytes)).or(named)
}

fn long_signature(bytes: &[u8]) -> Option<Format> {
    Some(match bytes.first_chunk()? {
        b"\x89PNG" => Format::Picture("png"),
        _ if is_tiff(bytes) => Format::Tiff,
        b"RIFF" if bytes[4..].get(4..8) == Some(b"WEBP") => Format::Picture("webp"),
        b"v/1\x01" => Format::Exr,
        b"PK\x03\x04" => Format::Zip,
        _ => return None,
    })
}

fn short_signature(bytes: &[u8]) -> Option<Format> {
    match bytes {
        [0xff, 0xd8, 0xff, ..] => Some(Format::Picture("jpeg")),
        [b'B', b'M', _, _, _, _, 0, 0, 0, 0, ..] => Some(Format::Picture("bmp")),
        [0x1f, 0x8b, 8, ..] => Some(Format::Gzip),
        [b'P', b'5' | b'6', b' ' | b'\t' | b'\r' | b'\n' | b'#', ..] => Some(Format::BinaryNetpbm),
        _ => match Words::new(Path::new(""), &text::head(bytes), Commas::Separate).next()? {
            "P2" | "P3" | "p2" | "p3" => Some(Format::PlainNetpbm),
            word => esri::starts_with(word).then_some(Format::Esri),
        },
    }
}

/// Why a file is not read and how to convert it, if it is in a well-known format.
pub fn foreign(bytes: &[u8]) -> Option<String> {
    const TRANSLATE: &str = "convert it to GeoTIFF with `gdal_translate`";
    let starts = |signatures: &[&[u8]]| signatures.iter().any(|it| bytes.starts_with(it));
    let head = text::head(&bytes[..bytes.len().min(512)]);
    // DTED's first label sometimes follows up to two tape labels of 80 bytes.
    let is_dted = [0, 80, 160].iter().any(|&at| bytes.get(at..at + 4) == Some(b"UHL1"));
    let (what, advice) = match () {
        () if starts(&[b"GIF8"]) => ("a GIF picture", "save it as PNG"),
        () if starts(&[b"8BPS"]) => ("a Photoshop file", "save it as PNG or TIFF"),
        () if starts(&[b"\x93NUMPY"]) => ("a NumPy array", "save it as TIFF or EXR"),
        () if starts(&[b"glTF"]) => {
            return Some(
                "this is a glTF model, not a heightmap; unpack it, and open it by itself".into(),
            );
        }
        () if starts(&[b"TERRAGEN"]) => ("a Terragen file", TRANSLATE),
        () if starts(&[b"CDF\x01", b"CDF\x02", b"CDF\x05"]) => ("a netCDF file", TRANSLATE),
        () if starts(&[b"\x89HDF"]) => ("a netCDF or HDF file", TRANSLATE),
        () if starts(&[b"\x0e\x03\x13\x01"]) => ("an HDF file", TRANSLATE),
        () if starts(&[b"EHFA_HEADER"]) => ("an ERDAS Imagine file", TRANSLATE),
        () if starts(&[b"LASF"]) => {
            ("a LAS point cloud", "convert it to GeoTIFF with `pdal translate` and writers.gdal")
        }
        () if is_dted && starts(&[b"UHL1", b"VOL", b"HDR"]) => ("a DTED file", TRANSLATE),
        () if head.trim_start().starts_with('<') && head.contains("<VRTDataset") => (
            "a GDAL VRT file",
            "name its tiles instead, or convert it to GeoTIFF with `gdal_translate`",
        ),
        () => return None,
    };
    Some(format!("this is {what}, which is not read; {advice}"))
}

fn by_name(path: &Path, bytes: &[u8]) -> Option<Format> {
    match extension(path).as_str() {
        "hgt" => Some(Format::Srtm),
        "tga" => Some(Format::Picture("tga")),
        other if raw::types_by_extension(other).is_some() => Some(Format::Raw),
        _ => srtm::is_tile(path, bytes).then_some(Format::Srtm),
    }
}
