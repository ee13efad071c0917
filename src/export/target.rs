//! Resolves an output path to the file that writing it would replace.

use crate::{Error, Result};
use piste_formats::reach::MAX_LINKS;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};

pub enum Target {
    /// A regular file, or a name that is still free.
    File(PathBuf),
    /// A device, a pipe, or an open descriptor such as `/dev/stdout` sent to a file, which a rename
    /// would cut off from its owner.
    Stream(PathBuf),
}

/// Where [`write_file`](crate::write_file) would write `path`: an absolute path, with links and
/// `..` resolved even through folders that do not exist yet. It changes nothing, and fails as
/// writing would for a folder, a read-only file or a path that cannot exist.
pub fn output_path(path: impl AsRef<Path>) -> Result<PathBuf> {
    match Target::of(path.as_ref()) {
        Ok(Target::File(found) | Target::Stream(found)) => Ok(found),
        Err(cause) => Err(Error::io(path.as_ref(), cause)),
    }
}

impl Target {
    pub fn of(path: &Path) -> io::Result<Self> {
        let spelling = path.as_os_str().to_string_lossy();
        if matches!(spelling.rsplit(std::path::is_separator).next(), Some("" | "." | "..")) {
            return Err(names_a_folder());
        }
        let path = resolve(std::path::absolute(path)?)?;
        match fs::metadata(&path) {
            Ok(found) if found.is_dir() => Err(names_a_folder()),
            Ok(found) if !found.is_file() || is_descriptor(&path) => Ok(Self::Stream(path)),
            Ok(found) if found.permissions().readonly() => {
                Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"))
            }
            Err(cause) if cause.kind() != ErrorKind::NotFound => Err(cause),
            _ => Ok(Self::File(path)),
        }
    }
}

fn names_a_folder() -> io::Error {
    io::Error::new(ErrorKind::IsADirectory, "this names a folder; give a file's name")
}

fn is_descriptor(path: &Path) -> bool {
    path.starts_with("/proc") || path.starts_with("/dev/fd")
}

/// Resolves links and `..` as `realpath -m` does: a missing part counts as a plain folder.
fn resolve(mut path: PathBuf) -> io::Result<PathBuf> {
    'spelling: for _ in 0..=MAX_LINKS {
        let (mut resolved, mut parts) = (PathBuf::new(), path.components());
        while let Some(part) = parts.next() {
            if part == Component::ParentDir {
                resolved.pop();
                continue;
            }
            resolved.push(part);
            let is_last = parts.clone().next().is_none();
            if !(is_last && is_descriptor(&resolved))
                && let Ok(link) = fs::read_link(&resolved)
            {
                path = resolved.with_file_name(link).components().chain(parts).collect();
                continue 'spelling;
            }
        }
        return Ok(resolved);
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use std::os::unix::fs::symlink;

    #[test]
    fn links_and_missing_folders_resolve_as_the_system_would() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().canonicalize().unwrap();
        fs::create_dir_all(root.join("a/b")).unwrap();
        for (link, to) in [("deep", "a/b"), ("dangling", "none/../a/f"), ("loop", "loop")] {
            symlink(to, root.join(link)).unwrap();
        }
        for spelling in ["a/f", "deep/../f", "x/y/../../deep/./../f", "x/../dangling"] {
            assert_eq!(output_path(root.join(spelling)).unwrap(), root.join("a/f"), "{spelling}");
        }
        assert!(output_path(root.join("loop")).unwrap_err().to_string().contains("loop"));
        assert!(!root.join("x").exists());
    }
}
