//! Triangulates a polygon, which may be concave or not quite planar, using all of its corners.

use super::vertices::ObjVertex;
use glam::DVec3;

/// Emits indices into `outline`, wound as it is. `normal` is of unit length, or zero.
pub fn triangulate(outline: &[ObjVertex], normal: DVec3, mut emit: impl FnMut([usize; 3])) {
    match outline {
        [_, _, _] => emit([0, 1, 2]),
        [a, b, c, d] => {
            split_quad(&[a, b, c, d].map(|it| it.position), normal).into_iter().for_each(emit)
        }
        _ => {
            let (across, up) = normal.normalize_or(DVec3::Y).any_orthonormal_pair();
            let spokes = outline.iter().map(|at| at.position - outline[0].position);
            let flat = spokes.map(|spoke| [across, up].map(|axis| axis.dot(spoke)));
            let mut indices: Vec<usize> = Vec::new();
            earcut::Earcut::new().earcut(flat, &[], &mut indices);
            let mut triangles = indices.as_chunks().0.to_vec();
            // Corners in the outline's order wind as the outline does.
            triangles.iter_mut().for_each(|triangle: &mut [usize; 3]| triangle.sort_unstable());
            if triangles.is_empty() {
                triangles.push([0, 1, 2]);
            }
            restore_corners(triangles, outline.len()).into_iter().for_each(emit);
        }
    }
}

/// Along the shorter diagonal, unless that lies outside.
fn split_quad(quad: &[DVec3], normal: DVec3) -> [[usize; 3]; 2] {
    let faces_front =
        |[a, b, c]: [usize; 3]| (quad[b] - quad[a]).cross(quad[c] - quad[a]).dot(normal) > 0.0;
    let mut splits = [[[0, 1, 2], [0, 2, 3]], [[0, 1, 3], [1, 2, 3]]];
    if quad[1].distance_squared(quad[3]) < quad[0].distance_squared(quad[2]) {
        splits.reverse();
    }
    splits.into_iter().find(|split| split.iter().copied().all(faces_front)).unwrap_or(splits[0])
}

/// Ear clipping may drop a collinear corner. A neighbour still uses it, and that T-junction would
/// crack once the edges curve.
fn restore_corners(mut waiting: Vec<[usize; 3]>, corners: usize) -> Vec<[usize; 3]> {
    let mut used = vec![false; corners];
    waiting.iter().flatten().for_each(|&corner| used[corner] = true);
    let mut triangles = Vec::new();
    while let Some([a, b, c]) = waiting.pop() {
        let after = |corner: usize| (corner + 1) % corners;
        let skips = |&[from, to, _]: &[usize; 3]| {
            let mut onward =
                std::iter::successors(Some(after(from)), |&corner| Some(after(corner)));
            !used[after(from)] && onward.find(|&corner| used[corner]) == Some(to)
        };
        match [[a, b, c], [b, c, a], [c, a, b]].into_iter().find(skips) {
            Some([from, to, apex]) => {
                used[after(from)] = true;
                waiting.extend([[from, after(from), apex], [after(from), to, apex]]);
            }
            None => triangles.push([a, b, c]),
        }
    }
    triangles
}
