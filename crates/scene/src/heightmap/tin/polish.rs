//! Lowers a surface's loss without adding vertices: edges flip to follow the ground (Dyn, Levin and
//! Rippa's data-dependent triangulation), and vertices rise, sink and slide.
//!
//! Edits are proposed in parallel and made in a fixed order, so any thread count gives one mesh.

use super::surface::{Misfit, TinSurface};
use super::triangulation::{NONE, Star, TinVertex, area, ends};
use glam::IVec2;
use rayon::prelude::*;

/// So many vertices are polished before the next, while the samples under them are in the cache.
const NEIGHBOURHOOD: usize = 768;

impl TinSurface<'_> {
    /// One sweep. No sample's error rises above `cap` or its neighbourhood's worst, whichever is
    /// larger. The sweep's number varies which moves are tried.
    pub fn polish(&mut self, cap: f64, sweep: usize) {
        self.flip_edges(cap);
        for vertices in self.independent_sets() {
            let propose =
                |star: &mut Star, &vertex: &u32| self.better_place(vertex, star, cap, sweep);
            let places: Vec<_> = vertices.par_iter().map_init(Star::new, propose).collect();
            for (vertex, place) in vertices.into_iter().zip(places) {
                let Some((place, misfits)) = place else { continue };
                self.mesh.vertices[vertex as usize] = place;
                misfits.into_iter().for_each(|(face, misfit)| self.misfits[face as usize] = misfit);
            }
        }
    }

    fn flip_edges(&mut self, cap: f64) {
        let faces = self.mesh.faces_by_place().into_par_iter();
        let propose = |face| (0..3).map(move |edge| (face, edge));
        let flips =
            faces.flat_map_iter(propose).filter_map(|(face, edge)| self.flip(face, edge, cap));
        let mut flips: Vec<_> = flips.collect();
        flips.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut changed = vec![false; self.mesh.faces.len()];
        for (_, old, new) in flips {
            if old.iter().all(|&face| !changed[face as usize]) {
                old.iter().for_each(|&face| changed[face as usize] = true);
                self.replace(&old, &new);
            }
        }
    }

    /// If flipping an edge lowers the loss: the gain, the two faces, and their two replacements.
    fn flip(&self, face: u32, edge: usize, cap: f64) -> Option<(f64, [u32; 2], [[u32; 3]; 2])> {
        let own = self.mesh.faces[face as usize];
        let beyond =
            Some(own.neighbours[edge]).filter(|&beyond| beyond != NONE && beyond > face)?;
        let [from, to] = ends(own.corners, edge);
        let [left, right] =
            [own.from(from), self.mesh.faces[beyond as usize].from(to)].map(|it| it.corners[2]);
        let new = [[from, right, left], [to, left, right]];
        let (now, thinnest) = self.standard([face, beyond].into_iter());
        let triangles = new.iter().map(|&corners| self.mesh.triangle(corners));
        let loss =
            self.trial(triangles, now.and(Misfit { loss: 0.0, worst: cap * cap }), thinnest, drop)?;
        Some((now.loss - loss, [face, beyond], new))
    }

    /// A greedy graph colouring of each neighbourhood in turn: sets of vertices that share no face.
    fn independent_sets(&self) -> Vec<Vec<u32>> {
        let (mut sets, mut star) = (Vec::<Vec<u32>>::new(), Star::new());
        let mut set_of = vec![usize::MAX; self.mesh.vertices.len()];
        for neighbourhood in self.mesh.vertices_by_place().chunks(NEIGHBOURHOOD) {
            let first = sets.len();
            for &vertex in neighbourhood {
                self.mesh.star(vertex, &mut star);
                let is_free = |set: &usize| {
                    star.iter().flat_map(|it| it.1).all(|it| set_of[it as usize] != *set)
                };
                let set = (first..sets.len()).find(is_free).unwrap_or(sets.len());
                sets.resize(sets.len().max(set + 1), Vec::new());
                sets[set].push(vertex);
                set_of[vertex as usize] = set;
            }
        }
        sets
    }

    /// Where a vertex would fit better, and its faces' misfits there.
    fn better_place(
        &self,
        vertex: u32,
        star: &mut Star,
        cap: f64,
        sweep: usize,
    ) -> Option<(TinVertex, Vec<(u32, Misfit)>)> {
        self.mesh.star(vertex, star);
        let (now, thinnest) = self.standard(star.iter().map(|it| it.0));
        let mut limit = now.and(Misfit { loss: 0.0, worst: cap * cap });
        let [mut tried, mut misfits] = [(); 2].map(|()| Vec::with_capacity(star.len()));
        let mut improves = |place: &TinVertex| {
            tried.clear();
            let loss = self.trial(self.fan(*place, star), limit, thinnest, |it| tried.push(it));
            let Some(loss) = loss else { return false };
            limit.loss = loss;
            std::mem::swap(&mut tried, &mut misfits);
            true
        };
        let start = Some(self.mesh.vertices[vertex as usize]).filter(|_| now.loss > 0.0)?;
        let slid = self.slides(start, star, sweep).find(&mut improves).unwrap_or(start);
        let rise = self.newton_step(slid, star);
        let mut risen =
            [1.0, 0.4].into_iter().map(|share| self.placed(slid.at, slid.height + rise * share));
        let best = Some(risen.find(&mut improves).unwrap_or(slid)).filter(|&best| best != start)?;
        Some((best, star.iter().map(|it| it.0).zip(misfits).collect()))
    }

    fn fan(&self, centre: TinVertex, star: &Star) -> impl Iterator<Item = [TinVertex; 3]> + Clone {
        let vertices = &self.mesh.vertices;
        star.iter().map(move |&(_, [a, b])| [centre, vertices[a as usize], vertices[b as usize]])
    }

    /// A vertex clamped to the map's range of heights, so that a sea stays the lowest ground.
    fn placed(&self, at: IVec2, height: f32) -> TinVertex {
        TinVertex { at, height: height.max(self.map.range[0]).min(self.map.range[1]) }
    }

    /// Nearby samples to move a vertex to, at the same height above the ground. A border vertex
    /// stays on the border.
    fn slides(
        &self,
        from: TinVertex,
        star: &Star,
        sweep: usize,
    ) -> impl Iterator<Item = TinVertex> {
        let last = IVec2::new(self.map.columns as i32, self.map.rows as i32) - 1;
        let radius = (self.fan(from, star).map(area).sum::<i64>() / 6).isqrt() as i32;
        let stride = (radius / [5, 8, 14][sweep % 3]).max(1);
        let way = if sweep.is_multiple_of(2) { IVec2::X } else { IVec2::ONE };
        let is_free = IVec2::from(from.at.cmpgt(IVec2::ZERO) & from.at.cmplt(last));
        let places =
            [way, -way, way.perp(), -way.perp()].map(|way| from.at + way * is_free * stride);
        let ground = |at: IVec2| self.map.height(at.x as usize, at.y as usize);
        let places = places
            .into_iter()
            .filter(move |&at| at != from.at && at == at.clamp(IVec2::ZERO, last));
        places.map(move |at| self.placed(at, from.height + (ground(at) - ground(from.at))))
    }

    /// The rise of a vertex that minimises its faces' loss, by one step of Newton's method.
    fn newton_step(&self, centre: TinVertex, star: &Star) -> f32 {
        let (mut gradient, mut curvature) = (0.0, f64::MIN_POSITIVE);
        for [first, second] in self.fan(centre, star).map(|triangle| self.derivatives(triangle)) {
            (gradient, curvature) = (gradient + first, curvature + second);
        }
        (gradient / curvature) as f32
    }
}
