//! The squares of one stand that have been looked at lately, with their trees.
//!
//! It is only a cache. What it has kept or dropped changes no pixel.

use super::{APART, GONE, PARTS};
use crate::lod::Viewpoint;
use crate::lod::horizon::Horizon;
use glam::{DVec3, Vec2, Vec3, Vec3Swizzles};
use piste_scene::bezier::Aabb;
use piste_scene::forest::{Land, Square, Stand};
use piste_scene::scene::{Frustum, Scene};
use piste_scene::{prefetch, rotation};
use rayon::prelude::*;
use std::ops::Range;

/// Squares that have not been seen lately are dropped once there are more than this, and twice as
/// many as were kept the last time.
const ROOM: usize = 1 << 12;
/// Lately is within so many walks. A frame may take a few, and may have several views.
const LATELY: u64 = 24;
/// So many squares are grown at a time, which bounds the working space.
const BATCH: usize = 256;

/// A tree as frames need it. Its points count from the corner of its square's bounds.
#[derive(Clone, Copy, Default)]
pub struct Sapling {
    pub foot: Vec3,
    pub centre: Vec3,
    pub radius: f32,
    /// It shows within this many metres, times the focal length and the gain.
    pub reach: f32,
    pub model: u32,
    pub scale: f32,
    pub turn: f32,
    pub exposure: Vec2,
}

#[derive(Clone)]
pub struct Tile {
    square: Square,
    /// Around any tree of it or of a square below it.
    pub bounds: Aabb,
    /// The first of its four quarters, or 0 until it has them.
    quarters: u32,
    /// Once they are grown: its own trees, from the greatest reach down, and the box around them.
    trees: Option<(Range<u32>, Aabb)>,
    last_walk: u64,
}

#[derive(Default)]
struct Store {
    tiles: Vec<Tile>,
    trees: Vec<Sapling>,
}

pub struct Grove {
    stand: usize,
    /// The highest level that holds trees. Those go because they are small, and never to thin out.
    top: u32,
    /// The radius of its largest tree, and a box around any tree whose foot is at the origin.
    radius: f32,
    around: Aabb,
    store: Store,
    spare: Store,
    kept: usize,
    walks: u64,
    /// The tiles in view, as sort keys: a distance in the high 32 bits, an index in the low 32.
    in_view: Vec<u64>,
    grown: Vec<(u32, usize, [Sapling; Square::MAX_TREES])>,
}

/// What a walk looks from. `gain` includes the focal length.
#[derive(Clone, Copy)]
pub struct Lookout<'a> {
    pub scene: &'a Scene,
    pub land: &'a Land,
    pub viewpoint: &'a Viewpoint,
    pub frustum: &'a Frustum,
    pub horizon: &'a Horizon,
    pub gain: f32,
}

impl Lookout<'_> {
    #[inline]
    pub fn eye(&self) -> DVec3 {
        self.viewpoint.eye.unwrap_or(self.frustum.eye)
    }

    fn sees(&self, bounds: &Aabb) -> bool {
        !bounds.is_empty() && self.frustum.depth_of(bounds).is_some() && !self.horizon.hides(bounds)
    }
}

impl Grove {
    pub fn new(scene: &Scene, land: &Land, index: usize) -> Self {
        let stand = &scene.content.stands[index];
        let largest = stand.scale[0].max(stand.scale[1]);
        let shapes =
            || stand.models.iter().map(|&model| scene.props.shapes[model as usize].bounds());
        let shapes = || shapes().filter(|bounds| !bounds.is_empty());
        let radius = shapes().map(|it| it.size().max_element() / 2.0).fold(0.0, f64::max) * largest;
        // A card may lean any way, and a small one is widened.
        let all = shapes().fold(Aabb::around([DVec3::ZERO]), Aabb::union);
        let out = all.min.abs().max(all.max.abs()).xz().length() * largest + radius;
        let around = Aabb {
            min: DVec3::new(-out, all.min.y * largest, -out),
            max: DVec3::new(out, (all.max.y * largest).max(out - radius), out),
        };
        let (root, radius) = (stand.root(scene, land), radius as f32);
        let never_thins =
            |&level: &u32| stand.spacing as f32 * (1_u64 << level) as f32 / APART >= radius / GONE;
        let top = (0..root.level).find(never_thins).unwrap_or(root.level);
        let (store, spare, in_view, grown) = Default::default();
        let mut grove = Self {
            stand: index,
            top,
            radius,
            around,
            store,
            spare,
            kept: 0,
            walks: 0,
            in_view,
            grown,
        };
        grove.store.tiles.push(grove.tile(scene, land, root));
        grove
    }

