//! Derives a normal for each corner that has none.
//!
//! The corners that meet across smooth edges share the mean of their polygons' normals. Both sides
//! of such an edge then agree, so it curves without a crease.

use glam::DVec3;
use piste_scene::model::connectivity::{Connectivity, DisjointSets, next};
use piste_scene::model::{Bend, Corner, Faces, Panels};

/// Without normals or smoothing groups, an edge that turns by more degrees than this is a crease.
/// It lies clear of the 45° and 60° that regular shapes have.
pub const CREASE: f64 = 50.0;
/// Unit normals whose dot product is below this are those of faces that lie back to back.
pub const OPPOSITE: f64 = -0.999;

/// The cosine of 0.25°. A normal that is this close to its polygon's has nothing to sharpen.
const UNBENT: f64 = 0.99999;

/// Which of a polygon's edges are smooth.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Smoothing {
    #[default]
    ByAngle,
    Flat,
    /// Those shared with the same group.
    Group(u32),
}

/// What a triangle keeps of the polygon that it was cut from.
#[derive(Clone, Copy)]
pub struct Polygon {
    /// Of unit length, or zero for a polygon with no area.
    pub normal: DVec3,
    pub smoothing: Smoothing,
}

/// Replaces every normal that is zero, and splits a corner where it lies on a crease. There is a
/// polygon for each triangle.
pub fn derive(faces: &mut Faces, polygons: &[Polygon], connectivity: Connectivity) {
    let missing = Vec::from_iter(faces.corners.iter().map(|corner| corner.normal == DVec3::ZERO));
    let is_guessed =
        Vec::from_iter(faces.triangles.iter().zip(polygons).map(|(triangle, polygon)| {
            polygon.smoothing == Smoothing::ByAngle && missing[triangle.corners[0] as usize]
        }));
    let (fan_of, fans) = smooth_fans(polygons, connectivity);
    let sums = bent_fans(faces, polygons, &fan_of, fans);
    // For each fan, the last corner that it copied, and the copy.
    let mut copies = vec![[u32::MAX; 2]; fans];
    let (corners, triangles, mut has_curves) = (&mut *faces.corners, &mut faces.triangles, false);
    for (half_edge, corner) in triangles.iter_mut().flat_map(|it| &mut it.corners).enumerate() {
        let (fan, polygon) = (fan_of[half_edge] as usize, polygons[half_edge / 3]);
        let own = &mut corners[*corner as usize];
        let normal = match polygon.smoothing {
            _ if !missing[*corner as usize] => continue,
            Smoothing::Flat => None,
            _ => sums.get(fan).and_then(|sum| sum.try_normalize()),
        };
        has_curves |= normal.is_some_and(|normal| normal.dot(polygon.normal) < UNBENT);
        let normal = normal.unwrap_or_else(|| polygon.normal.normalize_or(DVec3::Y));
        if own.normal == DVec3::ZERO {
            own.normal = normal;
        } else if own.normal != normal {
            if copies[fan][0] != *corner {
                let copy = Corner { normal, ..*own };
                copies[fan] = [*corner, corners.len() as u32];
                corners.push(copy);
            }
            *corner = copies[fan][1];
        }
    }
    // Corners that no triangle uses.
    corners.iter_mut().filter(|it| it.normal == DVec3::ZERO).for_each(|it| it.normal = DVec3::Y);
    if has_curves && is_guessed.contains(&true) {
        sharpen(faces, polygons, &is_guessed);
    }
}

/// For each fan, the sum of its polygons' normals; or zero if they are all the same, as on a box.
/// It is empty if that holds for every fan.
fn bent_fans(faces: &Faces, polygons: &[Polygon], fan_of: &[u32], fans: usize) -> Vec<DVec3> {
    let (mut any_polygon, mut is_bent) = (vec![u32::MAX; fans], vec![false; fans]);
    for (half_edge, &fan) in fan_of.iter().enumerate() {
        let other = std::mem::replace(&mut any_polygon[fan as usize], (half_edge / 3) as u32);
        let differs = |other: &Polygon| other.normal != polygons[half_edge / 3].normal;
        is_bent[fan as usize] |= polygons.get(other as usize).is_some_and(differs);
    }
    let mut sums = vec![DVec3::ZERO; if is_bent.contains(&true) { fans } else { 0 }];
    for (half_edge, &fan) in fan_of.iter().enumerate().filter(|it| is_bent[*it.1 as usize]) {
        let (points, at) = (faces.positions(&faces.triangles[half_edge / 3]), half_edge % 3);
        let (on, back) = (points[(at + 1) % 3] - points[at], points[(at + 2) % 3] - points[at]);
        // By angle, so that the result does not depend on how the polygons were divided.
        let angle = libm::atan2(on.cross(back).length(), on.dot(back));
        sums[fan as usize] += polygons[half_edge / 3].normal * angle.max(1e-3);
    }
    sums
}

/// Sharpens low roofs' ridges and cones' apexes, which the angle alone would leave smooth.
fn sharpen(faces: &mut Faces, polygons: &[Polygon], is_guessed: &[bool]) {
    let bends = Panels::new(faces).roofs_and_apexes();
    for (index, bend) in bends.into_iter().enumerate().filter(|it| is_guessed[it.0]) {
        let corners = if let Bend::Curved { apexes } = bend { apexes } else { [true; 3] };
        faces.set_normals(index, corners, polygons[index].normal.normalize_or(DVec3::Y));
    }
}

/// Labels the triangles' corners by the sets that are joined across smooth edges.
fn smooth_fans(polygons: &[Polygon], connectivity: Connectivity) -> (Vec<u32>, usize) {
    let (mut fans, sharp) = (DisjointSets::new(3 * polygons.len()), libm::cos(CREASE.to_radians()));
    for own in 0..3 * polygons.len() {
        let Polygon { normal, smoothing } = polygons[own / 3];
        let alike =
            connectivity.twins(own).filter(|twin| polygons[twin / 3].smoothing == smoothing);
        // Where more than two faces meet, the surface goes on in the one that turns least.
        let turns = alike.map(|twin| (twin, normal.dot(polygons[twin / 3].normal)));
        let Some((twin, cosine)) = turns.max_by(|a, b| a.1.total_cmp(&b.1)) else { continue };
        let smooth = match smoothing {
            Smoothing::ByAngle => cosine > sharp,
            Smoothing::Flat => normal == polygons[twin / 3].normal,
            Smoothing::Group(_) => cosine > OPPOSITE,
        };
        if smooth {
            fans.join(own, next(twin));
            fans.join(next(own), twin);
        }
    }
    fans.into_labels()
}
