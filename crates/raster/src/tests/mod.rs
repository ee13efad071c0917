mod alpha;

use super::project::ScreenVertex;
use super::views::overdraw_colour;
use super::*;
use crate::strips::{DrawState, Mapping, Pass, Rail, Step, Vertex};
use glam::{DVec3, Vec2};
use piste_scene::amended;
use piste_scene::bezier::{Aabb, Grid};
use piste_scene::fixtures::point;
use piste_scene::noise::Random;
use piste_scene::scene::{Camera, Frustum};
use piste_scene::texture::{Image, Shading, Storage, Texel, Wrap};

const FAR: f64 = 1000.0;
const HAZE: [u8; 3] = [10, 200, 90];

/// Loose triangles, and what is needed to draw them.
struct Stage {
    grid: Grid,
    mesh: Mesh,
    images: Atlas,
    camera: Camera,
    size: [usize; 2],
    fog_start: f32,
    look: Look,
}

impl Stage {
    fn new(camera: Camera, size: [usize; 2]) -> Self {
        let grid = Grid::around(Aabb::around([DVec3::splat(-FAR), DVec3::splat(FAR)]));
        let mut images = Atlas::default();
        images.add(&Image::solid(HAZE));
        Self {
            grid,
            mesh: Mesh::default(),
            images,
            camera,
            size,
            fog_start: 0.9,
            look: Look::Clean,
        }
    }

    fn flat(&mut self, texel: Texel) -> Mapping {
        Mapping {
            tile: self.images.add(&Image::from_fn(1, Wrap::Clamp, |_, _| texel)),
            per_metre: 0.0,
        }
    }

    fn add(&mut self, corners: [(DVec3, Vec2); 3], draw_state: DrawState) {
        let clearance = Vertex::HEAD_ON;
        let vertex = |(at, texture)| Vertex {
            position: self.grid.snap(at),
            clearance,
            texture,
            light: texture,
        };
        self.mesh.vertices.extend(corners.map(vertex));
        self.mesh.steps.extend(Step::start(0, 1).into_iter().chain([Step::draw(Rail::Left, 2)]));
        self.mesh.end_batch(draw_state);
    }

    /// A parallelogram in `cuts` × `cuts` squares, with coordinates from 0 to 1.
    fn add_quad(&mut self, [origin, by_u, by_v]: [DVec3; 3], cuts: usize, draw_state: DrawState) {
        for cell in 0..cuts * cuts {
            let corner = |(right, down): (usize, usize)| {
                let at = glam::dvec2((cell % cuts + right) as f64, (cell / cuts + down) as f64)
                    / cuts as f64;
                (origin + by_u * at.x + by_v * at.y, at.as_vec2())
            };
            self.add([(0, 0), (0, 1), (1, 1)].map(corner), draw_state);
            self.add([(0, 0), (1, 1), (1, 0)].map(corner), draw_state);
        }
    }

    /// A wall that fills the view of [`facing_north`] at this depth.
    fn add_wall(&mut self, depth: f64, texel: Texel, light: Texel, draw_state: DrawState) {
        let draw_state =
            DrawState { texture: self.flat(texel), light: self.flat(light), ..draw_state };
        self.add_quad(
            [DVec3::new(-999.0, 999.0, -depth), DVec3::X * 1998.0, DVec3::Y * -1998.0],
            1,
            draw_state,
        );
    }

    fn draw(&self, show: Show, simd: Simd) -> Vec<u32> {
        let [textures, lightmaps, sky] = [&self.images; 3];
        let projection = Projection::new(&self.frustum(), self.size, &self.grid);
        let (fog_start, look, grain) = (self.fog_start, self.look, None);
        let job = Job {
            projection,
            textures,
            lightmaps,
            sky,
            grain,
            haze: HAZE,
            fog_start,
            show,
            look,
            simd,
        };
        let mut pixels = vec![u32::MAX; self.size[0] * self.size[1]];
        Rasterizer::default().draw(
            std::slice::from_ref(&self.mesh),
            &job,
            Target::Colours(&mut pixels),
        );
        pixels
    }

    /// The one colour that fills the picture.
    fn colour(&self) -> u32 {
        let pixels = self.draw(Show::Shaded, Simd::Auto);
        assert!(pixels.iter().all(|&pixel| pixel == pixels[0]));
        pixels[0]
    }

    fn frustum(&self) -> Frustum {
        Frustum::new(&self.camera, self.size, FAR)
    }

    /// The ray through a pixel's centre, one metre deep.
    fn ray(&self, pixel: usize) -> DVec3 {
        let (frustum, [width, height]) = (self.frustum(), self.size);
        let x = (pixel % width) as f64 + 0.5 - width as f64 / 2.0;
        let y = height as f64 / 2.0 - (pixel / width) as f64 - 0.5;
        (frustum.axes[0] * x + frustum.axes[1] * y) / frustum.focal(self.size) + frustum.axes[2]
    }
}

fn facing_north() -> Stage {
    Stage::new(Camera::new([0.0; 3], [0.0, 0.0, -1.0]), [21, 20])
}

