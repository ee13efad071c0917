use super::boxes::chain;
use super::*;
use glam::Vec2;
use piste_scene::fixtures::point;
use piste_scene::noise::Random;
use piste_scene::texture::{Image, Opacity, Texture, Wrap};
use std::sync::Arc;

fn steps() -> Steps {
    Steps::at_most(u32::MAX)
}

/// Needles across the whole scene, in bunches.
fn needles(random: &mut Random) -> Vec<Triangle> {
    let mut at = |size| point(random, size).as_vec3();
    let bunch = |_| {
        let [start, end] = [at(2.0), at(2.0)];
        [(); 16].map(|()| [start + at(0.01), start + at(0.01), end + at(0.01)])
    };
    (0..60).flat_map(bunch).collect()
}

#[test]
fn a_chain_holds_every_point_of_its_triangles() {
    let random = &mut Random::new(1);
    for triangles in needles(random).chunks(11) {
        let links = chain(triangles, 1 + random.below(32));
        for &[a, b, c] in triangles {
            let point = a.lerp(b, random.unit() as f32).lerp(c, random.unit() as f32);
            let holds = |&[low, high]: &[Vec3; 2]| point.clamp(low, high).distance(point) < 1e-6;
            assert!(links.iter().any(holds));
        }
    }
}

#[test]
fn a_tree_of_needles_stops_the_rays_that_its_triangles_do_and_searches_few_of_them() {
    let random = &mut Random::new(2);
    let triangles = needles(random);
    let tree_of = |triangles: &[Triangle]| WideBvh::new(&[Shape::new(triangles, Vec3::ONE).into()]);
    let (tree, singles) = (tree_of(&triangles), Vec::from_iter(triangles.chunks(1).map(tree_of)));
    let (mut hits, mut work) = (0, 0);
    for _ in 0..500 {
        let [origin, direction] = [(); 2].map(|()| point(random, 2.0).as_vec3());
        let wanted = singles.iter().any(|it| it.blocks(origin, direction, &mut steps()));
        work += steps_of(|| assert_eq!(tree.blocks(origin, direction, &mut steps()), wanted));
        hits += usize::from(wanted);
    }
    // With one box for each, a ray would test a third of the 60 bundles, at two steps each.
    assert!(hits > 10 && work < 500 * 20, "{hits} {work}");
}

#[test]
fn a_beam_over_very_many_triangles_is_shaded_as_its_rays_are() {
    let cell = |at: i32| Vec3::new((at % 128) as f32, 0.0, (at / 128) as f32) / 128.0;
    let tiles = (0..128 * 128).map(|at| [0, 1, 128].map(|on| cell(at) + cell(on)));
    let tree = WideBvh::new(&[Shape::new(&Vec::from_iter(tiles), Vec3::ONE).into()]);
    let from =
        Area { centre: Vec3::new(0.503, -1.0, 0.51), arms: [Vec3::X * 0.47, Vec3::Z * 0.43] };
    let rays = (0..LANES)
        .map(|ray| u16::from(tree.blocks(from.origin(ray), Vec3::Y, &mut steps())) << ray);
    let (wanted, beam) = (rays.sum::<u16>(), Beam { from, direction: Vec3::Y });
    assert!(wanted != 0 && wanted != u16::MAX);
    assert!(steps_of(|| assert_eq!(tree.shade(&beam, &mut steps()), wanted)) < 2048);
}

#[test]
fn a_mask_stops_a_ray_where_its_nearest_texel_is_solid() {
    let random = &mut Random::new(3);
    let texel = |x: usize, y: usize| [0, 0, 0, if (3 * x + y * y) % 5 < 2 { 255 } else { 0 }];
    for wrap in [Wrap::Clamp, Wrap::Repeat, Wrap::RepeatAcross] {
        for texture in
            [Texture::from_fn([7, 5], wrap, texel), Image::from_fn(8, wrap, texel).into()]
        {
            let mask = Arc::new(Mask::new(&texture, Opacity::Cutout));
            let corners = [Vec2::splat(-9.0), Vec2::new(20.0, -9.0), Vec2::new(-9.0, 20.0)];
            let triangle = corners.map(|corner| corner.extend(0.0));
            let shape = Shape::masked(&[triangle], Some((&mask, &[corners])), Vec3::ONE);
            let tree = WideBvh::new(&[shape.into()]);
            for _ in 0..200 {
                let origin = point(random, 3.0).as_vec3().with_z(-1.0);
                let is_solid = texture.finest().nearest(origin.truncate())[3] > 127;
                assert_eq!(tree.blocks(origin, Vec3::Z, &mut steps()), is_solid, "{origin}");
            }
        }
    }
}
