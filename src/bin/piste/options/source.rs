//! The arguments that name the scene and say how to read it.

use super::flags::Flags;
use crate::terminal;
use piste::{LoadOptions, Mention, Scene};
use std::path::PathBuf;

#[derive(Clone, clap::Args)]
pub struct SourceArgs {
    /// A heightmap, a patch file, a model, a level, a scene file, or a built-in: course, dusk or island
    #[arg(default_value = "course", help_heading = None::<&str>)]
    pub scene: PathBuf,
    /// More heightmaps, or folders or .zip files of them, to join into one map
    #[arg(value_name = "TILES", help_heading = None::<&str>)]
    tiles: Vec<PathBuf>,
    #[command(flatten)]
    flags: Flags<LoadOptions>,
    /// Whether a model is left at rest unless a clip is asked for, as it is when it is measured.
    #[arg(skip)]
    pub is_at_rest: bool,
    /// Whether the scene is never drawn or exported, so that most of its pictures are not needed.
    #[arg(skip)]
    pub is_unseen: bool,
}

impl SourceArgs {
    pub fn load_options(&self) -> LoadOptions {
        let mut options = self.flags.options.clone();
        options.clip = options.clip.or((!self.is_at_rest).then(|| "auto".into()));
        options
    }

    /// Reads the scene, and says on standard error what was assumed.
    pub fn load_with(&self, options: &LoadOptions) -> piste::Result<Scene> {
        let sources = Vec::from_iter(std::iter::once(&self.scene).chain(&self.tiles));
        let load = if self.is_unseen { Scene::load_to_measure } else { Scene::load_mosaic };
        let scene = load(&sources, options, &terminal::reporter())?;
        scene.info().notes_spelled(Mention::as_flag).iter().for_each(terminal::note);
        Ok(scene)
    }

    /// What to call the scene in a title.
    pub fn name(&self) -> String {
        let name = self.scene.file_name().unwrap_or(self.scene.as_os_str());
        terminal::plain(&name.to_string_lossy())
    }
}
