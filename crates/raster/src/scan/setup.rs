//! Triangle setup, a vector of triangles at a time: the plane equations of depth and attributes.
//!
//! 1/w is linear on the screen, and so is any attribute times 1/w. A plane gives such a value as
//! `at_centre + per_column · x + per_row · y`, where x and y are pixels from the frame's centre.
//!
//! Planes come from the vertices' exact positions. Only coverage uses the snapped ones: a snap tilts
//! a plane by enough to let a road show through its paint.

use super::visibility::BandView;
use crate::geometry::{Bins, Entry, Flags, Kind, Layer, ScreenVertex, Style};
use crate::vector::{Lanes, Quad, Shorthands, WIDEST};
use fearless_simd::prelude::*;
use piste_scene::lanes::Floats;
use piste_scene::prefetch;

/// The pixels that a triangle covers may lie a 32nd of a pixel outside it. A thinner triangle than
/// this is widened for its planes, which would otherwise run wild in that margin.
const THINNEST: f32 = 1.0 / 8.0;

/// What shading needs of a triangle. The first three words of a plane are as the module says.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct Planes {
    /// The lightmap's s; and the distance from the eye to the triangle's plane, in units of w.
    /// Divided by a pixel's w, that is the sine of the angle at which the surface is seen.
    pub s: Quad,
    /// The lightmap's t; and the share of the lightmap that a pixel covers where w is 1.
    pub t: Quad,
    /// As [`Style::material`](crate::geometry::Style::material).
    pub material: Quad,
    /// The texture's u; and the texels that a pixel covers where w is 1.
    pub u: Quad,
    /// The texture's v; and its slot.
    pub v: Quad,
    /// As [`Style::alpha`](crate::geometry::Style::alpha), but that the last word is the depth bias.
    /// Opaque triangles go without.
    pub alpha: Quad,
}

/// A vector of triangles, ready to be scanned.
pub struct Group<S: Lanes> {
    /// Their corners' subpixels from the centre of the band's first pixel.
    pub x: [S::i32s; 3],
    pub y: [S::i32s; 3],
    pub inv_w: [S::f32s; 3],
    pub ids: S::u32s,
    /// The bits of the lanes that hold one.
    pub in_use: u32,
}

/// The triangles of a band that have been set up, by the numbers in their ids.
#[derive(Default)]
pub struct Setup {
    pub entries: Vec<Entry>,
    pub planes: Vec<Planes>,
    /// The planes of blue, green, red and alpha, for the triangles that are [`Flags::COLOURED`].
    pub colours: Vec<[Quad; 4]>,
}

/// The corners and the style of each of as many triangles as the widest vector has lanes.
type Sources<'a> = [([&'a ScreenVertex; 3], &'a Style); WIDEST];

/// Finds the planes of values that are given at three corners.
#[derive(Clone, Copy)]
struct Gradients<S: Lanes> {
    origin: [S::f32s; 2],
    /// The weights of the changes to the second and third corners, in a step across and a step down.
    across: [S::f32s; 2],
    down: [S::f32s; 2],
}

impl<S: Lanes> Gradients<S> {
    #[inline(always)]
    fn new(simd: S, x: [S::f32s; 3], y: [S::f32s; 3]) -> Self {
        let (mut one, mut other) = ([x[1] - x[0], y[1] - y[0]], [x[2] - x[0], y[2] - y[0]]);
        let area = one[0] * other[1] - other[0] * one[1];
        // Widen a sliver by moving the end of its shorter edge straight away from the longer one.
        let squares =
            [one[0] * one[0] + one[1] * one[1], other[0] * other[0] + other[1] * other[1]];
        let longer = squares[0].at_least(squares[1]).at_least(1e-12);
        let lacking = (longer.sqrt() * THINNEST - area.abs()).at_least(0.0).copysign(area);
        let (push, zero) = (lacking / longer, simd.floats(0.0));
        let moves_other = squares[0].simd_ge(squares[1]);
        let (on_one, on_other) = (moves_other.select(zero, push), moves_other.select(push, zero));
        (one, other) = (
            [one[0] + other[1] * on_one, one[1] - other[0] * on_one],
            [other[0] - one[1] * on_other, other[1] + one[0] * on_other],
        );
        let scale = simd.floats(1.0) / (area + lacking);
        Self {
            origin: [x[0], y[0]],
            across: [other[1] * scale, -one[1] * scale],
            down: [-other[0] * scale, one[0] * scale],
        }
    }

