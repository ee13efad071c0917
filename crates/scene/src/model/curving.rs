//! Decides which of a model's faces bend to follow their normals.

#![warn(missing_docs)]

use super::faces::{Bend, Faces};
use super::panels::Panels;
use glam::DVec3;

/// A connected part stays wholly flat if more than this share of its area is marked flat, or boxy.
const ENOUGH: f64 = 0.15;

/// Whether a model's faces bend to follow their normals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Curving {
    /// Faces bend where the shape looks meant to be round. Boxes and roofs stay flat, and the apex
    /// of a cone stays sharp.
    Auto,
    /// All faces bend.
    On,
    /// No face bends: the model has the shape that it was given, and its normals only shade it.
    #[default]
    Off,
}

crate::choice!(Curving, "curve": Auto "auto", On "on", Off "off");

impl Curving {
    /// Decides how each triangle bends. `Auto` keeps flat the triangles that are marked flat, and
    /// those of any material whose normals are no guide to its shape.
    #[doc(hidden)]
    pub fn judge(self, faces: &Faces, is_guide: impl Fn(u32) -> bool) -> Vec<Bend> {
        let is_marked = |index: usize| {
            faces.triangles[index].flat || !is_guide(faces.triangles[index].material)
        };
        let all = 0..faces.triangles.len();
        if self != Self::Auto || all.clone().all(is_marked) {
            return vec![if self == Self::On { Bend::SMOOTH } else { Bend::Flat }; all.len()];
        }
        let panels = Panels::new(faces);
        let ((part_of, parts), boxy) = (panels.connected_parts(), panels.boxy_triangles());
        // For each part: its whole area, its area marked flat, and its boxy area.
        let mut areas = vec![DVec3::ZERO; parts];
        for index in all {
            let kinds = DVec3::from(glam::BVec3::new(true, is_marked(index), boxy[index]));
            areas[part_of[index] as usize] += kinds * panels.areas[index];
        }
        let mut bends = panels.roofs_and_apexes();
        for (index, bend) in bends.iter_mut().enumerate() {
            let area = areas[part_of[index] as usize];
            if is_marked(index) || area.y.max(area.z) > ENOUGH * area.x {
                *bend = Bend::Flat;
            }
        }
        bends
    }
}
