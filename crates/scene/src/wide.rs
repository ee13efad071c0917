//! Arithmetic on 16 points at once, for what is worked out at every texel of a lightmap.
//!
//! All of it goes lane by lane, so the results are the same at every SIMD level. Use it inside
//! `dispatch!`, from functions that are `#[inline(always)]`.

pub use crate::lanes::Floats;
pub use fearless_simd::{Level, dispatch, prelude::*};

use fearless_simd::{f32x16, i32x16, mask32x16};
use glam::{Vec3, Vec4};
use std::ops::{Add, Mul, Sub};

pub const LANES: usize = 16;

/// A number for each point: as it is stored, and as it is computed with.
pub type Lanes = [f32; LANES];
pub type Wide<S> = f32x16<S>;
pub type WideMask<S> = mask32x16<S>;

#[inline(always)]
pub fn load<S: Simd>(simd: S, lanes: &Lanes) -> Wide<S> {
    Wide::load_array_ref(simd, lanes)
}

#[inline(always)]
pub fn in_lane([x, y, z]: &[Lanes; 3], lane: usize) -> Vec3 {
    Vec3::new(x[lane], y[lane], z[lane])
}

#[inline(always)]
pub fn set_lane([x, y, z]: &mut [Lanes; 3], lane: usize, value: Vec3) {
    [x[lane], y[lane], z[lane]] = value.to_array();
}

/// `first`, and the 15 whole numbers after it.
#[inline(always)]
pub fn counting<S: Simd>(simd: S, first: usize) -> Wide<S> {
    const COUNT: Lanes = [0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.];
    load(simd, &COUNT) + first as i32 as f32
}

/// Rounded towards zero. The numbers must fit.
#[inline(always)]
pub fn whole<S: Simd>(numbers: Wide<S>) -> i32x16<S> {
    numbers.to_int()
}

/// As [`crate::noise::smoothstep`].
#[inline(always)]
pub fn smoothstep<S: Simd>(from: f32, to: f32, at: Wide<S>) -> Wide<S> {
    let t = ((at - from) * (to - from).recip()).within(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// A vector, or a colour, for each point.
#[derive(Clone, Copy)]
pub struct Wide3<S: Simd> {
    pub x: Wide<S>,
    pub y: Wide<S>,
    pub z: Wide<S>,
}

impl<S: Simd> Wide3<S> {
    #[inline(always)]
    pub fn new(x: Wide<S>, y: Wide<S>, z: Wide<S>) -> Self {
        Self { x, y, z }
    }

    #[inline(always)]
    pub fn splat(simd: S, Vec3 { x, y, z }: Vec3) -> Self {
        Self::new(Wide::splat(simd, x), Wide::splat(simd, y), Wide::splat(simd, z))
    }

    #[inline(always)]
    pub fn load(simd: S, [x, y, z]: &[Lanes; 3]) -> Self {
        Self::new(load(simd, x), load(simd, y), load(simd, z))
    }

    #[inline(always)]
    pub fn stored(self) -> [Lanes; 3] {
        [self.x.to_array(), self.y.to_array(), self.z.to_array()]
    }

    /// From one colour at 0 to another at 1.
    #[inline(always)]
    pub fn between([from, to]: [Vec3; 2], share: Wide<S>) -> Self {
        Self::splat(share.simd, from) + Self::splat(share.simd, to - from) * share
    }

    #[inline(always)]
    pub fn lerp(self, to: Self, share: Wide<S>) -> Self {
        self + (to - self) * share
    }

    /// Part of the way to one colour.
    #[inline(always)]
    pub fn towards(self, to: Vec3, share: Wide<S>) -> Self {
        self.lerp(Self::splat(share.simd, to), share)
    }

    /// With other values in some of its lanes.
    #[inline(always)]
    pub fn unless(self, lanes: WideMask<S>, Self { x, y, z }: Self) -> Self {
        Self::new(lanes.select(x, self.x), lanes.select(y, self.y), lanes.select(z, self.z))
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> Wide<S> {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    #[inline(always)]
    pub fn cross(self, Self { x, y, z }: Self) -> Self {
        Self::new(self.y * z - self.z * y, self.z * x - self.x * z, self.x * y - self.y * x)
    }

    /// Zero stays zero.
    #[inline(always)]
    pub fn normalize(self) -> Self {
        self * (1.0 / (self.dot(self) + f32::MIN_POSITIVE).sqrt())
    }
}

impl<S: Simd> Add for Wide3<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y, self.z + other.z)
    }
}

impl<S: Simd> Sub for Wide3<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y, self.z - other.z)
    }
}

impl<S: Simd> Mul for Wide3<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self::new(self.x * other.x, self.y * other.y, self.z * other.z)
    }
}

impl<S: Simd> Mul<Wide<S>> for Wide3<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: Wide<S>) -> Self {
        self * Self::new(factor, factor, factor)
    }
}

