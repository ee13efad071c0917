//! The one error type of the library.

#![warn(missing_docs)]

use crate::mention::{Mention, option, spell};
use std::path::{Path, PathBuf};

/// The result of anything in this library that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something failed. An error prints as one line that names the file or the setting, and the
/// cause. Settings are named by their Rust fields; see [`Error::spelled`] for other names.
#[derive(Debug, thiserror::Error)]
#[error("{}", self.spelled(Mention::as_field))]
#[non_exhaustive]
pub enum Error {
    /// The system could not read or write a file.
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        source: std::io::Error,
    },
    /// A file is truncated, malformed, ambiguous or over a limit.
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// Where in the file the fault is, and what it is.
        cause: String,
        /// Another file that this one refers to, if the fault is that it is missing or bad.
        named: Option<PathBuf>,
        /// `cause`, with placeholders for the settings that it mentions.
        #[doc(hidden)]
        marked: String,
    },
    /// A setting or an argument has a value that cannot work.
    #[non_exhaustive]
    Setting {
        /// The setting, with dashes between its words, as in `max-samples`.
        name: &'static str,
        /// What is wrong with the value.
        cause: String,
        /// The whole line, with placeholders for the settings that it mentions.
        #[doc(hidden)]
        marked: String,
    },
}

impl Error {
    /// The error's message, with each setting that it mentions named by `spelling`.
    pub fn spelled<'a>(&'a self, spelling: impl Fn(Mention<'a>) -> String) -> String {
        match self {
            Self::Io { path, source } => format!("{}: {source}", path.display()),
            Self::File { path, marked, .. } => {
                format!("{}: {}", path.display(), spell(marked, spelling))
            }
            Self::Setting { marked, .. } => spell(marked, spelling),
        }
    }

    /// The message with its placeholders unfilled, for quoting in a note or in another error.
    #[doc(hidden)]
    pub fn marked(&self) -> String {
        self.spelled(|mention| mention.to_string())
    }

    #[doc(hidden)]
    pub fn io(path: &Path, source: std::io::Error) -> Self {
        let path = path.to_owned();
        Self::Io { path, source }
    }

    #[doc(hidden)]
    pub fn file(path: &Path, cause: impl Into<String>) -> Self {
        let (path, marked) = (path.to_owned(), cause.into());
        Self::File { path, cause: spell(&marked, Mention::as_field), named: None, marked }
    }

    /// Records that this file's error was caused by `inner`, an error in a file that it refers to.
    #[doc(hidden)]
    pub fn caused_by(mut self, inner: Self) -> Self {
        if let (Self::File { named, .. }, Self::Io { path, .. } | Self::File { path, .. }) =
            (&mut self, inner)
        {
            *named = Some(path);
        }
        self
    }

    /// Turns a file error into one about the argument `name`, for data that came from no file.
    #[doc(hidden)]
    pub fn about(self, name: &'static str) -> Self {
        match self {
            Self::File { marked, .. } => Self::setting(name, marked),
            other => other,
        }
    }

    /// Like [`Error::about`], but keeps an error that has a path, such as a texture file's.
    #[doc(hidden)]
    pub fn about_data(self, name: &'static str) -> Self {
        match &self {
            Self::File { path, .. } if path.as_os_str().is_empty() => self.about(name),
            _ => self,
        }
    }

    #[doc(hidden)]
    pub fn setting(name: &'static str, cause: impl Into<String>) -> Self {
        Self::field(option(name).of(""), cause)
    }

    /// An error in a setting whose owning type is known.
    #[doc(hidden)]
    pub fn field(setting: Mention<'static>, cause: impl Into<String>) -> Self {
        let cause = cause.into();
        let marked = format!("{setting}: {cause}");
        Self::Setting { name: setting.name, cause: spell(&cause, Mention::as_field), marked }
    }
}

/// An error that names the setting, unless the condition holds.
pub fn require(holds: bool, name: &'static str, cause: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::setting(name, cause)) }
}

/// Says why not, if the system will not give the memory for so many things of so many bytes each.
///
/// A failed allocation aborts the process, so this makes a trial reservation before the work, while
/// an error can still be returned. It touches no page, and so takes no time.
pub fn room_for(count: u64, bytes_each: u64, things: &str) -> Result<(), String> {
    /// A process that cannot get this much is lost anyway.
    const TRIFLE: u64 = 32 << 20;
    let (mut probe, bytes) = (Vec::<u8>::new(), count.saturating_mul(bytes_each));
    let is_granted = bytes <= TRIFLE
        || usize::try_from(bytes).is_ok_and(|bytes| probe.try_reserve_exact(bytes).is_ok());
    std::hint::black_box(probe);
    is_granted.then_some(()).ok_or_else(|| {
        let gigabytes = bytes as f64 / 1e9;
        format!("{count} {things} need {gigabytes:.2} GB of memory, and the system will not give that much")
    })
}

/// Refuses a point that is not a number, or too far out to compute with.
pub fn check_points(name: &'static str, points: impl IntoIterator<Item = [f64; 3]>) -> Result<()> {
    match points.into_iter().position(|point| !point.iter().all(|metres| metres.abs() <= 1e15)) {
        Some(index) => {
            Err(Error::setting(name, format!("point {index} is not within 1e15 m of the origin")))
        }
        None => Ok(()),
    }
}

/// Refuses a triangle with an index that is not below `vertices`.
pub fn check_indices(triangles: &[[u32; 3]], vertices: usize) -> Result<()> {
    match triangles.as_flattened().iter().find(|&&at| at as usize >= vertices) {
        Some(index) => {
            let cause = format!("index {index} is beyond the {vertices} vertices");
            Err(Error::setting("triangles", cause))
        }
        None => Ok(()),
    }
}
