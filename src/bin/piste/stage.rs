//! Prepares a renderer from the options: loads the scene, applies the settings, and bakes light
//! only if the chosen view shows it.

use crate::failure::{Failure, Outcome};
use crate::options::{Options, Route};
use crate::output::Outputs;
use crate::terminal::{self, rounded};
use piste::{
    Camera, Cast, LightQuality, Object, Recording, Renderer, Ride, Scene, Settings, Show, Stats,
};
use piste_load::options::ViewOptions;
use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::Arc;

/// The rate at which a tour is profiled.
const FRAMES_A_SECOND: f64 = 60.0;

/// A scene, and how it is to be seen.
pub struct Stage {
    pub scene: Scene,
    /// The options that were given, over a shot's, over those that a recording starts with.
    pub view: ViewOptions,
    /// The frames that take the tour's place, and the file that they came from.
    pub recording: Option<Recording>,
    replayed: Option<PathBuf>,
    pub ride: Option<Ridden>,
}

/// How the rider's run ended.
#[derive(Clone, Copy, serde::Serialize)]
pub struct Ridden {
    pub finished: bool,
    pub seconds: f64,
}

impl Stage {
    /// Checks the options and loads the scene. It bakes nothing.
    pub fn open(options: &Options) -> Outcome<Self> {
        Self::open_on(options, &Route::default())
    }

    /// For a command that measures the scene, and so sees a model at rest.
    pub fn open_at_rest(options: &Options) -> Outcome<Self> {
        let mut options = options.clone();
        options.source.is_at_rest = true;
        Self::open(&options)
    }

    pub fn open_on(options: &Options, route: &Route) -> Outcome<Self> {
        options.prepare()?;
        let (scene, given) = (Arc::new(options.load()?), options.given()?);
        let (shot, mut ride) = (options.of_shot(&scene)?, None);
        let recording = match &route.replay {
            Some(path) => Some(Recording::load(path, &scene)?),
            None => route.ride.then(|| {
                let mut rider = Ride::new(scene.clone());
                let recording = Recording::of_ride(&scene, &mut rider);
                ride = Some(Ridden { finished: rider.is_finished(), seconds: rider.seconds() });
                recording
            }),
        };
        let (view, recording) = match recording {
            Some(recording) => {
                let given = shot.without(&["eye", "above", "target", "time"]).under(&given);
                let recording = recording.under(&given).map_err(Failure::from_check)?;
                let first = recording.moments()[0].options.as_deref().cloned();
                (first.unwrap_or(given), Some(recording))
            }
            None => {
                let view = shot.under(&given);
                scene.check_view(&view).map_err(|error| match &options.shot {
                    Some(name) => Failure::of_shot(name, error),
                    None => Failure::from_check(error),
                })?;
                (view, None)
            }
        };
        note_buried_eye(&scene, view.framing.eye.filter(|_| view.framing.above.is_none()));
        let scene = Arc::into_inner(scene).expect("the ride is over");
        Ok(Self { scene, view, recording, replayed: route.replay.clone(), ride })
    }

    /// Refuses outputs that would replace the scene's files or the recording.
    pub fn guard(&self, outputs: &Outputs) -> Outcome {
        outputs.spare_inputs(&self.scene)?;
        outputs.spare(self.replayed.as_slice(), "the file that is replayed")
    }

    /// How many frames the recording has, or the rest of the tour at 60 a second.
    pub fn frames(&self) -> usize {
        let seconds = self.scene.tour().seconds() - self.view.framing.start();
        let on_tour =
            ((seconds * FRAMES_A_SECOND).round() as usize).clamp(1, Recording::MOST_FRAMES);
        self.recording.as_ref().map_or(on_tour, |recording| recording.moments().len())
    }

    pub fn settings(&self) -> Settings {
        self.view.settings(self.scene.settings())
    }

    /// The size of a frame.
    pub fn size(&self) -> [usize; 2] {
        self.view.size(self.scene.settings())
    }

    /// Bakes draft light, unless the scene has its own.
    pub fn light(&mut self) {
        if !self.scene.is_baked() {
            self.scene.bake(LightQuality::Draft, &terminal::reporter());
        }
    }

    pub fn ready_to_draw(mut self) -> Outcome<Renderer> {
        // Even the texture view needs the bake: the lightmaps select the ground's detail textures.
        match self.settings().show {
            Show::Depth | Show::Overdraw => {}
            // With no progress bar to show, let the first frame bake: it skips the unseen sky.
            Show::Texture | Show::Lightmap if !std::io::stderr().is_terminal() => {}
            _ => self.light(),
        }
        if let Some(console) = self.settings().console {
            let (memory, _) = self.scene.fit_to(&console)?;
            if memory.total > memory.available {
                terminal::note(format_args!(
                    "with its images at their smallest, the scene takes {} of the console's {} bytes \
                     of video memory",
                    memory.total, memory.available
                ));
            }
        }
        self.into_renderer()
    }

    pub fn into_renderer(self) -> Outcome<Renderer> {
        let settings = self.settings();
        Ok(renderer(self.scene, settings)?)
    }
}

/// Warns of an eye under a heightmap, which looks upside down from below. Other scenes have
/// interiors, where an eye may well belong.
fn note_buried_eye(scene: &Scene, eye: Option<[f64; 3]>) {
    let Some(eye @ [x, y, z]) = eye.filter(|_| scene.info().columns.is_some()) else { return };
    let ground = |to| scene.cast(Cast::ray(eye, [0.0, to, 0.0]), |it| it == Object::Ground);
    if let (Some(above), None) = (ground(1.0), ground(-1.0)) {
        terminal::note(format_args!(
            "--eye is {} m under the ground, whose height at {x},{z} is {} m; --above stands on it",
            rounded(above.distance, 3),
            rounded(y + above.distance, 5),
        ));
    }
}

pub fn renderer(scene: impl Into<Arc<Scene>>, settings: Settings) -> piste::Result<Renderer> {
    let mut renderer = Renderer::new_with_progress(scene, &terminal::reporter());
    renderer.set_settings(settings).map(|()| renderer)
}

/// The draw distance that was asked for, if the budget forced a shorter one on this frame.
pub fn wanted_far(renderer: &Renderer, camera: &Camera, stats: &Stats) -> Option<f64> {
    let wanted = renderer.settings().far.unwrap_or_else(|| renderer.scene().far(camera.eye));
    (stats.far < wanted * 0.999).then_some(wanted)
}

pub fn note_fog(renderer: &Renderer, camera: &Camera, stats: &Stats) {
    if let Some(wanted) = wanted_far(renderer, camera, stats) {
        terminal::note(format_args!(
            "the coarsest levels do not fit a budget of {}, so the fog was drawn in from {} m to {} m; \
             raise --budget to see farther",
            renderer.settings().budget,
            rounded(wanted, 3),
            rounded(stats.far, 3),
        ));
    }
}
