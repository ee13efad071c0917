//! Each stage by itself: `cargo bench --features bench --bench stages`.
#![allow(missing_docs)]

use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use piste::{Camera, LightQuality, Material, Patch, Rasterizer, Renderer, Scene, Vertex};
use std::hint::black_box;

const SIZE: [usize; 2] = [640, 448];

fn load(name: &str) -> Scene {
    Scene::load(name, &Default::default()).unwrap()
}

fn evaluating(criterion: &mut Criterion) {
    let points = std::array::from_fn(|at| [(at % 4) as f64, (at as f64).sin(), (at / 4) as f64]);
    let mut grids = piste::bench::Grids::new(&Patch::new(points));
    let mut group = criterion.benchmark_group("evaluating a patch at 33 x 33 points");
    group.throughput(Throughput::Elements(33 * 33));
    group.bench_function("forward differences", |bench| {
        bench.iter(|| grids.by_differences(black_box(32)))
    });
    group.bench_function("Bernstein weights", |bench| {
        bench.iter(|| grids.by_bernstein(black_box(32)))
    });
    group.bench_function("premultiplied matrix", |bench| {
        bench.iter(|| grids.by_powers(black_box(32)))
    });
}

fn selecting(criterion: &mut Criterion) {
    for name in ["course", "island"] {
        let mut renderer = None;
        let mut seconds = 0.0;
        criterion.bench_function(&format!("selecting/{name}"), |bench| {
            let renderer = renderer.get_or_insert_with(|| Renderer::new(load(name)));
            bench.iter(|| {
                let tour = renderer.scene().tour();
                seconds = (seconds + 1.0 / 60.0) % tour.seconds();
                renderer.skip(&tour.camera(seconds), SIZE).unwrap();
            });
        });
    }
}

/// A textured wall that fills the picture, in squares of so many pixels.
fn wall(square: usize) -> Rasterizer {
    let (mut rasterizer, mut material) = (Rasterizer::new(), Material::default());
    let pattern: Vec<_> = (0..256 * 256_u32).map(|at| at.wrapping_mul(0x9E37_79B9) >> 8).collect();
    material.texture = Some(rasterizer.add_image([256, 256], &pattern, true).unwrap());
    let [columns, rows] = SIZE.map(|pixels| (pixels / square) as u32);
    let vertices = (0..(columns + 1) * (rows + 1)).map(|at| {
        let [x, y] = [at % (columns + 1), at / (columns + 1)].map(|at| at as f32 * square as f32);
        Vertex::new([x.into(), y.into(), 0.0], [x / 256.0, y / 256.0])
    });
    let triangles = (0..columns * rows).flat_map(|cell| {
        let (low, high) = (cell + cell / columns, cell + cell / columns + columns + 1);
        [[low, low + 1, high + 1], [low, high + 1, high]]
    });
    rasterizer.add(&Vec::from_iter(vertices), &Vec::from_iter(triangles), material).unwrap();
    rasterizer
}

fn rasterizing(criterion: &mut Criterion) {
    let camera = Camera::new([320.0, 224.0, 388.0], [320.0, 224.0, 0.0]);
    let mut pixels = vec![0; SIZE[0] * SIZE[1]];
    for (name, square) in [("35,840 small triangles", 4), ("140 large triangles", 64)] {
        let mut wall = wall(square);
        criterion.bench_function(&format!("rasterizing/{name}"), |bench| {
            bench.iter(|| wall.draw(&camera, 2000.0, SIZE, &mut pixels).unwrap());
        });
    }
}

fn baking(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("baking");
    group.sample_size(10);
    for name in ["course", "island"] {
        group.bench_function(name, |bench| {
            let bake = |scene: &mut Scene| scene.bake(LightQuality::Draft, &|_| {});
            bench.iter_batched_ref(|| load(name), bake, BatchSize::PerIteration);
        });
    }
}

criterion_group!(stages, evaluating, selecting, rasterizing, baking);
criterion_main!(stages);
