//! A name that one file gives another in, the file that it means out.
//!
//! Such names were often typed on Windows, so either slash and any case will do.

use std::path::{Path, PathBuf};

/// The folder that a file's relative names start from.
pub fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The regular file that `name` means, seen from `folder`. An exact match wins.
pub fn find(folder: &Path, name: &str) -> Option<PathBuf> {
    let name = name.replace('\\', "/");
    let exact = folder.join(&name);
    if exact.is_file() {
        return Some(exact);
    }
    let step =
        |folder: PathBuf, part: &std::ffi::OsStr| {
            let exact = Some(folder.join(part)).filter(|path| path.exists());
            exact.or_else(|| {
                let wanted = part.to_string_lossy().to_lowercase();
                let names = Path::new(".")
                    .join(&folder)
                    .read_dir()
                    .ok()?
                    .flatten()
                    .map(|entry| entry.file_name());
                Some(folder.join(
                    names.filter(|name| name.to_string_lossy().to_lowercase() == wanted).min()?,
                ))
            })
        };
    Path::new(&name).iter().try_fold(folder.to_owned(), step).filter(|path| path.is_file())
}
