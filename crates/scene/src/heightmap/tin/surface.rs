//! A triangulation over a map, and how well each face fits the samples under it.

use super::scan::{Plane, greatest, scan, sum};
use super::triangulation::{TinVertex, Triangulation, area};
use crate::heightmap::Heightmap;
use fearless_simd::{Level, dispatch, f64x8, prelude::*};
use rayon::prelude::*;

/// The least ratio of a triangle's altitude to its longest edge. A sliver can slip between the
/// samples, and then stands at any angle without costing anything.
const THINNEST: f64 = 0.1;

#[derive(Clone, Copy, Debug, Default)]
pub struct Misfit {
    /// The sum of e² + tail × e⁶, over the errors e.
    pub loss: f64,
    /// The greatest squared error.
    pub worst: f64,
}

impl Misfit {
    /// Of the samples under a triangle.
    pub fn of(level: Level, map: &Heightmap, triangle: [TinVertex; 3], tail: f64) -> Self {
        dispatch!(level, simd => {
            let plane = Plane::through(triangle);
            let [mut loss, mut worst] = [f64x8::splat(simd, 0.0); 2];
            scan(simd, map, triangle, #[inline(always)] |samples| {
                let errors = samples.errors(&plane);
                let squared = errors * errors;
                loss += squared * (squared * squared * tail + 1.0);
                worst = worst.max(squared);
            });
            Self { loss: sum(loss), worst: greatest(worst) }
        })
    }

    #[inline]
    pub fn and(self, other: Self) -> Self {
        Self { loss: self.loss + other.loss, worst: self.worst.max(other.worst) }
    }
}

pub struct TinSurface<'a> {
    pub map: &'a Heightmap,
    pub mesh: Triangulation,
    /// One for each face.
    pub misfits: Vec<Misfit>,
    /// 1 ÷ knee⁴. An error e has the loss e² + e⁶ ÷ knee⁴, whose two terms are equal at the knee.
    tail: f64,
    level: Level,
}

impl<'a> TinSurface<'a> {
    /// The loss is least squares for errors well under `knee`, and a sixth power above it, which
    /// holds down the worst error.
    pub fn new(map: &'a Heightmap, mesh: Triangulation, knee: f64) -> Self {
        let tail = (knee * knee * knee * knee).recip();
        let mut surface = Self { map, mesh, misfits: Vec::new(), tail, level: Level::new() };
        let Self { mesh, .. } = &surface;
        let misfit = |face: u32| match mesh.has_face(face) {
            true => surface.misfit(mesh.triangle(mesh.faces[face as usize].corners)),
            false => Misfit::default(),
        };
        surface.misfits = (0..mesh.faces.len() as u32).into_par_iter().map(misfit).collect();
        surface
    }

    pub fn misfit(&self, triangle: [TinVertex; 3]) -> Misfit {
        Misfit::of(self.level, self.map, triangle, self.tail)
    }

    /// Half the first and second derivative of a triangle's loss, by its first corner's height.
    /// The first is negated, so that it says which way to go.
    pub fn derivatives(&self, triangle: [TinVertex; 3]) -> [f64; 2] {
        dispatch!(self.level, simd => {
            let (plane, weights) = (Plane::through(triangle), Plane::new(triangle, [1.0, 0.0, 0.0]));
            let [mut first, mut second] = [f64x8::splat(simd, 0.0); 2];
            scan(simd, self.map, triangle, #[inline(always)] |samples| {
                let (error, weight) = (samples.errors(&plane), samples.covered(samples.on(&weights)));
                let tail = (error * error) * (error * error) * self.tail;
                first += weight * error * (tail * 3.0 + 1.0);
                second += weight * weight * (tail * 15.0 + 1.0);
            });
            [sum(first), sum(second)]
        })
    }

    /// The combined error of some faces, and the least `fatness` allowed in their replacements.
    pub fn standard(&self, faces: impl Iterator<Item = u32>) -> (Misfit, f64) {
        faces.fold((Misfit::default(), THINNEST), |(misfit, thinnest), face| {
            let triangle = self.mesh.triangle(self.mesh.faces[face as usize].corners);
            (misfit.and(self.misfits[face as usize]), thinnest.min(fatness(triangle)))
        })
    }

    /// The loss of some triangles, if they are within `limit` and none is thinner than `thinnest`.
    /// Each one's misfit goes to `keep`.
    #[inline]
    pub fn trial(
        &self,
        mut triangles: impl Iterator<Item = [TinVertex; 3]> + Clone,
        limit: Misfit,
        thinnest: f64,
        mut keep: impl FnMut(Misfit),
    ) -> Option<f64> {
        triangles.clone().all(|triangle| fatness(triangle) >= thinnest).then_some(())?;
        triangles.try_fold(0.0, |loss, triangle| {
            let misfit = self.misfit(triangle);
            keep(misfit);
            Some(loss + misfit.loss)
                .filter(|&loss| loss < limit.loss && misfit.worst <= limit.worst)
        })
    }

    pub fn replace(&mut self, old: &[u32], new: &[[u32; 3]]) {
        old.iter().for_each(|&face| self.misfits[face as usize] = Misfit::default());
        for (face, &corners) in self.mesh.replace(old, new).to_vec().into_iter().zip(new) {
            self.misfits[face as usize] = self.misfit(self.mesh.triangle(corners));
        }
    }

    /// The greatest error at any sample.
    pub fn worst(&self) -> f64 {
        self.misfits.iter().fold(0.0, |worst, misfit| misfit.worst.max(worst)).sqrt()
    }
}

/// The altitude over the longest edge; negative for a triangle that has folded over.
#[inline]
fn fatness(triangle @ [a, b, c]: [TinVertex; 3]) -> f64 {
    let squared = |from: TinVertex, to: TinVertex| (to.at - from.at).as_i64vec2().length_squared();
    area(triangle) as f64 / squared(a, b).max(squared(b, c)).max(squared(c, a)) as f64
}
