//! Values that are made on first use, by work that may run on all threads.

use std::sync::OnceLock;

/// As [`OnceLock::get_or_init`], but `make` runs outside the lock: a rayon worker that waited
/// inside could steal a task that re-enters it. Threads that race each make the value.
pub fn get_or_make<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let made = make();
        cell.get_or_init(|| made)
    })
}
