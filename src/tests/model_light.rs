//! A model's own shadows, from the bake to a frame, and through a `.piste` file.

use crate::{Settings, Show};
use glam::{DVec3, Vec2};
use piste_render::fixtures::{picture, renderer};
use piste_scene::amended;
use piste_scene::model::{Corner, Face};
use piste_scene::scene::{Camera, Content, Scene, StaticInstance};
use std::sync::Arc;

/// A level square of 2 × `cells`² faces.
fn square(centre: DVec3, side: f64, cells: u32) -> impl Iterator<Item = Face> {
    let at = move |x: u32, z: u32| {
        Corner::new(
            centre
                + (DVec3::new(x.into(), 0.0, z.into()) / f64::from(cells)
                    - DVec3::new(0.5, 0.0, 0.5))
                    * side,
            DVec3::Y,
            Vec2::ZERO,
            Corner::WHITE,
        )
    };
    let squares = (0..cells * cells)
        .map(move |cell| [0, 1, 2, 3].map(|it| at(cell % cells + it % 2, cell / cells + it / 2)));
    squares
        .flat_map(|[a, b, c, d]| [[a, c, b], [b, c, d]])
        .map(|corners| Face { corners, material: 0 })
}

/// The floor is two faces, or so many that most of its vertices cast no ray.
#[test]
fn a_roof_shades_the_floor_where_the_sun_says_and_a_file_keeps_that() {
    for cells in [1, 200] {
        let faces = square(DVec3::ZERO, 20.0, cells).chain(square(DVec3::Y * 4.0, 4.0, 1));
        let mut content = Content {
            models: vec![faces.collect()],
            instances: vec![StaticInstance::AT_ORIGIN],
            ..Content::white([])
        };
        // From the east at 45°, so the shadow lies from x = −6 to −2.
        (content.sun.azimuth, content.sun.elevation) = (90.0, 45.0);
        content.chart_large_faces();
        let baked = Scene::new(content);
        let file = piste_formats::piste::write(
            &baked,
            piste_bake::lighting(&baked),
            piste_bake::sky(&baked),
        );
        for scene in [piste_formats::piste::read("a.piste".as_ref(), &file).unwrap(), baked] {
            let settings =
                amended!(Settings { show: Show::Lightmap, budget: 100_000, ..Settings::default() });
            let mut renderer = renderer(&Arc::new(scene), settings);
            let mut red = |x: f64, z: f64| {
                let camera = amended!(Camera { fov: 1.0, ..Camera::new([x, 3.0, z], [x, 0.0, z]) });
                picture(&mut renderer, &camera, [1, 1]).0[0] >> 16
            };
            let open = red(8.0, 8.0);
            for [x, z] in [[-5.6, 1.6], [-2.4, -1.6], [-4.0, 0.0], [-5.6, -1.6]] {
                assert!(red(x, z) + 20 < open, "{} against {open} at {x}, {z}", red(x, z));
            }
            for [x, z] in [[-6.4, 0.0], [-1.6, 0.0], [-4.0, 2.4], [-4.0, -2.4], [0.0, 0.0]] {
                assert!(red(x, z) + 10 > open, "{} against {open} at {x}, {z}", red(x, z));
            }
        }
    }
}

#[test]
fn a_simplified_floor_is_lit_evenly_from_above_and_from_below() {
    let content = Content {
        models: vec![square(DVec3::ZERO, 20.0, 200).collect()],
        instances: vec![StaticInstance::AT_ORIGIN],
        ..Content::white([])
    };
    let settings =
        amended!(Settings { show: Show::Lightmap, budget: 12_000, ..Settings::default() });
    let scene = Arc::new(Scene::new(content));
    _ = (piste_bake::lighting(&scene), piste_bake::sky(&scene));
    let mut renderer = renderer(&scene, settings);
    for height in [9.0, -9.0] {
        let camera = amended!(Camera { fov: 50.0, ..Camera::new([0.5, height, 1.5], [0.0; 3]) });
        let reds =
            picture(&mut renderer, &camera, [400, 400]).0.into_iter().map(|pixel| pixel >> 16);
        let (least, most) = (reds.clone().min().unwrap(), reds.max().unwrap());
        assert!(most - least < 8, "from {least} to {most} at {height}");
    }
}
