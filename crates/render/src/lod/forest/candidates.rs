//! Judges the trees of the tiles in view: which may show as cards, and which as models.

use super::grove::{Grove, Lookout, Sapling};
use super::{FarTree, GROWN, NearTree};
use crate::lod::Viewpoint;
use glam::{DVec3, Vec2};
use piste_scene::rotation;
use piste_scene::scene::{Scene, StaticInstance};

/// Under this radius in pixels a card is widened, up to twice, for the neighbours that have gone.
const WIDENED: f32 = 5.0;

#[derive(Clone)]
pub struct Candidate {
    pub depth: f32,
    /// At a gain of 1: its card's, and its model's.
    pub prominence: f32,
    pub near_prominence: f32,
    /// The height of its centre above its foot.
    pub rise: f32,
    pub whole: FarTree,
}

/// The candidate cards of one model of one stand, roughly from near to far.
#[derive(Clone)]
pub struct Species {
    pub stand: u32,
    pub model: u32,
    pub has_card: bool,
    /// The radius in pixels from which its model shows.
    pub near: f32,
    pub candidates: Vec<Candidate>,
}

/// The candidates of one part of the trees in view.
#[derive(Clone)]
#[repr(align(128))]
pub struct Part {
    pub species: Vec<Species>,
    /// Each tree whose model may show, with its depth, its distance and its model's prominence.
    pub near: Vec<(NearTree, [f32; 3])>,
}

impl Part {
    pub fn clear(&mut self) {
        self.near.clear();
        self.species.iter_mut().for_each(|species| species.candidates.clear());
    }

    /// Judges the part of this `index`.
    pub fn gather(&mut self, groves: &[Grove], index: usize, lookout: &Lookout, gain: f32) {
        let Lookout { scene, frustum, viewpoint: &Viewpoint { focal, .. }, .. } = *lookout;
        let (mut rest, axes) = (&mut self.species[..], frustum.axes.map(|axis| axis.as_vec3()));
        let spread = frustum.spread.as_vec2();
        // How far a sphere of radius 1 reaches past each side, with room for a card's corners.
        let slack = 1.5 * (spread * spread + 1.0).map(f32::sqrt);
        for (grove, stand) in groves.iter().zip(&scene.content.stands) {
            let species = rest.split_off_mut(..stand.models.len()).unwrap_or_default();
            grove.each(lookout, index, |tile, trees| {
                let corner = tile.bounds.min;
                let [from_eye, from_apex] =
                    [lookout.eye(), frustum.eye].map(|it| (corner - it).as_vec3());
                for tree in trees {
                    let distance = (from_eye + tree.centre).length().max(tree.radius / 4.0);
                    let (prominence, pixels) =
                        (tree.reach * focal / distance, tree.radius * focal / distance);
                    let [x, y, depth] = axes.map(|axis| axis.dot(from_apex + tree.centre));
                    let is_inside =
                        Vec2::new(x, y).abs().cmple(spread * depth + slack * tree.radius).all();
                    if !is_inside || prominence * gain <= 1.0 {
                        continue;
                    }
                    let Some(species) = species.iter_mut().find(|it| it.model == tree.model) else {
                        continue;
                    };
                    let near_prominence = (pixels / species.near).min(prominence / GROWN);
                    let depth = (depth - 1.5 * tree.radius).max(0.0);
                    if near_prominence * gain > 1.0 {
                        let near = near_tree(scene, species.stand, corner, tree);
                        let distance = (distance - tree.radius).max(tree.radius / 4.0);
                        self.near.push((near, [depth, distance, near_prominence]));
                    }
                    if species.has_card {
                        let whole = FarTree {
                            centre: corner + tree.centre.as_dvec3(),
                            scale: Vec2::new((WIDENED / pixels).clamp(1.0, 4.0).sqrt(), 1.0)
                                * tree.scale,
                            exposure: tree.exposure,
                            is_mirrored: tree.turn > std::f32::consts::PI,
                        };
                        let rise = tree.centre.y - tree.foot.y;
                        species.candidates.push(Candidate {
                            depth,
                            prominence,
                            near_prominence,
                            rise,
                            whole,
                        });
                    }
                }
            });
        }
    }
}

fn near_tree(scene: &Scene, stand: u32, corner: DVec3, tree: &Sapling) -> NearTree {
    let pose = StaticInstance {
        model: tree.model,
        position: corner + tree.foot.as_dvec3(),
        rotation: rotation::about_y(tree.turn.into()),
        scale: tree.scale.into(),
        optional: true,
        ..StaticInstance::AT_ORIGIN
    };
    let bounds = scene.props.shapes[tree.model as usize].bounds().transformed(&pose.transform());
    NearTree { stand, pose, bounds, exposure: tree.exposure }
}