    #[inline(always)]
    fn plane(&self, [first, second, third]: [S::f32s; 3]) -> [S::f32s; 3] {
        let (one, other) = (second - first, third - first);
        let per_column = one * self.across[0] + other * self.across[1];
        let per_row = one * self.down[0] + other * self.down[1];
        [first - per_column * self.origin[0] - per_row * self.origin[1], per_column, per_row]
    }

    /// The plane of an attribute times 1/w.
    #[inline(always)]
    fn perspective(&self, values: [S::f32s; 3], inv_w: [S::f32s; 3]) -> [S::f32s; 3] {
        self.plane([values[0] * inv_w[0], values[1] * inv_w[1], values[2] * inv_w[2]])
    }
}

impl Setup {
    /// Sets up the triangles of one layer, and hands over each vector of them.
    #[inline(always)]
    pub fn add<S: Lanes>(
        &mut self,
        simd: S,
        band: &BandView,
        (layer, entries): (Layer, &[Entry]),
        is_biased: bool,
        mut scan: impl FnMut(&Self, &Group<S>),
    ) {
        let first = self.entries.len();
        self.entries.extend_from_slice(entries);
        let room = self.planes.len().max(self.entries.len() + WIDEST);
        self.planes.resize(room, Planes::default());
        let Some(&any) = entries.first() else { return };
        // A frame's vertices are too many to stay in the cache, so they are looked up a turn early.
        let mut sources = [[Bins::triangle(band.meshes, any); WIDEST]; 2];
        look_up(band.meshes, entries, &mut sources[0]);
        for (turn, start) in (0..entries.len()).step_by(WIDEST).enumerate() {
            let next = entries.get(start + WIDEST..).unwrap_or_default();
            look_up(band.meshes, next, &mut sources[(turn + 1) % 2]);
            for at in (start..entries.len().min(start + WIDEST)).step_by(S::LANES) {
                let sources = &sources[turn % 2][at & (WIDEST - S::LANES)..][..S::LANES];
                let mut group = self.group(simd, band, sources, first + at, (layer, is_biased));
                group.in_use = simd.first_lanes(entries.len() - at);
                scan(self, &group);
            }
        }
    }

