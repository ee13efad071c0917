//! Gathers every kind of surface, has the governor set one quality for all, and lists the result.

use super::geomip::{GeomipLod, NodeChoice};
use super::governor::{Governor, Problem};
use super::patches::{PatchChoice, PatchLod};
use super::props::{PropChoice, PropLod};
use super::water::{WaterChoice, WaterLod};
use super::{Level, Quality, Rule, Viewpoint};
use crate::scene::Scene;
use crate::{Error, Result};

/// About 12 GiB of vertices and strips: more is a mistake, and would end with the process killed.
const MOST_TRIANGLES: u64 = 100_000_000;

/// One thing to tessellate.
#[derive(Clone, Copy, Debug)]
pub enum Choice {
    Patch(PatchChoice),
    Prop(PropChoice),
    Node(NodeChoice),
    /// [`Selection::water`], which is too large to sit in every choice.
    Water,
}

/// What a frame draws.
#[derive(Default)]
pub struct Selection {
    choices: Vec<(Choice, u32)>,
    /// Each choice's distance above its index, so that sorting them as numbers puts the nearest first.
    order: Vec<u64>,
    /// The levels of the pieces of patches' junctions, and of the edges of props' facets.
    pub piece_levels: Vec<Level>,
    pub water: Option<WaterChoice>,
    pub quality: Quality,
    /// A bound on how far the ground's mesh strays, in pixels.
    pub error: f32,
    /// How many patches and geomip nodes it holds.
    pub patches: usize,
    /// How many patches in view nearer ground hid.
    pub occluded: usize,
    pub props: usize,
}

impl Selection {
    pub fn len(&self) -> usize {
        self.order.len()
    }

    /// A choice and its triangles, nearest first.
    #[inline]
    pub fn get(&self, rank: usize) -> &(Choice, u32) {
        &self.choices[self.order[rank] as u32 as usize]
    }

    pub fn triangles(&self) -> usize {
        self.choices.iter().map(|&(_, triangles)| triangles as usize).sum()
    }
}

/// How the quality is to be chosen.
#[derive(Clone, Copy, Debug)]
pub enum Pace {
    /// By the governor, so many seconds after the frame before.
    Governed { seconds: f64 },
    /// This detail, if it fits.
    Pinned(f32),
    /// The best that fits.
    Brimful,
}

pub struct Selector {
    patches: PatchLod,
    props: PropLod,
    nodes: GeomipLod,
    water: WaterLod,
    governor: Governor,
    pub selection: Selection,
}

impl Selector {
    pub fn new(scene: &Scene) -> Self {
        Self {
            patches: PatchLod::new(scene),
            props: PropLod::new(scene),
            nodes: GeomipLod::new(scene),
            water: WaterLod::new(scene),
            governor: Governor::default(),
            selection: Selection::default(),
        }
    }

    /// Prepares for a new budget.
    pub fn suit(&mut self, scene: &Scene, budget: u32) {
        self.nodes.suit(scene, budget);
    }

    /// Forgets earlier frames.
    pub fn cut(&mut self) {
        self.governor = Governor::default();
    }

    /// Finds what is in view.
    pub fn gather(
        &mut self,
        scene: &Scene,
        viewpoint: &Viewpoint,
        occlusion: bool,
        simd: fearless_simd::Level,
    ) {
        self.patches.gather(scene, viewpoint, occlusion, simd);
        self.nodes.gather(viewpoint);
        self.water.gather(scene, viewpoint);
        self.props.gather(scene, viewpoint, |bounds| self.patches.horizon.hides(bounds));
    }

    /// The triangles of all that was gathered.
    pub fn triangles(&self, quality: Quality) -> u64 {
        self.patches.triangles(quality)
            + self.props.triangles(quality)
            + self.nodes.triangles(quality)
            + self.water.triangles(quality)
    }

    /// Chooses a quality for what was gathered.
    pub fn solve(&mut self, viewpoint: &Viewpoint, budget: u32, pace: Pace) -> Result<Quality> {
        let far = viewpoint.frustum.map_or(f32::INFINITY, |frustum| frustum.far as f32);
        let mut governor = self.governor;
        let problem = Problem { triangles: |quality| self.triangles(quality), budget, far };
        let quality = match (viewpoint.rule, pace) {
            (Rule::Uniform(_), _) => Quality { detail: 1.0, far },
            (_, Pace::Governed { seconds }) => governor.step(&problem, seconds),
            (_, Pace::Pinned(detail)) => problem.pinned(detail),
            (_, Pace::Brimful) => problem.best(),
        };
        self.governor = governor;
        match self.triangles(quality) {
            triangles if triangles > MOST_TRIANGLES => {
                let name =
                    if matches!(viewpoint.rule, Rule::Uniform(_)) { "level" } else { "budget" };
                let cause =
                    format!("that makes {triangles} triangles, and the limit is {MOST_TRIANGLES}");
                Err(Error::setting(name, cause))
            }
            _ => Ok(quality),
        }
    }

    /// Lists what was gathered at this quality, nearest first.
    pub fn select(&mut self, quality: Quality) {
        let Selection { choices, order, piece_levels, .. } = &mut self.selection;
        choices.clear();
        order.clear();
        piece_levels.clear();
        let mut push = |choice, distance: f32, triangles| {
            order.push(u64::from(distance.abs().to_bits()) << 32 | choices.len() as u64);
            choices.push((choice, triangles));
        };
        let (mut error, mut patches, mut props) = (0f32, 0, 0);
        let water = self.water.select(quality);
        if quality != Quality::NOTHING {
            error = self.patches.select(quality, piece_levels, |choice, distance, triangles| {
                patches += 1;
                push(Choice::Patch(choice), distance, triangles);
            });
            error = error.max(self.nodes.select(quality, |choice, distance, triangles| {
                patches += 1;
                push(Choice::Node(choice), distance, triangles);
            }));
            if water.is_some() {
                push(Choice::Water, f32::INFINITY, WaterLod::TRIANGLES);
            }
            props = self.props.select(quality, piece_levels, |choice, distance, triangles| {
                push(Choice::Prop(choice), distance, triangles);
            });
        }
        order.sort_unstable();
        let selection = &mut self.selection;
        selection.water = water;
        (selection.quality, selection.error) = (quality, error);
        (selection.patches, selection.props, selection.occluded) =
            (patches, props, self.patches.occluded());
    }
}
