//! Recognises shapes that are shaded smooth but were not meant to be round: boxes, roofs and cones.
//!
//! Artists smooth the normals of boxes and houses, and PN triangles make balloons of those. How far
//! the normals lean cannot tell a box from an octahedron that stands for a ball, but its panels
//! can. A panel is a set of coplanar triangles.

use super::connectivity::{Connectivity, DisjointSets, next};
use super::faces::{Bend, Corner, Faces};
use glam::DVec3;

/// The cosine of 1°. Triangles that meet at less are coplanar, and normals this close are alike.
const COPLANAR: f64 = 0.99985;
/// The cosine of 80°. A five-sided post turns by less at each edge, and a box by more.
const SHARP: f64 = 0.17;
/// The sine of a normal's lean, above which it was smoothed over a sharp edge.
const SMOOTHED: f64 = 0.25;
/// A face is a bevel beside one that is this many times as wide.
const BEVEL: f64 = 2.5;
/// A smooth region of at most this many planes is a roof. It takes five to suggest a curve.
const MAX_ROOF_PLANES: usize = 4;
/// The sine of the least lean of an apex's normal from the edges that meet there.
const APEX_LEAN: f64 = 0.15;
/// A pole with at least this many edges, and a lean with this sine, is always an apex: a ball that
/// was cut so finely around its axis would be cut finely along it too.
const STEEP_POLE: (usize, f64) = (8, 0.5);

pub struct Panels<'a> {
    faces: &'a Faces,
    connectivity: Connectivity,
    /// Each triangle's unit normal, and twice its area.
    normals: Vec<DVec3>,
    pub areas: Vec<f64>,
    /// Each pair of twin half-edges, except between faces that lie back to back.
    edges: Vec<[usize; 2]>,
}

/// A set of triangles, each coplanar with its neighbours.
#[derive(Clone, Copy, Default)]
struct Panel {
    triangles: u32,
    area: f64,
    /// The sum of the triangles' normals, each as long as its area.
    facing: DVec3,
}

impl Panel {
    /// A finely divided curve is coplanar from each triangle to the next, but not as a whole.
    fn is_plane(&self) -> bool {
        self.facing.length() >= COPLANAR * self.area
    }
}

impl<'a> Panels<'a> {
    pub fn new(faces: &'a Faces) -> Self {
        let (normals, areas): (Vec<_>, _) = (faces.triangles.iter())
            .map(|triangle| faces.positions(triangle))
            .map(|[a, b, c]| (b - a).cross(c - a))
            .map(|area| (area.normalize_or_zero(), area.length()))
            .unzip();
        let (connectivity, mut edges) = (Connectivity::new(faces), Vec::new());
        for one in 0..3 * faces.triangles.len() {
            let twins = connectivity.twins(one).filter(|&twin| twin > one);
            let unfolded = twins.filter(|twin| normals[one / 3].dot(normals[twin / 3]) > -COPLANAR);
            edges.extend(unfolded.map(|twin| [one, twin]));
        }
        Self { faces, connectivity, normals, areas, edges }
    }

    /// The corner that a half-edge leaves.
    fn corner(&self, half_edge: usize) -> &Corner {
        &self.faces.corners[self.faces.triangles[half_edge / 3].corners[half_edge % 3] as usize]
    }

    /// Labels the triangles by the sets that are connected over the edges that `join` them.
    fn components(&self, join: impl Fn([usize; 2]) -> bool) -> (Vec<u32>, usize) {
        let mut sets = DisjointSets::new(self.normals.len());
        let joining = self.edges.iter().filter(|&&edge| join(edge));
        joining.for_each(|[one, other]| sets.join(one / 3, other / 3));
        sets.into_labels()
    }

    /// For each triangle the number of its part, and how many parts there are.
    pub fn connected_parts(&self) -> (Vec<u32>, usize) {
        self.components(|_| true)
    }

    /// The cosine of the angle by which the surface turns at an edge.
    fn turn(&self, [one, other]: [usize; 2]) -> f64 {
        self.normals[one / 3].dot(self.normals[other / 3])
    }

    /// For each triangle the number of its panel, and the panels.
    fn panels(&self) -> (Vec<u32>, Vec<Panel>) {
        let (panel_of, count) = self.components(|edge| self.turn(edge) > COPLANAR);
        let mut panels = vec![Panel::default(); count];
        for (index, &panel) in panel_of.iter().enumerate() {
            let Panel { triangles, area, facing } = &mut panels[panel as usize];
            (*triangles, *area) = (*triangles + 1, *area + self.areas[index]);
            *facing += self.normals[index] * self.areas[index];
        }
        (panel_of, panels)
    }

    /// Whether each triangle belongs to a panel that curving would spoil, or to its neighbour.
    pub fn boxy_triangles(&self) -> Vec<bool> {
        let (panel_of, panels) = self.panels();
        let mut boxy = vec![false; panels.len()];
        for edge in self.edges.iter().flat_map(|&[one, other]| [[one, other], [other, one]]) {
            let [own, other] = edge.map(|half| panel_of[half / 3] as usize);
            let is_wall = panels[own].triangles > 1 && panels[own].is_plane();
            if own != other && is_wall && self.bulges(edge) {
                (boxy[own], boxy[other]) = (true, true);
            }
        }
        panel_of.into_iter().map(|panel| boxy[panel as usize]).collect()
    }

