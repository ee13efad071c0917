//! Renders the tour as a sequence of frames, or any range of them.
//!
//! A frame inherits the governor's state and the HUD's history. Both are replayed from frame 0,
//! so a part of a film is the same bytes as that part of the whole.

use crate::failure::Outcome;
use crate::options::CameraOptions;
use piste::viewer::canvas::Canvas;
use piste::viewer::hud::{Meter, Overlay};
use piste::{Camera, LodRule, Renderer, Stats};

pub struct Film<'a> {
    pub renderer: Renderer,
    cameras: &'a CameraOptions,
    /// Seconds of the tour from one frame to the next.
    interval: f64,
    /// The next frame in sequence: one after the last that was drawn or skipped.
    next: usize,
    meter: Option<Meter>,
    pub picture: Canvas,
    /// The supersampled frame, when anti-aliasing is on.
    large: Option<Canvas>,
}

impl<'a> Film<'a> {
    /// Frames spread evenly over the tour. The last stops short of its end, so that a tour that
    /// comes back to its start loops without a stutter.
    pub fn new(mut renderer: Renderer, cameras: &'a CameraOptions, frames: usize) -> Self {
        let interval = (renderer.scene().tour().seconds() - cameras.start()) / frames as f64;
        renderer.set_frame_interval(interval);
        let picture = Canvas::new(cameras.size);
        Self { renderer, cameras, interval, next: 0, meter: None, picture, large: None }
    }

    pub fn add_hud(&mut self) {
        self.renderer.set_measures_error(true);
        self.meter = Some(Meter::default());
    }

    /// Turns on `factor` × `factor` samples a pixel, without changing which triangles are drawn.
    pub fn supersample(&mut self, factor: usize) -> Outcome {
        let mut settings = self.renderer.settings().clone();
        if settings.lod == LodRule::Error {
            // A pinned detail sets a screen-space error, and supersampled pixels are smaller.
            settings.detail = settings.detail.map(|detail| detail / (factor as f32).sqrt());
        }
        self.large = Some(Canvas::new(self.picture.size.map(|side| side * factor)));
        Ok(self.renderer.set_settings(settings)?)
    }

    pub fn seconds(&self, frame: usize) -> f64 {
        self.cameras.start() + frame as f64 * self.interval
    }

    pub fn camera(&self, frame: usize) -> Camera {
        self.cameras.framing().at(self.renderer.scene(), self.seconds(frame))
    }

    /// Draws a frame into `picture`. Frames come in rising order.
    pub fn draw(&mut self, frame: usize) -> Outcome<Stats> {
        self.catch_up(frame)?;
        self.draw_alone(frame)
    }

    /// Draws a frame as a depth map.
    pub fn draw_depth(&mut self, frame: usize, depths: &mut [u16]) -> Outcome<Stats> {
        self.catch_up(frame)?;
        self.follow_cut(frame);
        self.renderer.set_time(self.seconds(frame));
        Ok(self.renderer.render_depth(&self.camera(frame), self.picture.size, depths)?)
    }

    /// Draws a frame out of order, before the film starts, without affecting later frames.
    pub fn preview(&mut self, frame: usize) -> Outcome {
        self.draw_alone(frame)?;
        self.renderer.cut();
        self.meter = self.meter.as_ref().map(|_| Meter::default());
        Ok(())
    }

    fn catch_up(&mut self, frame: usize) -> Outcome {
        let size = self.large.as_ref().unwrap_or(&self.picture).size;
        for earlier in self.next..frame {
            // The HUD's history needs triangle counts, which only a drawn frame has.
            match self.meter.is_some() && frame - earlier < Meter::HISTORY {
                true => drop(self.draw_alone(earlier)?),
                false => {
                    self.follow_cut(earlier);
                    self.renderer.skip(&self.camera(earlier), size)?;
                }
            }
        }
        self.next = frame + 1;
        Ok(())
    }

    fn follow_cut(&mut self, frame: usize) {
        let shot = |frame| self.renderer.scene().tour().shot(self.seconds(frame));
        if self.cameras.eye.is_none() && shot(frame.saturating_sub(1)) != shot(frame) {
            self.renderer.cut();
        }
    }

    fn draw_alone(&mut self, frame: usize) -> Outcome<Stats> {
        self.follow_cut(frame);
        self.renderer.set_time(self.seconds(frame));
        let camera = self.camera(frame);
        let canvas = self.large.as_mut().unwrap_or(&mut self.picture);
        let mut stats = self.renderer.render(&camera, canvas.size, &mut canvas.pixels)?;
        if let Some(large) = &self.large {
            self.picture.shrink_from(large);
            stats.error = stats.error.map(|it| it / (large.size[0] / self.picture.size[0]) as f32);
        }
        if let Some(meter) = &mut self.meter {
            meter.record(stats, self.renderer.settings());
            meter.draw(&mut Overlay::new(&mut self.picture), &self.renderer);
        }
        Ok(stats)
    }
}
