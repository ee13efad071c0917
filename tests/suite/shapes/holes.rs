//! Rays and spheres pass through a texture's holes, if they fit.

use crate::common::plain;
use piste::{
    Appearance, Cast, Environment, Instance, Model, Opacity, Renderer, SceneBuilder, Texture,
    Transform,
};

/// A square of 1 m that faces +Z. Its right half is solid, and its left half has this alpha but for
/// a wire down x = −0.25.
fn fence(opacity: Opacity, alpha: u32) -> Model {
    let pixel =
        |column| if column >= 32 || column == 15 || column == 16 { 255 } else { alpha } << 24;
    let pixels = Vec::from_iter((0..64).map(pixel));
    let mut appearance =
        Appearance::textured(&Texture::with_alpha([64, 1], &pixels, false).unwrap());
    appearance.opacity = opacity;
    Model::sprite(&appearance)
}

#[test]
fn casts_meet_only_what_is_solid_of_props_and_of_moving_things() {
    let place = Transform::at([0.0, 5.0, 0.0]);
    for (opacity, alpha, has_holes) in [
        (Opacity::Cutout, 100, true),
        (Opacity::Blended, 0, true),
        (Opacity::Blended, 40, false),
        (Opacity::Opaque, 0, false),
    ] {
        let mut builder = SceneBuilder::new(Environment::default()).unwrap();
        builder.add_props(&fence(opacity, alpha), &[place], true).unwrap();
        let (still, mut moving) =
            (Renderer::new(builder.build().unwrap()), Renderer::new(plain(2)));
        let model = moving.add_model(&fence(opacity, alpha));
        moving.add_instance(Instance::new(model, place)).unwrap();
        for renderer in [still, moving] {
            let hit = |x: f64, radius: f64| {
                let cast = Cast::sphere([x, 5.0, 2.0], [x, 5.0, -2.0], radius);
                renderer.cast(cast, |_| true).map(|hit| hit.distance)
            };
            assert_eq!([hit(0.25, 0.0), hit(-0.25, 0.0)], [Some(2.0); 2]);
            assert!((hit(0.25, 0.1).unwrap() - 1.9).abs() < 1e-9);
            assert_eq!([hit(-0.12, 0.0), hit(-0.12, 0.08)].map(|it| it.is_none()), [has_holes; 2]);
            // Its centre passes through the hole, but it is too wide for it.
            assert!(hit(-0.12, 0.15).is_some());
        }
    }
}
