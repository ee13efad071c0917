//! A scene's named views, ready to draw.

use crate::{Camera, Renderer, Result, Scene, Settings, Stats};
use piste_load::options::{Framing, ViewOptions, words};

const _: () = assert!(words::MAX_SIDE == Renderer::MOST_PIXELS);

/// A named view: all that decides one picture of a scene.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shot {
    /// Its name.
    pub name: String,
    /// Where it is taken from.
    pub camera: Camera,
    /// Its width and height in pixels.
    pub size: [usize; 2],
    /// The scene's clock, as [`Renderer::set_time`] takes it.
    pub seconds: f64,
    /// The scene's settings, as the shot changes them.
    pub settings: Settings,
}

impl Shot {
    #[doc(hidden)]
    pub fn of(scene: &Scene, name: &str, options: &ViewOptions) -> Self {
        let framing = &options.framing;
        Self {
            name: name.into(),
            camera: framing.first(&scene.inner),
            size: options.size(scene.settings()),
            seconds: framing.start(),
            settings: options.settings(scene.settings()),
        }
    }
}

impl Scene {
    /// The shots of the scene's file or its builder, in their order.
    pub fn shots(&self) -> Vec<Shot> {
        self.shot_options().map(|(name, options)| Shot::of(self, name, &options)).collect()
    }

    #[doc(hidden)]
    pub fn shot_options(&self) -> impl Iterator<Item = (&str, ViewOptions)> {
        self.inner.content.shots.iter().map(|shot| {
            (shot.name.as_str(), ViewOptions::of_shot(shot).expect("a load checks its shots"))
        })
    }

    #[doc(hidden)]
    pub fn camera_at(&self, framing: &Framing, seconds: f64) -> Camera {
        framing.at(&self.inner, seconds)
    }

    /// For a level, the first view of its tour that a player could have, standing on a floor.
    #[doc(hidden)]
    pub fn level_start(&self) -> Option<Camera> {
        const TALLEST: f64 = 2.5;
        self.inner.content.architecture.first()?;
        let views = self.inner.tour.stops.iter().filter_map(|[eye, target]| {
            let floor = self.ray(eye.to_array(), [0.0, -1.0, 0.0])?;
            Some((floor.distance > TALLEST, Camera::new(eye.to_array(), target.to_array())))
        });
        views.min_by_key(|(is_aloft, _)| *is_aloft).map(|(_, camera)| camera)
    }

    /// Refuses options that cannot work in this scene.
    #[doc(hidden)]
    pub fn check_view(&self, options: &ViewOptions) -> Result<()> {
        options.check_in(&self.inner)
    }
}

impl Renderer {
    /// Draws a shot, whatever was drawn before, and returns its pixels. The renderer keeps the
    /// shot's settings and clock.
    pub fn render_shot(&mut self, shot: &Shot) -> Result<(Vec<u32>, Stats)> {
        piste_raster::check_size(shot.size, None)?;
        let mut pixels = vec![0; shot.size[0] * shot.size[1]];
        self.adopt(shot.settings.clone())?;
        self.set_time(shot.seconds);
        self.cut();
        self.render(&shot.camera, shot.size, &mut pixels).map(|stats| (pixels, stats))
    }

    /// Takes settings that were made from the scene's, and stays on its own threads.
    pub(crate) fn adopt(&mut self, mut settings: Settings) -> Result<()> {
        settings.threads = settings.threads.or(self.settings().threads);
        self.set_settings(settings)
    }
}
