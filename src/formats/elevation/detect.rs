//! A file's name and first bytes in, its format out.
//!
//! Content decides. Only formats without a signature go by their name.

use super::{esri, extension, raw, srtm};
use crate::formats::text::{self, Commas, Words};
use image::ImageFormat;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Picture(ImageFormat),
    Tiff,
    Exr,
    PlainNetpbm,
    BinaryNetpbm,
    Esri,
    Srtm,
    Raw,
    Zip,
    Gzip,
}

pub fn detect(path: &Path, bytes: &[u8]) -> Option<Format> {
    let named = by_name(path, bytes);
    // Heights can begin with any few bytes, so a fitting name and length beat a short signature.
    let headerless = named.filter(|_| raw::is_square(bytes));
    long_signature(bytes).or(headerless).or_else(|| short_signature(bytes)).or(named)
}

fn long_signature(bytes: &[u8]) -> Option<Format> {
    Some(match bytes.first_chunk()? {
        b"\x89PNG" => Format::Picture(ImageFormat::Png),
        b"II*\0" | b"MM\0*" | b"II+\0" | b"MM\0+" => Format::Tiff,
        b"v/1\x01" => Format::Exr,
        b"PK\x03\x04" => Format::Zip,
        _ => return None,
    })
}

fn short_signature(bytes: &[u8]) -> Option<Format> {
    match bytes {
        [0xff, 0xd8, 0xff, ..] => Some(Format::Picture(ImageFormat::Jpeg)),
        [b'B', b'M', _, _, _, _, 0, 0, 0, 0, ..] => Some(Format::Picture(ImageFormat::Bmp)),
        [0x1f, 0x8b, 8, ..] => Some(Format::Gzip),
        [b'P', b'5' | b'6', b' ' | b'\t' | b'\r' | b'\n' | b'#', ..] => Some(Format::BinaryNetpbm),
        _ => match Words::new(Path::new(""), &text::head(bytes), Commas::Separate).next()? {
            "P2" | "P3" | "p2" | "p3" => Some(Format::PlainNetpbm),
            word => esri::starts_with(word).then_some(Format::Esri),
        },
    }
}

/// What a file is, if it is in a well-known format that is not read, and what to save it as.
pub fn foreign(bytes: &[u8]) -> Option<[&'static str; 2]> {
    Some(match bytes {
        [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => {
            ["a WebP picture", "PNG"]
        }
        _ if bytes.starts_with(b"GIF8") => ["a GIF picture", "PNG"],
        _ if bytes.starts_with(b"8BPS") => ["a Photoshop file", "PNG or TIFF"],
        _ if bytes.starts_with(b"\x93NUMPY") => ["a NumPy array", "TIFF or EXR"],
        _ if bytes.starts_with(b"\x89HDF") || bytes.starts_with(b"CDF\x01") => {
            ["a netCDF or HDF file", "GeoTIFF"]
        }
        _ if bytes.starts_with(b"glTF") => ["a glTF model", "OBJ"],
        _ => return None,
    })
}

fn by_name(path: &Path, bytes: &[u8]) -> Option<Format> {
    match extension(path).as_str() {
        "hgt" => Some(Format::Srtm),
        "tga" => Some(Format::Picture(ImageFormat::Tga)),
        other if raw::types_by_extension(other).is_some() => Some(Format::Raw),
        _ => srtm::is_tile(path, bytes).then_some(Format::Srtm),
    }
}
