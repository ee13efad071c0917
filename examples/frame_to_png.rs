//! Renders the first frame of a scene's tour: `cargo run --release --example frame_to_png [SCENE]`.

use piste::{LoadOptions, Renderer, Scene};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let source = std::env::args().nth(1).unwrap_or("course".into());
    let scene = Scene::load(source, &LoadOptions::default())?;
    let camera = scene.tour().camera(0.0);

    let [width, height] = [1280, 720];
    let mut pixels = vec![0; width * height];
    let stats = Renderer::new(scene).render(&camera, [width, height], &mut pixels)?;

    piste::save_png("frame.png", [width, height], &pixels)?;
    println!("frame.png: {} triangles in {:.1} ms", stats.triangles, stats.frame_ms);
    Ok(())
}
