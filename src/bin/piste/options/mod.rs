//! The options that commands share, in the groups that `--help` shows.
//!
//! An option is `None` unless it was given, so that only given options override a scene file.

mod camera;
mod flags;
mod source;
pub mod values;

pub use camera::CameraOptions;
pub use source::SourceArgs;

use crate::failure::{Failure, Outcome};
use flags::Flags;
use piste_load::options::Overrides;

pub const CAMERA: &str = "Camera";
pub const DETAIL: &str = "Level of detail";
pub const PICTURE: &str = "Picture";

#[derive(Clone, clap::Args)]
pub struct Options {
    #[command(flatten)]
    pub camera: CameraOptions,
    #[command(flatten)]
    pub overrides: Flags<Overrides>,
    #[command(flatten)]
    pub source: SourceArgs,
    /// Threads for loading, lighting and drawing [default: all]
    #[arg(long, value_name = "N", value_parser = values::up_to(1024), help_heading = "Machine")]
    threads: Option<usize>,
}

impl Options {
    /// Reads the scene, and says on standard error what was assumed.
    pub fn load(&self) -> piste::Result<piste::Scene> {
        self.source.load_with(&self.source.load_options())
    }

    /// Refuses options that are invalid for any scene, and starts the thread pool.
    pub fn prepare(&self) -> Outcome {
        self.camera.check()?;
        self.overrides.0.apply(&Default::default()).check().map_err(Failure::from_check)?;
        self.source.load_options().check().map_err(Failure::from_check)?;
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0));
        pool.build_global().map_err(|cause| Failure::Failed(format!("--threads: {cause}")))
    }
}
