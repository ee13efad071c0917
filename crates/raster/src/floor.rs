//! Parts of a frame's work by themselves, for the benchmark that finds how fast a frame could be.

use super::fetch::Texels;
use super::sample::Sampler;
use super::segment::SEGMENT;
use fearless_simd::{Level, dispatch, prelude::*};
use piste_scene::texture::Atlas;
use rayon::prelude::*;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// While this is set, frames stop at the visibility buffer and write no pixel.
pub static VISIBILITY_ONLY: AtomicBool = AtomicBool::new(false);

static IS_RECORDING: AtomicBool = AtomicBool::new(false);
static RECORDED: Mutex<Vec<Reads>> = Mutex::new(Vec::new());

/// The bilinear reads of one atlas, as a [`Sampler`] holds them.
struct Reads {
    /// The original atlas's, by which later reads of it are recognised.
    address: usize,
    atlas: Atlas,
    indices: Vec<u32>,
    weights: Vec<u32>,
}

/// Every texel that a frame read.
pub struct TexelTrace(Vec<Reads>);

/// Adds one bilinear read to the recording, if one is being made.
pub(super) fn record_read(atlas: &Atlas, index: usize, [across, down]: [i32; 2]) {
    if !IS_RECORDING.load(Relaxed) {
        return;
    }
    let (mut all, address) = (RECORDED.lock().unwrap(), atlas.pairs().as_ptr().addr());
    let at = all.iter().position(|reads| reads.address == address).unwrap_or_else(|| {
        all.push(Reads { address, atlas: atlas.clone(), indices: Vec::new(), weights: Vec::new() });
        all.len() - 1
    });
    all[at].indices.push(index as u32);
    all[at].weights.push((across | down << 16) as u32);
}

impl TexelTrace {
    /// Only the scalar path records its reads, so `draw` must use that, on one thread.
    pub fn of(draw: impl FnOnce()) -> Self {
        IS_RECORDING.store(true, Relaxed);
        draw();
        IS_RECORDING.store(false, Relaxed);
        Self(std::mem::take(&mut RECORDED.lock().unwrap()))
    }

    /// How many bilinear reads there were.
    pub fn reads(&self) -> usize {
        self.0.iter().map(|reads| reads.indices.len()).sum()
    }

    /// Fetches and filters them again, with vectors, on every thread.
    pub fn replay(&self) {
        const TASK: usize = 256 * SEGMENT;
        self.0.par_iter().for_each(|Reads { atlas, indices, weights, .. }| {
            indices.par_chunks(TASK).zip(weights.par_chunks(TASK)).for_each(|(indices, weights)| {
                dispatch!(Level::new(), simd => filter(simd, Texels::new(atlas), indices, weights));
            });
        });
    }
}

#[inline(always)]
fn filter<S: Simd>(simd: S, texels: Texels, indices: &[u32], weights: &[u32]) {
    let mut all = S::u32s::splat(simd, 0);
    for (&indices, &weights) in indices.as_chunks().0.iter().zip(weights.as_chunks().0) {
        let sampler = Sampler::from_recorded(indices, weights);
        for at in (0..SEGMENT).step_by(S::u32s::LEN) {
            all ^= sampler.filter(simd, texels, at).with_alpha();
        }
    }
    std::hint::black_box(all);
}