    /// Sets up a vector of triangles, whose numbers start at `number`.
    #[inline(always)]
    fn group<S: Lanes>(
        &mut self,
        simd: S,
        band: &BandView,
        sources: &[([&ScreenVertex; 3], &Style)],
        number: usize,
        (layer, is_biased): (Layer, bool),
    ) -> Group<S> {
        let planes = &mut self.planes[number..number + S::LANES];
        let [kind, slot, light_scale, bias] = simd.gather(|lane| sources[lane].1.placement);
        let [_, flags, _, size] = simd.gather(|lane| sources[lane].1.material);
        let zero = [simd.floats(0.0); 3];
        let (mut x, mut y, mut inv_w, mut colours) = (zero, zero, zero, [kind; 3]);
        let mut coordinates = [zero; 4];
        for corner in 0..3 {
            let [across, down, nearness, colour] =
                simd.gather(|lane| sources[lane].0[corner].place);
            (x[corner], y[corner]) = (simd.as_floats(across), simd.as_floats(down));
            (inv_w[corner], colours[corner]) = (simd.as_floats(nearness), colour);
            if is_biased {
                inv_w[corner] *= simd.as_floats(bias);
            }
            let values = simd.gather(|lane| sources[lane].0[corner].coordinates);
            for (coordinate, value) in coordinates.iter_mut().zip(values) {
                coordinate[corner] = simd.as_floats(value);
            }
        }
        let (gradients, focal) = (Gradients::new(simd, x, y), band.projection.focal);
        let depth = gradients.plane(inv_w);
        // In view space, the plane of 1/w is the triangle's normal over its distance from the eye.
        let normal = [depth[0], depth[1] * focal, depth[2] * focal];
        let clearance = simd.floats(1.0) / length::<S>(normal);
        let [s, t] = [
            gradients.perspective(coordinates[2], inv_w),
            gradients.perspective(coordinates[3], inv_w),
        ];
        simd.scatter(beside::<S>(s, clearance.to_bits()), |lane, quad| planes[lane].s = quad);
        simd.scatter(beside::<S>(t, light_scale), |lane, quad| planes[lane].t = quad);
        for (planes, (_, style)) in planes.iter_mut().zip(sources) {
            planes.material = style.material;
            if layer != Layer::Opaque {
                planes.alpha = style.alpha;
                planes.alpha[3] = style.placement[3];
            }
        }
        // The alpha test reads these planes even for a texture of one colour.
        if layer != Layer::Opaque || (flags & Flags::TEXTURED).simd_ne(0).any_true() {
            let normal = [normal[0] * clearance, normal[1] * clearance, normal[2] * clearance];
            let (mut on_texture, mut densities) = ([zero; 2], [zero[0]; 2]);
            for (axis, side) in [size & 0xFFFF, size >> 16].into_iter().enumerate() {
                // Whole repeats are taken off, which keeps the digits for the place within one.
                let ([a, b, c], repeats) = (coordinates[axis], flags & Flags::REPEATS[axis]);
                let whole = repeats.simd_ne(0).select(a.floor(), zero[0]);
                let plane = gradients.perspective([a - whole, b - whole, c - whole], inv_w);
                // The plane is likewise the coordinate's gradient. Its part along the triangle counts.
                let along = cross::<S>([plane[0], plane[1] * focal, plane[2] * focal], normal);
                densities[axis] = length::<S>(along) * simd.to_floats(side) * focal.recip();
                on_texture[axis] = plane;
            }
            // A stretched texture gets the mean of its two densities, unless that would alias badly.
            let [across, down] = densities;
            let texels =
                (across * down).sqrt().at_least(across.at_least(down) * 0.5).at_least(1e-20);
            simd.scatter(beside::<S>(on_texture[0], texels.to_bits()), |lane, it| {
                planes[lane].u = it
            });
            simd.scatter(beside::<S>(on_texture[1], slot), |lane, quad| planes[lane].v = quad);
        }
        if (flags & Flags::COLOURED).simd_ne(0).any_true() {
            self.colours.resize(self.planes.len(), Default::default());
            let planes = &mut self.colours[number..number + S::LANES];
            for channel in 0..4 {
                let mut values = zero;
                for (value, colour) in values.iter_mut().zip(colours) {
                    *value = simd.to_floats((colour >> (8 * channel as u32)) & 0xFF);
                }
                let plane = beside::<S>(gradients.perspective(values, inv_w), kind);
                simd.scatter(plane, |lane, quad| planes[lane][channel] = quad);
            }
        }
        let ids = kind | (simd.lane_numbers() + number as u32) & Kind::NUMBER;
        let (mut columns, mut rows) = ([kind.cast_signed(); 3], [kind.cast_signed(); 3]);
        for corner in 0..3 {
            columns[corner] = band.projection.snap(simd, 0, x[corner]);
            rows[corner] = band.projection.snap(simd, 1, y[corner])
                - band.top as i32 * crate::geometry::SUBPIXELS;
        }
        let ids = kind.simd_eq(0).select(kind, ids);
        Group { x: columns, y: rows, inv_w: depth, ids, in_use: S::ALL }
    }
}

/// Finds the first of these triangles, and starts to load them. Spare lanes stay as they were.
#[inline(always)]
fn look_up<'a>(meshes: &'a [Bins], entries: &[Entry], sources: &mut Sources<'a>) {
    for (source, &entry) in sources.iter_mut().zip(entries) {
        *source = Bins::triangle(meshes, entry);
        source.0.into_iter().for_each(|corner| prefetch::line(corner));
        prefetch::line(source.1);
    }
}

/// A plane and one more word, as a quad.
#[inline(always)]
fn beside<S: Lanes>([a, b, c]: [S::f32s; 3], word: S::u32s) -> [S::u32s; 4] {
    [a.to_bits(), b.to_bits(), c.to_bits(), word]
}

#[inline(always)]
fn length<S: Lanes>([x, y, z]: [S::f32s; 3]) -> S::f32s {
    (x * x + y * y + z * z).sqrt()
}

#[inline(always)]
fn cross<S: Lanes>(a: [S::f32s; 3], b: [S::f32s; 3]) -> [S::f32s; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}
