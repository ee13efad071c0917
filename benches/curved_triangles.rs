//! Linear against fractal tessellation of one curved triangle, through the public API.

use criterion::{BenchmarkId, Criterion, Throughput};
use piste::CurvedTriangle;
use std::hint::black_box;
use std::time::Duration;

fn tessellation(criterion: &mut Criterion) {
    let corners = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let octant = CurvedTriangle::from_normals(corners, corners);
    let mut group = criterion.benchmark_group("curved triangle");
    for splits in [2, 4, 6] {
        let segments = 1u8 << splits;
        let name = |way| BenchmarkId::new(way, segments);
        group.throughput(Throughput::Elements(u64::from(segments).pow(2)));
        group.bench_function(name("linear"), |bencher| {
            bencher.iter(|| black_box(&octant).linear(segments));
        });
        let mut points = Vec::new();
        // How many of the points are there already: none, or those of the level before.
        let coarser = (usize::from(segments) / 2 + 1) * (usize::from(segments) / 2 + 2) / 2;
        for (way, kept) in [("fractal", 0), ("fractal, one more split", coarser)] {
            group.bench_function(name(way), |bencher| {
                bencher.iter(|| {
                    points.truncate(kept);
                    black_box(&octant).fractal(splits, black_box(&mut points));
                });
            });
        }
    }
    group.finish();
}

fn main() {
    let criterion = Criterion::default().warm_up_time(Duration::from_millis(300));
    let mut criterion = criterion.measurement_time(Duration::from_secs(1)).configure_from_args();
    tessellation(&mut criterion);
    criterion.final_summary();
}
