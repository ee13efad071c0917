//! Your own heights, window and camera: `cargo run --release --example own_window`.
//! The arrow keys walk and turn, and Esc quits.

use minifb::{Key, Window, WindowOptions};
use piste::{Camera, LoadOptions, Renderer, Scene};
use std::time::Instant;

const SIZE: [usize; 2] = [640, 448];
const SAMPLES: usize = 257;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let heights = (0..SAMPLES * SAMPLES).map(|index| {
        let (x, z) = ((index % SAMPLES) as f32, (index / SAMPLES) as f32);
        60.0 * (x / 19.0).sin() * (z / 27.0).cos() + 9.0 * (x / 7.0 + z / 5.0).sin()
    });
    let mut options = LoadOptions::default();
    options.cell = Some([4.0, 4.0]);
    let mut renderer = Renderer::new(Scene::from_heights(SAMPLES, heights.collect(), &options)?);

    let mut window = Window::new("own window", SIZE[0], SIZE[1], WindowOptions::default())?;
    window.set_target_fps(60);
    let mut pixels = vec![0; SIZE[0] * SIZE[1]];
    let (mut x, mut z, mut heading, mut clock) = (512.0, 512.0, 0.0_f64, Instant::now());
    while window.is_open() && !window.is_key_down(Key::Escape) {
        let seconds = std::mem::replace(&mut clock, Instant::now()).elapsed().as_secs_f64();
        let held = |key| f64::from(window.is_key_down(key)) * seconds;
        heading += 1.5 * (held(Key::Right) - held(Key::Left));
        let (east, north) = heading.sin_cos();
        let metres = 40.0 * (held(Key::Up) - held(Key::Down));
        (x, z) = (x + east * metres, z - north * metres);

        let y = renderer.scene().top(x, z).map_or(0.0, |ground| ground.position[1]) + 20.0;
        renderer.set_frame_interval(seconds);
        renderer.render(
            &Camera::new([x, y, z], [x + east, y - 0.1, z - north]),
            SIZE,
            &mut pixels,
        )?;
        window.update_with_buffer(&pixels, SIZE[0], SIZE[1])?;
    }
    Ok(())
}
