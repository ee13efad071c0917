//! A scene with one of each kind of material, made in code.

use piste::{
    Appearance, Camera, Curving, Environment, Model, ModelVertex, Opacity, Sampler, Scene,
    SceneBuilder, Shine, Texture, Tour, Transform,
};

/// A square of 2 m around the origin that faces +Z, with these alphas on its left and its right.
pub fn card(appearance: &Appearance, alphas: [u8; 2]) -> Model {
    let corner = |[u, v]: [u8; 2]| {
        let position = [2.0 * f64::from(u) - 1.0, 1.0 - 2.0 * f64::from(v), 0.0];
        let mut vertex = ModelVertex::new(position, [0.0; 3], [u.into(), v.into()]);
        vertex.alpha = alphas[usize::from(u)];
        vertex
    };
    let (mut model, corners) = (Model::new(), [[0, 0], [0, 1], [1, 0], [1, 1]].map(corner));
    model.add_triangles(&corners, &[[0, 1, 2], [2, 1, 3]], appearance).unwrap();
    model
}

fn ball(appearance: &Appearance) -> Model {
    let tips = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [-1, 0, 0], [0, -1, 0], [0, 0, -1]];
    let vertices =
        tips.map(|tip| ModelVertex::new(tip.map(f64::from), tip.map(f64::from), [0.0; 2]));
    let faces =
        [[0, 1, 2], [2, 1, 3], [3, 1, 5], [5, 1, 0], [2, 4, 0], [3, 4, 2], [5, 4, 3], [0, 4, 5]];
    let mut ball = Model::new();
    ball.add_triangles(&vertices, &faces, appearance).unwrap();
    ball.set_curving(Curving::On);
    ball
}

fn checks(side: usize, colours: [u32; 2]) -> Texture {
    let pixels = Vec::from_iter((0..side * side).map(|at| colours[(at % side + at / side) % 2]));
    Texture::with_alpha([side; 2], &pixels, true).unwrap()
}

fn look(texture: &Texture, change: impl FnOnce(&mut Appearance)) -> Appearance {
    let mut appearance = Appearance::textured(texture);
    change(&mut appearance);
    appearance
}

pub fn scene() -> Scene {
    let plain = |colour: u32| checks(1, [colour; 2]);
    let pixels = checks(4, [0xFF_D04030, 0xFF_F0E0C0]).with_sampler(Sampler::NEAREST);
    let balls = [
        look(&plain(0xFF_FFCC55), |it| it.shine = Shine::metallic(1.0, 0.9)),
        look(&plain(0xFF_C8C8D0), |it| it.shine = Shine::metallic(1.0, 0.3)),
        look(&plain(0xFF_B01818), |it| it.shine = Shine::glossy(1.0)),
        look(&plain(0x30_A0D0E0), |it| {
            (it.opacity, it.shine) = (Opacity::Blended, Shine::glossy(1.0))
        }),
        look(&plain(0xFF_303030), |it| it.emission = [40, 200, 90]),
    ];
    let cards = [
        (look(&pixels, |it| it.scroll = [0.1, 0.0]), [255; 2]),
        (
            look(&plain(0xFF_50903C), |it| {
                it.second_texture = Some(checks(16, [0xA08050, 0x806040]))
            }),
            [0, 255],
        ),
        (look(&pixels, |it| it.opacity = Opacity::Blended), [255, 0]),
        (
            look(&plain(0xFF_202040), |it| {
                it.frames = vec![pixels.clone(), checks(8, [0x2040C0, 0xFFFFFF])]
            }),
            [255; 2],
        ),
        (
            look(&plain(0xFF_606060), |it| {
                (it.emission, it.emission_texture) =
                    ([255, 190, 60], Some(checks(6, [0, 0xFFFFFF])))
            }),
            [255; 2],
        ),
    ];
    let mut builder = SceneBuilder::new(Environment::default()).unwrap();
    let floor =
        std::array::from_fn(|at| [(at % 4) as f64 * 6.0 - 9.0, 0.0, (at / 4) as f64 * 4.0 - 6.0]);
    builder.add_patches(&[floor], &Default::default()).unwrap();
    for (at, (ball_look, (card_look, alphas))) in (-2..).zip(balls.iter().zip(&cards)) {
        let x = 2.3 * f64::from(at);
        builder.add_props(&ball(ball_look), &[Transform::at([x, 0.9, 1.0])], true).unwrap();
        builder
            .add_props(&card(card_look, *alphas), &[Transform::at([x, 2.6, -1.5])], true)
            .unwrap();
    }
    builder.set_tour(
        Tour::new(&[Camera::new([0.0, 3.2, 8.5], [0.0, 1.7, 0.0]); 2], 2.0, false).unwrap(),
    );
    builder.build().unwrap()
}
