//! Colour quantisation: a palette for a set of texels.
//!
//! Like median cut, but the cluster with the largest squared error is split, at its mean. Each
//! colour then maps to the nearest mean. A colour's weight is its count to the power ¾: wide snow
//! gets enough entries not to band, and still leaves some to a small flag. NeuQuant
//! leaves 1.4 to 1.7 times the error on the course's textures.

use super::Texel;
use foldhash::HashMap;
use glam::{Vec3, Vec4};
use rayon::prelude::*;
use std::array::from_fn;

pub struct Palette {
    /// The palette entry of each distinct input colour.
    entries: HashMap<u32, Texel>,
}

/// A palette's colours, in order.
pub struct Swatches {
    pub all: Vec<Texel>,
    /// The same, scaled by `importance`.
    channels: [Vec<f32>; 4],
    importance: Vec4,
}

/// A colour scaled by the importance of each channel, and its weight.
type Weighted = (Vec4, f32);

/// Some of the colours.
struct Cluster<'a> {
    members: &'a mut [Weighted],
    mean: Vec4,
    /// The weighted sum of squared errors, for each channel.
    spread: Vec4,
}

impl Palette {
    /// At most `size` colours, `kept` among them. An error in alpha counts `alpha` times as much as
    /// one in a colour.
    pub fn new(
        texels: impl Iterator<Item = Texel>,
        size: usize,
        kept: Option<Texel>,
        alpha: f32,
    ) -> Self {
        let counts = count(texels);
        if counts.len() + kept.iter().len() <= size {
            // Every colour has an entry of its own, as most art that is made in code does.
            return Self { entries: HashMap::default() };
        }
        let colours = Swatches::of_counts(&counts, size, kept, alpha);
        let nearest = counts
            .par_iter()
            .map(|&(word, _)| (word, colours.all[colours.index_near(word.to_le_bytes())]));
        let entries = nearest.collect::<Vec<_>>().into_iter().collect();
        Self { entries }
    }

    /// The palette entry for one of the input texels.
    pub fn nearest(&self, texel: Texel) -> Texel {
        self.entries.get(&u32::from_le_bytes(texel)).copied().unwrap_or(texel)
    }
}

impl Swatches {
    /// At most 256 colours for some opaque texels, of which there is at least one.
    pub fn new(texels: impl Iterator<Item = Texel>) -> Self {
        Self::of_counts(&count(texels), 256, None, 1.0)
    }

    fn of_counts(counts: &[(u32, u32)], size: usize, kept: Option<Texel>, alpha: f32) -> Self {
        let importance = Vec3::ONE.extend(alpha);
        let point = |texel| levels(texel) * importance;
        let weighted =
            counts.iter().map(|&(word, count)| (point(word.to_le_bytes()), weight(count)));
        let mut all =
            cluster_means(&mut weighted.collect::<Vec<_>>(), size - kept.iter().len(), importance);
        all.extend(kept);
        let channels = from_fn(|channel| all.iter().map(|&it| point(it)[channel]).collect());
        Self { all, channels, importance }
    }

    /// The index of the nearest to any colour.
    pub fn index_near(&self, texel: Texel) -> usize {
        nearest_among(&self.channels, levels(texel) * self.importance)
    }
}

fn count(texels: impl Iterator<Item = Texel>) -> Vec<(u32, u32)> {
    let mut counts = HashMap::default();
    texels.for_each(|texel| *counts.entry(u32::from_le_bytes(texel)).or_insert(0) += 1);
    let mut counts = Vec::from_iter(counts);
    counts.sort_unstable();
    counts
}

#[inline]
fn levels(texel: Texel) -> Vec4 {
    let [blue, green, red, alpha] = texel;
    Vec4::new(blue.into(), green.into(), red.into(), alpha.into())
}

/// In one order on every machine, unlike glam's sum.
fn total(channels: Vec4) -> f32 {
    channels.x + channels.y + channels.z + channels.w
}

/// The index of the first nearest of at most 256 points, which are given channel by channel so that
/// this vectorises.
fn nearest_among([xs, ys, zs, ws]: &[Vec<f32>; 4], own: Vec4) -> usize {
    let mut distances = [i32::MAX; 256];
    for (distance, ((x, y), (z, w))) in
        distances.iter_mut().zip(xs.iter().zip(ys).zip(zs.iter().zip(ws)))
    {
        // Distances are never negative, so their bits are in their order.
        let [x, y, z, w] = [x - own.x, y - own.y, z - own.z, w - own.w];
        *distance = (x * x + y * y + z * z + w * w).to_bits() as i32;
    }
    let distances = &distances[..xs.len()];
    let least = distances.iter().fold(i32::MAX, |least, &distance| least.min(distance));
    distances.iter().position(|&distance| distance == least).unwrap_or(0)
}

fn weight(count: u32) -> f32 {
    let root = (count as f32).sqrt();
    root * root.sqrt()
}

fn cluster_means(colours: &mut [Weighted], size: usize, importance: Vec4) -> Vec<Texel> {
    let mut clusters = vec![Cluster::new(colours)];
    while clusters.len() < size {
        let divisible =
            clusters.iter().enumerate().filter(|(_, cluster)| cluster.members.len() > 1);
        let worst = divisible.max_by_key(|(_, cluster)| total(cluster.spread).to_bits());
        let Some((worst, _)) = worst else { break };
        let halves = clusters.swap_remove(worst).halves();
        clusters.extend(halves);
    }
    let means = clusters.iter().map(|cluster| cluster.mean / importance + 0.5);
    means.map(|mean| mean.to_array().map(|channel| channel as u8)).collect()
}

impl<'a> Cluster<'a> {
    fn new(members: &'a mut [Weighted]) -> Self {
        let sum = |part: &dyn Fn(Vec4) -> Vec4| {
            let parts = members.iter().map(|&(colour, weight)| (part(colour) * weight).as_dvec4());
            parts.sum::<glam::DVec4>()
        };
        let mean = (sum(&|colour| colour) / sum(&|_| Vec4::ONE)).as_vec4();
        let spread = sum(&|colour| (colour - mean) * (colour - mean)).as_vec4();
        Self { members, mean, spread }
    }

    fn halves(self) -> [Self; 2] {
        let (channel, mut lower) = (self.spread.max_position(), 0);
        for index in 0..self.members.len() {
            if self.members[index].0[channel] < self.mean[channel] {
                self.members.swap(index, lower);
                lower += 1;
            }
        }
        let (below, above) = self.members.split_at_mut(lower.clamp(1, self.members.len() - 1));
        [below, above].map(Self::new)
    }
}
