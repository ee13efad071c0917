//! Reads a user's file into memory, within a size limit.

use piste_scene::{Error, Result};
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// The largest file that is read: above the largest heightmap, 16,385² samples of 4 × 32 bits.
const MAX_BYTES: u64 = 5 << 30;
/// How much is read before the format has been recognised.
pub const HEAD_BYTES: u64 = 1 << 16;

pub fn read(path: &Path) -> Result<Vec<u8>> {
    let failed = |cause| Error::io(path, cause);
    let too_large =
        || Error::file(path, format!("it is over the limit of {} GiB", MAX_BYTES >> 30));
    let mut file = File::open(path).map_err(failed)?;
    let about = file.metadata().map_err(failed)?;
    if about.len() > MAX_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    file.by_ref().take(HEAD_BYTES).read_to_end(&mut bytes).map_err(failed)?;
    if is_device(&about) && bytes.len() as u64 == HEAD_BYTES {
        return Err(Error::file(path, "this is a device, not a file"));
    }
    let rest = (about.len() as usize).saturating_sub(bytes.len());
    bytes.try_reserve_exact(rest).map_err(|cause| failed(cause.into()))?;
    file.take(MAX_BYTES).read_to_end(&mut bytes).map_err(failed)?;
    if bytes.len() as u64 > MAX_BYTES { Err(too_large()) } else { Ok(bytes) }
}

/// Whether the file is a device. A pipe ends, but a device such as `/dev/zero` does not.
fn is_device(about: &std::fs::Metadata) -> bool {
    #[cfg(unix)]
    return std::os::unix::fs::FileTypeExt::is_char_device(&about.file_type());
    #[cfg(not(unix))]
    return !about.is_file() && about.len() > 0;
}
