//! Welding, T-junctions and orientation, on ground cut up in many ways.

use super::*;

/// Each patch on its own: turned, mirrored, and with every point moved by up to `noise`.
fn roughen(patches: &[Patch], noise: f64, seed: u64) -> Vec<Patch> {
    let mut next = random(seed);
    let rough = |patch: &Patch| {
        let flips = [0, 3, 12, 15][(next() * 4.0) as usize];
        let patch = Patch(from_fn(|at| {
            patch.0[at ^ flips] + (DVec3::from(from_fn(|_| next())) - 0.5) * noise
        }));
        if next() < 0.5 { patch.transposed() } else { patch }
    };
    patches.iter().map(rough).collect()
}

/// Rows of equal depth, each cut at its own values of x.
fn rows(cuts: &[&[f64]]) -> Vec<Patch> {
    let depth = 12.0 / cuts.len() as f64;
    let row = |(row, cuts): (usize, &&[f64])| {
        let range = [row as f64 * depth, (row + 1) as f64 * depth];
        cuts.windows(2).map(|pair| ground([pair[0], pair[1]], range)).collect::<Vec<_>>()
    };
    cuts.iter().enumerate().flat_map(row).collect()
}

fn assert_one_ground(loaded: &Loaded, open: usize) {
    assert_eq!((loaded.open_edges, unmatched(&loaded.content).len()), (open, open));
    assert!(samples(&loaded.content).all(|(_, normal)| normal.y > 0.0));
}

#[test]
fn nearly_equal_edges_become_equal_and_face_up() {
    let cuts: &[f64] = &[0.0, 3.0, 3.5, 12.0];
    for seed in 0..20 {
        let loaded = open(&as_bpt(&roughen(&rows(&[cuts; 3]), 1e-3, seed)));
        assert_one_ground(&loaded, 12);
        assert_eq!(loaded.welded_edges, 12);
        assert!(loaded.content.patches.iter().all(|patch| patch.t_junctions.is_empty()));
    }
}

#[test]
fn the_large_patch_carries_the_curves_of_four_small_ones() {
    let mut loaded = open(&as_bpt(&rows(&[&[0.0, 12.0], &[0.0, 3.0, 6.0, 7.5, 12.0]])));
    assert_one_ground(&loaded, 9);
    let junction = loaded.content.patches[0].t_junctions.pop().unwrap();
    assert_eq!((junction.side, junction.pieces.len(), loaded.welded_edges), (Side::Bottom, 4, 1));
    for (piece, end) in junction.pieces.iter().zip([0.25, 0.5, 0.625, 1.0]) {
        assert!((piece.end - end).abs() < 1e-6);
    }
    assert!(loaded.content.patches.iter().all(|patch| patch.t_junctions.is_empty()));
}

#[test]
fn rows_cut_anyhow_close_up() {
    let two_against_three = rows(&[&[0.0, 6.0, 12.0], &[0.0, 4.0, 8.0, 12.0]]);
    assert_one_ground(&open(&as_bpt(&two_against_three)), 9);
    for seed in 0..60 {
        let mut next = random(seed);
        let cuts: [Vec<f64>; 4] = from_fn(|_| {
            (0..=24)
                .filter(|step| step % 24 == 0 || next() < 0.2)
                .map(|step| f64::from(step) / 2.0)
                .collect()
        });
        let patches = roughen(&rows(&cuts.each_ref().map(Vec::as_slice)), 1e-3, seed);
        assert_one_ground(&open(&as_bpt(&patches)), 8 + cuts[0].len() + cuts[3].len() - 2);
    }
}

#[test]
fn an_edge_that_is_met_only_in_part_is_closed_there() {
    let loaded = open(&as_bpt(&[ground([0.0, 12.0], [0.0, 6.0]), ground([4.0, 8.0], [6.0, 12.0])]));
    assert_eq!((loaded.open_edges, unmatched(&loaded.content).len()), (7, 8));
}

#[test]
fn small_patches_and_real_gaps_are_left_alone() {
    let tiny = Patch(ground([0.0, 12.0], [0.0, 12.0]).0.map(|at| at * 1e-5 - 1e-3));
    let narrow = ground([0.0, 12.0], [6.1, 6.101]);
    let patches = [ground([0.0, 12.0], [0.0, 6.0]), tiny, narrow];
    let loaded = open(&as_bpt(&patches));
    assert_eq!(
        (shapes(&loaded), loaded.open_edges, loaded.welded_edges),
        (patches.to_vec(), 12, 0)
    );
}

#[test]
fn a_nearly_collapsed_edge_collapses_exactly() {
    let mut patch = ground([0.0, 12.0], [0.0, 12.0]);
    patch.0[..4]
        .copy_from_slice(&[0.0, 1e-4, 3e-4, 2e-4].map(|off| DVec3::new(6.0 + off, 0.0, off)));
    let loaded = open(&as_bpt(&[patch]));
    assert_eq!((shapes(&loaded)[0].row(0).0, loaded.open_edges), ([patch.0[0]; 4], 3));
}

#[test]
fn a_box_is_closed_and_faces_out_however_thin_and_however_wound() {
    for (seed, thickness) in (0..10).flat_map(|seed| [(seed, 1.0), (seed, 1e-3)]) {
        let size = DVec3::new(1.0, thickness, 1.0);
        let face = |side: usize| {
            let at = |index: usize| {
                [(side / 3) as f64, (index % 4) as f64 / 3.0, (index / 4) as f64 / 3.0]
            };
            Patch(from_fn(|index| {
                DVec3::from(from_fn(|axis| at(index)[(axis + side) % 3] - 0.5)) * size
            }))
        };
        let loaded = open(&as_bpt(&roughen(&from_fn::<_, 6, _>(face), 1e-5, seed)));
        assert!(unmatched(&loaded.content).is_empty());
        assert!(samples(&loaded.content).all(|(point, normal)| normal.dot(point / size) > 0.45));
    }
}

#[test]
fn a_valley_is_ground_and_not_a_bowl() {
    let valley = Patch(from_fn(|at| {
        DVec3::new((at % 4) as f64, [2.0, 0.0, 0.0, 2.0][at % 4], (at / 4) as f64)
    }));
    for patch in [valley, valley.transposed()] {
        assert_one_ground(&open(&as_bpt(&[patch])), 4);
    }
}
