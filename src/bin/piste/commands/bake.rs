//! `piste bake`: lights a scene at full quality, and stores it with its textures in one file.

use crate::failure::Outcome;
use crate::options::Options;
use crate::output::{self, Outputs};
use crate::stage::Stage;
use crate::terminal;
use piste::LightQuality;
use std::path::PathBuf;

pub const EXAMPLES: &str = "Examples:
  piste bake -o course.piste
  piste bake alps.tif --sun 120,25 -o alps.piste";

#[derive(clap::Args)]
pub struct Bake {
    /// The .piste file to write, which is itself a SCENE
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    options: Options,
}

impl Bake {
    pub fn run(&self) -> Outcome {
        if output::extension(&self.output) != "piste" && !output::is_device(&self.output) {
            return Err(output::unknown_format("-o", &self.output, ".piste"));
        }
        let outputs = Outputs::check([("-o", &self.output)])?;
        let mut scene = Stage::open(&self.options)?.scene;
        outputs.spare_inputs(&scene)?;
        if scene.is_baked() {
            terminal::note(
                "a .piste file keeps the light that it has; for new light, bake its source again",
            );
        }
        scene.bake(LightQuality::Full, &terminal::reporter());
        Ok(scene.save(&self.output)?)
    }
}
