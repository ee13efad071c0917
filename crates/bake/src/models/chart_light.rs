//! Bakes the texels of a face's chart, by casting rays from a lattice of them and interpolating.

use super::charts::{Chart, albedo};
use super::ramp::Ramp;
use super::subject::Subject;
use crate::thrift::Thrift;
use crate::{Casters, Exposure, Receiver, Tracer};
use glam::DVec3;
use piste_scene::model::{Corner, CurvedTriangle};
use piste_scene::scene::PropLight;
use piste_scene::texture::Texel;

/// Sky light changes slowly, so it is sampled only at every this many texels.
const SKY_STRIDE: usize = 4;

/// A chart on its face of a subject.
pub struct ChartedFace<'a> {
    chart: &'a Chart,
    subject: &'a Subject<'a>,
    surface: CurvedTriangle,
    corners: [&'a Corner; 3],
    /// The flat face's unit normal, in the world.
    front: DVec3,
    /// Metres from one texel to the next.
    spacing: f64,
}

/// The texels of a chart that cast rays.
struct Lattice {
    cells: [usize; 2],
    /// The intervals between them, across and down. With none, the first row stands for all.
    spans: [usize; 2],
}

impl<'a> ChartedFace<'a> {
    pub fn new(chart: &'a Chart, subjects: &'a [Subject<'a>]) -> Self {
        let subject = &subjects[chart.subject];
        let (surface, corners) =
            (subject.mesh.surface(chart.face), subject.mesh.topology.corners(chart.face));
        let [a, b, c] = surface.corners;
        let front =
            subject.instance.rotation * (b - a).cross(c - a).normalize_or(corners[0].normal);
        let spacing = chart.metres[0] / chart.cells[0] as f64;
        Self { chart, subject, surface, corners, front, spacing }
    }

    /// Its texels, in rows.
    pub fn light(&self, [for_sun, for_sky]: [Tracer; 2], ramp: &Ramp) -> Vec<Texel> {
        let [width, height] = self.chart.cells;
        let lattices = [self.lattice(for_sun.thrift, 1), self.lattice(for_sky.thrift, SKY_STRIDE)];
        let [mut suns, mut skies] = lattices.each_ref().map(|it| vec![None; it.points()]);
        let sun_at = |texel| for_sun.sun(&self.receiver(texel));
        let sky_at = |texel| for_sky.openness(&self.receiver(texel), Casters::All);
        let mut texels: Vec<Texel> = Vec::with_capacity((width + 1) * (height + 1));
        for texel @ [column, row] in (0..=height).flat_map(|y| (0..=width).map(move |x| [x, y])) {
            // The first two rows always show.
            if row > 1 && row > self.chart.last_row(column, 1) {
                texels.push(texels[texels.len() - width - 1]);
                continue;
            }
            let weights = self.chart.weights(texel);
            let normal = self.normal(weights);
            let facing = normal.dot(self.subject.to_sun) as f32;
            let sun =
                if facing > 0.0 { facing * lattices[0].at(texel, &mut suns, &sun_at) } else { 0.0 };
            let sky = Exposure::open(normal).sky * lattices[1].at(texel, &mut skies, &sky_at);
            texels
                .push(ramp.light(PropLight::coordinates(sun, sky), albedo(&self.corners, weights)));
        }
        texels
    }

    /// A trial of the sun's rays for the texel with this index, as in [`Thrift::within`].
    pub fn try_sun(&self, tracer: &Tracer, index: usize) -> f32 {
        if let Some(at) = self.shown(index).filter(|at| at.normal.dot(self.subject.to_sun) > 0.0) {
            tracer.sun(&at);
        }
        self.lattice(tracer.thrift, 1).sharing()
    }

    pub fn try_sky(&self, tracer: &Tracer, index: usize) -> f32 {
        self.shown(index).map(|at| tracer.openness(&at, Casters::All));
        self.lattice(tracer.thrift, SKY_STRIDE).sharing()
    }

    /// The receiver of the texel with this index, unless it lies too far off the face to show.
    fn shown(&self, index: usize) -> Option<Receiver> {
        let width = self.chart.cells[0] + 1;
        let texel @ [column, row] = [index % width, index / width];
        (row <= self.chart.last_row(column, 1)).then(|| self.receiver(texel))
    }

    fn lattice(&self, thrift: Thrift, stride: usize) -> Lattice {
        let (cells, stride) = (self.chart.cells, stride * thrift.stride);
        let [across, down] = cells.map(|cells| cells.div_ceil(stride));
        let is_sliver = thrift.is_sparing() && self.chart.metres[1] < self.spacing;
        Lattice { cells, spans: [across, if is_sliver { 0 } else { down }] }
    }

    fn normal(&self, weights: [f64; 3]) -> DVec3 {
        let normal = (0..3).map(|at| self.corners[at].normal * weights[at]).sum::<DVec3>();
        let sign = if self.chart.is_back { -1.0 } else { 1.0 };
        (self.subject.instance.rotation * normal).normalize_or(self.front) * sign
    }

    fn receiver(&self, texel: [usize; 2]) -> Receiver {
        let (weights, &Self { front, spacing, subject, .. }) = (self.chart.weights(texel), self);
        let normal = self.normal(weights);
        let lift = front * front.dot(normal).signum() * subject.lift.max(0.1 * spacing);
        let position = subject.transform.transform_point3(self.surface.at(weights)) + lift;
        Receiver { position, normal, spacing }
    }
}

impl Lattice {
    fn points(&self) -> usize {
        (self.spans[0] + 1) * (self.spans[1] + 1)
    }

    /// How many texels share each point.
    fn sharing(&self) -> f32 {
        ((self.cells[0] + 1) * (self.cells[1] + 1)) as f32 / self.points() as f32
    }

    /// The bilinear mix of the points around a texel. Each is sampled when it is first needed.
    fn at(
        &self,
        texel: [usize; 2],
        known: &mut [Option<f32>],
        sample: &dyn Fn([usize; 2]) -> f32,
    ) -> f32 {
        let (&Self { cells, spans }, mut sum) = (self, 0.0);
        let [columns, rows] = [0, 1].map(|axis| {
            let (along, cells) = ((texel[axis] * spans[axis]) as u32, cells[axis] as u32);
            let (before, past) = ((along / cells) as usize, (along % cells) as f32 / cells as f32);
            [(before, 1.0 - past), (before + 1, past)].into_iter().filter(|tap| tap.1 > 0.0)
        });
        for (y, down) in rows {
            for (x, across) in columns.clone() {
                let sample = || sample([x * cells[0] / spans[0], y * cells[1] / spans[1].max(1)]);
                sum += across * down * *known[y * (spans[0] + 1) + x].get_or_insert_with(sample);
            }
        }
        sum
    }
}
