//! The budget's and the levels' promises, on the course as people see it.

use crate::common::{COURSE, on_tour, picture, renderer};
use piste::{Camera, LodRule, Show};

#[test]
fn no_frame_is_over_the_budget_and_the_median_uses_nine_tenths() {
    for budget in [3000, 30_000] {
        let mut renderer = renderer(&COURSE, |settings| {
            (settings.budget, settings.show) = (budget, Show::Overdraw)
        });
        let frames = (COURSE.tour().seconds() * 5.0) as u32;
        renderer.set_frame_interval(0.2);
        let frame = |frame| {
            let camera = on_tour(&COURSE, f64::from(frame) / f64::from(frames));
            picture(&mut renderer, &camera, [320, 224]).1.triangles as u32
        };
        let mut counts: Vec<_> = (0..frames).map(frame).collect();
        counts.sort();
        let (median, most) = (counts[counts.len() / 2], counts[counts.len() - 1]);
        assert!(most <= budget && median * 10 >= budget * 9, "{median} and {most} of {budget}");
    }
}

#[test]
fn occlusion_changes_no_pixel_at_a_pinned_detail() {
    let [mut on, mut off] = [true, false].map(|occlusion| {
        renderer(&COURSE, |settings| {
            (settings.occlusion, settings.detail, settings.budget) =
                (occlusion, Some(1.2), 1_000_000);
        })
    });
    let mut saved = 0;
    for frame in 0..60 {
        let camera = on_tour(&COURSE, f64::from(frame) / 60.0);
        let [on, off] = [&mut on, &mut off].map(|renderer| picture(renderer, &camera, [320, 224]));
        assert!(on.0 == off.0, "frame {frame}");
        saved += off.1.triangles - on.1.triangles;
    }
    assert!(saved > 60 * 200, "it saved only {saved} triangles");
}

#[test]
fn light_is_the_same_at_every_level() {
    // A level floor cannot move with its level, so any change is the light's. A wall shades it.
    let floor = std::array::from_fn(|at| [(at % 4) as f64 * 10.0, 0.0, (at / 4) as f64 * 10.0]);
    let wall = std::array::from_fn(|at| [-1.0, (at / 4) as f64 * 4.0, (at % 4) as f64 * 10.0]);
    let scene = piste::Scene::from_patches(&[floor, wall]).unwrap().into();
    let camera = Camera::new([15.0, 20.0, 15.0], [15.0, 0.0, 15.0]);
    let [coarsest, finer @ ..] = [1, 3, 16, 64].map(|level| {
        let mut renderer = renderer(&scene, |settings| {
            (settings.level, settings.show) = (Some(level), Show::Lightmap)
        });
        let pixels = picture(&mut renderer, &camera, [90, 90]).0;
        pixels.iter().map(|pixel| (pixel >> 16) as u8).collect::<Vec<_>>()
    });
    assert!(coarsest.iter().max().unwrap() - coarsest.iter().min().unwrap() > 30, "no shadow");
    for light in finer {
        assert!(light.iter().zip(&coarsest).all(|(a, &b)| a.abs_diff(b) <= 2));
    }
}

#[test]
fn either_rule_keeps_the_forest() {
    let [by_error, by_distance] = [LodRule::Error, LodRule::Distance].map(|rule| {
        let mut renderer = renderer(&COURSE, |settings| settings.lod = rule);
        picture(&mut renderer, &on_tour(&COURSE, 0.3), [640, 448]).1.props
    });
    assert!(by_error > 200 && 2 * by_distance > by_error, "{by_error} and {by_distance} props");
}
