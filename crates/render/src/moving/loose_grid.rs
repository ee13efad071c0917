//! Finds the moving instances near a cast: a hashed, loose grid over x and z, at several scales.
//!
//! An item is in one cell: the one that holds its box's least corner, at a level whose cells are
//! larger than it. Each bucket's items are a linked list, so moving one allocates nothing.

use glam::{DVec2, Vec3Swizzles};
use piste_scene::bezier::Aabb;

const NONE: u32 = u32::MAX;

/// A level's cells have a side of 2^level metres, which is at least so many times its items' own.
const ROOMINESS: f64 = 4.0;
const LEVELS: usize = 64;

#[derive(Clone, Copy, PartialEq)]
struct Cell {
    level: u32,
    square: [i64; 2],
}

#[derive(Clone, Copy)]
struct Link {
    cell: Cell,
    before: u32,
    after: u32,
}

#[derive(Default)]
pub struct LooseGrid {
    /// By item.
    links: Vec<Option<Link>>,
    /// Each bucket's first item. Their count is a power of two, and at least that of the links.
    buckets: Vec<u32>,
    /// How many items each level has.
    counts: Vec<u32>,
}

fn square_of(point: DVec2, level: u32) -> [i64; 2] {
    (point / (1_u64 << level) as f64).floor().to_array().map(|at| at as i64)
}

impl LooseGrid {
    /// Adds an item, or moves it.
    pub fn place(&mut self, item: u32, bounds: &Aabb) {
        let side = ((bounds.size().xz().max_element() * ROOMINESS) as u64).min(1 << (LEVELS - 2));
        let level = (side + 1).next_power_of_two().ilog2();
        let cell = Cell { level, square: square_of(bounds.min.xz(), level) };
        if item as usize >= self.links.len() {
            self.grow((item as usize + 1).next_power_of_two());
        }
        if self.links[item as usize].is_none_or(|link| link.cell != cell) {
            self.remove(item);
            self.link(item, cell);
        }
    }

    pub fn remove(&mut self, item: u32) {
        let Some(Link { cell, before, after }) = self.links[item as usize].take() else { return };
        self.counts[cell.level as usize] -= 1;
        let bucket = self.bucket(cell);
        match self.link_of(before) {
            Some(link) => link.after = after,
            None => self.buckets[bucket] = after,
        }
        self.link_of(after).into_iter().for_each(|link| link.before = before);
    }

    /// Visits each item whose box may touch this one, once; or all, if that is quicker.
    pub fn visit(&self, bounds: &Aabb, mut visit: impl FnMut(u32)) {
        let levels = (0..).zip(&self.counts).filter(|it| *it.1 > 0).map(|(level, _)| {
            let reach = (1_u64 << level) as f64 / ROOMINESS;
            (level, [bounds.min.xz() - reach, bounds.max.xz()].map(|at| square_of(at, level)))
        });
        let cells = |(_, [first, last]): (u32, [[i64; 2]; 2])| {
            (0..2).map(|axis| last[axis].abs_diff(first[axis]) as f64 + 1.0).product::<f64>()
        };
        if levels.clone().map(cells).sum::<f64>() > self.links.len() as f64 {
            return (0..).zip(&self.links).filter(|it| it.1.is_some()).for_each(|it| visit(it.0));
        }
        for (level, [first, last]) in levels {
            for square in
                (first[1]..=last[1]).flat_map(|z| (first[0]..=last[0]).map(move |x| [x, z]))
            {
                let cell = Cell { level, square };
                let mut item = self.buckets[self.bucket(cell)];
                while let Some(Some(link)) = self.links.get(item as usize) {
                    if link.cell == cell {
                        visit(item);
                    }
                    item = link.after;
                }
            }
        }
    }

    fn grow(&mut self, room: usize) {
        let old = std::mem::replace(&mut self.links, vec![None; room]);
        (self.buckets, self.counts) = (vec![NONE; room], vec![0; LEVELS]);
        for (item, link) in (0..).zip(old) {
            link.into_iter().for_each(|link| self.link(item, link.cell));
        }
    }

    fn link(&mut self, item: u32, cell: Cell) {
        let bucket = self.bucket(cell);
        let after = std::mem::replace(&mut self.buckets[bucket], item);
        self.link_of(after).into_iter().for_each(|link| link.before = item);
        self.links[item as usize] = Some(Link { cell, before: NONE, after });
        self.counts[cell.level as usize] += 1;
    }

    fn link_of(&mut self, item: u32) -> Option<&mut Link> {
        self.links.get_mut(item as usize)?.as_mut()
    }

    /// The hash is the same on every machine, since it decides between hits at one distance.
    fn bucket(&self, Cell { level, square: [x, z] }: Cell) -> usize {
        let mix = |hash: u64, word: i64| {
            (hash.rotate_left(29) ^ word as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15)
        };
        ([x, z].into_iter().fold(level.into(), mix) >> 32) as usize & (self.buckets.len() - 1)
    }
}

#[test]
fn it_finds_all_that_touch_a_box_once_and_few_others() {
    use piste_scene::fixtures::point;
    let (mut random, mut grid) = (piste_scene::noise::Random::new(1), LooseGrid::default());
    let (mut boxes, mut visited) = (vec![None; 2000], 0);
    for step in 0..12_000 {
        let mut any_box = |least: f64, most: f64| {
            let (corner, size) =
                (point(&mut random, 500.0), libm::exp2(random.between(least..most)));
            Aabb::around([corner, corner + point(&mut random, size)])
        };
        let (own, wanted) =
            (any_box(-6.0, 5.0), any_box(-2.0, if step % 50 == 0 { 40.0 } else { 3.0 }));
        let item = random.below(boxes.len());
        grid.place(item as u32, &own);
        boxes[item] = (step % 7 != 0).then_some(own);
        if boxes[item].is_none() {
            grid.remove(item as u32);
        }
        let mut times = vec![0; boxes.len()];
        grid.visit(&wanted, |item| times[item as usize] += 1);
        for (own, &times) in boxes.iter().zip(&times) {
            let touches = |it: Aabb| {
                it.min.xz().cmple(wanted.max.xz()).all() && it.max.xz().cmpge(wanted.min.xz()).all()
            };
            assert!((u32::from(own.is_some_and(touches))..=own.is_some().into()).contains(&times));
        }
        visited += times.iter().sum::<u32>();
    }
    assert!(visited < 12_000 * 100, "{visited}");
}
