//! Remembers last frame's patches, so that one whose segments did not change is only copied.
//!
//! It holds two frames' worth of points and strips and no more, so the budget bounds its size.
//! What it holds is from before morphing and lighting, and depends on the counts of segments alone.

use piste_raster::strips::Step;
use piste_scene::bezier::GridPoint;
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
    page: u16,
    frame: u32,
    samples: Range<u32>,
    steps: Range<u32>,
}

/// What one task evaluated in one frame.
#[derive(Default)]
pub struct CachePage {
    pub samples: Vec<Sample>,
    pub steps: Vec<Step>,
    entries: Vec<(u32, Entry)>,
}

impl CachePage {
    /// Records the samples and steps from these offsets to the end as a patch's entry.
    pub fn insert(&mut self, patch: u32, key: Key, [sample, step]: [usize; 2]) {
        let (samples, steps) =
            (sample as u32..self.samples.len() as u32, step as u32..self.steps.len() as u32);
        self.entries.push((patch, Entry { key, page: 0, frame: 0, samples, steps }));
    }
}

pub struct Cache {
    /// One for each patch of the scene.
    entries: Vec<Entry>,
    pages: Vec<CachePage>,
    frame: u32,
}

impl Cache {
    pub fn new(patches: usize) -> Self {
        Self { entries: vec![Entry::default(); patches], pages: Vec::new(), frame: 0 }
    }

    #[inline]
    pub fn prefetch(&self, patch: u32) {
        piste_scene::prefetch::item(&self.entries, patch as usize);
    }

    #[inline]
    pub fn find(&self, patch: u32, key: Key) -> Option<(&[Sample], &[Step])> {
        let entry = &self.entries[patch as usize];
        let span = |range: &Range<u32>| range.start as usize..range.end as usize;
        (entry.frame == self.frame && entry.key == key).then(|| {
            let page = &self.pages[usize::from(entry.page)];
            (&page.samples[span(&entry.samples)], &page.steps[span(&entry.steps)])
        })
    }

    /// Takes this frame's pages, and gives back last frame's, emptied.
    pub fn swap_pages<'a>(&mut self, pages: impl Iterator<Item = &'a mut CachePage>) {
        self.frame = self.frame.wrapping_add(1);
        for (index, page) in pages.enumerate() {
            for (patch, entry) in page.entries.drain(..) {
                self.entries[patch as usize] =
                    Entry { page: index as u16, frame: self.frame, ..entry };
            }
            if index == self.pages.len() {
                self.pages.push(CachePage::default());
            }
            std::mem::swap(page, &mut self.pages[index]);
            page.samples.clear();
            page.steps.clear();
        }
    }
}
