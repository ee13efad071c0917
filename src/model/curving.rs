//! Decides which connected parts of a model bend to follow their normals, and which stay flat.
//!
//! Artists smooth the normals of boxes and houses, and PN triangles make balloons of those. The
//! normals' lean cannot tell a box from an octahedron that stands for a ball, but its panels can:
//! a panel is several coplanar triangles. A part stays flat if enough of it is panels whose normals
//! are smoothed over a sharp edge, or towards a bevel that is narrow beside the bulge.

use super::connectivity::{Connectivity, DisjointSets, next};
use super::faces::Faces;
use crate::{Error, Result};
use glam::DVec3;

/// The cosine of 1°. Triangles that meet at less are coplanar.
const COPLANAR: f64 = 0.99985;
/// The cosine of 80°. A five-sided post turns by less at each edge, and a box by more.
const SHARP: f64 = 0.17;
/// The sine of a normal's lean, above which it was smoothed over a sharp edge.
const SMOOTHED: f64 = 0.25;
/// A face is a bevel beside one that is so many times as wide.
const BEVEL: f64 = 2.5;
/// The share of a part's area that must be better flat for the part to stay so.
const ENOUGH: f64 = 0.15;

/// Whether a model's faces bend to follow their normals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Curving {
    /// What was meant to be round bends. A box that is only shaded smooth keeps its shape.
    #[default]
    Auto,
    /// All of them bend.
    On,
    /// None bends: normals only shade.
    Off,
}

impl std::str::FromStr for Curving {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.to_ascii_lowercase().as_str() {
            "auto" => Ok(Self::Auto),
            "on" => Ok(Self::On),
            "off" => Ok(Self::Off),
            _ => Err(Error::setting("curve", format!("expected auto, on or off, not {name:?}"))),
        }
    }
}

impl Curving {
    /// Marks the triangles that stay flat. `Auto` counts those that are marked already as better
    /// flat, and returns how many parts it found to be boxes.
    pub(crate) fn apply(self, faces: &mut Faces) -> usize {
        if self != Self::Auto {
            faces.triangles.iter_mut().for_each(|triangle| triangle.flat = self == Self::Off);
            return 0;
        }
        if faces.triangles.iter().all(|triangle| triangle.flat) {
            return 0;
        }
        let mesh = Mesh::new(faces);
        let (part_of, parts) = mesh.components(|_, _| true);
        let (boxy, mut areas) = (mesh.boxy_triangles(), vec![DVec3::ZERO; parts]);
        for (index, triangle) in faces.triangles.iter().enumerate() {
            let kinds = DVec3::from(glam::BVec3::new(true, triangle.flat, boxy[index]));
            areas[part_of[index] as usize] += kinds * mesh.areas[index];
        }
        let verdicts = areas.iter().map(|area| [area.y, area.z].map(|it| it > ENOUGH * area.x));
        let verdicts = Vec::from_iter(verdicts);
        for (triangle, part) in faces.triangles.iter_mut().zip(part_of) {
            triangle.flat |= verdicts[part as usize] != [false; 2];
        }
        verdicts.into_iter().filter(|&[marked, boxy]| boxy && !marked).count()
    }
}

struct Mesh<'a> {
    faces: &'a Faces,
    /// Each triangle's unit normal, and twice its area.
    normals: Vec<DVec3>,
    areas: Vec<f64>,
    /// Each pair of twin half-edges, but for faces that lie back to back.
    edges: Vec<[u32; 2]>,
}

impl<'a> Mesh<'a> {
    fn new(faces: &'a Faces) -> Self {
        let (normals, areas): (Vec<_>, _) = (faces.triangles.iter())
            .map(|triangle| faces.positions(triangle))
            .map(|[a, b, c]| (b - a).cross(c - a))
            .map(|area| (area.normalize_or_zero(), area.length()))
            .unzip();
        let (connectivity, mut edges) = (Connectivity::new(faces), Vec::new());
        for one in 0..3 * faces.triangles.len() {
            let twins = connectivity.twins(one).filter(|&twin| twin > one);
            let unfolded = twins.filter(|twin| normals[one / 3].dot(normals[twin / 3]) > -COPLANAR);
            edges.extend(unfolded.map(|twin| [one as u32, twin as u32]));
        }
        Self { faces, normals, areas, edges }
    }

    /// Labels the triangles by the sets that are connected over edges that `join` them.
    fn components(&self, join: impl Fn(DVec3, DVec3) -> bool) -> (Vec<u32>, usize) {
        let mut sets = DisjointSets::new(self.normals.len());
        for [one, other] in self.edges.iter().map(|edge| edge.map(|half| half as usize / 3)) {
            if join(self.normals[one], self.normals[other]) {
                sets.join(one, other);
            }
        }
        sets.into_labels()
    }

    /// Whether each triangle belongs to a panel that curving would spoil, or to its neighbour.
    fn boxy_triangles(&self) -> Vec<bool> {
        let (panel_of, count) = self.components(|one, other| one.dot(other) > COPLANAR);
        let mut sums = vec![(0_u32, 0.0, DVec3::ZERO); count];
        for (index, &panel) in panel_of.iter().enumerate() {
            let (triangles, area, facing) = &mut sums[panel as usize];
            (*triangles, *area) = (*triangles + 1, *area + self.areas[index]);
            *facing += self.normals[index] * self.areas[index];
        }
        // A finely divided curve is coplanar from each triangle to the next, but not as a whole.
        let is_panel = |(count, area, facing): (u32, f64, DVec3)| {
            count > 1 && facing.length() > COPLANAR * area
        };
        let (is_panel, mut boxy) =
            (Vec::from_iter(sums.into_iter().map(is_panel)), vec![false; count]);
        for edge in self.edges.iter().flat_map(|&[one, other]| [[one, other], [other, one]]) {
            let [own, other] = edge.map(|half| panel_of[half as usize / 3] as usize);
            if own != other && is_panel[own] && self.bulges(edge.map(|half| half as usize)) {
                (boxy[own], boxy[other]) = (true, true);
            }
        }
        panel_of.into_iter().map(|panel| boxy[panel as usize]).collect()
    }

    /// Whether the normals along a half-edge would swell its face more than its twin's warrants.
    fn bulges(&self, [own, twin]: [usize; 2]) -> bool {
        let [from, to] = [own, next(own)].map(|half| {
            &self.faces.corners[self.faces.triangles[half / 3].corners[half % 3] as usize]
        });
        let normal = self.normals[own / 3];
        let across = normal.cross(to.position - from.position).normalize_or_zero();
        let lean = (from.normal + to.normal).dot(across).abs() / 2.0;
        // Over the same base, areas are as widths.
        let (width, beside) = (self.areas[own / 3], self.areas[twin / 3]);
        match normal.dot(self.normals[twin / 3]) < SHARP {
            true => lean > SMOOTHED,
            // The face would rise by a quarter of its width times the lean.
            false => width > BEVEL * beside && width * lean > beside,
        }
    }
}
