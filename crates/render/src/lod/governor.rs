//! The triangle budget's controller: finds the best quality that fits, and approaches it at a
//! limited rate, with hysteresis.
//!
//! Qualities lie on one logarithmic scale of integer steps, called rungs. Above rung 0 the detail
//! rises; below it everything is at its coarsest and the draw distance shrinks. The triangle count
//! is monotonic in the rung, so a search finds the best one wherever it starts.

use super::Quality;

const RUNGS_AN_OCTAVE: i32 = 256;
/// The detail is 2⁻⁸ just above rung 0, and 2⁶ at the top.
const LEAST_DETAIL: i32 = -8 * RUNGS_AN_OCTAVE;
const TOP: i32 = 14 * RUNGS_AN_OCTAVE;
pub const MAX_DETAIL: f32 = (1 << ((TOP + LEAST_DETAIL) / RUNGS_AN_OCTAVE)) as f32;
/// The rung at which a frame's detail stops, and leaves the rest of its budget unused. Even optional
/// props are then within a fifth of a pixel. All else stopped sooner, at [`FINE`].
const ENOUGH: i32 = 637 - LEAST_DETAIL;
/// The detail that allows an error of a fifth of a pixel, which does not show.
pub const FINE: f32 = 2.24;
/// The lowest rung, at which nothing at all is drawn, so that it fits any budget.
const BOTTOM: i32 = -20 * RUNGS_AN_OCTAVE;

/// Below this detail no curve is split, which leaves that range for simplifying architecture.
pub const FIRST_SPLIT: f32 = 1.0 / 64.0;

/// The share of the budget to aim for. The rest is headroom for what comes into view next.
const AIM: f64 = 0.95;
/// Hysteresis: while the share of the budget used stays in this band, the detail does not move.
const DEAD_BAND: [f64; 2] = [0.925, 0.975];
/// The detail also ignores a move of fewer rungs than this, which matters when one patch's
/// triangles are more than the band's width.
const DEAD_RUNGS: i32 = 6;
/// Rate limits on the detail, in octaves a second. A level's geomorph takes 0.38 octaves.
const RISE: f64 = 0.75;
const FALL: f64 = 1.5;

fn power(rungs: i32) -> f32 {
    libm::exp2f(rungs as f32 / RUNGS_AN_OCTAVE as f32)
}

fn detail_at(rung: i32) -> f32 {
    if rung > 0 { power(rung + LEAST_DETAIL) } else { 0.0 }
}

/// A triangle budget, and a function that counts the triangles at a quality.
pub struct Problem<F> {
    /// Counts the triangles at a quality. It may stop once the count is over the budget.
    pub triangles: F,
    pub budget: u32,
    /// The draw distance that was asked for.
    pub far: f32,
    /// The depth of the camera, towards which the draw distance shrinks.
    pub near: f32,
    /// A detail that is known to fit, and that is kept even if it leaves no headroom; or 0.
    pub least_detail: f32,
}

impl<F: Fn(Quality) -> u64> Problem<F> {
    /// The best quality within the full budget, with no headroom.
    pub fn best(&self) -> Quality {
        self.quality(self.highest_up_to(TOP, self.budget.into(), 0))
    }

    /// This detail if it fits, else the best that does.
    pub fn pinned(&self, detail: f32) -> Quality {
        let wanted = Quality { detail: detail.max(self.least_detail), far: self.far };
        if (self.triangles)(wanted) <= u64::from(self.budget) { wanted } else { self.best() }
    }

    fn quality(&self, rung: i32) -> Quality {
        match rung {
            _ if self.least_detail > detail_at(rung) => {
                Quality { detail: self.least_detail, far: self.far }
            }
            1.. => Quality { detail: detail_at(rung), far: self.far },
            BOTTOM => Quality::NOTHING,
            _ => Quality { detail: 0.0, far: self.near + (self.far - self.near) * power(rung) },
        }
    }

    fn count(&self, rung: i32) -> u64 {
        if rung == BOTTOM { 0 } else { (self.triangles)(self.quality(rung)) }
    }

    fn share(&self, share: f64) -> u64 {
        (f64::from(self.budget) * share) as u64
    }

    /// The target rung. The draw distance shrinks only if the coarsest levels exceed the full
    /// budget.
    fn aim(&self, guess: i32) -> i32 {
        let rung = self.highest(self.share(AIM), guess);
        // One split of a quadtree node can jump over the dead band. Then aim above the jump, if
        // that fits the budget.
        if (1..ENOUGH).contains(&rung) && self.count(rung) < self.share(DEAD_BAND[0]) {
            return (rung + 1).midpoint(self.highest(self.budget.into(), rung));
        }
        if rung < 0 && self.count(0) <= u64::from(self.budget) { 0 } else { rung }
    }

    /// The highest rung that a frame has use for, with at most `limit` triangles.
    fn highest(&self, limit: u64, guess: i32) -> i32 {
        self.highest_up_to(ENOUGH, limit, guess)
    }

    /// Gallops from a guess, then bisects.
    fn highest_up_to(&self, top: i32, limit: u64, guess: i32) -> i32 {
        let (mut fits, mut over) = (BOTTOM, top + 1);
        let (mut next, mut stride) = (guess, 8);
        while over - fits > 1 {
            let rung = if fits < next && next < over { next } else { fits + (over - fits) / 2 };
            if self.count(rung) <= limit {
                (fits, next) = (rung, rung + stride);
            } else {
                (over, next) = (rung, rung - stride);
            }
            stride = (stride * 4).min(TOP - BOTTOM);
        }
        fits
    }
}

