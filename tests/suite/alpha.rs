//! Cut-outs, blending, fading and vertex colours, through the public API.

use crate::common::{channels, difference, picture, plain, renderer};
use piste::{
    Appearance, Camera, Environment, Instance, Material, Model, ModelVertex, Opacity, Rasterizer,
    Renderer, Scene, SceneBuilder, Scope, Show, Texture, Transform, Vertex,
};
use std::sync::Arc;

const QUAD: [[u32; 3]; 2] = [[0, 1, 2], [2, 1, 3]];
const CORNERS: [[f32; 2]; 4] = [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]];

/// Red with this alpha on the left, and clear black on the right.
fn half(alpha: u32) -> Texture {
    let pixels = Vec::from_iter((0..16).map(|x| if x < 8 { alpha << 24 | 0xC80000 } else { 0 }));
    Texture::with_alpha([16, 1], &pixels, false).unwrap()
}

#[test]
fn the_rasterizer_alone_cuts_blends_and_adds() {
    for (opacity, left, right) in [
        (Opacity::Opaque, 0xC80000, 0x000000),
        (Opacity::Cutout, 0xC80000, 0x286464),
        (Opacity::Blended, 0xA01919, 0x286464),
        (Opacity::Additive, 0xBE6464, 0x286464),
    ] {
        let (mut rasterizer, mut material) = (Rasterizer::new(), Material::default());
        rasterizer.set_fog([40, 100, 100], 1.0);
        material.texture = Some(rasterizer.add_texture(&half(191), opacity));
        let corner = |[u, v]: [f32; 2]| Vertex::new([u.into(), (-v).into(), 0.0], [u, v]);
        rasterizer.add(&CORNERS.map(corner), &QUAD, material).unwrap();
        let (camera, mut pixels) = (Camera::new([0.5, -0.5, 0.5], [0.5, -0.5, 0.0]), [0; 32 * 32]);
        rasterizer.draw(&camera, 100.0, [32, 32], &mut pixels).unwrap();
        assert_eq!([pixels[512 + 4], pixels[512 + 27]], [left, right], "{opacity:?}");
    }
}

#[test]
fn only_with_alpha_reads_the_top_byte() {
    let [plain, marked] = [0x00_102030, 0x40_102030].map(|it| Texture::new([1, 1], &[it], false));
    assert_eq!(plain.unwrap(), marked.unwrap());
}

/// A level square of 16 m, 8 m over the middle of white ground of 32 m, under a sun overhead.
fn roofed(appearance: &Appearance, colours: [[u8; 3]; 4]) -> Arc<Scene> {
    let mut environment = Environment::default();
    (environment.sun_elevation, environment.clouds) = (Some(90.0), Some(0.0));
    let mut builder = SceneBuilder::new(environment).unwrap();
    let net =
        std::array::from_fn(|at| [(at % 4) as f64, 0.0, (at / 4) as f64].map(|it| it * 32.0 / 3.0));
    builder.add_patches(&[net], &Default::default()).unwrap();
    let mut vertices = CORNERS.map(|[u, v]| {
        ModelVertex::new([16.0 * f64::from(u), 0.0, 16.0 * f64::from(v)], [0.0; 3], [u, v])
    });
    vertices.iter_mut().zip(colours).for_each(|(vertex, colour)| vertex.colour = colour);
    let mut roof = Model::new();
    roof.add_triangles(&vertices, &QUAD, appearance).unwrap();
    builder.add_props(&roof, &[Transform::at([8.0, 8.0, 8.0])], true).unwrap();
    Arc::new(builder.build().unwrap())
}

fn see_through(opacity: Opacity, alpha: u32) -> Appearance {
    let mut appearance = Appearance::textured(&half(alpha));
    appearance.opacity = opacity;
    appearance
}

/// The colour straight below a point.
fn below(renderer: &mut Renderer, [x, y, z]: [f64; 3]) -> u32 {
    let mut camera = Camera::new([x, y, z], [x, 0.0, z]);
    camera.fov = 2.0;
    picture(renderer, &camera, [3, 3]).0[4]
}

#[test]
fn the_sun_shines_through_holes_glass_and_flames() {
    for (opacity, alpha, shaded) in [
        (Opacity::Opaque, 255, [true, true]),
        (Opacity::Cutout, 200, [true, false]),
        (Opacity::Blended, 255, [true, false]),
        (Opacity::Blended, 100, [false, false]),
        (Opacity::Additive, 255, [false, false]),
    ] {
        let scene = roofed(&see_through(opacity, alpha), [[255; 3]; 4]);
        let mut renderer = renderer(&scene, |settings| settings.show = Show::Lightmap);
        let [open, left, right] =
            [2.0, 12.0, 20.0].map(|x| channels(below(&mut renderer, [x, 4.0, 16.0]))[0]);
        assert_eq!(
            [left, right].map(|it| it < open * 3 / 4),
            shaded,
            "{opacity:?}: {open} {left} {right}"
        );
    }
}

