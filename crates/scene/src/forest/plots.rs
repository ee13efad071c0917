//! Hashes the trees of one square of the ground.
//!
//! Every plot has one tree. Of each 2 × 2 plots, one is promoted to level 1; of each 2 × 2 of those,
//! one to level 2, and so on. A square of level n holds the trees that stop there, so it has twice
//! the side of one of the level below, and as many trees. Far ground needs only its high levels, and
//! those are spread evenly.
//!
//! ```text
//!   0 1 │ 0 0
//!   0 0 │ 0 2
//!   ────┼────
//!   0 0 │ 1 0
//!   1 0 │ 0 0
//! ```

use super::{Land, Stand};
use crate::bezier::Aabb;
use crate::noise::{Random, smoothstep};
use crate::scene::Scene;
use crate::texture::ground::{KIND_BITS, label};
use glam::{DVec2, DVec3, Vec2, Vec3Swizzles};

/// A square of a stand's quadtree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Square {
    pub level: u32,
    /// Its column and row among those of its level.
    pub place: [u64; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tree {
    pub foot: DVec3,
    /// An index into the scene's models.
    pub model: u32,
    pub scale: f64,
    /// Radians about its trunk.
    pub turn: f64,
    /// The metres between the trees that are left, once all that go before this one have gone.
    pub apart: f64,
    /// Its share of the sun, and of the sky.
    pub exposure: Vec2,
}

impl Square {
    /// The blocks of plots along a side. Each gives at most one tree.
    const SIDE: u64 = 8;
    pub const MAX_TREES: usize = (Self::SIDE * Self::SIDE) as usize;

    /// No plot's column then overflows, or is too large for a float.
    const MAX_LEVEL: u32 = 48;

    pub fn quarters(self) -> [Self; 4] {
        [0, 1, 2, 3]
            .map(|quarter| Self { level: self.level - 1, place: within(self.place, quarter) })
    }
}

fn within([column, row]: [u64; 2], quarter: u32) -> [u64; 2] {
    [2 * column + u64::from(quarter & 1), 2 * row + u64::from(quarter >> 1)]
}

impl Stand {
    /// The square that holds all of its ground.
    pub fn root(&self, scene: &Scene, land: &Land) -> Square {
        let extent = self.ground(scene, land).size().xz().max_element();
        let level = (0..Square::MAX_LEVEL).find(|&level| self.side(level) >= extent);
        Square { level: level.unwrap_or(Square::MAX_LEVEL), place: [0; 2] }
    }

    /// Bounds the feet of the trees in a square and in all below it. It is empty if none can be.
    pub fn bounds(&self, scene: &Scene, land: &Land, square: Square) -> Aabb {
        let (ground, side) = (self.ground(scene, land), self.side(square.level));
        let corner = ground.min.xz() + DVec2::from(square.place.map(|at| at as f64)) * side;
        let [least, most] = self.habitat.area.unwrap_or([DVec2::NEG_INFINITY, DVec2::INFINITY]);
        let (from, to) = (corner.max(least), (corner + side).min(ground.max.xz()).min(most));
        if from.cmpgt(to).any() {
            return Aabb::EMPTY;
        }
        let ([low, high], [lowest, highest]) =
            (land.heights_within(scene, [from, to]), self.habitat.heights);
        let (low, high) = (low.max(lowest).max(land.shore), high.min(highest));
        Aabb { min: from.extend(low).xzy(), max: to.extend(high).xzy() }
    }

    /// The trees that stop at a square's level. The top level also holds those that would go higher.
    pub fn trees<'a>(
        &'a self,
        (scene, land): (&'a Scene, &'a Land),
        Square { level, place }: Square,
        is_top: bool,
    ) -> impl Iterator<Item = Tree> + 'a {
        let blocks = (0..Square::SIDE * Square::SIDE).map(move |block| {
            [
                place[0] * Square::SIDE + block % Square::SIDE,
                place[1] * Square::SIDE + block / Square::SIDE,
            ]
        });
        let stops_here = move |block: &[u64; 2]| {
            is_top || self.heir(level + 1, block.map(|at| at / 2)) != *block
        };
        let origin = self.ground(scene, land).min.xz();
        blocks.filter(stops_here).filter_map(move |block| {
            let plot = (1..=level).rev().fold(block, |block, level| self.heir(level, block));
            self.grow((scene, land), origin, plot, level)
        })
    }

    /// Whether a search from the coarsest squares down finds no tree. It tries some 65,000 plots, so
    /// on a wide map it can miss a small wood.
    pub fn seems_barren(&self, scene: &Scene, land: &Land) -> bool {
        let mut waiting = std::collections::VecDeque::from([self.root(scene, land)]);
        let mut squares = std::iter::from_fn(|| {
            let square = waiting.pop_front()?;
            let quarters = (square.level > 0).then(|| square.quarters()).into_iter().flatten();
            waiting.extend(quarters.filter(|&it| !self.bounds(scene, land, it).is_empty()));
            Some(square)
        })
        .take(1024);
        squares.all(|square| self.trees((scene, land), square, true).next().is_none())
    }

    fn ground(&self, scene: &Scene, land: &Land) -> Aabb {
        self.heightfield
            .map_or(land.bounds, |index| scene.content.heightfields[index as usize].bounds())
    }

    fn side(&self, level: u32) -> f64 {
        self.spacing * (Square::SIDE << level) as f64
    }

    /// The quarter of a block whose tree is promoted.
    #[inline]
    fn heir(&self, level: u32, block: [u64; 2]) -> [u64; 2] {
        within(block, self.random(level, block).bits() >> 30)
    }

    #[inline]
    fn random(&self, level: u32, [column, row]: [u64; 2]) -> Random {
        let parts = [u64::from(self.seed) << 8 | u64::from(level), column, row];
        let stir =
            |bits: u64, part: u64| (bits ^ bits >> 31 ^ part).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        Random::new((parts.into_iter().fold(1, stir) >> 32) as u32)
    }

    fn grow(
        &self,
        (scene, land): (&Scene, &Land),
        origin: DVec2,
        plot: [u64; 2],
        level: u32,
    ) -> Option<Tree> {
        let random = &mut self.random(0, plot);
        let mut jitter = || DVec2::new(random.unit(), random.unit());
        let place = origin + (DVec2::from(plot.map(|at| at as f64)) + jitter()) * self.spacing;
        if !self.is_painted_for(scene, place, jitter())
            || random.unit() >= self.habitat.share(land, place)
        {
            return None;
        }
        let model = self.models[random.below(self.models.len())];
        let scale = random.between(self.scale[0]..self.scale[1]);
        let shape = scene.props.shapes[model as usize].bounds();
        let crown = shape.min.abs().max(shape.max.abs()).xz().max_element() * scale;
        let (foot, normal) = land.ground(scene, place, self.heightfield)?;
        self.habitat.suits(land, (foot, normal), crown).then(|| {
            // Trees shade each other, and the more so where the sun only grazes the slope.
            let open = 0.25 + 0.75 * smoothstep(-0.05, 0.55, land.sun_on(normal));
            let sun = land.sunshine(scene, foot + DVec3::Y * (0.7 * shape.max.y.max(0.0) * scale));
            let vigour = random.between(0.7..1.0);
            Tree {
                foot,
                model,
                scale,
                turn: if self.is_turned { std::f64::consts::TAU * random.unit() } else { 0.0 },
                apart: self.spacing * (1_u64 << level) as f64 / (1.0 - 0.75 * random.unit()).sqrt(),
                exposure: Vec2::new(sun * (open * vigour) as f32, vigour as f32),
            }
        })
    }

    /// Reads the lightmap's label at one of the four nearest texels, so that a wood's edge is ragged.
    #[inline]
    fn is_painted_for(&self, scene: &Scene, place: DVec2, jitter: DVec2) -> bool {
        let Some((index, kind)) = self.heightfield.zip(self.paint) else { return true };
        let Some(lighting) = scene.lighting.get() else { return false };
        let (heightfield, tile) =
            (&scene.content.heightfields[index as usize], lighting.heightfields[index as usize]);
        let across = (place - heightfield.offset.xz()) / heightfield.map.extent();
        let texel = (across * tile.cells() as f64 + 0.25 + 0.5 * jitter).as_uvec2();
        let alpha = lighting.atlas.texel(tile, texel.to_array().map(|at| at as usize))[3];
        tile.labelled && alpha & KIND_BITS == label(kind, glam::Vec3::Y)
    }
}
