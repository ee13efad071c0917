//! The snowboard ride: simulates a rider and a chase camera from the player's controls.
//!
//! It is written as a user's game would be, on the library's public API alone. The one exception is
//! [`piste_scene::rotation`], which makes a ride the same on every machine.
//!
//! The physics takes fixed steps on the true surface, so neither the budget nor the frame rate can
//! change a run. What is shown is interpolated between the last two steps, which keeps it smooth.

mod board;
mod chase;
mod course;
mod figure;
mod rebuilt;
mod rider;
mod slope;
mod stance;
#[cfg(test)]
mod tests;
mod trail;

pub use figure::Figure;
pub use rider::Rider;
pub use trail::Trail;

use crate::{Camera, Scene};
use board::Board;
use chase::Chase;
use course::{Course, Start};
use slope::Slope;
use stance::Stance;
use std::sync::Arc;

/// The physics time step, in seconds.
const STEP: f64 = 1.0 / 120.0;
/// The most seconds that one call of `Ride::advance` simulates.
const LONGEST_ADVANCE: f64 = 3600.0;

/// What the player asks of the rider. The default is to let the board run.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Controls {
    /// From −1, hard left, to 1, hard right. It carves on the snow and spins in the air.
    pub steer: f64,
    /// Crouches to cut air drag, and pushes along at low speed.
    pub tuck: bool,
    /// Skids to a stop.
    pub brake: bool,
    /// Jumps once each time that this changes from false to true.
    pub jump: bool,
}

/// A snowboard run through a scene.
///
/// In a scene too small or too large for a person, the rider is scaled to suit it, and gravity too.
///
/// ```
/// use piste::{Controls, Figure, Renderer, Ride, Scene};
/// use std::sync::Arc;
///
/// let heights = (0..200 * 200).map(|at| (at / 200) as f32 * 0.3).collect();
/// let scene = Arc::new(Scene::from_heights(200, heights, &Default::default())?);
/// let (mut ride, mut renderer) = (Ride::new(scene.clone()), Renderer::new(scene));
/// let figure = Figure::new(&mut renderer)?;
///
/// let mut controls = Controls::default();
/// controls.tuck = true;
/// ride.advance(controls, 3.0);
/// assert!(ride.speed() > 10.0);
///
/// figure.show(&mut renderer, Some(ride.rider()))?;
/// renderer.render(&ride.camera(), [64, 48], &mut [0; 64 * 48])?;
/// # Ok::<(), piste::Error>(())
/// ```
#[derive(Clone)]
pub struct Ride {
    slope: Slope,
    start: Start,
    course: Course,
    /// The state after the last two steps, older first, for interpolation.
    moments: [Moment; 2],
    /// The race time, in steps.
    clock: u64,
    /// The fraction of a step that has passed since the last one.
    remainder: f64,
    jump_held: bool,
}

#[derive(Clone, Copy)]
struct Moment {
    board: Board,
    stance: Stance,
    chase: Chase,
}

impl Moment {
    fn at(start: Start, slope: &Slope) -> Self {
        let board = Board::new(start);
        Self { board, stance: Stance::new(&board), chase: Chase::new(&board, slope) }
    }
}

impl Ride {
    /// A rider at the start of the scene's run or, if it has none, at a level's own start or at the
    /// top of its longest slope.
    pub fn new(scene: impl Into<Arc<Scene>>) -> Self {
        let slope = Slope::new(scene.into());
        Self::from_start(Start::of(&slope), slope)
    }

    /// A rider on the ground below a camera, heading the way that it looks. `None` if there is no
    /// ground there.
    pub fn below(scene: impl Into<Arc<Scene>>, camera: &Camera) -> Option<Self> {
        let slope = Slope::new(scene.into());
        let start = Start::under(&slope, camera)?;
        Some(Self::from_start(start, slope))
    }

    fn from_start(start: Start, slope: Slope) -> Self {
        let (course, moments) = (Course::new(&slope, start), [Moment::at(start, &slope); 2]);
        Self { slope, start, course, moments, clock: 0, remainder: 0.0, jump_held: false }
    }

    /// Goes back to where this ride began, with the clock at 0.
    pub fn restart(&mut self) {
        *self = Self::from_start(self.start, self.slope.clone());
    }

