use super::*;
use glam::Vec3;
use piste_scene::texture::Opacity;

const FULL: Texel = [128; 4];

fn in_pass(pass: Pass) -> DrawState {
    DrawState { pass, ..DrawState::default() }
}

fn blended() -> DrawState {
    in_pass(Pass::of(Opacity::Blended, 1.0))
}

fn additive() -> DrawState {
    in_pass(Pass::of(Opacity::Additive, 1.0))
}

/// A texture with its mip levels, after the haze. They take longer to make than a card to draw.
fn textured(image: &Image, opacity: Opacity) -> Atlas {
    let mut images = facing_north().images;
    images.add_texture(image, opacity);
    images
}

/// A square of that texture that just fills a picture of so many pixels, over the green of the haze.
fn card(images: &Atlas, pixels: usize, shift: f64) -> Stage {
    let mut stage = Stage { size: [pixels + 2; 2], images: images.clone(), ..facing_north() };
    let pixel = 10.0 / stage.frustum().focal(stage.size);
    let side = pixels as f64 * pixel;
    let tile = images.tiles()[1];
    let (texture, light) = (Mapping { tile, per_metre: side.recip() as f32 }, stage.flat(FULL));
    let corner =
        DVec3::new(shift * pixel - side / 2.0, side / 2.0 + (shift * 7.0).fract() * pixel, -10.0);
    let draw_state = DrawState { texture, light, ..in_pass(Pass::of(tile.opacity, 1.0)) };
    stage.add_quad([corner, DVec3::X * side, DVec3::Y * -side], 1, draw_state);
    stage
}

/// A cone of thin red twigs. What is clear is black, as painting programs leave it.
fn tree() -> Image {
    Image::from_fn(256, Wrap::Clamp, |column, row| {
        let aside = column.abs_diff(128);
        let twig = (row + aside) % 11 < 4 && aside < row / 2 && row < 250;
        if twig { [0, 0, 250, 255] } else { [0; 4] }
    })
}

fn is_red(pixel: u32) -> bool {
    pixel >> 16 > 128
}

#[test]
fn a_cut_out_keeps_its_coverage_from_far_away() {
    let mesh = Image::from_fn(256, Wrap::Repeat, |x, y| {
        [0, 0, 250, 255 * u8::from(x % 8 < 2 || y % 8 < 1)]
    });
    for (name, image) in [("tree", tree()), ("mesh", mesh)] {
        let solid = image.texels.iter().filter(|texel| texel[3] > 0).count();
        let wanted = solid as f64 / image.texels.len() as f64;
        let full = textured(&image, Opacity::Cutout);
        let held = full.palettised(Storage::Textures);
        for (pixels, images) in
            [(300, &full), (90, &full), (40, &held), (20, &full), (9, &held), (5, &full)]
        {
            let shifts = (600 / pixels).min(40);
            let covered = (0..shifts).map(|shift| {
                let card = card(images, pixels, shift as f64 / shifts as f64);
                let picture = card.draw(Show::Shaded, Simd::Auto);
                picture.into_iter().filter(|&pixel| is_red(pixel)).count()
            });
            let found = covered.sum::<usize>() as f64 / (shifts * pixels * pixels) as f64;
            assert!(
                (found / wanted - 1.0).abs() < 0.15,
                "{name}, {pixels} px: {found} for {wanted}"
            );
        }
    }
}

#[test]
fn the_edges_of_a_cut_out_do_not_go_dark() {
    for pixels in [700, 100, 12] {
        let picture =
            card(&textured(&tree(), Opacity::Cutout), pixels, 0.3).draw(Show::Shaded, Simd::Auto);
        assert!(picture.contains(&0xFA0000));
        assert!(picture.iter().all(|&pixel| pixel == 0xFA0000 || pixel == 0x0AC85A));
    }
}

#[test]
fn a_blended_sprite_keeps_its_mean_from_far_away() {
    let wanted = tree().texels.iter().map(|it| f64::from(it[3]) / 255.0).sum::<f64>() / 65_536.0;
    let images = textured(&tree(), Opacity::Blended);
    for pixels in [200, 16, 2] {
        // Four pixels are too few for a mean, so a small sprite is drawn in many places.
        let shifts = (200 / pixels).min(40);
        let pictures = (0..shifts).flat_map(|shift| {
            card(&images, pixels, shift as f64 / shifts as f64).draw(Show::Shaded, Simd::Auto)
        });
        let reds = pictures.map(|pixel| f64::from((pixel >> 16) - 10) / 240.0);
        let found = reds.sum::<f64>() / (shifts * pixels * pixels) as f64;
        assert!((found / wanted - 1.0).abs() < 0.1, "{pixels} px: {found} for {wanted}");
    }
}

