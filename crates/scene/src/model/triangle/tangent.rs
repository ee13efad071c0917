//! Derives edge tangents from vertex normals, with creases where the normals differ.

use glam::DVec3;

/// Normals closer than this sine, about 3°, differ by rounding and mean no crease.
const CREASE: f64 = 0.05;

/// A tangent closer than this sine to its chord is the chord: files round their normals, and a
/// flat face must stay flat.
const STRAIGHT: f64 = 1e-3;

/// The derivative with which an edge leaves one end, or zero if it leaves straight along `chord`.
/// `normals` are the unit normals that the faces on its two sides give that end.
pub fn edge_tangent(chord: DVec3, [left, right]: [DVec3; 2]) -> DVec3 {
    let crease = left.cross(right);
    let along = if crease.length() > CREASE {
        // The crease lies in both tangent planes. Ignore it if it is over 60° from the chord.
        let along = chord.project_onto(crease);
        if along.length_squared() > 0.25 * chord.length_squared() { along } else { chord }
    } else {
        let normal = (left + right * left.dot(right).signum()).normalize_or_zero();
        chord - normal * chord.dot(normal)
    };
    if along.distance(chord) <= STRAIGHT * chord.length() {
        return DVec3::ZERO;
    }
    // This length puts the curve's middle on the circular arc. Past 60° it falls off instead.
    let cosine = (along.length() / chord.length()).max(0.5);
    along * (2.0 / (cosine * (1.0 + cosine)))
}
