//! `piste bake`: a scene in; one file with its surfaces, textures and full-quality light out.

use crate::failure::Outcome;
use crate::options::Options;
use crate::stage::Stage;
use crate::{output, terminal};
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
        let mut scene = Stage::open(&self.options)?.scene;
        output::spare_inputs("-o", &self.output, &scene)?;
        if scene.is_baked() {
            terminal::note(
                "the scene is already baked, so it is stored with the light that it has",
            );
        }
        scene.bake(LightQuality::Full, &terminal::reporter());
        Ok(scene.save(&self.output)?)
    }
}
