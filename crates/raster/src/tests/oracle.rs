//! What a picture should be, said in plain floats: a ray through each pixel, and a few formulas.
//!
//! It shares no code with the rasterizer. It knows no mip levels and no snapping, so it is silent
//! about a pixel that lies on an edge, or whose textures are not magnified.

use super::random::OPACITIES;
use super::*;
use glam::{DMat3, Vec3, Vec4};

/// Where a ray meets a triangle.
#[derive(Clone, Copy)]
struct Hit {
    batch: usize,
    depth: f64,
    /// The weights of the three corners.
    weights: Vec3,
}

/// Where a ray meets the plane of each triangle. Each batch is one triangle.
fn crossings(stage: &Stage, ray: DVec3) -> Vec<Hit> {
    let crossing = |(batch, corners): (usize, &[Vertex; 3])| {
        let [a, b, c] = corners.map(|corner| stage.grid.world(corner.position));
        let DVec3 { x, y, z: depth } = DMat3::from_cols(b - a, c - a, -ray).inverse() * -a;
        Hit { batch, depth, weights: DVec3::new(1.0 - x - y, x, y).as_vec3() }
    };
    stage.mesh.vertices.as_chunks().0.iter().enumerate().map(crossing).collect()
}

/// The hits of a ray within the draw distance, far to near.
fn hits(stage: &Stage, ray: DVec3) -> Vec<Hit> {
    let (mut hits, depths) = (crossings(stage, ray), FAR * f64::from(Frustum::NEAR)..FAR);
    hits.retain(|hit| hit.weights.min_element() >= 0.0 && depths.contains(&hit.depth));
    hits.sort_by(|a, b| b.depth.total_cmp(&a.depth));
    hits
}

/// A hit's texture coordinates, its lightmap coordinates, and its vertices' colour.
fn attributes(stage: &Stage, hit: Hit) -> (Vec2, Vec2, Vec4) {
    let corners = stage.mesh.vertices[3 * hit.batch..].iter().zip(hit.weights.to_array());
    corners.fold(
        Default::default(),
        |(texture, light, colour): (Vec2, Vec2, Vec4), (corner, weight)| {
            let own = Vec4::from(corner.colour.map(f32::from));
            (
                texture + corner.texture * weight,
                light + corner.light * weight,
                colour + own * weight,
            )
        },
    )
}

/// Blue, green and red; or nothing, if an alpha test is too close to call.
fn colour(stage: &Stage, hits: &[Hit]) -> Option<Vec3> {
    let haze = Vec3::from([HAZE[2], HAZE[1], HAZE[0]].map(f32::from));
    hits.iter().try_fold(haze, |behind, &hit| {
        let state = stage.mesh.batches[hit.batch].draw_state;
        let (on_texture, on_light, tint) = attributes(stage, hit);
        let texture = stage.textures.texture(state.texture.id());
        let texel = texture.levels(state.pass.blend().0).next()?.sample(on_texture);
        let tinted = if state.is_coloured { texel * tint / 255.0 } else { texel };
        let light = stage.images.sample(state.light.tile, on_light);
        let lit = (tinted * light / 128.0).truncate().min(Vec3::splat(255.0));
        let fog = (((hit.depth / FAR) as f32 - stage.fog_start) / (1.0 - stage.fog_start)).max(0.0);
        let (fogged, alpha) = (lit.lerp(haze, fog), tinted.w / 255.0);
        match state.pass.blend().0 {
            Opacity::Cutout if (tinted.w - 127.5).abs() < 3.0 => None,
            Opacity::Cutout if tinted.w < 128.0 => Some(behind),
            Opacity::Blended => Some(behind.lerp(fogged, alpha)),
            Opacity::Additive => Some((behind + lit * alpha * (1.0 - fog)).min(Vec3::splat(255.0))),
            _ => Some(fogged),
        }
    })
}