    /// Whether the normals along a half-edge would swell its face more than its twin's warrants.
    fn bulges(&self, edge @ [own, twin]: [usize; 2]) -> bool {
        let [from, to] = [own, next(own)].map(|half| self.corner(half));
        let across = self.normals[own / 3].cross(to.position - from.position).normalize_or_zero();
        let lean = (from.normal + to.normal).dot(across).abs() / 2.0;
        // The triangles share a base, so their areas are in proportion to their widths.
        let (width, beside) = (self.areas[own / 3], self.areas[twin / 3]);
        match self.turn(edge) < SHARP {
            true => lean > SMOOTHED,
            // The face would rise by a quarter of its width times the lean.
            false => width > BEVEL * beside && width * lean > beside,
        }
    }

    /// For each triangle: flat if it is part of a roof, and otherwise with its apexes marked.
    pub fn roofs_and_apexes(&self) -> Vec<Bend> {
        let apexes = self.apexes();
        let bend = |(triangle, is_roof): (usize, bool)| match is_roof {
            true => Bend::Flat,
            false => Bend::Curved {
                apexes: [0, 1, 2].map(|at| apexes[self.connectivity.origin(3 * triangle + at)]),
            },
        };
        self.roof_triangles().into_iter().enumerate().map(bend).collect()
    }

    /// A roof is a smoothly shaded region of a few planes, or one whose planes mostly meet in the
    /// square corners of its outline, as hips and valleys do. The rim of a cone or of a dome has no
    /// such corners.
    fn roof_triangles(&self) -> Vec<bool> {
        let is_smooth = |[one, other]: [usize; 2]| {
            let ends = [[one, next(other)], [next(one), other]];
            ends.iter().any(|&[a, b]| self.corner(a).normal.dot(self.corner(b).normal) > COPLANAR)
        };
        let ((region_of, regions), (panel_of, panels)) =
            (self.components(is_smooth), self.panels());
        let mut across = vec![None; 3 * self.normals.len()];
        for &[one, other] in self.edges.iter().filter(|&&edge| is_smooth(edge)) {
            (across[one], across[other]) = (Some(other), Some(one));
        }
        let mut is_hipped = vec![false; panels.len()];
        for arriving in (0..across.len()).filter(|&half| across[half].is_none()) {
            // Turn about the vertex, through the region, to where its outline goes on.
            let onward = |&half: &usize| across[half].map(next);
            let fan = std::iter::successors(Some(next(arriving)), onward).take(16);
            let leaving = fan.last().unwrap_or(arriving);
            let [before, after] = [arriving, leaving].map(|half| self.direction(half));
            let [one, other] = [arriving, leaving].map(|half| panel_of[half / 3] as usize);
            if across[leaving].is_none() && one != other && before.dot(after) < SHARP {
                (is_hipped[one], is_hipped[other]) = (true, true);
            }
        }
        // For each region: its planes, and its hipped area less the rest.
        let (mut tallies, mut is_counted) = (vec![(0, 0.0); regions], vec![false; panels.len()]);
        for (index, panel) in panel_of.iter().map(|&panel| panel as usize).enumerate() {
            let (planes, hipped) = &mut tallies[region_of[index] as usize];
            let is_plane = panels[panel].is_plane();
            *planes += usize::from(!std::mem::replace(&mut is_counted[panel], true) || !is_plane);
            *hipped += if is_hipped[panel] && is_plane { 1.0 } else { -1.0 } * self.areas[index];
        }
        // A region of one plane has a crease all round, such as the lid of a barrel. It follows
        // whatever its neighbours do.
        let is_roof = |(planes, hipped)| (2..=MAX_ROOF_PLANES).contains(&planes) || hipped > 0.0;
        region_of.into_iter().map(|region| is_roof(tallies[region as usize])).collect()
    }

    fn direction(&self, half_edge: usize) -> DVec3 {
        (self.corner(next(half_edge)).position - self.corner(half_edge).position)
            .normalize_or_zero()
    }

    /// Whether each vertex is an apex. On a round surface an edge leans about equally far from the
    /// normals at both its ends. On a cone it leans from the one at the apex alone.
    fn apexes(&self) -> Vec<bool> {
        // For each vertex: its edges, their least lean at it, and whether all are straight beyond.
        let mut poles = vec![(0, f64::INFINITY, true); self.faces.corners.len()];
        for half_edge in 0..3 * self.normals.len() {
            let direction = self.direction(half_edge);
            let [near, far] =
                [half_edge, next(half_edge)].map(|it| self.corner(it).normal.dot(direction).abs());
            let (edges, lean, is_straight) = &mut poles[self.connectivity.origin(half_edge)];
            (*edges, *lean, *is_straight) =
                (*edges + 1, lean.min(near), *is_straight && 3.0 * far < near);
        }
        let is_apex = |(edges, lean, is_straight): (usize, f64, bool)| {
            is_straight && edges > 2 && lean > APEX_LEAN
                || edges >= STEEP_POLE.0 && lean > STEEP_POLE.1
        };
        poles.into_iter().map(is_apex).collect()
    }
}
