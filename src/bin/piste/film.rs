//! Renders the tour or a recording as a sequence of frames, or any range of them.
//!
//! A frame inherits the governor's state and the HUD's history. Both are replayed from frame 0,
//! so a part of a film is the same bytes as that part of the whole.

use crate::failure::Outcome;
use crate::stage::Stage;
use piste::viewer::canvas::Canvas;
use piste::viewer::hud::{Meter, Overlay};
use piste::{LodRule, Moment, Player, Recording, Renderer, Screen, Stats};
use piste_load::options::ViewOptions;
use std::sync::Arc;

pub struct Film {
    pub renderer: Renderer,
    player: Player,
    view: Arc<ViewOptions>,
    /// What takes the tour's place, with one moment for each frame.
    recording: Option<Recording>,
    pub frames: usize,
    /// The next frame in sequence: one after the last that was drawn or skipped.
    next: usize,
    meter: Option<Meter>,
    /// The frame buffer's own pixels, and what is written of them.
    pub frame: Canvas,
    pub picture: Canvas,
    /// How many samples a pixel has along a side, and the frame that has them if there are several.
    factor: usize,
    large: Canvas,
    screen: Screen,
    /// How many times as tall as a frame its picture is, if that has the shape that a screen gives it.
    pub scale: Option<usize>,
    /// The size of every picture, where all must be alike. A recording may change its console.
    pub fixed_size: Option<[usize; 2]>,
}

impl Film {
    /// Frames spread evenly over the tour. The last stops short of its end, so that a tour that
    /// comes back to its start loops without a stutter.
    pub fn new(mut stage: Stage, frames: usize) -> Outcome<Self> {
        Ok(Self {
            recording: stage.recording.take().map(|recording| recording.spread_over(frames)),
            frame: Canvas::new(stage.size()),
            picture: Canvas::new([0; 2]),
            view: stage.view.clone().into(),
            renderer: stage.ready_to_draw()?,
            player: Player::default(),
            frames,
            next: 0,
            meter: None,
            factor: 1,
            large: Canvas::new([0; 2]),
            screen: Screen::default(),
            scale: None,
            fixed_size: None,
        })
    }

    pub fn add_hud(&mut self) {
        self.renderer.set_measures_error(true);
        self.meter = Some(Meter::default());
    }

    /// Turns on `factor` × `factor` samples a pixel, without changing which triangles are drawn.
    pub fn supersample(&mut self, factor: usize) {
        self.factor = factor;
        self.renderer.set_dithers(false);
    }

    /// The size of the picture of the frame in hand.
    pub fn picture_size(&self) -> [usize; 2] {
        let shown = |scale| self.renderer.settings().machine().shown_size(self.frame.size, scale);
        self.fixed_size.or(self.scale.map(shown)).unwrap_or(self.frame.size)
    }

    pub fn moment(&self, frame: usize) -> Moment {
        if let Some(recording) = &self.recording {
            return recording.moments()[frame].clone();
        }
        let (scene, framing) = (self.renderer.scene(), &self.view.framing);
        let interval = (scene.tour().seconds() - framing.start()) / self.frames as f64;
        let [before, seconds] =
            [frame.saturating_sub(1), frame].map(|it| framing.start() + it as f64 * interval);
        let mut moment = Moment::new(scene.camera_at(framing, seconds), seconds, interval);
        moment.is_cut =
            !framing.stands_still() && scene.tour().shot(before) != scene.tour().shot(seconds);
        moment.options = Some(self.view.clone());
        moment
    }

    /// Draws a frame into `picture`. Frames come in rising order.
    pub fn draw(&mut self, frame: usize) -> Outcome<Stats> {
        self.catch_up(frame)?;
        self.draw_alone(frame)
    }

    /// Draws a frame as a depth map.
    pub fn draw_depth(&mut self, frame: usize, depths: &mut Vec<u16>) -> Outcome<Stats> {
        self.catch_up(frame)?;
        let camera = self.prepare(frame)?.camera;
        depths.resize(self.frame.pixels.len(), 0);
        Ok(self.renderer.render_depth(&camera, self.frame.size, depths)?)
    }

    /// Draws a frame out of order, before the film starts, without affecting later frames.
    pub fn preview(&mut self, frame: usize) -> Outcome {
        self.draw_alone(frame)?;
        self.renderer.cut();
        self.screen = Screen::default();
        self.meter = self.meter.as_ref().map(|_| Meter::default());
        Ok(())
    }

    fn catch_up(&mut self, frame: usize) -> Outcome {
        for earlier in self.next..frame {
            // The HUD's history needs triangle counts, and a screen the field before.
            let is_in_history = self.meter.is_some() && frame - earlier < Meter::HISTORY;
            match is_in_history || earlier + 1 == frame && self.is_interlaced(earlier) {
                true => drop(self.draw_alone(earlier)?),
                false => {
                    let camera = self.prepare(earlier)?.camera;
                    self.renderer.skip(&camera, self.sampled_size())?;
                }
            }
        }
        self.next = frame + 1;
        Ok(())
    }

    fn is_interlaced(&self, frame: usize) -> bool {
        let options = self.moment(frame).options.unwrap_or_else(|| self.view.clone());
        options.settings(self.renderer.scene().settings()).machine().interlace
    }

    fn sampled_size(&self) -> [usize; 2] {
        self.frame.size.map(|side| side * self.factor)
    }

    fn prepare(&mut self, frame: usize) -> Outcome<Moment> {
        let moment = self.moment(frame);
        self.player.prepare(&mut self.renderer, &moment)?;
        let mut settings = self.renderer.settings().clone();
        self.frame.resize(self.view.framing.size.unwrap_or(settings.machine().size));
        if self.meter.is_some() {
            self.renderer.set_measures_costs(settings.console.is_some());
        }
        if settings.lod == LodRule::Error {
            // A pinned detail sets a screen-space error, and supersampled pixels are smaller.
            settings.detail = settings.detail.map(|detail| detail / (self.factor as f32).sqrt());
        }
        self.renderer.set_settings(settings)?;
        Ok(moment)
    }

    fn draw_alone(&mut self, frame: usize) -> Outcome<Stats> {
        let (moment, console) = (self.prepare(frame)?, *self.renderer.settings().machine());
        let (size, width) = (self.sampled_size(), self.frame.size[0]);
        let canvas = if self.factor > 1 { &mut self.large } else { &mut self.frame };
        canvas.resize(size);
        let mut stats = self.renderer.render(&moment.camera, size, &mut canvas.pixels)?;
        if self.factor > 1 {
            self.frame.shrink_from(&self.large);
            console.dither_picture(&mut self.frame.pixels, width);
            stats.error = stats.error.map(|it| it / self.factor as f32);
            stats.fill = stats.fill.map(|it| it / (self.factor * self.factor) as u64);
        }
        if self.frames > 1 {
            self.screen.show(&console, &mut self.frame.pixels, width, frame, moment.interval);
        }
        self.picture.resize(self.picture_size());
        self.picture.stretch_from(&self.frame);
        if let Some(meter) = &mut self.meter {
            meter.record(stats, self.renderer.settings());
            meter.draw(&mut Overlay::new(&mut self.picture), &self.renderer);
        }
        Ok(stats)
    }
}
