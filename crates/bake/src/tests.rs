use super::*;
use glam::{DVec3, Vec3};
use piste_scene::Console;
use piste_scene::fixtures::{self, field, hills, patch};
use piste_scene::scene::{Content, Sun, Water};
use piste_scene::texture::{Image, Wrap, dome};
use std::sync::Mutex;

const WALL_HEIGHT: f64 = 5.0;
/// Metres of ground east of the wall.
const YARD: f64 = 32.0;
const CELLS: usize = 64;

fn lightmaps(content: Content, quality: LightQuality) -> Vec<Image> {
    let scene = Scene::new(content);
    let occluders = Occluders::new(&scene, |_| true, quality);
    let [lit, _] = patches::bake(&scene, &occluders, &|_| {}).sides;
    lit.into_iter().flatten().collect()
}

/// Linear light at each half metre east of a long white wall that runs north and south.
fn beside_a_wall(sun: Sun, sky: f32, quality: LightQuality) -> Vec<f64> {
    let ground = patch(|u, v| DVec3::new(YARD * u, 0.0, YARD * (v - 0.5)));
    let wall = patch(|u, v| DVec3::new(0.0, WALL_HEIGHT * v, 2000.0 * (u - 0.5)));
    let mut content = Content { sun, ..fixtures::content([ground, wall]) };
    content.atmosphere.sky_light = Vec3::splat(sky);
    content.patches[0].light = LightSource::Own { cells: Some(CELLS as u16) };
    content.patches[1].light = LightSource::Own { cells: Some(4) };
    let image = &lightmaps(content, quality)[0];
    let linear = |column| libm::pow(f64::from(image.texel(column, CELLS / 2)[1]) / 128.0, 2.2);
    (0..=CELLS).map(linear).collect()
}

fn sun(azimuth: f64, elevation: f64) -> Sun {
    Sun { azimuth, elevation, colour: Vec3::ONE }
}

/// Metres from the wall to where the light has risen by this share of the sun's.
fn rise(light: &[f64], share: f64) -> f64 {
    let level = light[1] + (light[CELLS] - light[1]) * share;
    let after = (2..CELLS).find(|&column| light[column] >= level).unwrap();
    let back = (light[after] - level) / (light[after] - light[after - 1]);
    (after as f64 - back) * YARD / CELLS as f64
}

/// The cosine-weighted part of the sky that the wall hides from a column.
fn hidden(column: usize) -> f64 {
    let distance = column as f64 * YARD / CELLS as f64;
    (1.0 - distance / libm::hypot(distance, WALL_HEIGHT)) / 2.0
}

#[test]
fn a_walls_shadow_has_the_length_that_the_suns_height_gives() {
    for (azimuth, elevation) in [(270.0, 15.0), (270.0, 30.0), (270.0, 55.0), (225.0, 20.0)] {
        let light = beside_a_wall(sun(azimuth, elevation), 0.0, LightQuality::Draft);
        let to_sun = sun(azimuth, elevation).direction();
        let (found, wanted) = (rise(&light, 0.5), WALL_HEIGHT * -to_sun.x / to_sun.y);
        assert!((found - wanted).abs() < 0.15, "{elevation}°: {found} m, not {wanted} m");
        assert!((light[CELLS] - to_sun.y).abs() < 0.015 && light[2] < 0.03, "{light:?}");
    }
}

#[test]
fn full_quality_softens_a_shadow_and_keeps_its_length() {
    let [draft, full] = [LightQuality::Draft, LightQuality::Full]
        .map(|quality| beside_a_wall(sun(270.0, 12.0), 0.0, quality));
    let width = |light: &[f64]| rise(light, 0.9) - rise(light, 0.1);
    assert!(width(&draft) < 1.2 && width(&full) > 2.2, "{} {}", width(&draft), width(&full));
    assert!((rise(&full, 0.5) - rise(&draft, 0.5)).abs() < 0.2);
}

#[test]
fn a_wall_hides_its_share_of_the_sky() {
    for (quality, tolerance) in [(LightQuality::Draft, 0.025), (LightQuality::Full, 0.015)] {
        let light = beside_a_wall(sun(0.0, -10.0), 1.0, quality);
        for column in (8..CELLS).step_by(8) {
            // What hides the sky gives 0.3 of its light back.
            let (found, wanted) = (light[column], 1.0 - 0.7 * hidden(column));
            assert!((found - wanted).abs() < tolerance, "{quality:?} {column}: {found} {wanted}");
        }
    }
}

#[test]
fn a_sunlit_wall_lights_the_ground_by_one_bounce() {
    let [draft, full] = [LightQuality::Draft, LightQuality::Full]
        .map(|quality| beside_a_wall(sun(90.0, 20.0), 0.0, quality));
    for column in [4, 8, 16, 32] {
        // Nothing reflects more than 0.9.
        let wanted = 0.9 * sun(90.0, 20.0).direction().x * hidden(column);
        let found = full[column] - draft[column];
        assert!((found - wanted).abs() < 0.02, "{column}: {found}, not {wanted}");
    }
}

