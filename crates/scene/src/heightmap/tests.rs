//! Fitting, filling and smoothing, on surfaces whose answers are known.

use super::fit::Fit;
use super::*;
use crate::bezier::Side;
use crate::noise::Random;

fn grid(columns: usize, rows: usize, mut height: impl FnMut(f64, f64) -> f64) -> Vec<f32> {
    let at = |index: usize| height((index % columns) as f64, (index / columns) as f64) as f32;
    (0..columns * rows).map(at).collect()
}

fn map(columns: usize, rows: usize, height: impl FnMut(f64, f64) -> f64) -> Heightmap {
    Heightmap::new(columns, DVec2::new(92.8, 0.7), grid(columns, rows, height))
}

fn errors(a: &[f32], b: &[f32]) -> (f32, f32) {
    let errors = a.iter().zip(b).map(|(a, b)| (a - b).abs());
    let squares: f32 = errors.clone().map(|error| error * error).sum();
    ((squares / a.len() as f32).sqrt(), errors.fold(0.0, f32::max))
}

/// The patches' own heights over the samples.
fn heights_of(fit: &Fit, map: &Heightmap) -> Vec<f32> {
    grid(map.columns, map.rows, |column, row| {
        let u = column * fit.across as f64 / (map.columns - 1) as f64;
        let v = row * fit.down as f64 / (map.rows - 1) as f64;
        let (across, down) = ((u as usize).min(fit.across - 1), (v as usize).min(fit.down - 1));
        let point =
            fit.patches[down * fit.across + across].point(u - across as f64, v - down as f64);
        assert!(DVec2::new(point.x, point.z).distance(DVec2::new(column, row) * map.cell) < 1e-9);
        point.y
    })
}

#[test]
fn any_fit_covers_the_map_joins_smoothly_and_reports_its_true_error() {
    let mut random = Random::new(1);
    for size in 0..15 * 15 {
        let map = map(2 + size % 15, 2 + size / 15, |_, _| random.between(0.0..10.0));
        for cells in [1, 2, 3, 8, 100] {
            let fit = map.fit(cells);
            let corner = fit.patches[fit.across * fit.down - 1].0[15];
            assert_eq!(DVec2::new(corner.x, corner.z), map.extent());
            for (index, patch) in fit.patches.iter().enumerate() {
                if index % fit.across > 0 {
                    let west = fit.patches[index - 1];
                    assert_eq!(west.edge(Side::Right), patch.edge(Side::Left));
                    assert!(
                        west.tangents(1.0, 0.3)[0].distance(patch.tangents(0.0, 0.3)[0]) < 1e-8
                    );
                }
                if index >= fit.across {
                    let north = fit.patches[index - fit.across];
                    assert_eq!(north.edge(Side::Bottom), patch.edge(Side::Top));
                    assert!(
                        north.tangents(0.3, 1.0)[1].distance(patch.tangents(0.3, 0.0)[1]) < 1e-8
                    );
                }
            }
            let (rms, max) = errors(&heights_of(&fit, &map), &map.heights);
            assert!((fit.rms - f64::from(rms)).abs() + (fit.max - f64::from(max)).abs() < 1e-4);
            assert!(cells > 1 || max == 0.0);
            let mut controls = fit.patches.iter().flat_map(|patch| patch.0);
            assert!(controls.all(|point| (point.y - 5.0).abs() < 250.0), "{size} at {cells}");
        }
    }
}

#[test]
fn least_squares_recovers_a_bicubic_and_keeps_a_plain_level() {
    let bicubic = map(30, 21, |x, z| (x * x * x - 20.0 * x * z + z * z * z * x / 9.0) / 100.0);
    assert!(bicubic.fit(8).max < 1e-3);
    let plain = map(30, 21, |_, _| 454.25).fit(4);
    assert!(plain.patches.iter().flat_map(|patch| patch.0).all(|point| point.y == 454.25));
}

#[test]
fn the_default_is_the_fewest_cells_for_96_patches_a_side() {
    let cells = [2, 97, 98, 647, 1025].map(|rows| map(2, rows, |_, _| 0.0).default_patch_cells());
    assert_eq!(cells, [1, 1, 2, 7, 11]);
}

#[test]
fn a_large_void_in_a_slope_is_filled_with_the_slope() {
    let slope = grid(301, 200, |x, z| x + 0.5 * z);
    let inside = |x: f64, z: f64| DVec2::new(x - 140.0, z - 100.0).length() < 80.0;
    let mut holed = grid(301, 200, |x, z| if inside(x, z) { f64::NAN } else { x + 0.5 * z });
    fill_voids(&mut holed, 301);
    let (_, max) = errors(&holed, &slope);
    assert!(max < 2.0, "{max} off, where the slope rises by 180");
}

#[test]
fn any_voids_are_filled_within_the_range_and_the_rest_is_untouched() {
    let mut random = Random::new(2);
    for _ in 0..300 {
        let (columns, rows, share) = (2 + random.below(40), 2 + random.below(40), random.unit());
        let sample = |_, _| if random.unit() < share * share { random.unit() } else { f64::NAN };
        let mut before = grid(columns, rows, sample);
        before[random.below(columns * rows)] = 0.5;
        let mut after = before.clone();
        fill_voids(&mut after, columns);
        assert!(after.iter().all(|value| (0.0..=1.0).contains(value)));
        assert!(
            before.iter().zip(&after).all(|(before, after)| before.is_nan() || before == after)
        );
    }
}

#[test]
fn terraces_of_any_width_become_the_slope_within_half_a_step() {
    for width in [3.0, 10.0, 30.0] {
        let height = |x: f64, z: f64| (x + 0.3 * z + 15.0 * libm::sin(z / 30.0)) / width;
        let (truth, rounded) =
            (grid(300, 200, height), grid(300, 200, |x, z| height(x, z).round()));
        let smooth = without_terraces(&rounded, 300, 1.0);
        assert!(errors(&smooth, &rounded).1 <= 0.5);
        let (before, after) = (errors(&rounded, &truth).0, errors(&smooth, &truth).0);
        // A terrace on the border has one contour only, and stays level.
        assert!(after < before / 3.0, "{before} to {after} at a width of {width}");
        let steepest =
            smooth[300 * 100..][..300].array_windows().map(|[a, b]| b - a).fold(0.0, f32::max);
        assert!(f64::from(steepest) < 2.0 / width, "a rise of {steepest} at a width of {width}");
    }
}

#[test]
fn a_lightmaps_grid_lies_on_the_true_surface() {
    let mut random = crate::noise::Random::new(9);
    let heights = (0..7 * 12).map(|_| random.between(-5.0..5.0) as f32).collect();
    let map = Heightmap::new(7, DVec2::new(2.0, 3.0), heights);
    let grid = super::resample_spline(&map, 64);
    for at in (0..65 * 65).map(|at| grid.position(at % 65, at / 65)) {
        assert!((map.spline_at(DVec2::new(at.x, at.z)).0 - at.y).abs() < 1e-5, "{at}");
    }
}
