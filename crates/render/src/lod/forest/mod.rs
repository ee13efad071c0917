//! Which trees of a scene's stands are drawn, and how.
//!
//! As the eye nears, a tree's card grows from the ground. Much later its model widens inside the
//! card, and then the card narrows away, so the outline hardly changes. Far trees thin out to an even
//! spacing on the screen, and are gone once they are a pixel or two high. So their count follows the
//! picture's size, and not the map's.

mod candidates;
mod grove;

use super::props::{FULL, InstanceLod, fade_in};
use super::{Choice, PropChoice, Quality, Rule, Viewpoint};
use crate::lod::horizon::Horizon;
use crate::moving::{Placed, World};
use candidates::{Candidate, Part, Species};
use glam::{DVec3, Vec2};
use grove::{Grove, Lookout};
use piste_scene::bezier::Aabb;
use piste_scene::forest::Land;
use piste_scene::model::CurvedMesh;
use piste_scene::scene::{Scene, StaticInstance};
use rayon::prelude::*;
use std::sync::Arc;

/// In pixels, at a gain of 1: the spacing to which trees thin out, and the radius at which one is gone.
const APART: f32 = 7.0;
const GONE: f32 = 1.0;

/// The radius from which its model shows. A model covers each pixel several times over, and a card
/// once, so the card stays until its texels begin to show.
const NEAR: f32 = 46.0;

/// A card has its full size at this multiple of the prominence at which it appears.
const GROWN: f32 = 1.5;

/// Under a tight budget the ground's detail is so low that woods would be left as bare shadows.
const TIGHT_BOOST: f32 = 2.5;

/// Past this gain, more trees would be too small to see.
const MAX_GAIN: f32 = 4.0;

/// The cards in one choice. Short runs keep the order from near to far, across models.
const RUN: usize = 48;

/// The trees in view are judged in so many parts, on any number of threads.
const PARTS: usize = 4;

/// A tree that is drawn as its model.
#[derive(Clone, Copy, Debug)]
pub struct NearTree {
    pub stand: u32,
    pose: StaticInstance,
    bounds: Aabb,
    exposure: Vec2,
}

/// A tree that is drawn as its model's card.
#[derive(Clone, Copy, Debug)]
pub struct FarTree {
    pub centre: DVec3,
    /// What its model's width and height are multiplied by.
    pub scale: Vec2,
    pub exposure: Vec2,
    pub is_mirrored: bool,
}

/// Some of [`Trees::far`], all of one stand and one model.
#[derive(Clone, Copy, Debug)]
pub struct CardsChoice {
    pub stand: u32,
    pub model: u32,
    pub first: u32,
    pub count: u32,
    /// How many of them are not giving way to their models.
    pub alone: u32,
}

/// The trees that a selection's choices refer to.
#[derive(Default)]
pub struct Trees {
    pub near: Vec<NearTree>,
    pub far: Vec<FarTree>,
}

pub struct ForestLod {
    land: Land,
    groves: Vec<Grove>,
    parts: Vec<Part>,
    near: Vec<NearTree>,
    models: InstanceLod,
    /// The gain at a detail of 1.
    boost: f32,
}

impl NearTree {
    /// At this share of its width. It has no number among the instances.
    pub fn placed<'a>(&'a self, world: World<'a>, width: f32) -> Placed<'a> {
        let stretch = DVec3::new(width.into(), 1.0, width.into());
        Placed {
            stretch,
            exposure: Some(self.exposure),
            ..world.of_prop(u32::MAX, self.pose, &self.bounds)
        }
    }
}

impl ForestLod {
    /// `None` if the scene has no stand.
    pub fn new(scene: &Scene) -> Option<Self> {
        let stands = Some(&scene.content.stands).filter(|stands| !stands.is_empty())?;
        let land = Land::new(scene);
        let of_stand = |(stand, models): (u32, &Vec<u32>)| {
            Vec::from_iter(models.iter().map(|&model| {
                let has_card = scene.cards()[model as usize].is_some();
                let near = if has_card { NEAR } else { GONE };
                Species { stand, model, has_card, near, candidates: Vec::new() }
            }))
        };
        let species = (0..).zip(stands.iter().map(|it| &it.models)).flat_map(of_stand).collect();
        Some(Self {
            groves: (0..stands.len()).map(|stand| Grove::new(scene, &land, stand)).collect(),
            parts: vec![Part { species, near: Vec::new() }; PARTS],
            near: Vec::new(),
            models: InstanceLod::new(scene),
            boost: 1.0,
            land,
        })
    }

