//! Fractal mountains, 2ⁿ + 1 samples a side.

/// Midpoint displacement by a hash of the place, so that a larger map holds every smaller one.
pub fn mountains(samples: usize) -> Vec<u16> {
    let (cells, mut heights) = (samples - 1, vec![32_768_u16; samples * samples]);
    for half in (0..cells.ilog2()).rev().map(|level| 1 << level) {
        let reach = (60_000.0 * libm::pow(half as f64 / cells as f64, 0.9)).min(7000.0);
        for row in (0..samples).step_by(half) {
            for column in (0..samples).step_by(half).filter(|column| (column | row) & half != 0) {
                let (across, down) = (column & half, (row & half) * samples);
                let at = row * samples + column;
                let around = [
                    at - across - down,
                    at + across - down,
                    at - across + down,
                    at + across + down,
                ];
                let mean = around.iter().map(|&at| f64::from(heights[at])).sum::<f64>() / 4.0;
                let place = ((row * 16_384 / cells) << 16 | (column * 16_384 / cells)) as u64;
                heights[at] = (mean + reach * jitter(place)) as u16;
            }
        }
    }
    heights
}

/// Hashes a place to a value from −1 to 1.
pub fn jitter(place: u64) -> f64 {
    let stir = |bits: u64| (bits ^ bits >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    f64::from((stir(stir(place + 1)) >> 32) as i32) / f64::from(i32::MAX)
}
