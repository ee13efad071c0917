//! Hydraulic erosion, which carves ridges and branching gullies into smooth hills.
//!
//! Flow accumulates downhill from every sample, and erodes by the stream power law. It is shared
//! among all lower neighbours (multiple flow direction), or valleys would follow the grid.

use piste_scene::heightmap::Heightmap;

/// The parameters of one run of erosion. A storm is one iteration.
#[derive(Clone, Copy)]
pub struct Weather {
    pub storms: u32,
    /// The stream power law's erodibility.
    pub cutting: f32,
    /// Hillslope diffusion: how far each storm moves a sample to its neighbours' mean, 0 to 1.
    pub creep: f32,
}

/// Wears down all that is above the sea. The map's border must be under it.
pub fn erode(map: &mut Heightmap, weather: Weather) {
    let (side, heights) = (map.columns, &mut map.heights);
    let mut land: Vec<_> = (0..heights.len()).filter(|&at| heights[at] > 0.0).collect();
    let mut gathered = vec![0.0; heights.len()];
    for _ in 0..weather.storms {
        let mut keys: Vec<_> =
            land.iter().map(|&at| (heights[at].max(0.0).to_bits(), at as u32)).collect();
        keys.sort_unstable();
        land = keys.into_iter().map(|(_, at)| at as usize).collect();
        gathered.fill(1.0);
        for &at in land.iter().rev() {
            for (below, share) in outflow(heights, side, at) {
                gathered[below] += share * gathered[at];
            }
        }
        let before = heights.clone();
        // From the sea upwards, so that no stream cuts below the one that it feeds.
        for &at in &land {
            let drops = outflow(&before, side, at)
                .into_iter()
                .map(|(below, share)| share * (heights[at] - heights[below].max(0.0)));
            let power = weather.cutting * (gathered[at].sqrt() - 1.0);
            let drop: f32 = drops.sum();
            heights[at] -= drop * power / (1.0 + power);
        }
        let before = heights.clone();
        for &at in &land {
            let around: f32 =
                [at - 1, at + 1, at - side, at + side].iter().map(|&at| before[at].max(0.0)).sum();
            let rise = around / 4.0 - before[at];
            heights[at] += weather.creep * rise;
        }
    }
}

/// The eight neighbours, each with its share of a sample's water. In a pit all shares are 0.
#[inline(always)]
fn outflow(heights: &[f32], side: usize, at: usize) -> [(usize, f32); 8] {
    let (north, south) = (at - side, at + side);
    let around = [at - 1, at + 1, north, south, north - 1, north + 1, south - 1, south + 1];
    let (mut shares, mut sum) = ([(0, 0.0); 8], 0.0);
    for index in 0..8 {
        let drop = (heights[at] - heights[around[index]]).max(0.0);
        let squared_slope = drop * drop * if index < 4 { 1.0 } else { 0.5 };
        shares[index] = (around[index], squared_slope * squared_slope);
        sum += shares[index].1;
    }
    let per_pull = sum.max(1e-30).recip();
    shares.iter_mut().for_each(|(_, share)| *share *= per_pull);
    shares
}