    /// What prominences are multiplied by. The count of trees goes as its square, and so keeps step
    /// with the ground's triangles.
    fn gain(&self, detail: f32) -> f32 {
        (self.boost * detail).min(MAX_GAIN)
    }

    /// The quality at which the models' levels give them that gain.
    fn for_models(&self, quality: Quality) -> Quality {
        Quality { detail: self.gain(quality.detail).sqrt(), ..quality }
    }

    /// Finds the trees in view that show at `most_detail`. Returns whether a higher detail would
    /// show no more. A whole scene has none.
    pub fn gather(
        &mut self,
        world: World,
        viewpoint: &Viewpoint,
        horizon: &Horizon,
        most_detail: f32,
    ) -> bool {
        self.near.clear();
        self.models.begin(viewpoint);
        self.parts.iter_mut().for_each(Part::clear);
        let Some(frustum) = &viewpoint.frustum else { return true };
        // The distance rule fills the same budget at about a quarter of the detail.
        self.boost = if matches!(viewpoint.rule, Rule::Distance { .. }) { 4.0 } else { 1.0 };
        self.boost *= if viewpoint.has_cards { TIGHT_BOOST } else { 1.0 };
        let (gain, focal) = (self.gain(most_detail), viewpoint.focal);
        let lookout = Lookout {
            scene: world.scene,
            land: &self.land,
            viewpoint,
            frustum,
            horizon,
            gain: gain * focal,
        };
        self.groves.iter_mut().for_each(|grove| grove.walk(&lookout));
        let parts = self.parts.par_iter_mut().enumerate();
        parts.for_each(|(index, part)| part.gather(&self.groves, index, &lookout, gain));
        for &(near, [depth, distance, prominence]) in self.parts.iter().flat_map(|it| &it.near) {
            let placed = Placed { index: self.near.len() as u32, ..near.placed(world, 1.0) };
            self.models.gather_as(viewpoint, &placed, depth, (distance, prominence));
            self.near.push(near);
        }
        gain >= MAX_GAIN
    }

    fn species(&self) -> impl Iterator<Item = &Species> {
        self.parts.iter().flat_map(|part| &part.species)
    }

    /// It counts the cards of near trees too, so that the count never falls as the detail rises.
    pub fn triangles(&self, meshes: &[Arc<CurvedMesh>], quality: Quality) -> u64 {
        let gain = self.gain(quality.detail);
        let shows = |it: &&Candidate| (it.prominence * gain > 1.0) & (it.depth < quality.far);
        let cards = self.species().map(|it| it.candidates.iter().filter(shows).count() as u64);
        cards.sum::<u64>() + self.models.triangles(meshes, self.for_models(quality))
    }

    /// Fills `trees`, and pushes each choice with its depth and its triangles.
    pub fn select(
        &self,
        meshes: &[Arc<CurvedMesh>],
        quality: Quality,
        trees: &mut Trees,
        mut push: impl FnMut(Choice, f32, u32),
    ) {
        let (gain, for_models) = (self.gain(quality.detail), self.for_models(quality));
        trees.near.clone_from(&self.near);
        trees.far.clear();
        self.models.select(meshes, for_models, &mut |choice, depth, triangles| {
            if let PropChoice::Instance(choice) = choice {
                push(Choice::Tree(choice), depth, triangles);
            }
        });
        for &Species { stand, model, ref candidates, .. } in self.species() {
            for run in candidates.chunks(RUN) {
                let (first, mut alone) = (trees.far.len() as u32, 0);
                for it in
                    run.iter().filter(|it| it.prominence * gain > 1.0 && it.depth < quality.far)
                {
                    let grown = ((it.prominence * gain - 1.0) / (GROWN - 1.0)).min(1.0);
                    let size = grown * (2.0 - grown);
                    let width = 1.0
                        - fade_in(it.near_prominence / FULL, for_models.detail).unwrap_or_default();
                    alone += u32::from(width >= 1.0);
                    if width > 0.0 {
                        let centre = it.whole.centre - DVec3::Y * f64::from(it.rise * (1.0 - size));
                        let scale = it.whole.scale * Vec2::new(width * size, size);
                        trees.far.push(FarTree { centre, scale, ..it.whole });
                    }
                }
                let count = trees.far.len() as u32 - first;
                if count > 0 {
                    push(
                        Choice::Cards(CardsChoice { stand, model, first, count, alone }),
                        run[0].depth,
                        count,
                    );
                }
            }
        }
    }
}
