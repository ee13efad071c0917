//! Rays and swept spheres against each kind of thing, and text and PNGs of a frame.

use crate::common::{COURSE, ball, plain};
use glam::DVec3;
use piste::{Cast, Instance, LoadOptions, Object, Renderer, Scene, Surface, Transform};

#[test]
fn a_sphere_rests_in_a_groove_on_both_its_sides() {
    // Each side rises 3 in 4, so the centre rests 5 ÷ 4 radii above the bottom.
    let heights = (0..33 * 33).map(|at| 0.75 * ((at % 33) as f32 - 16.0).abs());
    for surface in [Surface::Spline, Surface::Geomip, Surface::Patches] {
        let mut options = LoadOptions::default();
        (options.surface, options.water) = (Some(surface), Some(2.0));
        let scene = Scene::from_heights(33, heights.clone().collect(), &options).unwrap();
        let falling = Cast::sphere([16.0, 40.0, 9.3], [16.0, 0.0, 9.3], 8.0);
        let hit = scene.cast(falling, |object| object == Object::Ground).unwrap();
        assert!(
            (hit.distance - 30.0).abs() < 1e-3 && (hit.normal[1] - 0.8).abs() < 1e-4,
            "{hit:?}"
        );
        assert!(((hit.position[0] - 16.0).abs() - 4.8).abs() < 1e-3, "{hit:?}");
        let small = Cast::sphere(falling.origin, [16.0, 0.0, 9.3], 0.5);
        let hit = scene.cast(small, |_| true).unwrap();
        assert_eq!((hit.object, hit.distance, hit.position[1]), (Object::Water, 37.5, 2.0));
    }
}

#[test]
fn a_cast_says_which_instance_it_hit_wherever_that_has_moved() {
    let mut renderer = Renderer::new(plain(32));
    let model = renderer.add_model(&ball([255; 3]));
    let at = |x| Transform::at([x, 5.0, 16.0]).scaled(2.0);
    let [near, far] =
        [10.0, 20.0].map(|x| renderer.add_instance(Instance::new(model, at(x))).unwrap());
    let eastward = Cast::ray([0.0, 5.0, 16.0], [3.0, 0.0, 0.0]);
    let first = |renderer: &Renderer, cast| {
        renderer.cast(cast, |_| true).map(|hit| (hit.object, (hit.distance * 20.0).round() / 20.0))
    };
    assert_eq!(first(&renderer, eastward), Some((Object::Instance(near), 8.0)));
    let past_near = renderer.cast(eastward, |object| object != Object::Instance(near));
    assert_eq!(past_near.unwrap().object, Object::Instance(far));
    let rolling = Cast::sphere(eastward.origin, [30.0, 5.0, 16.0], 1.5);
    assert_eq!(first(&renderer, rolling), Some((Object::Instance(near), 6.5)));

    // Three times as long on its Z, which is then turned to point east.
    let mut stretched = at(10.0).turned([0.0, 90.0, 0.0]);
    stretched.scale[2] = 6.0;
    renderer.move_instance(near, stretched).unwrap();
    assert_eq!(first(&renderer, eastward), Some((Object::Instance(near), 4.0)));
    assert_eq!(first(&renderer, rolling), Some((Object::Instance(near), 2.5)));

    let mut hidden = renderer.instance(near).unwrap();
    hidden.visible = false;
    renderer.set_instance(near, hidden).unwrap();
    renderer.remove_instance(far).unwrap();
    assert_eq!(first(&renderer, eastward), None);
    let down = Cast::ray([10.0, 9.0, 16.0], [0.0, -1.0, 0.0]);
    assert_eq!(first(&renderer, down), Some((Object::Ground, 9.0)));
    for radius in [f64::NAN, -1.0, f64::INFINITY] {
        assert_eq!(first(&renderer, Cast::sphere(down.origin, [10.0, -9.0, 16.0], radius)), None);
    }
}

#[test]
fn on_the_course_a_sphere_stops_before_its_ray_and_touches_what_it_names() {
    let (mut props, points) =
        (0, Vec::from_iter(COURSE.run().map(|(point, _)| DVec3::from(point))));
    for (index, point) in points.iter().enumerate().step_by(points.len() / 150) {
        let (east, north) = libm::sincos(index as f64);
        let (from, direction) =
            (*point + DVec3::Y * 12.0, DVec3::new(east, -0.12, north).normalize());
        let Some(thin) = COURSE.ray(from.into(), direction.into()) else { continue };
        let hit = COURSE.cast(Cast::sphere(from.into(), thin.position, 0.6), |_| true).unwrap();
        assert!(hit.distance <= thin.distance - 0.59 || hit.distance == 0.0);
        let (centre, inward) = (from + direction * hit.distance, -DVec3::from(hit.normal));
        let touched = COURSE
            .cast(Cast::sphere(centre.into(), (centre + inward).into(), 0.05), |it| {
                it == hit.object
            });
        assert!(
            (touched.unwrap().distance - 0.55).abs() < 0.03 || hit.distance == 0.0,
            "{hit:?} {touched:?}"
        );
        props += usize::from(matches!(hit.object, Object::Prop { .. }));
    }
    assert!(props > 10, "{props}");
}

#[test]
fn text_is_written_over_a_frame_and_the_frame_is_saved() {
    let (size, mut pixels) = ([20, 30], vec![0x102030; 600]);
    piste::draw_text(&mut pixels, size, [-8, 2], "__\n_", 0xff8000, 2).unwrap();
    piste::draw_text(&mut pixels, size, [i32::MAX, i32::MIN], "lost", 0, u16::MAX).unwrap();
    let folder = tempfile::tempdir().unwrap();
    piste::save_png(folder.path().join("frame.png"), size, &pixels).unwrap();
    // An underscore is the last of its glyph's eight rows; the second line's is below the frame.
    for (_, y, pixel) in
        image::open(folder.path().join("frame.png")).unwrap().into_rgb8().enumerate_pixels()
    {
        assert_eq!(pixel.0, if (16..18).contains(&y) { [255, 128, 0] } else { [16, 32, 48] });
    }
    assert!(piste::draw_text(&mut pixels, [20, 31], [0; 2], "a", 0, 1).is_err());
    assert!(piste::save_png(folder.path().join("short.png"), [20, 31], &pixels).is_err());
}
