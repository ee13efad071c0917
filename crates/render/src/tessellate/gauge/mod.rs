//! Measures a frame's screen-space error on the patches with the highest estimated error.
//!
//! The error is the distance from the mesh to the true surface, along its normal, over the depth.
//! A bound from control points is many times too large, and measuring every triangle would cost
//! more than making it. So this is branch and bound under a limit on work: patches are measured in
//! the order of their estimates, and the first that is left stands for the rest by its estimate.

mod samples;
mod view;

use super::mapping::PatchMapping;
use crate::lod::Suspect;
use glam::{Vec2, Vec3};
use piste_raster::strips::{Batch, Mesh, triangles};
use piste_scene::scene::{Frustum, Scene};
use samples::Samples;
use view::{Point, View};

/// A safety factor on the measured error, to cover what lies between the samples.
const MARGIN: f32 = 1.35;

/// The factor on an unmeasured patch's estimate, which is typically twice the true error, and
/// seldom under it.
const TRUST: f32 = 0.9;

/// How many patches are measured before an estimate may stand for the rest.
const ENOUGH: usize = 12;

/// An estimate above this multiple of the worst measured error is not trusted. That happens when a
/// patch reaches the eye.
const WILD: f32 = 2.3;

/// A patch has this many bins each way. The triangle with the highest estimate in each is measured.
const BINS: usize = 4;

/// A triangle that spans more of its patch than this may have an S-curve under it.
const LONG: f32 = 0.3;

/// A patch, and where its strips are.
pub type Subject<'a> = (&'a Suspect, &'a PatchMapping, &'a Mesh, &'a Batch);

/// Keeps its buffer from frame to frame.
#[derive(Default)]
pub struct Gauge {
    /// The vertices of one patch, with their outcodes.
    points: Vec<(Point, u8)>,
}

impl Gauge {
    /// The error in metres for each metre of depth. `subjects` come highest estimate first.
    #[inline(always)]
    pub fn measure<'a>(
        &mut self,
        scene: &Scene,
        frustum: &Frustum,
        subjects: impl Iterator<Item = Subject<'a>>,
    ) -> f32 {
        let (view, mut worst, mut rest) = (View::new(frustum), 0.0, 0.0);
        for (measured, subject) in subjects.enumerate() {
            let estimate = subject.0.estimate;
            let is_enough = measured >= ENOUGH && estimate <= WILD * worst;
            if estimate <= worst || is_enough || measured + 1 == Suspect::MOST {
                rest = estimate.min(WILD * worst);
                break;
            }
            worst = self.measure_patch(scene, (&view, frustum.far as f32), subject, worst);
        }
        f32::max(MARGIN * worst, TRUST * rest)
    }

    /// Its error, or `worst` if that is more.
    #[inline(always)]
    fn measure_patch(
        &mut self,
        scene: &Scene,
        (view, far): (&View, f32),
        (suspect, mapping, mesh, batch): Subject,
        worst: f32,
    ) -> f32 {
        self.points.clear();
        for vertex in &mesh.vertices[batch.vertices.clone()] {
            let place = view.place(scene.grid.world(vertex.position));
            self.points
                .push((Point { view: place, uv: mapping.parameters(vertex) }, view.outcode(place)));
        }
        let mut controls = [Vec3::ZERO; 16];
        for (to, from) in controls.iter_mut().zip(scene.controls[suspect.patch as usize]) {
            *to = view.place(scene.grid.world(from));
        }
        let mut samples = Samples::new(controls, worst);
        let triangles = triangles(&mesh.steps[batch.steps.clone()]);
        for corners in self.likeliest(suspect, triangles, worst * far).into_iter().flatten() {
            let (triangle, [_, outcode]) = self.triangle(corners);
            if outcode == 0 {
                samples.add(triangle, if extent(triangle).max_element() > LONG { 3 } else { 1 });
            } else {
                for part in view.clip(triangle, outcode) {
                    samples.add(part, 4);
                }
            }
        }
        samples.finish()
    }

    /// A triangle's corners, and the AND and the OR of their outcodes.
    #[inline(always)]
    fn triangle(&self, [a, b, c]: [u32; 3]) -> ([Point; 3], [u8; 2]) {
        let (a, b, c) = (self.points[a as usize], self.points[b as usize], self.points[c as usize]);
        ([a.0, b.0, c.0], [a.1 & b.1 & c.1, a.1 | b.1 | c.1])
    }

    /// For each bin, the triangle with the greatest estimate over `floor`: first of those that are
    /// wholly in the frame, then of those that need clipping.
    #[inline(always)]
    fn likeliest(
        &self,
        suspect: &Suspect,
        triangles: impl Iterator<Item = [u32; 3]>,
        floor: f32,
    ) -> [Option<[u32; 3]>; 2 * BINS * BINS] {
        let (mut chosen, mut estimates) = ([None; 2 * BINS * BINS], [floor; 2 * BINS * BINS]);
        for corners in triangles {
            let (triangle @ [a, b, c], [0, outcode]) = self.triangle(corners) else { continue };
            let depth = a.view.min(b.view).min(c.view).z.max(Frustum::NEAR);
            let estimate = suspect.deviation(extent(triangle).into()) / depth;
            if estimate > floor {
                let bin = ((a.uv + b.uv + c.uv) * (BINS as f32 / 3.001)).as_u8vec2();
                let bin = (usize::from(outcode != 0) * BINS + usize::from(bin.y)) * BINS
                    + usize::from(bin.x);
                if estimate > estimates[bin] {
                    (estimates[bin], chosen[bin]) = (estimate, Some(corners));
                }
            }
        }
        chosen
    }
}

/// How much of u and of v a triangle spans.
#[inline(always)]
fn extent([a, b, c]: [Point; 3]) -> Vec2 {
    a.uv.max(b.uv).max(c.uv) - a.uv.min(b.uv).min(c.uv)
}
