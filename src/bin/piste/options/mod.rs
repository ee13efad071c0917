//! The options that commands share, in the groups that `--help` shows.
//!
//! An option is `None` unless it was given, so that only given options override a scene file.

mod flags;
mod route;
mod source;
pub mod values;

pub use route::Route;
pub use source::SourceArgs;

use crate::failure::{Failure, Outcome};
use flags::Flags;
use piste::Scene;
use piste_load::options::{Framing, Overrides, ViewOptions};

pub const CAMERA: &str = "Camera";
pub const DETAIL: &str = "Level of detail";
pub const PICTURE: &str = "Picture";

#[derive(Clone, clap::Args)]
pub struct Options {
    #[command(flatten)]
    framing: Flags<Framing>,
    /// That [[shot]]'s camera and options, under any that are given
    #[arg(long, value_name = "NAME", help_heading = CAMERA)]
    pub shot: Option<String>,
    #[command(flatten)]
    overrides: Flags<Overrides>,
    #[command(flatten)]
    pub source: SourceArgs,
    /// Threads for loading, lighting and drawing [default: all]
    #[arg(long, value_name = "N", value_parser = values::up_to(1024), help_heading = "Machine")]
    threads: Option<usize>,
}

impl Options {
    /// Reads the scene, and says on standard error what was assumed.
    pub fn load(&self) -> piste::Result<Scene> {
        self.source.load_with(&self.source.load_options())
    }

    /// The same, for a command that shows no picture of the scene.
    pub fn unseen(&self) -> Self {
        let mut options = self.clone();
        options.source.is_unseen = true;
        options
    }

    /// The camera, detail and picture options that were given, if they can work in some scene.
    pub fn given(&self) -> Outcome<ViewOptions> {
        let words = self.framing.words.iter().chain(&self.overrides.words);
        let given = ViewOptions::from_words(words.map(<[String; 2]>::each_ref));
        given.and_then(|given| given.check().map(|()| given)).map_err(Failure::from_check)
    }

    /// The options of the shot that was asked for; none if no shot was.
    pub fn of_shot(&self, scene: &Scene) -> Outcome<ViewOptions> {
        let Some(wanted) = &self.shot else { return Ok(ViewOptions::default()) };
        let shots = shots(scene);
        shots.iter().find(|(name, _)| name == wanted).map(|it| it.1.clone()).ok_or_else(|| {
            let known =
                Vec::from_iter(shots.iter().map(|(name, _)| format!("{name:?}"))).join(", ");
            Failure::usage("--shot", format!("there is no {wanted:?}; the scene has {known}"))
        })
    }

    /// Refuses options that are invalid for any scene, and starts the thread pool.
    pub fn prepare(&self) -> Outcome {
        self.given()?;
        self.source.load_options().check().map_err(Failure::from_check)?;
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0));
        pool.build_global().map_err(|cause| Failure::Failed(format!("--threads: {cause}")))
    }
}

/// An option as one word of a command line, or two. One is needed if the value could be taken for
/// another option.
pub fn arguments(name: &str, word: &str, is_joined: bool) -> Vec<String> {
    match is_joined || word.starts_with('-') {
        true => vec![format!("--{name}={word}")],
        false => vec![format!("--{name}"), word.into()],
    }
}

/// A scene's shots, by name. If it has none, places on its tour stand in.
pub fn shots(scene: &Scene) -> Vec<(String, ViewOptions)> {
    const PLACES: u32 = 8;
    let own = Vec::from_iter(scene.shot_options().map(|(name, options)| (name.into(), options)));
    let on_tour = (0..PLACES).map(|place| {
        let seconds = scene.tour().seconds() * f64::from(place) / f64::from(PLACES);
        let options = ViewOptions::from_words([["time", &seconds.to_string()]]);
        (format!("tour-{}", place + 1), options.expect("a tour's times are valid"))
    });
    if own.is_empty() { on_tour.collect() } else { own }
}
