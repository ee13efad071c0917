//! Decimation by half-edge collapses, starting with the vertices whose removal adds least error.

use super::surface::{Misfit, TinSurface};
use super::triangulation::{Star, Triangulation};
use rayon::prelude::*;

/// A vertex with more faces than this is kept, since trying its collapses takes quadratic time.
const MAX_FACES: usize = 16;

/// The first four vertices are the map's corners, which are never removed.
const CORNERS: u32 = 4;

struct Collapse {
    added_loss: f64,
    vertex: u32,
    onto: u32,
}

impl TinSurface<'_> {
    /// One round of collapses, cheapest first, until the mesh `is_small` enough. It never removes
    /// two neighbouring vertices, and leaves no sample's error above `cap`.
    pub fn decimate(&mut self, cap: f64, is_small: impl Fn(&Triangulation) -> bool) {
        let vertices = self.mesh.vertices_by_place().into_par_iter().filter(|&it| it >= CORNERS);
        let collapses =
            vertices.map_init(Star::new, |star, vertex| self.cheapest(vertex, star, cap));
        let mut collapses: Vec<_> = collapses.flatten_iter().collect();
        collapses.sort_by(|a, b| a.added_loss.total_cmp(&b.added_loss));
        let (mut changed, mut star) = (vec![false; self.mesh.vertices.len()], Star::new());
        for Collapse { vertex, onto, .. } in collapses {
            if is_small(&self.mesh) {
                break;
            }
            if !changed[vertex as usize] {
                self.mesh.star(vertex, &mut star);
                star.iter().flat_map(|it| it.1).for_each(|it| changed[it as usize] = true);
                let old = Vec::from_iter(star.iter().map(|it| it.0));
                self.replace(&old, &Vec::from_iter(collapsed(&star, onto)));
                self.mesh.remove_vertex(vertex);
            }
        }
    }

    fn cheapest(&self, vertex: u32, star: &mut Star, cap: f64) -> Option<Collapse> {
        let is_inside = self.mesh.star(vertex, star);
        let last = star.last().filter(|_| star.len() <= MAX_FACES)?.1[1];
        let (now, thinnest) = self.standard(star.iter().map(|it| it.0));
        // A border vertex may only collapse along the border.
        let neighbours = star.iter().map(|it| it.1[0]).take(if is_inside { star.len() } else { 1 });
        let (mut limit, mut best) = (Misfit { loss: f64::INFINITY, worst: cap * cap }, None);
        for onto in neighbours.chain((!is_inside).then_some(last)) {
            let triangles = collapsed(star, onto).map(|corners| self.mesh.triangle(corners));
            if let Some(loss) = self.trial(triangles, limit, thinnest, drop) {
                (limit.loss, best) = (loss, Some(onto));
            }
        }
        Some(Collapse { added_loss: limit.loss - now.loss, vertex, onto: best? })
    }
}

/// The faces that are left of a star once its centre has moved onto a neighbour.
fn collapsed(star: &Star, onto: u32) -> impl Iterator<Item = [u32; 3]> + Clone {
    let kept = star.iter().filter(move |(_, others)| !others.contains(&onto));
    kept.map(move |&(_, [a, b])| [onto, a, b])
}