#[test]
fn vertex_colours_multiply_the_texture_and_are_no_part_of_the_light() {
    let grey = Appearance::coloured([200; 3]);
    let [red, blue] = [[255, 0, 51], [0, 0, 255]];
    // Not white, whose light would be bright enough to roll off.
    let [halved, painted] = [[[128; 3]; 4], [red, red, blue, blue]].map(|it| roofed(&grey, it));
    let seen = |scene, show| below(&mut renderer(scene, |it| it.show = show), [12.0, 12.0, 16.0]);
    // A quarter of the way from red to blue: (0.75, 0, 0.4).
    assert!(difference(seen(&painted, Show::Texture), 0x96_00_50) <= 2);
    let [lit, wanted] = [&painted, &halved].map(|scene| channels(seen(scene, Show::Shaded)));
    let wanted = [wanted[0] * 3 / 2, 0, wanted[2] * 4 / 5];
    assert!((0..3).all(|at| (lit[at] - wanted[at]).abs() <= 4), "{lit:?}, not {wanted:?}");
}

#[test]
fn an_instance_fades_in_proportion() {
    let mut renderer = Renderer::new(plain(16));
    let square = renderer.add_model(&Model::sprite(&Appearance::coloured([200, 0, 0])));
    let mut instance = Instance::new(square, Transform::at([8.0, 2.0, 8.0]));
    instance.billboard = true;
    let id = renderer.add_instance(instance).unwrap();
    let [none, quarter, all] = [0.0, 0.25, 1.0].map(|opacity| {
        instance.opacity = opacity;
        renderer.set_instance(id, instance).unwrap();
        channels(below(&mut renderer, [8.1, 6.0, 8.2]))
    });
    assert!(all[0] > 4 * all[1] && none[1] > none[0], "{all:?} {none:?}");
    assert_eq!(quarter, [0, 1, 2].map(|at| (3 * none[at] + all[at]) / 4));
    for opacity in [-0.1, 1.1, f32::NAN] {
        instance.opacity = opacity;
        assert!(renderer.set_instance(id, instance).unwrap_err().to_string().contains("opacity"));
    }
}

#[test]
fn a_piste_file_keeps_opacity_and_a_glb_names_it() {
    let folder = tempfile::tempdir().unwrap();
    let (baked, glb) = (folder.path().join("a.piste"), folder.path().join("a.glb"));
    let camera = Camera::new([10.0, 30.0, 40.0], [16.0, 4.0, 16.0]);
    for (opacity, mode) in
        [(Opacity::Cutout, "MASK"), (Opacity::Blended, "BLEND"), (Opacity::Additive, "BLEND")]
    {
        let scene = roofed(&see_through(opacity, 200), [[255, 200, 90]; 4]);
        scene.save(&baked).unwrap();
        let read = Arc::new(Scene::load(&baked, &Default::default()).unwrap());
        let [before, after] =
            [&scene, &read].map(|it| picture(&mut renderer(it, |_| {}), &camera, [64, 48]).0);
        assert!(before == after, "{opacity:?}");
        Renderer::new(scene).export(Scope::Whole, &glb).unwrap();
        let text = String::from_utf8_lossy(&std::fs::read(&glb).unwrap()).into_owned();
        assert!(text.contains(&format!(r#""alphaMode":"{mode}""#)), "{opacity:?}");
    }
}

#[test]
fn a_glb_with_holes_glass_or_colours_reads_back_and_looks_the_same() {
    let folder = tempfile::tempdir().unwrap();
    let glb = folder.path().join("a.glb");
    for appearance in [
        see_through(Opacity::Cutout, 200),
        see_through(Opacity::Blended, 150),
        Appearance::coloured([90, 200, 140]),
    ] {
        let scene = roofed(&appearance, [[255, 200, 90]; 4]);
        Renderer::new(scene.clone()).export(Scope::Whole, &glb).unwrap();
        let read = Arc::new(Scene::load(&glb, &Default::default()).unwrap());
        let mut renderers = [&scene, &read].map(|it| renderer(it, |it| it.far = Some(5000.0)));
        for x in [3.0, 12.0, 20.0] {
            let [before, after] = renderers.each_mut().map(|it| below(it, [x, 12.0, 15.0]));
            assert!(difference(before, after) <= 6, "at {x}: {before:06x}, then {after:06x}");
        }
    }
}
