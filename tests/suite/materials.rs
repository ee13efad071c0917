//! Samplers, emission, vertex alpha, shine, motion and the light on backs, through the public API.

use crate::common::{ISLAND, channels, difference, on_tour, picture, plain, renderer};
use piste::{
    Appearance, Camera, Environment, Instance, LoadOptions, Model, ModelVertex, Opacity, Renderer,
    Sampler, Scene, SceneBuilder, Shine, Show, Texture, Transform,
};
use piste_support::showcase::{self, card};
use std::sync::Arc;

const RED: u32 = 0xC8_0000;
const BLUE: u32 = 0x00_00C8;
const UNDER: u32 = 0x00_6400;

fn row(pixels: &[u32]) -> Texture {
    Texture::with_alpha([pixels.len(), 1], pixels, true).unwrap()
}

fn unlit(pixels: &[u32], change: impl FnOnce(&mut Appearance)) -> Appearance {
    let mut appearance = Appearance::textured(&row(pixels));
    appearance.unlit = true;
    change(&mut appearance);
    appearance
}

/// Models in the air, one metre behind each other, and a green card behind them all.
fn staged(models: &[Model]) -> Renderer {
    let mut renderer = renderer(&plain(16), |it| it.far = Some(1e3));
    let backdrop = card(&unlit(&[UNDER], |_| {}), [255; 2]);
    for (model, z) in models.iter().chain([&backdrop]).zip((0..8).rev()) {
        let mut instance =
            Instance::new(renderer.add_model(model), Transform::at([8.0, 4.0, z.into()]));
        instance.always = true;
        renderer.add_instance(instance).unwrap();
    }
    renderer
}

/// The colour at a share of the way across the cards, seen straight on.
fn across(renderer: &mut Renderer, share: f64) -> u32 {
    let x = 7.0 + 2.0 * share;
    let mut camera = Camera::new([x, 4.0, 9.0], [x, 4.0, 0.0]);
    camera.fov = 1.0;
    picture(renderer, &camera, [3, 3]).0[4]
}

#[track_caller]
fn assert_near(found: u32, wanted: u32) {
    assert!(difference(found, wanted) <= 2, "{found:06x}, not {wanted:06x}");
}

#[test]
fn a_nearest_sample_is_one_texel_and_a_smooth_one_mixes_two() {
    for (sampler, wanted) in [(Sampler::NEAREST, RED), (Sampler::SMOOTH, 0x78_0050)] {
        let look = unlit(&[0], |it| it.texture = Some(row(&[RED, BLUE]).with_sampler(sampler)));
        assert_near(across(&mut staged(&[card(&look, [255; 2])]), 0.45), wanted);
    }
}

#[test]
fn without_mip_levels_a_far_texture_keeps_its_own_colours() {
    let stripes = Vec::from_iter((0..4096).map(|at| [RED, BLUE][at % 2]));
    let seen = |sampler| {
        let look = unlit(&stripes, |it| it.texture = Some(row(&stripes).with_sampler(sampler)));
        across(&mut staged(&[card(&look, [255; 2])]), 0.3001)
    };
    assert_near(seen(Sampler::NEAREST), 0x64_0064);
    assert!([RED, BLUE].contains(&seen(Sampler::NEAREST.without_mip_levels())));
}

#[test]
fn emission_adds_to_the_lit_colour_and_takes_no_tint() {
    let seen = |emission| {
        let mut look = Appearance::coloured([90; 3]);
        (look.emission, look.emission_texture) = (emission, Some(row(&[0x80_FFFF, 0x80_FFFE])));
        channels(across(&mut staged(&[card(&look, [255; 2])]), 0.5))
    };
    let (dark, glowing) = (seen([0; 3]), seen([100, 40, 0]));
    assert_eq!([0, 1, 2].map(|at| glowing[at] - dark[at]), [50, 40, 0]);
}

#[test]
fn an_instance_that_glows_has_its_own_colour_at_night() {
    let mut night = Environment::default();
    night.sun_elevation = Some(-20.0);
    let mut builder = SceneBuilder::new(night).unwrap();
    builder.add_heights(2, vec![0.0; 4], &Default::default()).unwrap();
    let mut renderer = Renderer::new(builder.build().unwrap());
    let model = renderer.add_model(&card(&Appearance::coloured([200, 0, 0]), [255; 2]));
    let mut instance = Instance::new(model, Transform::at([0.5, 1.0, 0.0]));
    (instance.glows, instance.always) = (true, true);
    renderer.add_instance(instance).unwrap();
    let camera = Camera::new([0.5, 1.0, 0.1], [0.5, 1.0, 0.0]);
    assert_eq!(picture(&mut renderer, &camera, [3, 3]).0[4], RED);
}