    /// Lists the tiles that may show a tree, nearest first.
    pub fn walk(&mut self, lookout: &Lookout) {
        if self.store.tiles.len() > ROOM.max(2 * self.kept) {
            self.drop_the_unseen();
        }
        self.walks += 1;
        self.in_view.clear();
        self.visit(0, lookout);
        self.grow(lookout);
        // An index depends on what was cached, so ties are broken by the square.
        let tiles = &self.store.tiles;
        self.in_view.sort_unstable_by(|a, b| {
            let square = |key: &u64| tiles[*key as u32 as usize].square;
            let order = |key| (square(key).level, square(key).place);
            (a >> 32).cmp(&(b >> 32)).then_with(|| order(a).cmp(&order(b)))
        });
    }

    /// Calls `take` with each tile of one of the [`PARTS`] of that list, and with its trees that may show.
    pub fn each(&self, lookout: &Lookout, part: usize, mut take: impl FnMut(&Tile, &[Sapling])) {
        let (Store { tiles, trees }, count) = (&self.store, self.in_view.len());
        let in_view = &self.in_view[count * part / PARTS..count * (part + 1) / PARTS];
        let tile = |key: &u64| &tiles[*key as u32 as usize];
        let own = |range: &Range<u32>| &trees[range.start as usize..range.end as usize];
        for (rank, tile_in_hand) in in_view.iter().map(tile).enumerate() {
            // The trees in view are too many to stay in the processor's cache from frame to frame.
            if let Some((soon, _)) = in_view.get(rank + 2).and_then(|it| tile(it).trees.as_ref()) {
                own(soon).iter().for_each(|tree| prefetch::line(tree));
            }
            if let Some((range, bounds)) =
                tile_in_hand.trees.as_ref().filter(|it| lookout.sees(&it.1))
            {
                let distance = bounds.distance_to(lookout.eye()) as f32;
                let shown =
                    own(range).iter().take_while(|tree| tree.reach * lookout.gain > distance);
                take(tile_in_hand, &own(range)[..shown.count()]);
            }
        }
    }

    fn tile(&self, scene: &Scene, land: &Land, square: Square) -> Tile {
        let feet = scene.content.stands[self.stand].bounds(scene, land, square);
        let bounds = if feet.is_empty() { Aabb::EMPTY } else { self.with_crowns(feet) };
        Tile { square, bounds, quarters: 0, trees: None, last_walk: self.walks }
    }

    fn with_crowns(&self, feet: Aabb) -> Aabb {
        Aabb { min: feet.min + self.around.min, max: feet.max + self.around.max }
    }

    /// The greatest [`Sapling::reach`] at a level and below it.
    fn reach(&self, stand: &Stand, level: u32) -> f32 {
        match level < self.top {
            true => {
                (stand.spacing as f32 * (2_u64 << level) as f32 / APART).min(self.radius / GONE)
            }
            false => self.radius / GONE,
        }
    }

    fn visit(&mut self, index: u32, lookout: &Lookout) {
        let Tile { square, bounds, quarters, .. } = self.store.tiles[index as usize];
        let (stand, distance) =
            (&lookout.scene.content.stands[self.stand], bounds.distance_to(lookout.eye()) as f32);
        if self.reach(stand, square.level) * lookout.gain <= distance || !lookout.sees(&bounds) {
            return;
        }
        self.store.tiles[index as usize].last_walk = self.walks;
        if square.level <= self.top {
            self.in_view.push(u64::from(distance.to_bits()) << 32 | u64::from(index));
        }
        if square.level == 0 || self.reach(stand, square.level - 1) * lookout.gain <= distance {
            return;
        }
        let first = if quarters == 0 { self.store.tiles.len() as u32 } else { quarters };
        if quarters == 0 {
            let tiles = square.quarters().map(|it| self.tile(lookout.scene, lookout.land, it));
            self.store.tiles.extend(tiles);
            self.store.tiles[index as usize].quarters = first;
        }
        (first..first + 4).for_each(|quarter| self.visit(quarter, lookout));
    }

