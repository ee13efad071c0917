//! Closes the seams between patches' straight edges and the flat faces that they meet.
//!
//! Such an edge is drawn as one line from each of the wall's vertices to the next, and the wall's
//! faces are split at the edge's ends. Both sides then have the same vertices at every level.

use super::corners::CORNERS;
use crate::bezier::{Aabb, Bvh, Curve, Side};
use crate::model::{Corner, Faces, Triangle};
use crate::scene::{Architecture, Material, Piece, SurfacePatch, TJunction};
use crate::texture::Opacity;
use glam::DVec3;

/// How many neighbours a line is compared with. Only a heap of duplicates has more.
const MAX_NEIGHBOURS: usize = 256;

/// Points or lines, for finding those near a line.
struct Index<const N: usize> {
    items: Vec<[DVec3; N]>,
    tree: Bvh,
    tolerance: f64,
}

impl<const N: usize> Index<N> {
    fn new(items: Vec<[DVec3; N]>, tolerance: f64) -> Self {
        let boxes = Vec::from_iter(items.iter().map(|&it| Aabb::around(it)));
        Self { items, tree: Bvh::new(&boxes, 4), tolerance }
    }

    fn near(&self, ends: [DVec3; 2]) -> Vec<[DVec3; N]> {
        let (Aabb { min, max }, mut found) = (Aabb::around(ends), Vec::new());
        let (min, max) = (min - self.tolerance, max + self.tolerance);
        let overlaps = |other: &Aabb| other.min.cmple(max).all() && other.max.cmpge(min).all();
        let tried = std::cell::Cell::new(0);
        let wanted = |bounds: &Aabb| tried.get() < 16 * MAX_NEIGHBOURS && overlaps(bounds);
        self.tree.walk(wanted, |item| {
            tried.set(tried.get() + 1);
            found.extend(Some(self.items[item]).filter(|&it| overlaps(&Aabb::around(it))));
        });
        found
    }
}

/// How far along a line a point lies, from 0 to 1 between its ends, if it lies on it.
fn along([start, end]: [DVec3; 2], point: DVec3, tolerance: f64) -> Option<f64> {
    let share = (point - start).dot(end - start) / start.distance_squared(end);
    (start.lerp(end, share).distance(point) <= tolerance).then_some(share)
}

/// Those of the points that lie on a line and between its ends, in order.
fn between(
    line: [DVec3; 2],
    points: impl Iterator<Item = DVec3>,
    tolerance: f64,
) -> Vec<(f64, DVec3)> {
    let on_it = points.filter_map(|point| Some((along(line, point, tolerance)?, point)));
    let mut inside = Vec::from_iter(
        on_it.filter(|&(share, point)| 0.0 < share && share < 1.0 && !line.contains(&point)),
    );
    inside.sort_by(|a, b| a.0.total_cmp(&b.0));
    inside.dedup();
    inside.truncate(MAX_NEIGHBOURS);
    inside
}

/// `tolerance` is how far apart, in metres, points that are meant to meet may be.
pub fn close(
    patches: &mut [SurfacePatch],
    (faces, architecture): (&mut Faces, &mut Architecture),
    materials: &[Material],
    tolerance: f64,
) {
    let is_solid = |it: &Triangle| materials[it.material as usize].opacity == Opacity::Opaque;
    let solid =
        Vec::from_iter((0..faces.triangles.len()).filter(|&at| is_solid(&faces.triangles[at])));
    snap_to_corners(patches, faces, &solid, tolerance);
    let triangles = solid.iter().map(|&at| faces.positions(&faces.triangles[at]));
    let edges =
        Index::new(triangles.flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]]).collect(), tolerance);
    let mut vertices = Vec::new();
    for patch in patches {
        Side::ALL.into_iter().for_each(|side| follow_walls(patch, side, &edges, &mut vertices));
    }
    let vertices = Index::new(vertices, tolerance);
    solid.into_iter().for_each(|triangle| split(faces, architecture, triangle, &vertices));
}

fn snap_to_corners(patches: &[SurfacePatch], faces: &mut Faces, solid: &[usize], tolerance: f64) {
    let corners = patches.iter().flat_map(|patch| CORNERS.map(|corner| [patch.shape.0[corner]]));
    let corners = Index::new(corners.collect(), tolerance);
    for corner in solid.iter().flat_map(|&triangle| faces.triangles[triangle].corners) {
        let own = &mut faces.corners[corner as usize].position;
        let near = corners.near([*own; 2]).into_iter().map(|[point]| (point.distance(*own), point));
        *own = near.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(*own, |(_, point)| point);
    }
}

