//! Renders the first frame of a scene's tour: `cargo run --release --example frame_to_png [SCENE]`.

use piste::{LoadOptions, Renderer, Scene};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let source = std::env::args().nth(1).unwrap_or("course".into());
    let scene = Scene::load(source, &LoadOptions::default())?;
    let camera = scene.tour().camera(0.0);

    let [width, height] = [1280, 720];
    let mut pixels = vec![0; width * height];
    let stats = Renderer::new(scene).render(&camera, [width, height], &mut pixels)?;

    let picture = image::RgbImage::from_fn(width as u32, height as u32, |x, y| {
        let [_, red, green, blue] = pixels[y as usize * width + x as usize].to_be_bytes();
        image::Rgb([red, green, blue])
    });
    picture.save("frame.png")?;
    println!("frame.png: {} triangles in {:.1} ms", stats.triangles, stats.frame_ms);
    Ok(())
}
