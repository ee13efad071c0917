//! Counts the tracer's work, in steps that each take about as long as testing one node's boxes.
//!
//! Unlike a clock, the count is the same on every machine, so the bake can base decisions on it.

use std::cell::Cell;

thread_local! {
    static TAKEN: Cell<u64> = const { Cell::new(0) };
}

/// The steps that a job takes on this thread.
pub fn steps_of(job: impl FnOnce()) -> u64 {
    let before = TAKEN.get();
    job();
    TAKEN.get() - before
}

/// The work of one query, which gives up once it is spent and reports only what it has hit so far.
pub struct Steps {
    pub(super) taken: u32,
    most: u32,
}

impl Steps {
    /// What it costs to set a query up.
    const START: u32 = 3;

    #[inline]
    pub fn at_most(most: u32) -> Self {
        Self { taken: Self::START, most }
    }

    #[inline(always)]
    pub(super) fn are_spent(&self) -> bool {
        self.taken > self.most
    }
}

impl Drop for Steps {
    #[inline]
    fn drop(&mut self) {
        TAKEN.set(TAKEN.get() + u64::from(self.taken));
    }
}
