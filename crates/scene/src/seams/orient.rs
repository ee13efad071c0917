//! Gives each connected component of patches one winding: facing up for ground, and outward for
//! anything that encloses space.

use super::edges::Link;
use crate::bezier::{Patch, Side};
use crate::scene::{Content, LightSource};
use crate::texture::Image;
use glam::DVec3;

/// A component is ground when its projection from above is this fraction of its area. A hemisphere
/// has 0.5, and the teapot's body under 0.2.
const GROUND: f64 = 0.4;

/// Transposes the patches that face the wrong way.
pub fn orient(content: &mut Content, links: &[Link]) {
    let mut neighbours = vec![Vec::new(); content.patches.len()];
    for &Link { patches: [a, b], opposed } in links {
        neighbours[a].push((b, opposed));
        neighbours[b].push((a, opposed));
    }
    let mut seen = vec![false; neighbours.len()];
    for first in 0..neighbours.len() {
        let piece = connected(first, &neighbours, &mut seen);
        let shapes = piece.iter().map(|&(patch, turned)| (&content.patches[patch].shape, turned));
        let inside_out =
            !piece.is_empty() && is_inside_out(content.patches[first].shape.0[0], shapes);
        for (patch, _) in piece.into_iter().filter(|&(_, turned)| turned != inside_out) {
            transpose(content, patch);
        }
    }
}

/// The unseen patches joined to `first`, and whether each is wound against it.
fn connected(
    first: usize,
    neighbours: &[Vec<(usize, bool)>],
    seen: &mut [bool],
) -> Vec<(usize, bool)> {
    let (mut piece, mut waiting) = (Vec::new(), vec![(first, false)]);
    while let Some((patch, turned)) = waiting.pop() {
        if !std::mem::replace(&mut seen[patch], true) {
            piece.push((patch, turned));
            waiting
                .extend(neighbours[patch].iter().map(|&(next, opposed)| (next, turned != opposed)));
        }
    }
    piece
}

/// Quadrature points of a patch, each with its area-weighted normal.
fn facets(patch: &Patch) -> impl Iterator<Item = (DVec3, DVec3)> {
    // Three-point Gaussian quadrature each way.
    const NODES: [(f64, f64); 3] = [(0.1127, 5.0 / 18.0), (0.5, 8.0 / 18.0), (0.8873, 5.0 / 18.0)];
    NODES.into_iter().flat_map(move |(v, height)| {
        NODES.map(|(u, width)| {
            let [by_u, by_v] = patch.tangents(u, v);
            (patch.point(u, v), by_v.cross(by_u) * (width * height))
        })
    })
}

fn is_inside_out<'a>(origin: DVec3, piece: impl Iterator<Item = (&'a Patch, bool)>) -> bool {
    let (mut area, mut facing, mut moment, mut outflow) = (0.0, DVec3::ZERO, DVec3::ZERO, 0.0);
    for (patch, turned) in piece {
        for (point, front) in facets(patch) {
            let front = if turned { -front } else { front };
            area += front.length();
            facing += front;
            moment += (point - origin) * front.length();
            outflow += (point - origin).dot(front);
        }
    }
    // Three times the signed volume about the centroid, by the divergence theorem.
    let outflow = outflow - (moment / area).dot(facing);
    let encloses = outflow.abs() > 0.05 * area * area.sqrt() || facing.length() < 0.2 * area;
    if encloses && facing.y.abs() < GROUND * area { outflow < 0.0 } else { facing.y < -1e-9 * area }
}

fn transpose(content: &mut Content, index: usize) {
    let patch = &mut content.patches[index];
    patch.shape = patch.shape.transposed();
    patch.texture.swap(1, 2);
    for junction in &mut patch.t_junctions {
        junction.side = match junction.side {
            Side::Top => Side::Left,
            Side::Left => Side::Top,
            Side::Right => Side::Bottom,
            Side::Bottom => Side::Right,
        };
    }
    if let LightSource::Given(lightmap) = patch.light {
        let image = &mut content.given_lightmaps[lightmap as usize];
        *image = Image::from_fn(image.cells, image.wrap, |column, row| image.texel(row, column));
    }
}
