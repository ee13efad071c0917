//! How far a long job has come, for a caller that wants to show it.

use std::sync::Mutex;

/// One report from a long job. Reports may come from any thread, but one at a time and in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, in a few lower-case words.
    pub stage: &'static str,
    /// The steps of this stage that are finished.
    pub done: u64,
    /// The steps that this stage has.
    pub total: u64,
}

/// Counts a stage's steps from any thread, and reports each.
pub struct Meter<'a> {
    progress: Mutex<Progress>,
    report: &'a (dyn Fn(Progress) + Sync),
}

impl<'a> Meter<'a> {
    /// Reports that the stage has begun.
    pub fn start(stage: &'static str, total: usize, report: &'a (dyn Fn(Progress) + Sync)) -> Self {
        let progress = Progress { stage, done: 0, total: total as u64 };
        report(progress);
        Self { progress: Mutex::new(progress), report }
    }

    pub fn step(&self) {
        // Poisoned only while the callback's own panic unwinds.
        if let Ok(mut progress) = self.progress.lock() {
            progress.done += 1;
            (self.report)(*progress);
        }
    }
}
