//! Keeps the work of a draft within bounds, whatever the geometry.
//!
//! A ray through a pile of see-through faces costs a hundred times one over open ground, and thin
//! faces need many more texels than their area suggests. So each stage first tries a few of its own
//! samples and counts their steps. If the whole would overrun its allowance, it goes down a ladder of
//! sparser samplings until one fits. All of a stage is on one rung, so its light has no seams.

#[cfg(test)]
mod tests;

use crate::trace::steps_of;

/// How sparingly a stage casts its rays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Thrift {
    /// The most directions in which a point looks for the sky.
    pub directions: usize,
    /// How many times farther apart than usual a lightmap's samples lie.
    pub stride: usize,
    /// The steps after which a ray or a beam gives up.
    pub patience: u32,
}

/// The most samples that are tried on a rung.
const TRIALS: usize = 192;

impl Thrift {
    pub const NONE: Self = Self::new(usize::MAX, 1, u32::MAX / 2);

    /// Rays give up early only on the last rungs, since that lets light through.
    const LADDER: [Self; 13] = [
        Self::new(usize::MAX, 1, 16_384),
        Self::new(64, 1, 16_384),
        Self::new(64, 2, 16_384),
        Self::new(32, 2, 16_384),
        Self::new(32, 3, 16_384),
        Self::new(32, 4, 16_384),
        Self::new(16, 4, 16_384),
        Self::new(16, 8, 16_384),
        Self::new(8, 16, 4096),
        Self::new(8, 16, 1024),
        Self::new(8, 32, 256),
        Self::new(8, 32, 96),
        Self::new(8, 64, 32),
    ];

    const fn new(directions: usize, stride: usize, patience: u32) -> Self {
        Self { directions, stride, patience }
    }

    /// Whether it leaves out any sample.
    pub fn is_sparing(self) -> bool {
        self.directions < usize::MAX
    }

    /// The first rung on which `count` items take no more than an `allowance` of steps.
    ///
    /// `trial` casts the rays that the item with an index needs, on this thread, and returns how many
    /// items share those rays.
    pub fn within(allowance: u64, count: usize, trial: &dyn Fn(Self, usize) -> f32) -> Self {
        let fits = |&thrift: &Self| {
            let (mut steps, mut covered, mut tried) = (0.0, 0.0, 0);
            let each = allowance as f64 / count as f64;
            // Trials stop once they are a fair part of the whole job, or have already cost too much.
            while tried < TRIALS && covered < count as f64 / 8.0 && steps <= each * TRIALS as f64 {
                let mut sharing = 1.0;
                let taken = steps_of(|| sharing = trial(thrift, spread(tried, count)).into());
                (steps, covered, tried) =
                    (steps + taken as f64 / sharing, covered + sharing, tried + 1);
            }
            tried == 0 || steps <= each * tried as f64
        };
        Self::LADDER.into_iter().find(fits).unwrap_or(Self::LADDER[Self::LADDER.len() - 1])
    }
}

/// Indices below `count`, of which any first few are evenly spread: multiples of the golden ratio.
fn spread(trial: usize, count: usize) -> usize {
    let share = (trial as u32 + 1).wrapping_mul(0x9e37_79b9);
    ((u64::from(share) * count as u64) >> 32) as usize
}

/// Numbers the items of several lists in one run.
pub struct Numbering {
    /// For each list, the number of the first item after it.
    ends: Vec<usize>,
}

impl Numbering {
    pub fn new(lengths: impl Iterator<Item = usize>) -> Self {
        let ends = lengths.scan(0, |end, length| {
            *end += length;
            Some(*end)
        });
        Self { ends: ends.collect() }
    }

    pub fn count(&self) -> usize {
        self.ends.last().copied().unwrap_or(0)
    }

    /// An item's list, and its index there.
    pub fn locate(&self, item: usize) -> (usize, usize) {
        let list = self.ends.partition_point(|&end| end <= item);
        (list, item - list.checked_sub(1).map_or(0, |before| self.ends[before]))
    }
}
