//! Approximates a heightmap by a triangulated irregular network (TIN), with either the least error
//! for a budget of triangles, or the fewest triangles for an error.
//!
//! Greedy insertion makes more triangles than are wanted. Rounds of [`polish`] and [`decimate`]
//! then remove the surplus, moving the remaining vertices to make up for it.

mod decimate;
mod polish;
mod refine;
mod scan;
mod surface;
#[cfg(test)]
mod tests;
mod triangulation;

pub use triangulation::TinVertex;

use super::Heightmap;
use crate::progress::{Meter, Progress};
use rayon::prelude::*;
use refine::Refiner;
use surface::{Misfit, TinSurface};
use triangulation::Triangulation;

const STAGE: &str = "meshing";

/// Greedy insertion overshoots a budget by `SURPLUS` of it, and `ROUNDS` rounds remove the excess.
const SURPLUS: f64 = 0.3;
const ROUNDS: usize = 3;

/// Those rounds keep the worst error under this share of what greedy insertion alone would leave.
/// If the budget is not reached, each spare round raises that cap a little.
const CAP: f64 = 0.88;
const SPARE_ROUNDS: usize = 12;
const SPARE_GROWTH: f64 = 1.03;

/// The rounds when aiming for an error. Each removes a smaller share of vertices than the last.
const ROUNDS_FOR_AN_ERROR: usize = 5;

/// The fraction of the worst error above which the loss grows faster than least squares.
const KNEE: f64 = 0.5;

/// How many triangles a mesh may have.
#[derive(Clone, Copy)]
pub struct Budget {
    pub triangles: usize,
    /// The extra triangles charged for each edge on the map's border, for the walls of a solid.
    pub per_border_edge: usize,
}

impl Budget {
    /// The cost of the smallest mesh: two triangles.
    pub fn least(self) -> usize {
        2 + 4 * self.per_border_edge
    }

    fn spent(self, mesh: &Triangulation) -> usize {
        mesh.face_count() + self.per_border_edge * mesh.border_edges()
    }

    fn holds(self, mesh: &Triangulation) -> bool {
        self.spent(mesh) <= self.triangles
    }

    /// Whether one more vertex might exceed the budget.
    fn is_full(self, mesh: &Triangulation) -> bool {
        self.spent(mesh) + 2.max(1 + self.per_border_edge) > self.triangles
    }

    fn times(self, factor: f64) -> Self {
        Self { triangles: (self.triangles as f64 * factor) as usize, ..self }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Tin {
    pub vertices: Vec<TinVertex>,
    /// Counter-clockwise from above.
    pub triangles: Vec<[u32; 3]>,
    /// The sum of the squared errors at all samples, and the greatest error, in metres.
    pub squares: f64,
    pub worst: f64,
}

impl Tin {
    /// The least error within a budget that is at least [`Budget::least`].
    pub fn within(map: &Heightmap, budget: Budget, progress: &(dyn Fn(Progress) + Sync)) -> Self {
        let meter = Meter::start(STAGE, ROUNDS + 2, progress);
        let (mut refiner, noise) = (Refiner::new(map), rounding_noise(map));
        let greedy_error = refiner.refine(noise, |mesh| budget.is_full(mesh));
        if greedy_error <= noise {
            (0..ROUNDS + 2).for_each(|_| meter.step());
            return Self::new(map, &refiner.mesh);
        }
        let greedy = refiner.mesh.clone();
        refiner.refine(noise, |mesh| budget.times(1.0 + SURPLUS).is_full(mesh));
        meter.step();
        let mut surface = TinSurface::new(map, refiner.into_mesh(), KNEE * greedy_error);
        if !surface.shrink_to(budget, CAP * greedy_error, &meter) {
            surface = TinSurface::new(map, greedy, KNEE * greedy_error);
        }
        surface.polish(surface.worst(), ROUNDS);
        meter.step();
        Self::new(map, &surface.mesh)
    }

    /// The fewest triangles that miss no sample by more than `error`, if the budget holds them.
    pub fn to_error(
        map: &Heightmap,
        error: f64,
        budget: Budget,
        progress: &(dyn Fn(Progress) + Sync),
    ) -> Option<Self> {
        let meter = Meter::start(STAGE, ROUNDS_FOR_AN_ERROR + 2, progress);
        let (mut refiner, error) = (Refiner::new(map), error.max(rounding_noise(map) / 1024.0));
        // The rounds remove about half of what greedy insertion makes.
        if refiner.refine(error, |mesh| !budget.times(2.5).holds(mesh)) > error {
            return None;
        }
        meter.step();
        let mut surface = TinSurface::new(map, refiner.into_mesh(), KNEE * error);
        for round in 0..ROUNDS_FOR_AN_ERROR {
            surface.polish(error, round);
            surface.decimate(error, |_| false);
            meter.step();
        }
        surface.polish(error, ROUNDS_FOR_AN_ERROR);
        meter.step();
        budget.holds(&surface.mesh).then(|| Self::new(map, &surface.mesh))
    }

    fn new(map: &Heightmap, mesh: &Triangulation) -> Self {
        // So triangles that are close in the mesh are close in the file.
        let faces = mesh.faces_by_place().into_iter().map(|face| mesh.faces[face as usize].corners);
        let faces = Vec::from_iter(faces);
        let level = fearless_simd::Level::new();
        let misfits = faces.par_iter().map(|&it| Misfit::of(level, map, mesh.triangle(it), 0.0));
        let all = misfits.collect::<Vec<_>>().into_iter().fold(Misfit::default(), Misfit::and);
        let (mut vertices, mut numbers) = (Vec::new(), vec![None; mesh.vertices.len()]);
        let mut number = |vertex: u32| {
            *numbers[vertex as usize].get_or_insert_with(|| {
                vertices.push(mesh.vertices[vertex as usize]);
                vertices.len() as u32 - 1
            })
        };
        // Rows run south, so the triangulation's order is clockwise from above.
        let triangles = faces.iter().map(|&[a, b, c]| [a, c, b].map(&mut number)).collect();
        Self { vertices, triangles, squares: all.loss, worst: all.worst.sqrt() }
    }
}

impl TinSurface<'_> {
    /// Polishes and decimates until the mesh is within `budget`. Returns whether it succeeded.
    fn shrink_to(&mut self, budget: Budget, mut cap: f64, meter: &Meter) -> bool {
        for round in 0..ROUNDS + SPARE_ROUNDS {
            let left = (ROUNDS - 1).saturating_sub(round) as f64 / ROUNDS as f64;
            self.polish(cap, round);
            self.decimate(cap, |mesh| budget.times(1.0 + SURPLUS * left).holds(mesh));
            match round < ROUNDS {
                true => meter.step(),
                false => cap *= SPARE_GROWTH,
            }
            if left == 0.0 && budget.holds(&self.mesh) {
                return true;
            }
        }
        false
    }
}

/// The `f32` rounding error of the heights. An error below it is not worth a triangle.
fn rounding_noise(map: &Heightmap) -> f64 {
    let [low, high] = map.range;
    f64::from(low.abs().max(high.abs()).max(1e-20) * 2.0 * f32::EPSILON)
}