/// Four numbers at each corner of a grid of cells, which are mixed bilinearly in between.
pub struct Table {
    cells: [usize; 2],
    corners: Vec<Vec4>,
}

impl Table {
    pub fn from_fn(cells: [usize; 2], corner: impl Fn(usize, usize) -> Vec4) -> Self {
        let mut corners = Vec::with_capacity((cells[0] + 1) * (cells[1] + 1));
        for row in 0..=cells[1] {
            corners.extend((0..cells[0] + 1).map(|column| corner(column, row)));
        }
        Self { cells, corners }
    }

    /// A tile of so many cells a side, a power of two. `entry` is asked only for places within it.
    pub fn tile(side: usize, entry: impl Fn(usize, usize) -> Vec4) -> Self {
        Self::from_fn([side; 2], |column, row| entry(column & (side - 1), row & (side - 1)))
    }

    /// The mix at one place within the cell with this index, which counts `cells + 1` to a row.
    #[inline(always)]
    pub fn in_cell(&self, cell: usize, across: f32, down: f32) -> Vec4 {
        let width = self.cells[0] + 1;
        let near = &self.corners[cell..cell + width + 2];
        let upper = near[0] + (near[1] - near[0]) * across;
        upper + (near[width] + (near[width + 1] - near[width]) * across - upper) * down
    }

    /// The mixes at places that are counted in cells, on a [tile](Self::tile) that repeats.
    #[inline(always)]
    pub fn repeating<S: Simd>(&self, x: Wide<S>, y: Wide<S>) -> [Wide<S>; 4] {
        let (left, top, last) = (x.floor(), y.floor(), self.cells[0] as i32 - 1);
        self.gather((whole(top) & last) * (last + 2) + (whole(left) & last), x - left, y - top)
    }

    /// The mixes at places that are counted in cells, and clamped to the grid.
    #[inline(always)]
    pub fn clamped<S: Simd>(&self, x: Wide<S>, y: Wide<S>) -> [Wide<S>; 4] {
        let (cell, [across, down]) = locate([x, y], self.cells);
        self.gather(cell, across, down)
    }

    #[inline(always)]
    fn gather<S: Simd>(&self, cell: i32x16<S>, across: Wide<S>, down: Wide<S>) -> [Wide<S>; 4] {
        let (simd, mut mixes) = (cell.simd, [[[0.0; 4]; 4]; 4]);
        for (lane, mix) in mixes.as_flattened_mut().iter_mut().enumerate() {
            *mix = self.in_cell(cell[lane] as u32 as usize, across[lane], down[lane]).to_array();
        }
        let [a, b, c, d] = &mixes;
        let (first, second) = Wide::from_slice(simd, a.as_flattened())
            .deinterleave(Wide::from_slice(simd, b.as_flattened()));
        let (third, fourth) = Wide::from_slice(simd, c.as_flattened())
            .deinterleave(Wide::from_slice(simd, d.as_flattened()));
        let ((x, z), (y, w)) = (first.deinterleave(third), second.deinterleave(fourth));
        [x, y, z, w]
    }
}

/// For places on a grid of cells: the index of the corner before each, and how far past it each lies.
#[inline(always)]
pub fn locate<S: Simd>([x, y]: [Wide<S>; 2], cells: [usize; 2]) -> (i32x16<S>, [Wide<S>; 2]) {
    let (columns, rows) = (cells[0] as i32 as f32, cells[1] as i32 as f32);
    let (x, y) = (x.within(0.0, columns), y.within(0.0, rows));
    let (left, top) = (x.floor().at_most(columns - 1.0), y.floor().at_most(rows - 1.0));
    (whole(top) * (cells[0] as i32 + 1) + whole(left), [x - left, y - top])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_reproduces_a_plane_in_each_channel_and_clamps_or_repeats() {
        let plane = |x: f32, y: f32| Vec4::new(x, y, x + 2.0 * y, 7.0);
        let corner = |column, row| plane(column as f32, row as f32);
        let (table, tile) = (Table::from_fn([5, 3], corner), Table::tile(8, corner));
        dispatch!(Level::new(), simd => {
            let (x, y) = (counting(simd, 0) * 0.5 - 1.0, counting(simd, 0) * 0.25);
            let (clamped, repeated) = (table.clamped(x, y), tile.repeating(x + 17.0 - 0.5 * x, y - 8.0));
            for lane in 0..LANES {
                let at = |channels: [Wide<_>; 4]| Vec4::from(channels.map(|it| it[lane]));
                assert_eq!(at(clamped), plane(x[lane].clamp(0.0, 5.0), y[lane].min(3.0)));
                assert_eq!(at(repeated), plane(1.0 + 0.5 * x[lane], y[lane]));
            }
        });
    }
}
