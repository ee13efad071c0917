//! Colour quantisation: a palette for a set of texels.
//!
//! Like median cut, but the cluster with the largest squared error is split, at its mean. Each
//! colour then maps to the nearest mean. A colour's weight is its count to the power ¾: wide snow
//! gets enough entries not to band, and still leaves some to a small flag. NeuQuant, which the
//! program uses for GIFs, leaves 1.4 to 1.7 times the error on the course's textures.

use super::Texel;
use glam::{Vec3, Vec4};
use rayon::prelude::*;

pub struct Palette {
    size: usize,
    importance: Vec4,
    /// Each distinct input colour, sorted, with its count and its palette entry.
    colours: Vec<(u32, u32, Texel)>,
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
        let importance = Vec3::ONE.extend(alpha);
        let point = |texel| levels(texel) * importance;
        let mut words: Vec<_> = texels.map(u32::from_le_bytes).collect();
        words.par_sort_unstable();
        let counts = words.chunk_by(u32::eq).map(|run| (run[0], run.len() as u32));
        let counts: Vec<_> = counts.collect();
        let weighted =
            counts.iter().map(|&(word, count)| (point(word.to_le_bytes()), weight(count)));
        let mut entries =
            cluster_means(&mut weighted.collect::<Vec<_>>(), size - kept.iter().len(), importance);
        entries.extend(kept);
        let points: Vec<_> = entries.iter().map(|&entry| point(entry)).collect();
        let colours = counts.par_iter().map(|&(word, count)| {
            let own = point(word.to_le_bytes());
            // Distances are never negative, so their bits are in their order.
            let distance = |&entry: &usize| points[entry].distance_squared(own).to_bits();
            (word, count, entries[(0..entries.len()).min_by_key(distance).unwrap_or(0)])
        });
        Self { size, importance, colours: colours.collect() }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// The palette entry for one of the input texels.
    pub fn nearest(&self, texel: Texel) -> Texel {
        let found =
            self.colours.binary_search_by_key(&u32::from_le_bytes(texel), |colour| colour.0);
        found.map_or(texel, |index| self.colours[index].2)
    }

    /// The root-mean-square change of a colour channel.
    pub fn error(&self) -> f32 {
        let point = |texel| levels(texel) * self.importance;
        let (mut squares, mut texels) = (0.0, 0.0);
        for &(word, count, entry) in &self.colours {
            let square = point(word.to_le_bytes()).distance_squared(point(entry));
            squares += f64::from(square) * f64::from(count);
            texels += f64::from(count);
        }
        (squares / (3.0 * texels)).sqrt() as f32
    }
}

#[inline]
fn levels(texel: Texel) -> Vec4 {
    let [blue, green, red, alpha] = texel;
    Vec4::new(blue.into(), green.into(), red.into(), alpha.into())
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
        let worst = divisible.max_by_key(|(_, cluster)| cluster.spread.element_sum().to_bits());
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
