//! The nodes that split, kept from frame to frame.
//!
//! The walks are serial, and open nearly the nodes that the last frame's did. So all threads open
//! those first. A wrong guess costs time, and changes nothing.

use super::family::{Family, quarter};
use super::tree::{Place, Tree};
use super::view::{Opening, View};
use crate::lod::horizon::Horizon;
use piste_scene::prefetch;
use rayon::prelude::*;

/// An index that is in no list.
pub const NONE: u32 = u32::MAX;

/// A pool of opened nodes. A slot indexes the first three lists, and a node keeps its slot for as
/// long as every frame opens it.
#[derive(Default)]
pub struct Openings {
    slots: Vec<Slot>,
    families: Vec<Family>,
    openings: Vec<Opening>,
    free: Vec<u32>,
    root: u32,
}

#[derive(Clone, Copy)]
struct Slot {
    state: State,
    /// The slots of its parent, and of its children by [`quarter`]; or [`NONE`].
    parent: u32,
    children: [u32; 4],
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Free,
    Foreseen,
    Opened,
}

impl Openings {
    /// Opens from a new view what the last one opened, and frees the rest.
    pub fn foresee(&mut self, view: &View, tree: &Tree, horizon: &Horizon) {
        for index in 0..self.slots.len() {
            let Slot { state, parent, .. } = self.slots[index];
            self.slots[index].state =
                if state == State::Opened { State::Foreseen } else { State::Free };
            if state == State::Foreseen {
                *self.link(parent, self.families[index].place) = NONE;
                self.free.push(index as u32);
            }
        }
        let all = self.openings.par_iter_mut().zip(&self.slots).enumerate();
        all.with_min_len(128).for_each(|(index, (opening, slot))| {
            prefetch::item(&self.families, index + 4);
            if slot.state == State::Foreseen {
                view.open(tree, horizon, &self.families[index], opening);
            }
        });
    }

    /// Opens a child of the node in slot `parent`, or else the root, and returns its slot.
    #[inline]
    pub fn open(
        &mut self,
        (parent, place): (u32, Place),
        view: &View,
        tree: &Tree,
        horizon: &Horizon,
    ) -> u32 {
        let mut index = if self.slots.is_empty() { NONE } else { *self.link(parent, place) };
        if index == NONE {
            let (family, mut opening) = (Family::new(tree, place), Opening::default());
            view.open(tree, horizon, &family, &mut opening);
            index = self.insert(parent, family, opening);
            *self.link(parent, place) = index;
        }
        let slot = &mut self.slots[index as usize];
        slot.state = State::Opened;
        slot.children.iter().filter(|&&it| it != NONE).for_each(|&child| {
            prefetch::item(&self.openings, child as usize);
        });
        index
    }

    #[inline]
    pub fn get(&self, slot: u32) -> &Opening {
        &self.openings[slot as usize]
    }

    #[inline]
    fn link(&mut self, parent: u32, place: Place) -> &mut u32 {
        match self.slots.get_mut(parent as usize) {
            Some(parent) => &mut parent.children[quarter(place)],
            None => &mut self.root,
        }
    }

    fn insert(&mut self, parent: u32, family: Family, opening: Opening) -> u32 {
        let slot = Slot { state: State::Opened, parent, children: [NONE; 4] };
        let Some(index) = self.free.pop() else {
            self.slots.push(slot);
            self.families.push(family);
            self.openings.push(opening);
            return self.slots.len() as u32 - 1;
        };
        let at = index as usize;
        (self.slots[at], self.families[at], self.openings[at]) = (slot, family, opening);
        index
    }
}
