//! Remembers last frame's patches, so that one whose segments did not change is only copied.
//!
//! It holds two frames' worth of points and strips and no more, so the budget bounds its size.
//! What it holds is from before morphing and lighting, and depends on the counts of segments alone.

use crate::bezier::GridPoint;
use crate::strips::Step;
use std::ops::Range;

/// A point of the true surface.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub position: GridPoint,
    pub parameters: [f32; 2],
}

/// The segments of the four edges and of the inside.
pub type Key = [u8; 6];

#[derive(Clone, Default)]
struct Entry {
    key: Key,
    shelf: u16,
    frame: u32,
    samples: Range<u32>,
    steps: Range<u32>,
}

/// What one task evaluated in one frame.
#[derive(Default)]
pub struct Shelf {
    pub samples: Vec<Sample>,
    pub steps: Vec<Step>,
    entries: Vec<(u32, Entry)>,
}

impl Shelf {
    /// Files everything from these lengths on under a patch's key.
    pub fn file(&mut self, patch: u32, key: Key, [sample, step]: [usize; 2]) {
        let (samples, steps) =
            (sample as u32..self.samples.len() as u32, step as u32..self.steps.len() as u32);
        self.entries.push((patch, Entry { key, shelf: 0, frame: 0, samples, steps }));
    }
}

pub struct Cache {
    /// One for each patch of the scene.
    entries: Vec<Entry>,
    shelves: Vec<Shelf>,
    frame: u32,
}

impl Cache {
    pub fn new(patches: usize) -> Self {
        Self { entries: vec![Entry::default(); patches], shelves: Vec::new(), frame: 0 }
    }

    #[inline]
    pub fn announce(&self, patch: u32) {
        crate::prefetch::item(&self.entries, patch as usize);
    }

    #[inline]
    pub fn find(&self, patch: u32, key: Key) -> Option<(&[Sample], &[Step])> {
        let entry = &self.entries[patch as usize];
        let span = |range: &Range<u32>| range.start as usize..range.end as usize;
        (entry.frame == self.frame && entry.key == key).then(|| {
            let shelf = &self.shelves[usize::from(entry.shelf)];
            (&shelf.samples[span(&entry.samples)], &shelf.steps[span(&entry.steps)])
        })
    }

    /// Takes this frame's shelves, and gives back last frame's, emptied.
    pub fn restock<'a>(&mut self, shelves: impl Iterator<Item = &'a mut Shelf>) {
        self.frame = self.frame.wrapping_add(1);
        for (index, shelf) in shelves.enumerate() {
            for (patch, entry) in shelf.entries.drain(..) {
                self.entries[patch as usize] =
                    Entry { shelf: index as u16, frame: self.frame, ..entry };
            }
            if index == self.shelves.len() {
                self.shelves.push(Shelf::default());
            }
            std::mem::swap(shelf, &mut self.shelves[index]);
            shelf.samples.clear();
            shelf.steps.clear();
        }
    }
}
