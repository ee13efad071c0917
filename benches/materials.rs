//! A full screen of each kind of material, beside the plain one: `cargo bench --bench materials`.

use piste::{Appearance, Camera, Environment, Renderer, SceneBuilder, Shine, Texture, Transform};
use piste_support::{percentile, showcase};

const SIZE: [usize; 2] = [640, 448];

fn main() -> piste::Result<()> {
    let noise = |seed: u32| {
        let pixels =
            Vec::from_iter((0..256 * 256_u32).map(|at| (at ^ seed).wrapping_mul(0x9E37_79B9) >> 8));
        Texture::new([256; 2], &pixels, true)
    };
    let (plain, second) = (Appearance::textured(&noise(0)?), noise(77)?);
    let [mut emitting, mut mixed, mut shining] = [(); 3].map(|()| plain.clone());
    (emitting.emission, emitting.emission_texture) = ([255; 3], Some(second.clone()));
    (mixed.second_texture, shining.shine) = (Some(second), Shine::metallic(0.5, 0.9));
    let mut dearest = mixed.clone();
    (dearest.shine, dearest.scroll) = (shining.shine, [0.1; 2]);
    let kinds = [
        ("plain", plain, [255; 2]),
        ("emission", emitting, [255; 2]),
        ("a second texture by vertex alpha", mixed, [0, 255]),
        ("shine", shining, [255; 2]),
        ("that second texture, shine and a scroll", dearest, [0, 255]),
    ];
    let mut runs = Vec::new();
    for (_, appearance, alphas) in &kinds {
        let mut builder = SceneBuilder::new(Environment::default())?;
        let floor = std::array::from_fn(|at| [(at % 4) as f64, -2.0, (at / 4) as f64 - 9.0]);
        builder.add_patches(&[floor], &Default::default())?;
        builder.add_props(
            &showcase::card(appearance, *alphas),
            &[Transform::at([0.0; 3])],
            true,
        )?;
        runs.push((Renderer::new(builder.build()?), Vec::new()));
    }
    let (camera, mut pixels) = (Camera::new([0.0, 0.0, 1.0], [0.0; 3]), vec![0; SIZE[0] * SIZE[1]]);
    for _ in 0..30 {
        for (renderer, times) in &mut runs {
            for _ in 0..10 {
                times.push(renderer.render(&camera, SIZE, &mut pixels)?.frame_ms);
            }
        }
    }
    let medians = Vec::from_iter(runs.into_iter().map(|run| percentile::of(run.1, 50)));
    for ((name, ..), median) in kinds.iter().zip(&medians) {
        println!("{name}: {median:.2} ms, {:.2}x", median / medians[0]);
    }
    Ok(())
}