/// The only state that the detail carries from frame to frame.
#[derive(Clone, Copy, Debug, Default)]
pub struct Governor {
    /// The current rung, fractional so that short frames still add up to a move. Absent after a
    /// camera cut.
    height: Option<f64>,
    /// Whether the rung has left the dead band and not yet reached its target.
    moving: bool,
}

impl Governor {
    /// The last frame's detail, or 0 after a cut.
    pub fn detail(&self) -> f32 {
        self.height.map_or(0.0, |height| detail_at(height as i32))
    }

    /// The quality for a frame that comes `seconds` after the last.
    pub fn step(&mut self, problem: &Problem<impl Fn(Quality) -> u64>, seconds: f64) -> Quality {
        let mut height = match self.height {
            Some(height) => self.ease(problem, height, seconds),
            None => problem.aim(-LEAST_DETAIL).into(),
        };
        let budget = problem.budget.into();
        if problem.count(height as i32) > budget {
            height = problem.highest(budget, height as i32).into();
            self.moving = true;
        }
        self.height = Some(height);
        problem.quality(height as i32)
    }

    fn ease(
        &mut self,
        problem: &Problem<impl Fn(Quality) -> u64>,
        height: f64,
        seconds: f64,
    ) -> f64 {
        let rung = height as i32;
        let count = problem.count(rung);
        let [low, high] = DEAD_BAND.map(|share| problem.share(share));
        if !self.moving && rung >= 0 && (low..=high).contains(&count) {
            return height;
        }
        let aim = problem.aim(rung);
        if !self.moving && (aim - rung).abs() <= DEAD_RUNGS && (rung >= 0 || aim < 0) {
            return height;
        }
        // The lowest details are all the same coarsest mesh, so crossing them takes no time.
        let from = match rung >= 0 && count == problem.count(0) {
            true => aim.clamp(0, problem.highest(count, rung)).into(),
            false => height,
        };
        let reach = seconds * f64::from(RUNGS_AN_OCTAVE);
        let height = f64::from(aim).clamp(from - FALL * reach, from + RISE * reach);
        self.moving = height != f64::from(aim);
        height
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lod::props::LOOSENESS;

    const FRAME: f64 = 1.0 / 60.0;

    /// A view with this many triangles at its coarsest, and `busy` more at a detail of 1.
    fn view(coarsest: f32, busy: f32) -> Problem<impl Fn(Quality) -> u64> {
        let triangles =
            move |at: Quality| ((coarsest + busy * at.detail * at.detail) * at.far / 500.0) as u64;
        Problem { triangles, budget: 10_000, far: 500.0, near: 0.0, least_detail: 0.0 }
    }

    #[test]
    fn the_best_quality_fills_the_budget() {
        let detail = view(1000.0, 1000.0).best().detail;
        assert!((2.99..=3.0).contains(&detail), "{detail}");
        let fogged = view(40_000.0, 1000.0).best();
        assert!(fogged.detail == 0.0 && (124.5..=125.1).contains(&fogged.far), "{fogged:?}");
    }

    #[test]
    fn the_fog_stays_out_while_the_coarsest_levels_fit() {
        assert_eq!(
            Governor::default().step(&view(9990.0, 1000.0), FRAME),
            Quality { detail: 0.0, far: 500.0 }
        );
    }

    #[test]
    fn a_least_detail_is_kept_though_it_leaves_no_headroom() {
        let crowded = || view(9000.0, 990.0 / FIRST_SPLIT / FIRST_SPLIT);
        assert!(Governor::default().step(&crowded(), FRAME).detail < FIRST_SPLIT);
        let (held, mut governor) =
            (Problem { least_detail: FIRST_SPLIT, ..crowded() }, Governor::default());
        governor.step(&view(19_000.0, 0.0), FRAME);
        for _ in 0..300 {
            assert_eq!(governor.step(&held, FRAME), Quality { detail: FIRST_SPLIT, far: 500.0 });
        }
    }

    #[test]
    fn the_detail_rises_gently_to_its_aim_and_stays() {
        let mut governor = Governor::default();
        let mut details = vec![governor.step(&view(0.0, 9500.0), FRAME).detail];
        details.extend((0..200).map(|_| governor.step(&view(0.0, 9500.0 / 4.0), FRAME).detail));
        assert!(details.windows(2).all(|pair| (1.0..1.012).contains(&(pair[1] / pair[0]))));
        assert!(details[100..].iter().all(|&detail| detail == 2.0), "{details:?}");
    }

    #[test]
    fn a_frames_detail_stops_at_a_fifth_of_a_pixel_and_a_meshs_does_not() {
        let (roomy, mut governor) = (view(0.0, 10.0), Governor::default());
        governor.step(&view(0.0, 9500.0), FRAME);
        let risen = (0..900).map(|_| governor.step(&roomy, FRAME)).last().unwrap();
        assert_eq!(risen, Governor::default().step(&roomy, FRAME));
        for detail in [FINE, LOOSENESS * risen.detail] {
            assert!((0.195..=0.2).contains(&(detail * detail).recip()), "{risen:?}");
        }
        assert!(roomy.best().detail > 31.0 && roomy.pinned(20.0).detail == 20.0);
    }

    #[test]
    fn the_ceiling_forces_no_greater_fall_than_it_must() {
        let mut governor = Governor::default();
        governor.step(&view(0.0, 9500.0), FRAME);
        assert_eq!(governor.step(&view(0.0, 40_000.0), FRAME).detail, 0.5);
    }

    #[test]
    fn the_fog_goes_back_out_and_the_detail_follows() {
        let mut governor = Governor::default();
        assert!(governor.step(&view(19_000.0, 0.0), FRAME).far < 251.0);
        let last = (0..900).map(|_| governor.step(&view(500.0, 9000.0), FRAME)).last();
        assert_eq!(last, Some(Quality { detail: 1.0, far: 500.0 }));
    }
}