    /// Advances the simulation by `seconds`, at most an hour, with these controls held throughout.
    pub fn advance(&mut self, mut controls: Controls, seconds: f64) {
        controls.steer =
            if controls.steer.is_nan() { 0.0 } else { controls.steer.clamp(-1.0, 1.0) };
        let was_held = std::mem::replace(&mut self.jump_held, controls.jump);
        if controls.jump && !was_held {
            self.moments[1].board.ask_to_jump();
        }
        self.advance_by(|_| controls, seconds);
    }

    /// Like [`Ride::advance`], but the rider steers: down the middle of the scene's run or, if it
    /// has none, straight on. The ride is the same however the seconds are divided among calls.
    pub fn advance_alone(&mut self, seconds: f64) {
        self.advance_by(Self::racing_line, seconds);
    }

    /// Steers for the run's middle a little way on, in a tuck unless the board is running wide.
    fn racing_line(&self) -> Controls {
        const LOOK_AHEAD: f64 = 22.0;
        /// The sideways speed, in metres a second, past which steering alone would miss the aim.
        const MOST_DRIFT: f64 = 5.0;
        let Board { centre, heading, air, .. } = self.moments[1].board;
        let aim = self.course.ahead(centre, LOOK_AHEAD).filter(|_| air == 0.0);
        let right = aim.map_or(0.0, |aim| (aim - centre).normalize().cross(heading).y);
        let brake = self.speed() * right.abs() > MOST_DRIFT;
        Controls { steer: (4.0 * right).clamp(-1.0, 1.0), tuck: !brake, brake, jump: false }
    }

    fn advance_by(&mut self, controls: impl Fn(&Self) -> Controls, seconds: f64) {
        self.remainder += if seconds > 0.0 { seconds.min(LONGEST_ADVANCE) / STEP } else { 0.0 };
        // Allow for rounding, so that frames that add up to a whole step do take that step.
        while self.remainder > 1.0 - 1e-6 {
            self.remainder -= 1.0;
            self.step(controls(self));
        }
    }

    fn step(&mut self, mut controls: Controls) {
        if self.is_finished() {
            controls = Controls { brake: true, ..Controls::default() };
        } else {
            self.clock += 1;
        }
        self.moments[0] = self.moments[1];
        let Moment { board, stance, chase } = &mut self.moments[1];
        board.step(controls, &self.slope);
        stance.step(board, controls);
        chase.step(board, &self.slope);
        self.course.follow(board.centre);
        if self.slope.has_lost(board.centre) {
            let start = self.course.last_passed(&self.slope).unwrap_or(self.start);
            self.moments = [Moment::at(start, &self.slope); 2];
        }
    }

    /// The rider's current pose, for drawing.
    pub fn rider(&self) -> Rider {
        let [before, after] = self.moments.map(|at| at.stance.rider(&at.board, self.slope.scale));
        before.lerp(&after, self.remainder.max(0.0))
    }

    /// The chase camera. No ground lies between it and the rider. It goes around trees, and leans
    /// into a carve.
    pub fn camera(&self) -> Camera {
        let [before, after] = &self.moments;
        before.chase.lerp(&after.chase, self.remainder.max(0.0)).camera(&self.slope)
    }

    /// The speed in the rider's metres a second. Multiply by [`Rider::scale`] for the scene's.
    pub fn speed(&self) -> f64 {
        self.moments[1].board.velocity.length()
    }

    /// The seconds since the start. The clock stops at the finish.
    pub fn seconds(&self) -> f64 {
        self.clock as f64 * STEP
    }

    /// The seconds since the board left the snow; 0 while it is on it.
    pub fn air_seconds(&self) -> f64 {
        self.moments[1].board.air
    }

    /// The fraction of the run that is completed, from 0 to 1; `None` if the scene has no run.
    pub fn progress(&self) -> Option<f64> {
        self.course.progress()
    }

    /// Whether the rider has crossed the finish, after which they brake by themselves.
    pub fn is_finished(&self) -> bool {
        self.course.finished
    }
}

/// The lerp factor for one step of exponential smoothing, at `rate` per second.
fn easing(rate: f64) -> f64 {
    rate * STEP / (1.0 + rate * STEP)
}