#[test]
fn vertex_alpha_fades_cuts_or_mixes_in_a_second_texture() {
    let red = [0xFF00_0000 | RED];
    let blended = unlit(&red, |it| it.opacity = Opacity::Blended);
    let cut = unlit(&red, |it| it.opacity = Opacity::Cutout);
    let mixed = unlit(&red, |it| it.second_texture = Some(row(&[BLUE, BLUE - 1])));
    for (look, wanted) in [
        (blended, [0x32_4B00, 0x96_1900]),
        (cut, [UNDER, RED]),
        (mixed, [0x96_0032, 0x32_0096]),
        (unlit(&red, |_| {}), [RED; 2]),
    ] {
        let mut renderer = staged(&[card(&look, [0, 255])]);
        assert_near(across(&mut renderer, 0.25), wanted[0]);
        assert_near(across(&mut renderer, 0.75), wanted[1]);
    }
}

#[test]
fn solid_texels_of_blended_cards_that_cross_hide_each_other() {
    let mut crossing = Model::new();
    for (colour, lean) in [(RED, 0.4), (BLUE, -0.4)] {
        let corner = |[x, y]: [f64; 2]| ModelVertex::new([x, y, lean * x], [0.0; 3], [0.25; 2]);
        let look = unlit(&[0xFF00_0000 | colour, 0], |it| it.opacity = Opacity::Blended);
        crossing
            .add_triangles(
                &[[-3.0, -1.0], [3.0, -1.0], [0.0, 3.0]].map(corner),
                &[[0, 1, 2]],
                &look,
            )
            .unwrap();
    }
    let mut renderer = staged(&[crossing]);
    assert_eq!([0.2, 0.8].map(|share| across(&mut renderer, share)), [BLUE, RED]);
}

#[test]
fn textures_scroll_and_flip_by_the_clock_alone() {
    let nearest = |pixels: &[u32]| row(pixels).with_sampler(Sampler::NEAREST);
    let scrolling =
        unlit(&[0], |it| (it.texture, it.scroll) = (Some(nearest(&[RED, BLUE])), [0.25, 0.0]));
    let flipping = unlit(&[RED], |it| (it.frames, it.frame_rate) = (vec![row(&[BLUE])], 0.5));
    for look in [scrolling, flipping] {
        let mut renderer = staged(&[card(&look, [255; 2])]);
        for (seconds, wanted) in
            [(2.0, BLUE), (0.5, RED), (4e6 + 2.0, BLUE), (-1.5, BLUE), (4.0, RED)]
        {
            renderer.set_time(seconds);
            assert_eq!(across(&mut renderer, 0.25), wanted, "at {seconds} s");
        }
    }
}

#[test]
fn water_moves_and_nothing_else_does() {
    let (mut renderer, camera) =
        (renderer(&ISLAND, |it| it.detail = Some(0.5)), on_tour(&ISLAND, 0.2));
    let [before, after] = [0.0, 5.0].map(|seconds| {
        renderer.set_time(seconds);
        picture(&mut renderer, &camera, [96, 64]).0
    });
    let changed = Vec::from_iter((0..before.len()).filter(|&at| before[at] != after[at]));
    assert!(
        changed.len() > 300 && changed[0] > 96 * 20,
        "{} from {:?}",
        changed.len(),
        changed.first()
    );
}

/// A black mirror shows only what it reflects: at a grazing angle, most of the sky opposite.
#[test]
fn a_polished_floor_mirrors_the_sky_and_gold_keeps_its_colour() {
    let floor = |colour, shine| {
        let mut renderer = renderer(&plain(16), |it| it.far = Some(1e3));
        let corner = |[x, z]: [f64; 2]| ModelVertex::flat([x, 0.0, z]);
        let (mut model, mut look) = (Model::new(), Appearance::coloured(colour));
        look.shine = shine;
        model
            .add_triangles(&[[-8.0, 8.0], [8.0, 8.0], [0.0, -8.0]].map(corner), &[[0, 1, 2]], &look)
            .unwrap();
        let mut instance =
            Instance::new(renderer.add_model(&model), Transform::at([8.0, 1.0, 8.0]));
        instance.always = true;
        renderer.add_instance(instance).unwrap();
        renderer
    };
    let towards = |renderer: &mut Renderer, rise: f64| {
        let mut camera = Camera::new([8.0, 2.0, 10.0], [8.0, 2.0 + rise, 8.0]);
        camera.fov = 1.0;
        channels(picture(renderer, &camera, [3, 3]).0[4])
    };
    let mut mirror = floor([0; 3], Shine::glossy(1.0));
    let (sky, reflected) = (towards(&mut mirror, 1.0), towards(&mut mirror, -1.0));
    // The cosine is 1 ÷ √5, so Schlick's share is 0.07 + 0.65 × 0.553³.
    assert!(
        (0..3).all(|at| (reflected[at] - sky[at] * 18 / 100).abs() <= 4),
        "{reflected:?} of {sky:?}"
    );
    assert_eq!(towards(&mut floor([0; 3], Shine::default()), -1.0), [0; 3]);
    let [red, green, blue] = towards(&mut floor([255, 204, 85], Shine::metallic(1.0, 1.0)), -1.0);
    assert!(red > green && green > 140 && 2 * blue < red, "{red} {green} {blue}");
}