    /// Grows the trees of the tiles in view that have none yet.
    fn grow(&mut self, &Lookout { scene, land, .. }: &Lookout) {
        let (mut grown, mut next) = (std::mem::take(&mut self.grown), 0);
        while next < self.in_view.len() {
            while next < self.in_view.len() && grown.len() < BATCH {
                let index = self.in_view[next] as u32;
                if self.store.tiles[index as usize].trees.is_none() {
                    grown.push((index, 0, [Sapling::default(); Square::MAX_TREES]));
                }
                next += 1;
            }
            grown.par_iter_mut().with_min_len(4).for_each(|(index, count, trees)| {
                *count = self.plant((scene, land), &self.store.tiles[*index as usize], trees);
            });
            for (index, count, trees) in &grown {
                let (first, corner) =
                    (self.store.trees.len() as u32, self.store.tiles[*index as usize].bounds.min);
                let feet =
                    Aabb::around(trees[..*count].iter().map(|it| corner + it.foot.as_dvec3()));
                self.store.trees.extend(&trees[..*count]);
                self.store.tiles[*index as usize].trees =
                    Some((first..first + *count as u32, self.with_crowns(feet)));
            }
            grown.clear();
        }
        self.grown = grown;
    }

    /// Fills in a tile's trees, and returns how many it has.
    fn plant(&self, (scene, land): (&Scene, &Land), tile: &Tile, into: &mut [Sapling]) -> usize {
        let (is_top, mut count) = (tile.square.level == self.top, 0);
        for tree in scene.content.stands[self.stand].trees((scene, land), tile.square, is_top) {
            let (shape, foot) =
                (scene.props.shapes[tree.model as usize].bounds(), tree.foot - tile.bounds.min);
            let radius = (shape.size().max_element() * tree.scale / 2.0) as f32;
            into[count] = Sapling {
                foot: foot.as_vec3(),
                centre: (foot + rotation::about_y(tree.turn) * shape.centre() * tree.scale)
                    .as_vec3(),
                radius,
                reach: if is_top {
                    radius / GONE
                } else {
                    (radius / GONE).min(tree.apart as f32 / APART)
                },
                model: tree.model,
                scale: tree.scale as f32,
                turn: tree.turn as f32,
                exposure: tree.exposure,
            };
            count += usize::from(!shape.is_empty());
        }
        into[..count].sort_by(|a, b| b.reach.total_cmp(&a.reach));
        count
    }

    /// Copies what has been seen lately into the spare store, breadth first, and swaps the two.
    fn drop_the_unseen(&mut self) {
        let (old, new) = (&self.store, &mut self.spare);
        new.tiles.clear();
        new.trees.clear();
        new.tiles.push(old.tiles[0].clone());
        let mut next = 0;
        while let Some(mut tile) = new.tiles.get(next).cloned() {
            if tile.last_walk + LATELY < self.walks {
                (tile.quarters, tile.trees) = (0, None);
            }
            if let Some((own, _)) = &mut tile.trees {
                let first = new.trees.len() as u32;
                new.trees.extend(&old.trees[own.start as usize..own.end as usize]);
                *own = first..new.trees.len() as u32;
            }
            if tile.quarters != 0 {
                let first = std::mem::replace(&mut tile.quarters, new.tiles.len() as u32);
                new.tiles.extend_from_slice(&old.tiles[first as usize..][..4]);
            }
            new.tiles[next] = tile;
            next += 1;
        }
        self.kept = new.tiles.len();
        std::mem::swap(&mut self.store, &mut self.spare);
    }
}