#[test]
fn a_hole_shows_what_is_behind_it_in_colour_and_in_depth() {
    let faded = |opacity, share| in_pass(Pass::of(opacity, share));
    for (draw_state, alpha, colour, depth) in [
        (in_pass(Pass::Cutout), 127, 0, 0x808080),
        (in_pass(Pass::Cutout), 128, 0xC8C8C8, 0x191919),
        (blended(), 64, 0x323232, 0x808080),
        (blended(), 191, 0x969696, 0x191919),
        (additive(), 255, 0xC8C8C8, 0x808080),
        (faded(Opacity::Opaque, 0.75), 0, 0x969696, 0x191919),
        (faded(Opacity::Cutout, 0.25), 128, 0x323232, 0x808080),
        (faded(Opacity::Cutout, 0.75), 127, 0, 0x808080),
        (faded(Opacity::Blended, 0.5), 191, 0x4B4B4B, 0x808080),
    ] {
        let mut stage = facing_north();
        stage.add_wall(100.0, [200, 200, 200, alpha], FULL, draw_state);
        stage.add_wall(502.0, [0; 4], FULL, DrawState::default());
        stage.add_wall(600.0, [255; 4], FULL, draw_state);
        let found = (stage.colour(), stage.draw(Show::Depth, Simd::Auto)[0]);
        assert_eq!(found, (colour, depth), "{:?} with {alpha}", draw_state.pass);
    }
}

#[test]
fn layers_and_water_show_through_one_another_in_any_order() {
    let water = in_pass(Pass::Overlay { bias: 0.0 });
    let walls = [
        (50.0, [0; 4], FULL, DrawState::default()),
        (40.0, [0, 0, 240, 191], FULL, blended()),
        (30.0, [0, 240, 0, 0], [128, 128, 128, 64], water),
        (20.0, [240, 0, 0, 64], FULL, blended()),
        (10.0, [40, 40, 40, 64], FULL, additive()),
    ];
    let mut random = Random::new(5);
    for _ in 0..20 {
        let (mut stage, mut walls) = (facing_north(), walls.to_vec());
        while !walls.is_empty() {
            let (depth, texel, light, draw_state) = walls.remove(random.below(walls.len()));
            stage.add_wall(depth, texel, light, draw_state);
        }
        // Red 240 × ¾ × ½ × ¾, green 240 × ½ × ¾ and blue 240 × ¼; then 10 more of each.
        assert_eq!(stage.colour(), u32::from_be_bytes([0, 77, 100, 70]));
    }
}

#[test]
fn fog_dims_what_is_added_and_colours_what_is_blended() {
    // Half way into the fog, over the haze of (10, 200, 90).
    for (draw_state, expected) in [(additive(), [0, 60, 220, 90]), (blended(), [0, 55, 120, 45])] {
        let mut stage = Stage { fog_start: 0.2, ..facing_north() };
        stage.add_wall(600.0, [0, 40, 100, 255], FULL, draw_state);
        assert_eq!(stage.colour(), u32::from_be_bytes(expected));
    }
}

#[test]
fn vertex_colours_land_where_a_ray_says() {
    for pass in [Pass::Opaque, Pass::Cutout, blended().pass] {
        let mut stage = Stage::new(Camera::new([0.0; 3], [4.0, -9.0, -30.0]), [161, 113]);
        let (texture, light) = (stage.flat([128, 128, 128, 255]), stage.flat([0; 4]));
        stage.add_quad(SLOPE, 1, DrawState { texture, light, gouraud: true, ..in_pass(pass) });
        let colour = |at: Vec2| Vec3::new(at.x, at.y, 1.0 - at.x) * 250.0;
        stage.mesh.vertices.iter_mut().for_each(|it| *it = it.with_colour(colour(it.texture)));
        let mut checked = 0;
        for (index, pixel) in stage.draw(Show::Shaded, Simd::Auto).into_iter().enumerate() {
            let hit =
                glam::DMat3::from_cols(SLOPE[1], SLOPE[2], -stage.ray(index)).inverse() * -SLOPE[0];
            if hit.z > 0.0 && (hit.truncate() - 0.5).abs().max_element() < 0.48 {
                let [_, found @ ..] = pixel.to_be_bytes().map(f32::from);
                let miss = Vec3::from(found) - colour(hit.truncate().as_vec2());
                assert!(miss.abs().max_element() < 1.2, "{pass:?}: {miss}");
                checked += 1;
            }
        }
        assert!(checked > 8000);
    }
}