/// Whether the rays an eighth of a pixel to each side meet the same triangles in the same order, and
/// a pixel is under a quarter of a texel on each.
fn is_plain(stage: &Stage, ray: DVec3, own: &[Hit]) -> bool {
    let step = 0.125 / stage.frustum().focal(stage.size);
    let rays = [DVec3::X, DVec3::Y, DVec3::NEG_X, DVec3::NEG_Y].map(|side| ray + side * step);
    // A sliver can pass between the rays. It cannot if all are outside one of its edges.
    let around = rays.map(|ray| crossings(stage, ray));
    let is_near = |batch: usize| {
        let greatest = around.iter().map(|it| it[batch].weights).fold(Vec3::MIN, Vec3::max);
        greatest.min_element() >= 0.0 && around[0][batch].depth > 0.0
    };
    if (0..around[0].len()).any(|batch| is_near(batch) && own.iter().all(|it| it.batch != batch)) {
        return false;
    }
    rays.iter().all(|&ray| {
        let beside = hits(stage, ray);
        let is_alike = |(&one, &other): (&Hit, &Hit)| {
            let moved = attributes(stage, one).0.distance(attributes(stage, other).0);
            one.batch == other.batch && moved * 8.0 * (SIDE as f32) < 0.25
        };
        beside.len() == own.len() && own.iter().zip(&beside).all(is_alike)
    })
}

/// The most texels along a side of a texture.
const SIDE: usize = 5;

#[test]
fn random_scenes_look_as_the_rays_say() {
    let (mut random, mut checked) = (Random::new(7), [0; 4]);
    for case in 0..60 {
        let mut stage =
            Stage { size: [70, 45], fog_start: random.between(0.0..0.8) as f32, ..facing_north() };
        // Blended triangles are sorted by their centres, so with several the rays might disagree.
        for index in 0..8 {
            let opacity = OPACITIES[if index == 0 { 2 + case % 2 } else { random.below(2) }];
            let wrap = Wrap::new([random.unit() < 0.5, random.unit() < 0.5]);
            let size = [(); 2].map(|()| 1 + random.below(SIDE));
            let texture =
                stage.bind(&Texture::from_fn(size, wrap, speckle(random.bits() >> 1)), opacity);
            let tile =
                stage.images.add(&Image::from_fn(2, Wrap::Clamp, speckle(random.bits() >> 1)));
            let (light, is_coloured) = (Mapping { tile, per_metre: 0.0 }, random.unit() < 0.5);
            let pass = Pass::of(opacity, 1.0);
            let draw_state =
                DrawState { texture, light, is_coloured, two_sided: true, ..in_pass(pass) };
            stage.add_at_random(&mut random, 1.2, draw_state);
        }
        for (index, pixel) in stage.draw(Show::Shaded, Simd::Auto).into_iter().enumerate() {
            let hits = hits(&stage, stage.ray(index));
            let Some(wanted) =
                colour(&stage, &hits).filter(|_| is_plain(&stage, stage.ray(index), &hits))
            else {
                continue;
            };
            let [blue, green, red, _] = pixel.to_le_bytes().map(f32::from);
            // A light of up to 2 doubles the three roundings of a tinted texel, and has its own.
            let miss = (Vec3::new(blue, green, red) - wanted).abs().max_element();
            assert!(miss < 10.0, "case {case}, pixel {index}: {pixel:06X} for {wanted}");
            for hit in hits {
                checked[stage.mesh.batches[hit.batch].draw_state.pass.blend().0 as usize] += 1;
            }
        }
    }
    assert!(checked.iter().all(|&pixels| pixels > 1000), "{checked:?}");
}

#[test]
fn texture_and_light_land_within_half_a_texel_of_where_a_ray_says() {
    let mut stage = over_the_slope();
    // Two levels a texel, so that the mean of two neighbours needs no rounding.
    let level = |index: usize| (2 * index).min(255) as u8;
    let ramp = |column: usize, row: usize| [level(column), level(row), 0, 255];
    let texture = stage.bind(&Texture::from_fn([128; 2], Wrap::Clamp, ramp), Opacity::Opaque);
    let light =
        Mapping { tile: stage.images.add(&Image::from_fn(128, Wrap::Clamp, ramp)), per_metre: 0.0 };
    stage.add_quad(SLOPE, 1, DrawState { texture, light, ..DrawState::default() });
    // A texture's texels lie in the middles of its cells, and a lightmap's on their corners.
    for (show, offset) in [(Show::Texture, 0.5), (Show::Lightmap, 0.0)] {
        let mut checked = 0;
        for (index, pixel) in stage.draw(show, Simd::Auto).into_iter().enumerate() {
            let Some(&hit) = hits(&stage, stage.ray(index)).first() else { continue };
            let wanted = attributes(&stage, hit).0 * 128.0;
            if (wanted - 64.0).abs().max_element() < 56.0 {
                let found =
                    Vec2::new((pixel & 255) as f32, (pixel >> 8 & 255) as f32) / 2.0 + offset;
                assert!((found - wanted).abs().max_element() < 0.5, "{found} for {wanted}");
                checked += 1;
            }
        }
        assert!(checked > 6000);
    }
}
