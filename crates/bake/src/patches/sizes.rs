//! Chooses the size of each patch's lightmap.

use piste_scene::bezier::{Curve, Patch};
use piste_scene::scene::{Content, LightSource};
use piste_scene::texture::Image;

/// The scene's lightmap budget in cells: `SHARE` for each patch, within the two limits.
const SHARE: usize = 96 * 96;
const LEAST_IN_ALL: usize = 128 * 1024;
const MAX_IN_ALL: usize = 1024 * 1024;

/// For each patch the cells along a side of its lightmap, if it has one of its own.
/// That is for the side that sees more sky, and then for the other, which is half as fine.
///
/// Patches with no size given get about the same texel density. None gets under half the mean size,
/// so that one huge floor does not starve the model on it.
pub fn lightmap_cells(content: &Content) -> [Vec<Option<usize>>; 2] {
    let free =
        content.patches.iter().filter(|patch| patch.light == LightSource::Own { cells: None });
    let (count, area) = free.fold((0, 0.0), |(count, area), patch| {
        let length = longer_side(&patch.shape);
        (count + 1, area + length * length)
    });
    let allowance = (count * SHARE).clamp(LEAST_IN_ALL, MAX_IN_ALL) as f64;
    let (per_metre, mean) = ((allowance / area).sqrt(), (allowance / count as f64).sqrt());
    let suited = |shape: &Patch| {
        let wanted = (longer_side(shape) * per_metre).max(mean / 2.0).min(mean * 4.0);
        // The nearest power of two, by ratio.
        1 << ((wanted * std::f64::consts::SQRT_2) as usize).clamp(4, 512).ilog2()
    };
    let cells = content.patches.iter().map(|patch| match patch.light {
        LightSource::Own { cells: Some(cells) } => {
            Some(usize::from(cells).next_power_of_two().min(Image::MAX_CELLS))
        }
        LightSource::Own { cells: None } => Some(suited(&patch.shape)),
        LightSource::Heightfield(_) | LightSource::Given(_) => None,
    });
    let other = cells.clone().zip(&content.patches).map(|(cells, patch)| {
        let is_lit = content.materials[patch.material as usize].lights_its_back();
        cells.filter(|_| is_lit).map(|cells| (cells / 2).max(cells.min(4)))
    });
    let other = other.collect();
    [cells.collect(), other]
}

/// Metres across the middle, the longer way.
fn longer_side(patch: &Patch) -> f64 {
    let length = |Curve([a, b, c, d])| a.distance(b) + b.distance(c) + c.distance(d);
    length(patch.across(0.5)).max(length(patch.transposed().across(0.5)))
}
