//! Which pixels a triangle covers, and which triangle is nearest.

use super::*;
use crate::geometry::SUBPIXELS;
use crate::scan::Group;
use crate::vector::{Lanes, Shorthands};
use crate::views::overdraw_colour;
use fearless_simd::SimdBase;
use piste_scene::amended;

/// The pixels of one band, 20 wide, that the walk gives a triangle whose corners are in subpixels.
fn walked<S: Lanes>(simd: S, projection: &Projection, corners: [[i64; 2]; 3]) -> Vec<i64> {
    let [x, y] = [0, 1].map(|axis| corners.map(|corner| S::i32s::splat(simd, corner[axis] as i32)));
    let group = Group { x, y, inv_w: [simd.floats(1.0); 3], ids: simd.words(1), in_use: 1 };
    let (band, mut pixels) =
        (BandView { sorts: false, meshes: &[], projection, top: 0, rows: BAND_ROWS }, Vec::new());
    group.walk(simd, &band, |spans| {
        let columns = (spans.columns[0][0]..spans.columns[1][0]).take(20 * spans.in_use as usize);
        pixels.extend(columns.map(|column| i64::from(spans.rows[0] * 20 + column)));
    });
    pixels
}

#[test]
fn spans_hold_exactly_the_centres_that_the_top_left_rule_gives() {
    let (mut random, stage) = (Random::new(1), Stage { size: [20, BAND_ROWS], ..facing_north() });
    let projection = Projection::new(&stage.frustum(), stage.size, &stage.grid);
    for case in 0..4000 {
        // Corners on pixel centres make ties. Far ones reach across the widest guard band.
        let (reach, unit) = [(12, 128), (6400, 1), (1 << 21, 1), (1 << 14, 128)][case % 4];
        let mut coordinate = || (random.below(2 * reach) as i64 - reach as i64) * unit + 2048;
        let mut corners = [(); 3].map(|()| [coordinate(), coordinate()]);
        if case % 8 < 4 {
            // This edge passes through a pixel's centre.
            corners[2] = corners[0].map(|at| 4096 - at);
        }
        let side = |[x0, y0]: [i64; 2], [x1, y1]: [i64; 2], [x, y]: [i64; 2]| {
            (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)
        };
        let turn = side(corners[0], corners[1], corners[2]).signum();
        let inside = |centre| {
            (0..3).all(|edge| {
                let (from, to) = (corners[edge], corners[(edge + 1) % 3]);
                let (run, fall) = ((to[0] - from[0]) * turn, (to[1] - from[1]) * turn);
                side(from, to, centre) * turn + i64::from(fall < 0 || (fall == 0 && run > 0)) > 0
            })
        };
        let centre = |pixel: i64| [pixel % 20, pixel / 20].map(|at| at * i64::from(SUBPIXELS));
        let exact = Vec::from_iter((0..20 * BAND_ROWS as i64).filter(|&it| inside(centre(it))));
        for width in WIDTHS.into_iter().filter(|_| turn != 0) {
            assert_eq!(
                with_lanes!(width, simd => walked(simd, &projection, corners)),
                exact,
                "{corners:?}"
            );
        }
    }
}

#[test]
fn a_room_covers_each_pixel_exactly_once() {
    let mut random = Random::new(2);
    for case in 0..300 {
        // From inside a box, often close to a wall: huge triangles, through the near plane.
        let mut eye = point(&mut random, 500.0);
        if case % 2 == 0 {
            eye[case % 3] = 256.0 - random.between(0.3..3.0);
        }
        let camera = amended!(Camera {
            fov: random.between(5.0..120.0),
            ..Camera::new(eye.into(), point(&mut random, 900.0).into())
        });
        let height = 1 + random.below(70);
        let mut stage = Stage::new(camera, [1 + random.below(2 * height), height]);
        let cuts = [1, 2, 4, 16][case % 4];
        for (axis, side) in [0, 1, 2].into_iter().flat_map(|axis| [(axis, 0.0), (axis, 512.0)]) {
            let origin = DVec3::AXES[axis] * side - 256.0;
            let wall =
                [origin, DVec3::AXES[(axis + 1) % 3] * 512.0, DVec3::AXES[(axis + 2) % 3] * 512.0];
            stage.add_quad(wall, cuts, DrawState { two_sided: true, ..DrawState::default() });
        }
        assert!(
            stage.draw(Show::Overdraw, Simd::Auto).iter().all(|&pixel| pixel == overdraw_colour(1)),
            "case {case}"
        );
    }
}

#[test]
fn the_nearest_wall_wins_and_glass_blends_only_in_front_of_it() {
    for (glass_depth, bias, expected) in
        [(5.0, 0.0, 0x969696), (10.5, 0.0, 0xC8C8C8), (10.5, 0.1, 0x969696)]
    {
        let mut stage = facing_north();
        stage.add_wall(
            glass_depth,
            [0; 4],
            [128, 128, 128, 32],
            DrawState { pass: Pass::Overlay { bias }, ..DrawState::default() },
        );
        for (depth, grey) in [(20.0, 1), (10.0, 200), (30.0, 3)] {
            stage.add_wall(depth, [grey; 4], [128; 4], DrawState::default());
        }
        assert_eq!(stage.colour(), expected);
    }
}

#[test]
fn only_a_two_sided_back_is_drawn() {
    for (two_sided, count) in [(false, 0), (true, 1)] {
        let mut stage = Stage::new(Camera::new([0.0, 0.0, -20.0], [0.0; 3]), [9, 9]);
        stage.add_wall(10.0, [0; 4], [0; 4], DrawState { two_sided, ..DrawState::default() });
        assert_eq!(stage.draw(Show::Overdraw, Simd::Auto), [overdraw_colour(count); 81]);
    }
}

#[test]
fn paint_shows_on_a_road_from_far_away_whichever_is_drawn_first() {
    for (gap, distance) in [(0.001, 40.0), (0.005, 300.0)] {
        for (case, height) in [0.04, 0.3, 1.0].into_iter().flat_map(|it| [it; 2]).enumerate() {
            let eye = DVec3::new(0.3, height, 1.0).normalize() * distance;
            let mut stage = Stage::new(Camera::new(eye.into(), [0.0; 3]), [320, 224]);
            let mut layers = [(0.0, distance, 7, [40; 4]), (gap, distance / 5.0, 3, [250; 4])];
            layers.rotate_left(case % 2);
            let mut painted = Vec::new();
            for (level, reach, cuts, texel) in layers {
                let (texture, light) = (stage.plain(texel), stage.even_light(FULL));
                let quad = [
                    DVec3::new(-reach, level, -reach),
                    DVec3::X * 2.0 * reach,
                    DVec3::Z * 2.0 * reach,
                ];
                stage.add_quad(quad, cuts, DrawState { texture, light, ..DrawState::default() });
                if level > 0.0 {
                    let mut alone = Stage::new(stage.camera, stage.size);
                    alone.add_quad(quad, cuts, DrawState::default());
                    painted = alone.draw(Show::Overdraw, Simd::Auto);
                }
            }
            let picture = stage.draw(Show::Texture, Simd::Auto);
            let on_paint =
                Vec::from_iter(picture.iter().zip(painted).filter(|it| it.1 == overdraw_colour(1)));
            assert!(
                on_paint.len() > 100 && on_paint.iter().all(|it| *it.0 == 0xFAFAFA),
                "{gap} m from {eye}"
            );
        }
    }
}
