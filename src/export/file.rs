//! Atomic file writes: to a temporary file beside the target, which is synced and then renamed.

use super::target::Target;
use crate::{Error, Result};
use piste_formats::beside::folder_of;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The temporary files being written; `None` once writing has been abandoned.
static PENDING: Mutex<Option<Vec<PathBuf>>> = Mutex::new(Some(Vec::new()));

/// Makes the file at `path` from what `write` writes, or leaves it as it was.
///
/// The new file is on the disk before it replaces the old one, and keeps that one's permissions.
/// Missing folders are made, a symbolic link is followed, and a device or a pipe is written
/// directly. The writer is buffered. To stop with an error of this library, wrap it in
/// [`io::Error::other`]: this function returns it unwrapped.
///
/// ```no_run
/// piste::write_file("out/hello.txt", |out| writeln!(out, "hello"))?;
/// # Ok::<(), piste::Error>(())
/// ```
pub fn write_file<T>(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<T>,
) -> Result<T> {
    let path = path.as_ref();
    let written = Target::of(path).and_then(|target| match target {
        Target::Stream(stream) => {
            let stream = File::options().append(true).open(stream)?;
            let value = fill(&stream, write)?;
            close(stream).map(|()| value)
        }
        Target::File(file) => {
            // Create the folders as spelled, so that a path such as `new/../file` can be opened.
            let _ = fs::create_dir_all(folder_of(path));
            replace(&file, write)
        }
    });
    written.map_err(|cause| cause.downcast().unwrap_or_else(|cause| Error::io(path, cause)))
}

/// Deletes the temporary files of unfinished [`write_file`] calls on all threads, and makes later
/// calls fail. Call this just before the process exits, as from a Ctrl-C handler's thread.
pub fn abandon_writes() {
    let mut pending = pending();
    for path in pending.take().unwrap_or_default() {
        // Nothing more can be done about a file that will not go.
        let _ = fs::remove_file(path);
    }
}

fn pending() -> MutexGuard<'static, Option<Vec<PathBuf>>> {
    PENDING.lock().unwrap_or_else(PoisonError::into_inner)
}

fn fill<T>(file: &File, write: impl FnOnce(&mut dyn Write) -> io::Result<T>) -> io::Result<T> {
    let mut out = BufWriter::with_capacity(1 << 16, file);
    let value = write(&mut out)?;
    out.flush()?;
    Ok(value)
}

/// Closes a file and reports any error. Dropping the file would ignore it, and closing is where NFS
/// reports a full disk or a spent quota.
fn close(file: File) -> io::Result<()> {
    #[cfg(unix)]
    nix::unistd::close(file)?;
    #[cfg(not(unix))]
    drop(file);
    Ok(())
}

fn replace<T>(target: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<T>) -> io::Result<T> {
    let kept = fs::metadata(target).ok().map(|old| old.permissions());
    let folder = folder_of(target);
    fs::create_dir_all(folder)?;
    let (file, temporary) = Temporary::create(folder)?;
    if let Some(permissions) = kept {
        // Some file systems have no permissions to set.
        let _ = file.set_permissions(permissions);
    }
    let value = fill(&file, write)?;
    // Sync first, or a power cut just after the rename could lose both the old file and the new.
    file.sync_all().or_else(|cause| match cause.kind() {
        // Some network file systems have no way to sync.
        io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput => Ok(()),
        _ => Err(cause),
    })?;
    close(file)?;
    fs::rename(&temporary.0, target)?;
    Ok(value)
}

/// A file that is removed when this is dropped, or when writing is abandoned.
struct Temporary(PathBuf);

impl Temporary {
    fn create(folder: &Path) -> io::Result<(File, Self)> {
        // Hold the lock while the file is made, so that `abandon_writes` cannot miss it.
        let mut pending = pending();
        let pending = pending.as_mut().ok_or(io::ErrorKind::Interrupted)?;
        // `create_new` gives ordinary permissions, where a temporary file's are private.
        let mut builder = tempfile::Builder::new();
        let made = builder.prefix(".piste-").make_in(folder, |path| File::create_new(path))?;
        let (file, path) = made.keep()?;
        pending.push(path.clone());
        Ok((file, Self(path)))
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        // After a rename nothing is left to remove.
        let _ = fs::remove_file(&self.0);
        pending().iter_mut().for_each(|paths| paths.retain(|path| *path != self.0));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn put(path: &Path, text: &str) -> Result<()> {
        write_file(path, |out| out.write_all(text.as_bytes()))
    }

    #[test]
    fn a_failure_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("new/deep/file");
        put(&path, "old").unwrap();
        let failed = write_file(&path, |out| {
            out.write_all(&[0; 1 << 20])?;
            Err::<(), _>(io::Error::other(Error::setting("budget", "too low")))
        });
        assert_eq!(failed.unwrap_err().to_string(), "budget: too low");
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(path.parent().unwrap()).unwrap().count(), 1);
    }

    #[test]
    fn folders_are_refused_by_name() {
        let folder = tempfile::tempdir().unwrap();
        for path in [folder.path().to_owned(), folder.path().join("missing/")] {
            assert!(put(&path, "").unwrap_err().to_string().contains("names a folder"));
        }
    }

    #[cfg(unix)]
    #[test]
    fn links_and_permissions_survive() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let folder = tempfile::tempdir().unwrap();
        let [file, link, plain] = ["file", "link", "plain"].map(|name| folder.path().join(name));
        let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
        symlink("file", &link).unwrap();
        put(&link, "first").unwrap();
        fs::write(&plain, "").unwrap();
        assert_eq!(mode(&file), mode(&plain));
        fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
        put(&link, "second").unwrap();
        assert!(link.is_symlink());
        assert_eq!((fs::read_to_string(&file).unwrap().as_str(), mode(&file)), ("second", 0o640));
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_full_device_is_an_error() {
        let message = put(Path::new("/dev/full"), "text").unwrap_err().to_string();
        assert!(message.starts_with("/dev/full: No space left"), "{message}");
    }
}