#[test]
fn each_axis_wraps_by_itself() {
    // A clamped coordinate stops just short of the last texel, which is 0x80.
    for (wrap, expected) in [
        (Wrap::Clamp, 0x7F7F),
        (Wrap::Repeat, 0x2040),
        (Wrap::RepeatAcross, 0x7F40),
        (Wrap::RepeatDown, 0x207F),
    ] {
        let mut stage = facing_north();
        let tile =
            stage.images.add(&Image::from_fn(8, wrap, |x, y| [16 * x as u8, 16 * y as u8, 0, 0]));
        stage.add_wall(10.0, [0; 4], FULL, DrawState::default());
        stage.mesh.batches.iter_mut().for_each(|batch| batch.draw_state.texture.tile = tile);
        stage.mesh.vertices.iter_mut().for_each(|it| it.texture = Vec2::new(1.502, 2.252));
        assert_eq!(stage.colour(), expected, "{wrap:?}");
    }
}

fn random_scene(random: &mut Random) -> Stage {
    let mut stage = Stage { size: [1 + random.below(150), 1 + random.below(60)], ..facing_north() };
    stage.fog_start = random.unit() as f32;
    let opacities = [Opacity::Opaque, Opacity::Cutout, Opacity::Blended, Opacity::Additive];
    for _ in 0..40 {
        let (opacity, seed) = (opacities[random.below(4)], random.bits() >> 1);
        let speckle =
            |x: usize, y: usize| Random::new(seed + (x * 99 + y) as u32).bits().to_le_bytes();
        let wrap = Wrap::new([random.unit() < 0.5, random.unit() < 0.5]);
        let tile =
            stage.images.add_texture(&Image::from_fn(1 << random.below(5), wrap, speckle), opacity);
        let [texture, light] =
            [0.3, 0.05].map(|most| Mapping { tile, per_metre: random.between(0.0..most) as f32 });
        let draw_state = DrawState {
            level_along: [false; 2],
            texture,
            light,
            shading: [Shading::Modulate, Shading::Layers, Shading::Subtract][random.below(3)],
            gouraud: random.unit() < 0.3,
            two_sided: true,
            pass: match random.below(8) {
                0 => Pass::Overlay { bias: 0.02 },
                1 | 2 => Pass::of(opacity, random.unit() as f32),
                _ => Pass::of(opacity, 1.0),
            },
            tint: (random.unit() < 0.3).then_some([250, 90, 170]),
            coarseness: random.below(9) as u8,
        };
        let depth = [3.0, 60.0, 900.0][random.below(3)];
        let centre = point(random, depth) + DVec3::NEG_Z * depth;
        let size = depth * random.between(0.02..2.0);
        let corners = [(); 3]
            .map(|()| (centre + point(random, size), point(random, 5.0).truncate().as_vec2()));
        stage.add(corners, draw_state);
        for vertex in stage.mesh.vertices.iter_mut().rev().take(3).filter(|_| draw_state.gouraud) {
            *vertex = vertex.with_colour((point(random, 255.0).abs()).as_vec3());
        }
    }
    stage
}

#[test]
fn random_scenes_with_alpha_give_the_scalar_bytes() {
    let mut random = Random::new(6);
    for case in 0..40 {
        let look = [Look::Clean, Look::Console][case % 2];
        let stage = Stage { look, ..random_scene(&mut random) };
        for show in
            [Show::Shaded, Show::Texture, Show::Lightmap, Show::Wireframe, Show::Lod, Show::Depth]
        {
            let [scalar, vectors @ ..] =
                [Simd::Off, Simd::Avx2, Simd::Auto].map(|simd| stage.draw(show, simd));
            assert!(vectors.iter().all(|pixels| *pixels == scalar), "case {case}, {show:?}");
        }
    }
}