#[test]
fn neighbours_have_the_same_light_along_their_seams() {
    const SIDE: usize = 6;
    let mut content =
        Content { sun: sun(250.0, 12.0), ..fixtures::content(field(SIDE, |_, _| 0.0)) };
    for (index, patch) in content.patches.iter_mut().enumerate() {
        patch.light = LightSource::Own { cells: Some([32, 32, 8, 16, 16][index % 5]) };
    }
    let blade = patch(|u, v| DVec3::new(-1.0, (9.0 + hills(30.0, 90.0 * u)) * v, 70.0 * u));
    content.patches.extend(fixtures::content([blade]).patches);
    let maps = lightmaps(content, LightQuality::Draft);
    let east = (0..SIDE * SIDE).filter(|at| at % SIDE < SIDE - 1).map(|at| (at, at + 1, 0));
    let south = (0..SIDE * (SIDE - 1)).map(|at| (at, at + SIDE, 1));
    let mut crossed_by_shadows = 0;
    for (first, second, axis) in east.chain(south) {
        let edge = |image: &Image, side: f32| -> Vec<f32> {
            let place = |t: f32| if axis == 0 { [side, t] } else { [t, side] };
            (0..=64).map(|step| image.sample(place(step as f32 / 64.0)).z).collect()
        };
        let (one, other) = (edge(&maps[first], 1.0), edge(&maps[second], 0.0));
        assert!(one.iter().zip(&other).all(|(a, b)| (a - b).abs() <= 0.5), "{one:?} {other:?}");
        if maps[first].cells == maps[second].cells {
            assert_eq!(edge(&maps[first].halved(), 1.0), edge(&maps[second].halved(), 0.0));
        }
        crossed_by_shadows += usize::from((one[0] - one[64]).abs() > 15.0);
    }
    assert!(crossed_by_shadows > 5, "{crossed_by_shadows}");
}

fn small_hills() -> Content {
    let mut content = fixtures::content(field(3, hills));
    content.patches.iter_mut().for_each(|it| it.light = LightSource::Own { cells: Some(8) });
    content.patches[4].light = LightSource::Own { cells: Some(64) };
    content
}

#[test]
fn light_is_the_same_on_any_number_of_threads_and_progress_counts_up() {
    for quality in [LightQuality::Draft, LightQuality::Full] {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let (scene, reports) = (Scene::new(small_hills()), Mutex::new(Vec::new()));
            let report = |it: Progress| reports.lock().unwrap().push((it.done, it.total));
            let lighting = pool.install(|| bake_lighting(&scene, quality, &report));
            // Nine patches, on both sides.
            assert!(reports.into_inner().unwrap().into_iter().eq((0..=18).map(|done| (done, 18))));
            lighting
        });
        assert!(one == three);
    }
}

#[test]
fn video_memory_counts_every_level_and_foresees_the_bake() {
    let ramp = Image::from_fn(64, Wrap::Repeat, |x, y| [4 * x as u8, 4 * y as u8, 0, 255]);
    let water = Some(Water::at(-2.0));
    let mut scene = Scene::new(Content { textures: vec![ramp.into()], water, ..small_hills() });
    let images = |scene: &Scene| {
        [Console::PS2, Console::PS1].map(|console| fitting(scene, &console).images(scene))
    };
    let foreseen = images(&scene);
    assert_eq!(foreseen[0][0].bytes, 4096 + 1024 + 256 + 64 + 16 + 4 + 1 + 4 * 256);
    bake(&mut scene, LightQuality::Draft, &|_| {});
    assert!(scene.sky().is_some(), "a bake must not leave the sky to a frame");
    assert_eq!(images(&scene), foreseen);
}

#[test]
fn the_sky_has_its_sun_in_place_and_ends_in_the_fog() {
    for (ranges, foot) in [(0.0, 0.0), (7.0, -0.212)] {
        let mut content = Content { sun: sun(120.0, 30.0), ..Content::default() };
        (content.atmosphere.ranges, content.atmosphere.clouds) = (ranges, 0.0);
        let (image, [red, green, blue]) = (sky::paint(&content), content.atmosphere.haze);
        let (mut towards_white, mut land) = (Vec3::ZERO, 0);
        for (index, &texel) in image.texels.iter().enumerate() {
            let place = [index % (image.cells + 1), index / (image.cells + 1)];
            let direction = dome::direction(place.map(|at| at as f32 / image.cells as f32));
            let is_fog = texel == [blue, green, red, 255];
            assert!(is_fog || direction.y > foot, "{direction}");
            land += usize::from(!is_fog && direction.y < -0.05);
            towards_white += direction * f32::from(texel == [255; 4]);
        }
        assert!(towards_white.normalize().as_dvec3().distance(content.sun.direction()) < 0.003);
        assert_eq!(land > 50_000, ranges > 0.0);
    }
}
