//! Prepares a renderer from the options: loads the scene, applies the settings, and bakes light
//! only if the chosen view shows it.

use crate::failure::Outcome;
use crate::options::Options;
use crate::terminal::{self, rounded};
use piste::{Camera, Cast, LightQuality, Object, Renderer, Scene, Settings, Show, Stats};
use std::io::IsTerminal;
use std::sync::Arc;

/// A scene, and the settings that were asked for.
pub struct Stage {
    pub scene: Scene,
    settings: Settings,
}

impl Stage {
    /// Checks the options and loads the scene. It bakes nothing.
    pub fn open(options: &Options) -> Outcome<Self> {
        options.prepare()?;
        let scene = options.load()?;
        options.camera.check_in(&scene)?;
        note_buried_eye(&scene, options.camera.eye);
        Ok(Self { settings: options.overrides.0.apply(scene.settings()), scene })
    }

    /// Bakes draft light, unless the scene has its own.
    pub fn light(&mut self) {
        if !self.scene.is_baked() {
            self.scene.bake(LightQuality::Draft, &terminal::reporter());
        }
    }

    pub fn ready_to_draw(mut self) -> Outcome<Renderer> {
        // Even the texture view needs the bake: the lightmaps select the ground's detail textures.
        match self.settings.show {
            Show::Depth | Show::Overdraw => {}
            // With no progress bar to show, let the first frame bake: it skips the unseen sky.
            Show::Texture | Show::Lightmap if !std::io::stderr().is_terminal() => {}
            _ => self.light(),
        }
        self.into_renderer()
    }

    pub fn into_renderer(self) -> Outcome<Renderer> {
        Ok(renderer(self.scene, self.settings)?)
    }
}

/// Warns of an eye under a heightmap, which looks upside down from below. Other scenes have
/// interiors, where an eye may well belong.
fn note_buried_eye(scene: &Scene, eye: Option<[f64; 3]>) {
    let Some(eye @ [x, y, z]) = eye.filter(|_| scene.info().columns.is_some()) else { return };
    let ground = |to| scene.cast(Cast::ray(eye, [0.0, to, 0.0]), |it| it == Object::Ground);
    if let (Some(above), None) = (ground(1.0), ground(-1.0)) {
        terminal::note(format_args!(
            "--eye is {} m under the ground, whose height at {x},{z} is {} m",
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
