//! An OBJ's polygons in, triangles with a normal at every corner out.
//!
//! Where the file gives none, the corners that meet across smooth edges share the mean of their
//! polygons' normals. Both sides of such an edge then agree, so it curves without a crease.

use super::library::Finish;
use super::triangulate::triangulate;
use super::vertices::{Vertex, Vertices};
use crate::Result;
use crate::formats::draft::Draft;
use crate::formats::draft::limits::{MAX_POLYGON_CORNERS, MAX_TRIANGLES};
use crate::formats::text::Words;
use crate::model::{Corner, Face};
use glam::DVec3;
use std::ops::Range;

/// Without normals or smoothing groups, an edge that turns by more degrees than this is a crease.
/// It lies clear of the 45° and 60° that regular shapes have.
const CREASE: f64 = 50.0;

/// Which of a polygon's edges are smooth.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Smoothing {
    #[default]
    ByAngle,
    Flat,
    /// Those shared with the same group.
    Group(u64),
}

impl Smoothing {
    /// From the word after `s`.
    pub fn parse(word: Option<&str>) -> Self {
        match word.map(str::to_lowercase).as_deref() {
            None | Some("off" | "0" | "null") => Self::Flat,
            Some(group) => Self::Group(group.parse().unwrap_or(1)),
        }
    }
}

struct Polygon {
    corners: Range<usize>,
    /// Of unit length, or zero for a polygon with no area.
    normal: DVec3,
    smoothing: Smoothing,
    finish: Finish,
}

#[derive(Default)]
pub struct Polygons {
    /// For the polygons that follow.
    pub smoothing: Smoothing,
    corners: Vec<Vertex>,
    polygons: Vec<Polygon>,
}

impl Polygons {
    pub fn read(&mut self, line: Words, vertices: &Vertices, finish: Finish) -> Result<()> {
        let mut corners = vertices.resolve(&line)?;
        if !(3..=MAX_POLYGON_CORNERS).contains(&corners.len()) {
            let found = corners.len();
            return Err(
                line.error(format!("a face has 3 to {MAX_POLYGON_CORNERS} corners, not {found}"))
            );
        }
        if self.corners.len() + corners.len() - 2 * (self.polygons.len() + 1) > MAX_TRIANGLES {
            return Err(line.error(format!("the faces make over {MAX_TRIANGLES} triangles")));
        }
        corners.dedup_by_key(|corner| corner.position);
        let first = corners[0].position;
        corners.pop_if(|last| last.position == first);
        if corners.len() < 3 {
            return Ok(());
        }
        let fan = corners
            .windows(2)
            .map(|pair| (pair[0].position - first).cross(pair[1].position - first));
        let mut normal = fan.sum::<DVec3>().normalize_or_zero();
        // Given normals know the outside better than the order of the corners does.
        if corners.iter().all(|corner| corner.normal.is_some_and(|given| given.dot(normal) < 0.0)) {
            corners.reverse();
            normal = -normal;
        }
        let range = self.corners.len()..self.corners.len() + corners.len();
        self.polygons.push(Polygon { corners: range, normal, smoothing: self.smoothing, finish });
        self.corners.extend(corners);
        Ok(())
    }

    pub fn into_faces(mut self, draft: &mut Draft) -> Vec<Face> {
        let lacks_normals = |polygon: &Polygon| {
            self.corners[polygon.corners.clone()].iter().any(|at| at.normal.is_none())
        };
        if self
            .polygons
            .iter()
            .any(|polygon| polygon.smoothing == Smoothing::ByAngle && lacks_normals(polygon))
        {
            draft.note(format!(
                "faces without normals are rounded where they meet at under {CREASE}°"
            ));
        }
        if self.polygons.iter().any(lacks_normals) {
            self.derive_normals();
        }
        self.polygons.iter().flat_map(|polygon| self.faces(polygon)).collect()
    }

    fn faces(&self, polygon: &Polygon) -> impl Iterator<Item = Face> {
        let (corners, finish) = (&self.corners[polygon.corners.clone()], polygon.finish);
        let outline: Vec<_> = corners.iter().map(|corner| corner.position).collect();
        let corner = move |at: Vertex| Corner {
            position: at.position,
            normal: at.normal.unwrap_or(DVec3::Y),
            texture: finish.texture(at.texture.unwrap_or_default()),
            colour: Corner::WHITE,
        };
        let triangles = triangulate(&outline, polygon.normal).into_iter();
        let triangles = triangles.map(move |triangle| triangle.map(|at| corner(corners[at])));
        let distinct = |[a, b, c]: &[Corner; 3]| {
            a.position != b.position && b.position != c.position && c.position != a.position
        };
        triangles.filter(distinct).map(move |corners| Face { corners, material: finish.material })
    }

    /// Each corner, with its polygon and the corner after it.
    fn edges(&self) -> impl Iterator<Item = (&Polygon, [usize; 2])> {
        self.polygons.iter().flat_map(|polygon| {
            let Range { start, end } = polygon.corners;
            (start..end).map(move |at| (polygon, [at, if at + 1 == end { start } else { at + 1 }]))
        })
    }

    fn derive_normals(&mut self) {
        let mut fans = self.smooth_fans();
        let mut sums = vec![DVec3::ZERO; self.corners.len()];
        for (polygon, [before, corner]) in self.edges() {
            let after =
                if corner + 1 == polygon.corners.end { polygon.corners.start } else { corner + 1 };
            let [back, on] =
                [before, after].map(|at| self.corners[at].position - self.corners[corner].position);
            // By angle, so that the result does not depend on how the polygons were divided.
            let angle = libm::atan2(on.cross(back).length(), on.dot(back));
            sums[fans.find(corner)] += polygon.normal * angle.max(1e-3);
        }
        for polygon in &self.polygons {
            for corner in polygon.corners.clone() {
                let derived =
                    sums[fans.find(corner)].try_normalize().or(polygon.normal.try_normalize());
                self.corners[corner].normal = self.corners[corner].normal.or(derived);
            }
        }
    }

    /// The sets of corners that are joined across smooth edges.
    fn smooth_fans(&self) -> Sets {
        let place =
            |corner: usize| (self.corners[corner].position + 0.0).to_array().map(f64::to_bits);
        let key = |&(_, [a, b]): &(&Polygon, [usize; 2])| {
            (place(a).min(place(b)), place(a).max(place(b)))
        };
        let mut edges: Vec<_> = self.edges().collect();
        edges.sort_by_cached_key(key);
        let (mut fans, sharp) =
            (Sets((0..self.corners.len()).collect()), libm::cos(CREASE.to_radians()));
        for pair in edges.windows(2) {
            let [(one, [start, end]), (other, [other_start, other_end])] = [pair[0], pair[1]];
            let smooth = match one.smoothing {
                Smoothing::ByAngle => one.normal.dot(other.normal) > sharp,
                smoothing => smoothing != Smoothing::Flat,
            };
            let meet = place(start) == place(other_end) && place(end) == place(other_start);
            if meet && smooth && one.smoothing == other.smoothing {
                fans.join(start, other_end);
                fans.join(end, other_start);
            }
        }
        fans
    }
}

/// Disjoint sets: each item names another of its set, and the set's first names itself.
struct Sets(Vec<usize>);

impl Sets {
    fn find(&mut self, mut item: usize) -> usize {
        while self.0[item] != item {
            self.0[item] = self.0[self.0[item]];
            item = self.0[item];
        }
        item
    }

    fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b);
    }
}
