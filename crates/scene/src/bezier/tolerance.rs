//! The welding tolerance: how far apart two patches' points may lie and still be merged.
//!
//! It follows the patches' own sizes, so a pebble beside a hillside keeps its shape.

use super::{Aabb, Curve, Patch};

/// The tolerance as a fraction of a patch's length. Seams in the classic teaspoon are out by 0.47%.
const RELATIVE: f64 = 5e-3;
/// The cap, as a fraction of a patch's width: welding never flattens a narrow patch.
const NARROW: f64 = 0.05;

#[derive(Clone, Copy, Debug)]
pub struct Tolerance {
    /// The error allowed in this patch's points.
    pub own: f64,
    /// How far its points may move to meet a larger patch.
    pub reach: f64,
}

impl Tolerance {
    /// `noise` is the known error of the format's points, in metres.
    pub fn of(patch: &Patch, noise: f64) -> Self {
        let widest = |curve: fn(&Patch, usize) -> Curve| {
            let sizes = (0..4).map(|index| Aabb::around(curve(patch, index).0).size().length());
            sizes.fold(0.0, f64::max)
        };
        let (across, down) = (widest(Patch::row), widest(Patch::column));
        let own = (RELATIVE * across.max(down)).max(noise);
        let rounding = (1e-12 * patch.0[0].abs().max_element()).max(1e-9 * own).max(1e-100);
        let [own, reach] =
            [own, 8.0 * own].map(|far| far.min(NARROW * across.min(down)).max(rounding));
        Self { own, reach }
    }

    pub fn at_most(self, metres: f64) -> Self {
        Self { own: self.own.min(metres), reach: self.reach.min(metres) }
    }

    pub fn between(self, other: Self) -> f64 {
        self.own.max(other.own).min(self.reach).min(other.reach)
    }
}
