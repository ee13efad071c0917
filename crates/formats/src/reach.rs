//! The rule for which files an input may lead to.
//!
//! The user chooses one file or folder, but its author chooses the names and the links in it. Were
//! those followed anywhere, a download could put any file of the disk into an export. So a file is
//! read only if, with every link resolved, it lies
//!
//! - in or below the folder of what the user chose;
//! - in a folder beside that one which has a usual name, such as `textures`; or
//! - in or below a path that was given in the option `assets`.
//!
//! No message may depend on whether a file beyond this reach exists.

use super::beside::{folded, folder_of};
use piste_scene::mention::option;
use piste_scene::{Error, Result};
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

/// As many links in one path as Linux follows.
pub const MAX_LINKS: usize = 40;

/// Ends each message about a file that is beyond reach, or may be.
pub fn readable_folders() -> String {
    format!("the folders that may be read ({} adds one)", option("assets"))
}

const MODEL_FOLDERS: [&str; 10] = [
    "textures",
    "texture",
    "tex",
    "images",
    "image",
    "img",
    "sourceimages",
    "materials",
    "material",
    "maps",
];
const SSX_FOLDERS: [&str; 2] = ["textures", "lightmaps"];
const QUAKE3_FOLDERS: [&str; 9] =
    ["textures", "scripts", "env", "gfx", "models", "sprites", "icons", "levelshots", "menu"];

/// Where a kind of file keeps what it shares with others.
#[derive(Clone, Copy, Default)]
pub enum Layout {
    #[default]
    Model,
    /// SSX 3 keeps its pictures two folders up.
    Ssx,
    Quake3,
}

impl Layout {
    /// Whether a file is in one of the usual places around `home`. Both paths are canonical.
    fn shares(self, home: &Path, file: &Path) -> bool {
        let name_in = |steps_up| {
            Some(folded(file.strip_prefix(home.ancestors().nth(steps_up)?).ok()?.iter().next()?))
        };
        let is_in = |steps_up, usual: &[&str]| {
            name_in(steps_up).is_some_and(|name| usual.contains(&name.as_str()))
        };
        match self {
            Self::Model => is_in(1, &MODEL_FOLDERS),
            Self::Ssx => is_in(1, &SSX_FOLDERS) || is_in(2, &SSX_FOLDERS),
            Self::Quake3 => {
                is_in(1, &QUAKE3_FOLDERS) || name_in(1).is_some_and(|name| name.ends_with(".pk3"))
            }
        }
    }
}

/// The files that one input may lead to. The default holds none.
#[derive(Clone, Default)]
pub struct Reach {
    /// The file or the folder that the user, or the user's scene file, named.
    pub chosen: Option<Arc<Path>>,
    pub assets: Arc<[PathBuf]>,
    pub layout: Layout,
    /// The canonical form of each folder that was met, which takes a system call for each part.
    resolved: Arc<Mutex<BTreeMap<OsString, Option<PathBuf>>>>,
}

impl Reach {
    /// The chosen folder, or the chosen file's. A file that is opened through a link has both the
    /// link's folder and its own.
    pub fn homes(&self) -> Vec<PathBuf> {
        let Some(chosen) = self.chosen.as_deref().map(Path::to_owned) else { return Vec::new() };
        if chosen.is_dir() {
            return vec![chosen];
        }
        let target = |link: &PathBuf| Some(folder_of(link).join(link.read_link().ok()?));
        let names = std::iter::successors(Some(chosen), target).take(MAX_LINKS);
        names.map(|name| folder_of(&name).to_owned()).collect()
    }

    /// Whether a file or a folder exists, and is within reach.
    pub fn holds(&self, path: &Path) -> bool {
        let Some(path) = self.canonical(path) else { return false };
        let is_near = |home: PathBuf| path.starts_with(&home) || self.layout.shares(&home, &path);
        self.homes().iter().flat_map(|home| self.resolve(home)).any(is_near)
            || self.assets.iter().flat_map(|it| self.resolve(it)).any(|it| path.starts_with(it))
    }

    fn canonical(&self, path: &Path) -> Option<PathBuf> {
        match path.symlink_metadata().ok()?.is_file() {
            true => Some(self.resolve(folder_of(path))?.join(path.file_name()?)),
            false => path.canonicalize().ok(),
        }
    }

    fn resolve(&self, folder: &Path) -> Option<PathBuf> {
        let mut resolved = self.resolved.lock().ok()?;
        resolved.entry(folder.into()).or_insert_with(|| folder.canonicalize().ok()).clone()
    }

    /// Whether a search should stop at this path: a file within reach, or any link in a folder that
    /// is. A link that leads too far is then refused by name, whether or not its target exists.
    pub fn shows(&self, path: &Path) -> bool {
        (path.is_file() && self.holds(path)) || (path.is_symlink() && self.holds(folder_of(path)))
    }

    /// Refuses to read a path, unless it was chosen or is a regular file within reach.
    pub fn check(&self, path: &Path) -> Result<()> {
        match self.chosen.as_deref() == Some(path) || (path.is_file() && self.holds(path)) {
            true => Ok(()),
            false => {
                Err(Error::file(path, format!("it is a link to no file in {}", readable_folders())))
            }
        }
    }
}