/// Redraws the straight stretches of a side that run along walls' edges, and lists their vertices.
fn follow_walls(
    patch: &mut SurfacePatch,
    side: Side,
    edges: &Index<2>,
    vertices: &mut Vec<[DVec3; 1]>,
) {
    let known = patch.t_junctions.iter().find(|it| it.side == side);
    let whole = [Piece::new(patch.shape.edge(side), 1.0)];
    let (mut pieces, mut start) = (Vec::new(), 0.0);
    for &piece @ Piece { curve, end, .. } in known.map_or(&whole[..], |it| &it.pieces) {
        let [mut from, .., last] = curve.0;
        match wall_vertices(curve, edges) {
            None => pieces.push(piece),
            Some(points) => {
                vertices.extend([from, last].iter().chain(&points).map(|&point| [point]));
                let mut reached = start;
                for to in points {
                    reached = (start + (end - start) * curve.nearest(to)).clamp(reached, end);
                    pieces.push(Piece::line([std::mem::replace(&mut from, to), to], reached));
                }
                pieces.push(Piece::line([from, last], end));
            }
        }
        start = end;
    }
    if pieces.iter().any(|piece| piece.is_line) {
        patch.t_junctions.retain(|it| it.side != side);
        patch.t_junctions.push(TJunction { side, pieces });
    }
}

/// If a curve is straight and runs along walls' edges, their vertices between its ends.
fn wall_vertices(curve: Curve, edges: &Index<2>) -> Option<Vec<DVec3>> {
    // Search from a canonical end, so that the patches on both sides find the same vertices.
    if curve.0[0].to_array() > curve.0[3].to_array() {
        return Some(wall_vertices(curve.reversed(), edges)?.into_iter().rev().collect());
    }
    let (line @ [start, end], tolerance) = ([curve.0[0], curve.0[3]], edges.tolerance);
    let is_on_line = |&point: &DVec3| {
        along(line, point, tolerance).is_some_and(|it| (-1e-9..=1.0 + 1e-9).contains(&it))
    };
    if !curve.0.iter().all(is_on_line) {
        return None;
    }
    let margin = tolerance / start.distance(end);
    let mut shared = edges.near(line);
    shared.retain(|&edge| {
        // The longer of the two gives the better direction.
        let [long, short] = if edge[0].distance(edge[1]) > start.distance(end) {
            [edge, line]
        } else {
            [line, edge]
        };
        let [a, b] = edge.map(|it| (it - start).dot(end - start) / start.distance_squared(end));
        short.iter().all(|&it| along(long, it, tolerance).is_some())
            && a.max(b) > margin
            && a.min(b) < 1.0 - margin
    });
    let points = between(line, shared.iter().flatten().copied(), tolerance);
    (!shared.is_empty()).then(|| points.into_iter().map(|(_, point)| point).collect())
}

/// Splits a triangle into fans, at those of the vertices that lie on its edges.
fn split(faces: &mut Faces, architecture: &mut Architecture, triangle: usize, vertices: &Index<1>) {
    let own = faces.triangles[triangle];
    let inserted = [0, 1, 2].map(|from| {
        let ends = [from, (from + 1) % 3].map(|at| own.corners[at] as usize);
        let [a, b] = ends.map(|corner| faces.corners[corner]);
        let line = [a.position, b.position];
        let points = between(line, vertices.near(line).into_iter().flatten(), vertices.tolerance);
        Vec::from_iter(points.into_iter().map(|(share, position)| {
            let [from, to] = ends.map(|corner| architecture.light[corner]);
            architecture.light.push(from.lerp(to, share as f32));
            faces.corners.push(Corner { position, ..mix(a, b, share) });
            faces.corners.len() as u32 - 1
        }))
    });
    let (mut parts, mut waiting) =
        (Vec::new(), vec![(own.corners, inserted.each_ref().map(Vec::as_slice))]);
    while let Some((mut corners, mut inserted)) = waiting.pop() {
        let Some(first) = inserted.iter().position(|it| !it.is_empty()) else {
            parts.push(Triangle { corners, ..own });
            continue;
        };
        corners.rotate_left(first);
        inserted.rotate_left(first);
        let ([a, b, c], [ab, bc, ca]) = (corners, inserted);
        waiting.extend([([a, ab[0], c], [&[][..], &[], ca]), ([ab[0], b, c], [&ab[1..], bc, &[]])]);
    }
    faces.triangles[triangle] = parts[0];
    faces.triangles.extend(&parts[1..]);
    architecture.groups.resize(faces.triangles.len(), architecture.groups[triangle]);
}

fn mix(a: Corner, b: Corner, share: f64) -> Corner {
    let [from, to] = [a, b].map(|it| glam::DVec4::from(it.colour.map(f64::from)));
    Corner {
        normal: a.normal.lerp(b.normal, share).normalize_or(a.normal),
        texture: a.texture.lerp(b.texture, share as f32),
        colour: (from.lerp(to, share) + 0.5).to_array().map(|level| level as u8),
        ..a
    }
}
