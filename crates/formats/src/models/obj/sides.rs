//! Which way each face of an OBJ points, and which faces lie back to back.
//!
//! OBJ cannot say that a face has two sides, so exporters write it twice. Drawn from both sides,
//! the two would fight for each pixel.

use crate::models::normals::{OPPOSITE, Polygon};
use piste_scene::model::connectivity::Connectivity;
use piste_scene::model::{Corner, Faces};

/// A vertex of more triangles than this is not searched.
const MAX_SEARCHED: usize = 96;

/// Turns round the `contrary` triangles, whose given normals tell the outside better than their
/// winding does. Returns whether each triangle has another at its back, and how they touch.
pub fn settle(
    faces: &mut Faces,
    polygons: &mut [Polygon],
    contrary: &[u32],
) -> (Vec<bool>, Connectivity) {
    let connectivity = Connectivity::new(faces);
    let as_written = back_to_back(polygons, &connectivity);
    if contrary.is_empty() {
        return (as_written, connectivity);
    }
    for index in contrary.iter().map(|&index| index as usize) {
        polygons[index].normal = -polygons[index].normal;
    }
    let mut backed = back_to_back(polygons, &connectivity);
    drop(connectivity);
    for index in contrary.iter().map(|&index| index as usize) {
        let corners = &mut faces.triangles[index].corners;
        if backed[index] || !as_written[index] {
            corners.reverse();
            continue;
        }
        // It is the back of a pair, and was given the front's normals.
        polygons[index].normal = -polygons[index].normal;
        for corner in corners {
            let front = faces.corners[*corner as usize];
            *corner = faces.corners.len() as u32;
            faces.corners.push(Corner { normal: -front.normal, ..front });
        }
    }
    backed.iter_mut().zip(as_written).for_each(|(backed, written)| *backed |= written);
    (backed, Connectivity::new(faces))
}

/// A triangle is backed if each of its corners also has a polygon that faces the other way. The two
/// sides need not be cut into the same triangles.
fn back_to_back(polygons: &[Polygon], connectivity: &Connectivity) -> Vec<bool> {
    let is_backed = |(index, own): (usize, &Polygon)| {
        let around = (0..3).map(|corner| connectivity.around(3 * index + corner));
        let mut searched = around.filter(|around| around.len() <= MAX_SEARCHED).peekable();
        let opposes = |other: usize| polygons[other].normal.dot(own.normal) < OPPOSITE;
        searched.peek().is_some() && searched.all(|mut around| around.any(opposes))
    };
    polygons.iter().enumerate().map(is_backed).collect()
}