#[test]
fn spans_hold_exactly_the_centres_that_the_top_left_rule_gives() {
    let mut random = Random::new(1);
    for case in 0..3000 {
        // Corners on pixel centres make ties; far ones need all the walk's precision.
        let (reach, unit) = [(12, 8), (400, 1), (1 << 17, 1), (1 << 14, 8)][case % 4];
        let mut coordinate = || (random.below(2 * reach) as i64 - reach as i64) * unit + 160;
        let mut corners = [[coordinate(), coordinate()], [coordinate(), coordinate()], [168, 168]];
        corners[2] =
            if case % 8 < 4 { [coordinate(), coordinate()] } else { corners[0].map(|at| 336 - at) };
        corners.sort_by_key(|&[_, y]| y);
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
        let vertices =
            corners.map(|[x, y]| ScreenVertex([0.0, 0.0, 0.0, 0.0, 0.0, 1.0, x as f32, y as f32]));
        let spans = edges::spans(vertices.each_ref(), 0..20, 20);
        let walked: Vec<_> =
            spans.flat_map(|(row, span)| span.map(move |column| row * 20 + column)).collect();
        let centre = |pixel: i32| [pixel % 20, pixel / 20].map(|at| i64::from(at) * 16 + 8);
        let exact: Vec<_> = (0..400).filter(|&pixel| inside(centre(pixel))).collect();
        assert!(turn == 0 || walked == exact, "{corners:?}");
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

/// A tilted quad that passes under and behind the eye.
const SLOPE: [DVec3; 3] =
    [DVec3::new(-40.0, -25.0, -90.0), DVec3::new(70.0, 20.0, 5.0), DVec3::new(3.0, 9.0, 110.0)];

#[test]
fn texture_and_light_land_where_a_ray_says() {
    let mut stage = Stage::new(Camera::new([0.0; 3], [4.0, -9.0, -30.0]), [161, 113]);
    let ramp = Image::from_fn(256, Wrap::Clamp, |column, row| {
        [column.min(255) as u8, row.min(255) as u8, 0, 0]
    });
    let ramp = Mapping { tile: stage.images.add(&ramp), per_metre: 0.0 };
    stage.add_quad(SLOPE, 1, DrawState { texture: ramp, light: ramp, ..DrawState::default() });
    for show in [Show::Texture, Show::Lightmap] {
        let mut checked = 0;
        for (index, pixel) in stage.draw(show, Simd::Auto).into_iter().enumerate() {
            let hit =
                glam::DMat3::from_cols(SLOPE[1], SLOPE[2], -stage.ray(index)).inverse() * -SLOPE[0];
            if hit.z > 0.0
                && hit.truncate().min_element() > 0.01
                && hit.truncate().max_element() < 0.99
            {
                let found = glam::dvec2((pixel & 255).into(), (pixel >> 8 & 255).into()) + 0.5;
                assert!(
                    (found - hit.truncate() * 256.0).abs().max_element() < 0.9,
                    "{found} for {hit}"
                );
                checked += 1;
            }
        }
        assert!(checked > 8000);
    }
}

fn speckled_slope(cuts: usize, shading: Shading) -> Stage {
    let mut stage = Stage::new(Camera::new([0.0; 3], [4.0, -9.0, -30.0]), [161, 113]);
    let speckle =
        |column: usize, row: usize| Random::new((column * 4099 + row) as u32).bits().to_le_bytes();
    let tile = stage.images.add(&Image::from_fn(256, Wrap::Repeat, speckle));
    let (texture, light) = (Mapping { tile, per_metre: 0.02 }, stage.flat([128, 128, 128, 77]));
    stage.add_quad(SLOPE, cuts, DrawState { texture, light, shading, ..DrawState::default() });
    stage
}

#[test]
fn the_mip_level_does_not_depend_on_the_tessellation() {
    let [coarse, fine] =
        [1, 32].map(|cuts| speckled_slope(cuts, Shading::Modulate).draw(Show::Texture, Simd::Auto));
    let red = |pixel: &u32| f64::from(pixel >> 16);
    let difference: f64 = coarse.iter().zip(&fine).map(|(a, b)| (red(a) - red(b)).abs()).sum();
    let contrast: f64 = coarse.windows(2).map(|pair| (red(&pair[0]) - red(&pair[1])).abs()).sum();
    assert!(difference < contrast / 10.0, "{difference} against {contrast}");
}

#[test]
fn a_far_checkerboard_is_grey_and_a_near_one_is_not() {
    for (depth, spread) in [(800.0, 0..2), (20.0, 180..256)] {
        let mut stage = facing_north();
        let squares =
            Image::from_fn(256, Wrap::Repeat, |column, row| [255 * ((column + row) % 2) as u8; 4]);
        let texture = Mapping { tile: stage.images.add(&squares), per_metre: 1.0 / 1998.0 };
        stage.add_wall(depth, [0; 4], [128; 4], DrawState::default());
        stage.mesh.batches.iter_mut().for_each(|batch| batch.draw_state.texture = texture);
        let blues: Vec<_> =
            stage.draw(Show::Texture, Simd::Auto).iter().map(|pixel| pixel & 255).collect();
        assert!(spread.contains(&(blues.iter().max().unwrap() - blues.iter().min().unwrap())));
    }
}

#[test]
fn every_simd_level_gives_the_scalar_bytes() {
    for shading in [Shading::Modulate, Shading::Layers, Shading::Subtract] {
        let mut stage = speckled_slope(9, shading);
        stage.fog_start = 0.0;
        stage.add_wall(
            60.0,
            [9, 99, 199, 0],
            [99, 128, 200, 50],
            DrawState { pass: Pass::Overlay { bias: 0.01 }, ..DrawState::default() },
        );
        for (index, vertex) in stage.mesh.vertices.iter_mut().enumerate() {
            vertex.clearance = (index % 7) as f32 * 4.0;
        }
        let shows = [Show::Shaded, Show::Texture, Show::Lightmap, Show::Lod, Show::Depth];
        for (show, look) in shows.map(|show| [(show, Look::Clean), (show, Look::Console)]).concat()
        {
            stage.look = look;
            let [scalar, vectors @ ..] =
                [Simd::Off, Simd::Avx2, Simd::Auto].map(|simd| stage.draw(show, simd));
            assert!(
                vectors.iter().all(|pixels| *pixels == scalar),
                "{shading:?} {show:?} {look:?}"
            );
        }
    }
}

#[test]
fn every_vector_width_finds_the_spans_that_the_walk_does() {
    use fearless_simd::SimdBase;
    fn row_ends<S: fearless_simd::Simd>(
        simd: S,
        corners: [&ScreenVertex; 3],
        row: i32,
    ) -> [f32; 2] {
        edges::row_ends(simd, corners, S::f32s::splat(simd, row as f32)).map(|ends| ends[0])
    }
    let (mut random, mut rows) = (Random::new(3), 0);
    for case in 0..4000 {
        // As large as counts as small, far from the origin, and often with ties.
        let ([width, height], unit) = (
            [[2860, 2860], [60_000, 136], [100, 60_000], [48, 48]][case % 4],
            [1, 8][case / 4 % 2],
        );
        assert!(edges::is_small(width, height));
        let mut place =
            |reach: i32| (70_000 + random.below((reach / unit) as usize + 1) as i32 * unit) as f32;
        let mut corners = [(); 3]
            .map(|()| ScreenVertex([0.0, 0.0, 0.0, 0.0, 0.0, 1.0, place(width), place(height)]));
        corners.sort_by_key(|corner| corner.subpixel()[1]);
        for (row, span) in edges::spans(corners.each_ref(), 0..9000, 9000).step_by(7) {
            for level in [fearless_simd::Level::baseline(), Simd::Auto.level()] {
                let ends = dispatch!(level, simd => row_ends(simd, corners.each_ref(), row));
                assert_eq!(ends, [span.start as f32, span.end as f32]);
            }
            rows += 1;
        }
    }
    assert!(rows > 100_000);
}

#[test]
fn each_shading_follows_its_formula() {
    for (shading, light, expected) in [
        (Shading::Modulate, [64, 128, 255, 0], 0xFF6414),
        (Shading::Layers, [128, 128, 128, 128], 0x646464),
        (Shading::Layers, [128, 64, 128, 63], 0x964B96),
        (Shading::Layers, [128, 128, 128, 192], 0x464646),
        (Shading::Subtract, [50, 30, 0, 255], 0xC84600),
        (Shading::Subtract, [0, 20, 100, 128], 0x322814),
    ] {
        let mut stage = facing_north();
        stage.add_wall(
            10.0,
            [40, 100, 200, 255],
            light,
            DrawState { shading, ..DrawState::default() },
        );
        assert_eq!(stage.colour(), expected, "{shading:?} with {light:?}");
    }
}

#[test]
fn fog_rises_to_the_draw_distance() {
    for (depth, expected) in [(100.0, 0xFA00FA), (600.0, 0x8264AA), (1001.0, 0x0AC85A)] {
        let mut stage = facing_north();
        stage.fog_start = 0.2;
        stage.add_wall(depth, [250, 0, 250, 255], [128; 4], DrawState::default());
        assert_eq!(stage.colour(), expected, "at {depth} m");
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
fn the_console_look_dithers_five_bits_to_the_right_mean() {
    let mut stage = Stage { look: Look::Console, size: [20, 20], ..facing_north() };
    stage.add_wall(10.0, [103; 4], [128; 4], DrawState::default());
    let pixels = stage.draw(Show::Shaded, Simd::Auto);
    // 99 to 106 falls on 96 five times in eight, and on 104 three times.
    assert_eq!(pixels.iter().filter(|&&pixel| pixel == 0x606060).count(), 250);
    assert_eq!(pixels.iter().filter(|&&pixel| pixel == 0x686868).count(), 150);
}
