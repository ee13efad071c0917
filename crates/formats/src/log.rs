//! What readers assumed, and which files they opened.

use super::input::Input;
use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// Entries are deduplicated, since many tiles may repeat one.
#[derive(Debug, Default)]
pub struct Log {
    pub notes: Vec<String>,
    /// In the order in which they were first read.
    pub files: Vec<PathBuf>,
    recorded: BTreeSet<OsString>,
    /// The paths that inputs name, whether or not they were read.
    pub named: BTreeSet<PathBuf>,
    /// The folders that were given as inputs.
    pub folders: Vec<PathBuf>,
}

impl Log {
    pub fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Keeps outputs away from inputs, whether or not they will be read.
    pub fn record_inputs(&mut self, inputs: &[Input]) {
        for input in inputs.iter().filter(|input| input.store.is_on_disk()) {
            match input.is_folder() {
                true => self.folders.push(input.path.clone()),
                false => _ = self.named.insert(input.path.clone()),
            }
        }
    }

    pub fn record_file(&mut self, path: &Path) {
        if self.recorded.insert(path.into()) {
            self.files.push(path.to_owned());
        }
    }
}
