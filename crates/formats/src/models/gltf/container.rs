//! Where a glTF file's bytes are: in the chunks of a `.glb`, in data URIs, or in files beside it.

use crate::beside;
use crate::draft::Draft;
use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use gltf::binary::Error::{Io, Length, Version};
use gltf::{Error::Binary, Glb};
use percent_encoding::percent_decode_str;
use serde_json::Value;
use std::borrow::Cow;
use std::path::PathBuf;

type Chunk<'a> = Cow<'a, [u8]>;

/// The JSON, and the binary chunk if there is one.
pub fn chunks(bytes: &[u8]) -> Result<(Chunk<'_>, Option<Chunk<'_>>), String> {
    if !bytes.starts_with(&b"glTF"[..bytes.len().min(4)]) {
        return Ok((bytes.into(), None));
    } else if let Some([..12, 0, 0, 0]) = bytes.get(8..12) {
        // The crate's subtraction would overflow.
        return Err("damaged: it claims to be shorter than its header".into());
    }
    Glb::from_slice(bytes).map(|glb| (glb.json, glb.bin)).map_err(|fault| match fault {
        Binary(Version(version)) => format!("this is glTF version {version}, and only 2.0 is read"),
        Binary(Length { .. } | Io(_)) => format!("cut short after {} bytes", bytes.len()),
        _ => format!("damaged: {fault}"),
    })
}

/// What a `uri` stands for.
pub enum Resource {
    Data(Vec<u8>),
    File(PathBuf),
    /// Why it cannot be had, with its name.
    Absent(String),
}

/// Fails only for a damaged data URI.
pub fn resolve(uri: &str, draft: &mut Draft) -> Result<Resource, String> {
    let is_scheme =
        |name: &str| name.len() > 1 && name.bytes().all(|it| it.is_ascii_alphanumeric());
    let shown = || String::from_iter(uri.chars().take(200).filter(|sign| !sign.is_control()));
    let name = match uri.split_once(':').filter(|(scheme, _)| is_scheme(scheme)) {
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case("data") => {
            return decode_data(rest).map(Resource::Data).ok_or("its data URI is damaged".into());
        }
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case("file") => {
            rest.strip_prefix("//").unwrap_or(rest)
        }
        Some((_, rest)) if rest.starts_with("//") => {
            return Ok(Resource::Absent(format!("{} is a URL, and none is fetched", shown())));
        }
        _ => uri,
    };
    // Some exporters do not escape a name, even if it has a % in it.
    let names = [percent_decode_str(name).decode_utf8_lossy(), name.into()];
    let folders = [beside::folder_of(draft.path)];
    let found = names.iter().find_map(|name| draft.materials.locate(&folders, name));
    let absent = || Resource::Absent(draft.materials.store.absence(&shown()));
    Ok(found.map_or_else(absent, Resource::File))
}

/// Records the file of every `uri`, in pictures that are not drawn and in extensions too.
pub fn record_names(json: &Value, draft: &mut Draft) {
    if let Some(uri) = json["uri"].as_str().filter(|uri| !uri.starts_with("data:")) {
        // A fault counts only where the resource is used.
        let _ = resolve(uri, draft);
    }
    let members = json.as_object().into_iter().flat_map(|members| members.values());
    members.chain(json.as_array().into_iter().flatten()).for_each(|it| record_names(it, draft));
}

fn decode_data(uri: &str) -> Option<Vec<u8>> {
    let (kind, data) = uri.split_once(',')?;
    let mut data = Vec::from_iter(percent_decode_str(data));
    if !kind.to_ascii_lowercase().ends_with("base64") {
        return Some(data);
    }
    data.retain(|byte| !byte.is_ascii_whitespace() && *byte != b'=');
    STANDARD_NO_PAD.decode(data).ok()
}
