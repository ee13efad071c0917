//! Remembers where a part of a scene was described (flags, a builder or a scene file), so that
//! errors and notes can point there and name its settings in the same terms.

use crate::LoadOptions;
use crate::options::Options;
use piste_formats::{beside, text};
use piste_scene::{Error, Mention};
use std::fmt::Display;
use std::path::{Path, PathBuf};

#[derive(Clone, Default)]
pub enum Origin {
    /// The part is the whole scene, and has only the options that the caller gave.
    #[default]
    Flags,
    Builder,
    /// A table of a scene file, with the line of its start and of each of its keys.
    Table {
        file: PathBuf,
        line: usize,
        keys: Vec<(&'static str, usize)>,
    },
}

impl Origin {
    pub fn scene_folder(&self) -> Option<&Path> {
        if let Self::Table { file, .. } = self { Some(beside::folder_of(file)) } else { None }
    }

    /// The key that holds a setting, and its line. In `[lod]`, `lod-range` is `range`.
    fn key(&self, name: &str) -> Option<(&'static str, usize)> {
        let Self::Table { keys, .. } = self else { return None };
        let name = name.replace('-', "_");
        keys.iter().copied().find(|(key, _)| *key == name || name == format!("lod_{key}"))
    }

    /// Starts a note about a setting with its line, if it has one.
    pub fn note(&self, name: &str, note: impl Display) -> String {
        self.key(name).map_or(note.to_string(), |(_, line)| format!("line {line}: {note}"))
    }

    /// An error in the table's key, or the call's argument, of this name.
    pub fn error(&self, name: &'static str, cause: impl Into<String>) -> Error {
        self.error_at(name, self.key(name).map(|(_, line)| line), cause)
    }

    /// Like `error`, at the line `at` if there is one, and otherwise at the table's first.
    pub fn error_at(
        &self,
        name: &'static str,
        at: Option<usize>,
        cause: impl Into<String>,
    ) -> Error {
        match self {
            Self::Table { file, line, .. } => {
                text::error_at(file, at.unwrap_or(*line), cause.into())
            }
            _ => Error::setting(name, cause),
        }
    }

    /// Spells a setting as this origin would, if it could change it. A setting that `flags`
    /// override, or that no table has, stays a placeholder for the caller's front end.
    pub fn spell(&self, setting: Mention, flags: &LoadOptions) -> String {
        let is_environment = ["water", "no-water", "seed"].contains(&setting.name);
        let has_key = || {
            cfg_select! {
                feature = "scene-files" => {
                    LoadOptions::ALL.iter().any(|it| it.name == setting.name && it.key.is_some())
                }
                _ => false,
            }
        };
        match self {
            Self::Builder if is_environment => setting.of("Environment").to_string(),
            Self::Table { .. } if !flags.has(setting.name) => match self.key(setting.name) {
                _ if is_environment || has_key() => setting.as_key(),
                Some((key, _)) => format!("`{key}`"),
                None => setting.to_string(),
            },
            _ => setting.to_string(),
        }
    }

    /// Gives an error the line of the key that it concerns. `texture` is the table's picture.
    pub fn locate(&self, error: Error, texture: Option<&Path>, flags: &LoadOptions) -> Error {
        let name = match (self, &error) {
            (Self::Table { .. }, Error::Setting { name, .. }) => name,
            (Self::Table { .. }, Error::Io { path, .. } | Error::File { path, .. }) => {
                if texture == Some(path) { "texture" } else { "file" }
            }
            _ => return error,
        };
        self.error(name, error.spelled(|setting| self.spell(setting, flags))).caused_by(error)
    }
}
