//! Cut-outs, and what is blended or added.

use super::*;

fn blended() -> DrawState {
    in_pass(Pass::of(Opacity::Blended, 1.0))
}

fn additive() -> DrawState {
    in_pass(Pass::of(Opacity::Additive, 1.0))
}

/// A square that just fills a picture of so many pixels, over the green of the haze.
fn card(texture: &Texture, opacity: Opacity, pixels: usize, shift: f64) -> Stage {
    let mut stage = Stage { size: [pixels + 2; 2], ..facing_north() };
    let pixel = 10.0 / stage.frustum().focal(stage.size);
    let side = pixels as f64 * pixel;
    let (texture, light) = (stage.bind(texture, opacity), stage.even_light(FULL));
    let corner =
        DVec3::new(shift * pixel - side / 2.0, side / 2.0 + (shift * 7.0).fract() * pixel, -10.0);
    let draw_state = DrawState { texture, light, ..in_pass(Pass::of(opacity, 1.0)) };
    stage.add_quad([corner, DVec3::X * side, DVec3::Y * -side], 1, draw_state);
    stage
}

/// A cone of thin red twigs. What is clear is black, as painting programs leave it.
fn tree() -> Texture {
    Texture::from_fn([256; 2], Wrap::Clamp, |column, row| {
        let aside = column.abs_diff(128);
        let twig = (row + aside) % 11 < 4 && aside < row / 2 && row < 250;
        if twig { [0, 0, 250, 255] } else { [0; 4] }
    })
}

fn mean_alpha(texture: &Texture) -> f64 {
    let sum: f64 = texture.finest().texels().map(|texel| f64::from(texel[3]) / 255.0).sum();
    sum / texture.texel_count() as f64
}

fn is_red(pixel: u32) -> bool {
    pixel >> 16 > 128
}

#[test]
fn a_cut_out_keeps_its_coverage_from_far_away() {
    let mesh = Texture::from_fn([256; 2], Wrap::Repeat, |x, y| {
        [0, 0, 250, 255 * u8::from(x % 8 < 2 || y % 8 < 1)]
    });
    for (name, texture) in [("tree", tree()), ("mesh", mesh)] {
        let wanted = mean_alpha(&texture);
        for (case, pixels) in [300, 90, 40, 20, 9, 5].into_iter().enumerate() {
            let shifts = (600 / pixels).min(40);
            let covered = (0..shifts).map(|shift| {
                let mut card =
                    card(&texture, Opacity::Cutout, pixels, shift as f64 / shifts as f64);
                // The console's palettes must keep the cover too.
                if case == 2 || case == 4 {
                    card.textures.set_storage(Console::PS2.storage(), []);
                    card.textures.prepare();
                }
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

/// From near, where the filter tests it, to far, where its masks do.
#[test]
fn a_chequered_cut_out_has_its_holes_where_rays_find_them_at_any_turn_and_size() {
    let (mut random, mut compared) = (Random::new(11), [0; 2]);
    for case in 0..60 {
        let is_solid = |at: glam::DVec2| ((at.x * 6.0).floor() + (at.y * 4.0).floor()) % 2.0 == 0.0;
        let (size, wrap) =
            ([[24, 20], [96, 64], [390, 256]][case % 3], [Wrap::Clamp, Wrap::Repeat][case % 2]);
        let texture = Texture::from_fn(size, wrap, |column, row| {
            let at = glam::dvec2(column as f64 + 0.5, row as f64 + 0.5);
            [0, 0, 250, 255 * u8::from(is_solid(at / glam::dvec2(size[0] as f64, size[1] as f64)))]
        });
        let mut stage = Stage { size: [150, 110], ..facing_north() };
        let (texture, light) = (stage.bind(&texture, Opacity::Cutout), stage.even_light(FULL));
        let [by_u, by_v] = [(); 2].map(|()| point(&mut random, 14.0));
        let origin = DVec3::NEG_Z * 16.0 - (by_u + by_v) / 2.0;
        let draw_state = DrawState { texture, light, two_sided: true, ..in_pass(Pass::Cutout) };
        stage.add_quad([origin, by_u, by_v], 3, draw_state);
        let [start, repeats] = if wrap == Wrap::Repeat { [-1.3, 2.0] } else { [0.0, 1.0] };
        stage.mesh.vertices.iter_mut().for_each(|it| it.texture = it.texture * repeats + start);
        let [pixels, others @ ..] = WIDTHS.map(|simd| stage.draw(Show::Shaded, simd));
        assert!(others.iter().all(|other| *other == pixels), "case {case}");
        let square = |pixel: usize| {
            let hit = glam::DMat3::from_cols(by_u, by_v, -stage.ray(pixel)).inverse() * -origin;
            let is_on = hit.min_element() > 0.0 && hit.truncate().max_element() < 1.0;
            let at = hit.truncate() * f64::from(repeats) + f64::from(start);
            is_on.then(|| ((at * glam::dvec2(6.0, 4.0)).floor(), is_solid(at), at))
        };
        for pixel in (150..150 * 109).filter(|pixel| (1..149).contains(&(pixel % 150))) {
            let Some((own, wanted, at)) = square(pixel) else { continue };
            // The filter rounds a square's corners, by up to a texel of the level that it reads.
            let from_edges = 0.5 - ((at * glam::dvec2(6.0, 4.0)).fract_gl() - 0.5).abs();
            let around = [pixel - 151, pixel - 149, pixel + 149, pixel + 151].map(square);
            if from_edges.max_element() > 0.3
                && around.iter().all(|it| it.is_some_and(|it| it.0 == own))
            {
                assert_eq!(is_red(pixels[pixel]), wanted, "case {case}, pixel {pixel}");
                compared[usize::from(wanted)] += 1;
            }
        }
    }
    assert!(compared.iter().all(|&count| count > 2000), "{compared:?}");
}

#[test]
fn the_edges_of_a_cut_out_do_not_go_dark() {
    for pixels in [700, 100, 12] {
        let picture = card(&tree(), Opacity::Cutout, pixels, 0.3).draw(Show::Shaded, Simd::Auto);
        assert!(picture.contains(&0xFA0000));
        assert!(picture.iter().all(|&pixel| pixel == 0xFA0000 || pixel == 0x0AC85A));
    }
}

#[test]
fn a_blended_sprite_keeps_its_mean_from_far_away() {
    let (texture, wanted) = (tree(), mean_alpha(&tree()));
    for pixels in [200, 16, 2] {
        // Four pixels are too few for a mean, so a small sprite is drawn in many places.
        let shifts = (200 / pixels).min(40);
        let pictures = (0..shifts).flat_map(|shift| {
            card(&texture, Opacity::Blended, pixels, shift as f64 / shifts as f64)
                .draw(Show::Shaded, Simd::Auto)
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