/// Under a sun in the south, a wall's north side is lit alike whichever way the wall was wound.
#[test]
fn each_side_of_a_wall_has_its_own_light() {
    let mut look = Appearance::coloured([200; 3]);
    look.two_sided = true;
    let mut sunny = Environment::default();
    (sunny.sun_azimuth, sunny.sun_elevation) = (Some(180.0), Some(25.0));
    for kind in ["baked", "by normals", "patch"] {
        let sides = [1.0, -1.0].map(|way| {
            let mut wall = Model::new();
            if kind == "patch" {
                let point = |at: usize| [way * ((at % 4) as f64 - 1.5), (at / 4) as f64, 0.0];
                wall.add_patches(&[std::array::from_fn(point)], &look).unwrap();
            } else {
                let corners = [[-2.0 * way, 0.0, 0.0], [2.0 * way, 0.0, 0.0], [0.0, 3.0, 0.0]];
                wall.add_triangles(&corners.map(ModelVertex::flat), &[[0, 1, 2]], &look).unwrap();
            }
            let mut builder = SceneBuilder::new(sunny).unwrap();
            let floor = std::array::from_fn(|at| {
                [(at % 4) as f64 * 8.0 - 12.0, 0.0, (at / 4) as f64 * 8.0 - 12.0]
            });
            builder.add_patches(&[floor], &Default::default()).unwrap();
            builder.add_props(&wall, &[Transform::at([0.0; 3])], kind != "by normals").unwrap();
            let mut renderer = Renderer::new(builder.build().unwrap());
            [3.0, -3.0].map(|z| {
                picture(&mut renderer, &Camera::new([0.0, 1.2, z], [0.0, 1.2, 0.0]), [9, 9]).0[40]
            })
        });
        let [[south, north], [other_south, other_north]] = sides;
        assert!(
            difference(south, other_south).max(difference(north, other_north)) <= 6,
            "{kind}: {sides:x?}"
        );
        assert!(channels(south)[0] > channels(north)[0] + 60, "{kind}: {sides:x?}");
    }
}

#[test]
fn every_kind_of_material_survives_a_stored_scene() {
    let (folder, scene) = (tempfile::tempdir().unwrap(), showcase::scene());
    scene.save(folder.path().join("a.piste")).unwrap();
    let stored = Scene::load(folder.path().join("a.piste"), &LoadOptions::default()).unwrap();
    let [scene, stored] = [scene, stored].map(Arc::new);
    for (eye, show) in [(8.0, Show::Shaded), (-8.0, Show::Shaded), (8.0, Show::Texture)] {
        let [own, read] = [&scene, &stored].map(|scene| {
            let mut renderer = renderer(scene, |it| it.show = show);
            renderer.set_time(1.24);
            picture(&mut renderer, &Camera::new([0.0, 3.0, eye], [0.0, 1.5, 0.0]), [160, 100]).0
        });
        assert!(own == read, "{show:?} from {eye}");
    }
}

#[test]
fn an_appearance_that_cannot_be_drawn_is_refused_by_its_field() {
    let faults: [(fn(&mut Appearance), _); 4] = [
        (|it| it.shine = Shine::glossy(f32::NAN), "shine"),
        (|it| it.scroll[1] = f32::INFINITY, "scroll"),
        (|it| it.frame_rate = -1.0, "frame_rate"),
        (|it| (it.emission, it.second_texture) = ([1; 3], Some(row(&[0]))), "second_texture"),
    ];
    for (fault, field) in faults {
        let (look, corners) = (unlit(&[RED], fault), [ModelVertex::flat([0.0; 3])]);
        let error = Model::new().add_triangles(&corners, &[], &look).unwrap_err();
        assert!(error.to_string().contains(field), "{error}");
        assert_eq!(Model::sprite(&look).vertices().len(), 4);
    }
}
