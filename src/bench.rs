//! Exposes the internals that the benchmarks need. None of this is stable API.

pub use piste_render::capture::{GrainImages, Part, Picture, Surroundings};

use piste_scene::bezier::{Grid, GridPoint, Patch, step_curve};
use std::hint::black_box;

impl crate::Renderer {
    /// The images and the fog, once a frame has been drawn.
    #[doc(hidden)]
    pub fn surroundings(&self) -> Surroundings {
        self.inner.surroundings()
    }

    /// What the last frame submitted, in its order, and its camera's right, up and forward.
    #[doc(hidden)]
    pub fn parts(&mut self, camera: &crate::Camera) -> (Vec<Part>, [[f32; 3]; 3]) {
        self.inner.parts(camera)
    }
}

/// Three ways to evaluate one patch as a square grid of fixed-point vertices, for comparison.
pub struct Grids {
    patch: Patch,
    grid: Grid,
    controls: [GridPoint; 16],
    columns: [[GridPoint; 65]; 4],
    row: [GridPoint; 65],
}

impl Grids {
    pub fn new(patch: &crate::Patch) -> Self {
        let patch = Patch(patch.control_points().map(Into::into));
        let (grid, row) = (Grid::around(patch.bounds()), [GridPoint::default(); 65]);
        Self { patch, grid, controls: patch.0.map(|at| grid.snap(at)), columns: [row; 4], row }
    }

    pub fn by_differences(&mut self, segments: usize) {
        for (column, points) in self.columns.iter_mut().enumerate() {
            step_curve(
                [0, 4, 8, 12].map(|row| self.controls[row + column]),
                &mut points[..=segments],
            );
        }
        for row in 0..=segments {
            step_curve(
                self.columns.each_ref().map(|column| column[row]),
                &mut self.row[..=segments],
            );
            black_box(&self.row);
        }
    }

    pub fn by_bernstein(&mut self, segments: usize) {
        let patch = self.patch;
        self.directly(segments, |u, v| patch.point(u, v));
    }

    pub fn by_powers(&mut self, segments: usize) {
        let powers = self.patch.powers();
        self.directly(segments, |u, v| powers.point(u, v));
    }

    fn directly(&mut self, segments: usize, point: impl Fn(f64, f64) -> glam::DVec3) {
        let step = (segments as f64).recip();
        for row in 0..=segments {
            for (column, vertex) in self.row[..=segments].iter_mut().enumerate() {
                *vertex = self.grid.snap(point(column as f64 * step, row as f64 * step));
            }
            black_box(&self.row);
        }
    }
}
