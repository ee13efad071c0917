//! Gives equal values one index, as a mesh does with its vertices.

use foldhash::HashMap;
use std::hash::Hash;

/// Numbers distinct values from 0, in the order in which they first come.
pub struct Numbering<K>(HashMap<K, u32>);

impl<K> Default for Numbering<K> {
    fn default() -> Self {
        Self(HashMap::default())
    }
}

impl<K: Hash + Eq> Numbering<K> {
    /// The value's number, and whether it is new.
    pub fn of(&mut self, value: K) -> (u32, bool) {
        let next = self.0.len() as u32;
        let number = *self.0.entry(value).or_insert(next);
        (number, number == next)
    }
}
