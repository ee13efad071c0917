//! Culls a mesh's triangles, and notes the bands that each of the rest reaches.
//!
//! Nothing is sorted into bins. Each band picks its own triangles out of the notes with a vector
//! compare, which is quicker than writing them to many lists, and keeps them in their order.

use super::clip::Polygon;
use super::project::{Projection, SUBPIXELS, ScreenVertex};
use super::style::{Layer, Style};
use crate::strips::Mesh;
use crate::vector::{Lanes, Quad, Shorthands, WIDEST, kernel};
use crate::{BAND_ROWS, Job};
use fearless_simd::prelude::*;
use piste_scene::prefetch;
use std::ops::Range;

/// Triangles that follow each other in a strip lie close together, so a band can skip so many at once.
const CHUNK: usize = 64;

/// The low bits of a triangle's fourth word. The rest are the index of its [`Style`].
const TWO_SIDED: u32 = 1;
const LAYER_SHIFT: u32 = 1;
const STYLE_SHIFT: u32 = 3;

/// One triangle of a frame: its mesh, and its place in that mesh's [`Bins`].
#[derive(Clone, Copy, Default)]
pub struct Entry {
    pub mesh: u32,
    pub triangle: u32,
}

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Chunk {
    /// For each triangle its first band, and in the high half how many it reaches: none if culled.
    reaches: [u32; CHUNK],
    /// Each triangle's three vertices, and its style and flags.
    triangles: [Quad; CHUNK],
}

/// One mesh on the screen. Its lists only grow, so that a warm frame neither allocates nor clears.
#[derive(Default)]
#[repr(align(128))]
pub struct Bins {
    vertices: Vec<ScreenVertex>,
    styles: Vec<Style>,
    chunks: Vec<Chunk>,
    /// For each chunk in use, the bands that any of its triangles reaches.
    spans: Vec<Range<u16>>,
    /// The chunks from this one on hold what clipping has left of triangles.
    first_clipped: usize,
    /// The triangles that need clipping.
    awkward: Vec<Quad>,
    /// How many triangles the mesh has, and how many are left after culling.
    pub submitted: usize,
    pub survivors: usize,
}

impl Bins {
    pub fn fill<S: Lanes>(&mut self, simd: S, mesh: &Mesh, job: &Job) {
        let (projection, room) = (&job.projection, mesh.vertices.len() + WIDEST);
        self.vertices.resize(self.vertices.len().max(room), ScreenVertex::default());
        projection.project(simd, &mesh.vertices, &mut self.vertices);
        self.submitted = self.assemble(mesh, job);
        self.spans.clear();
        self.awkward.clear();
        self.survivors = 0;
        self.cull(simd, projection, self.submitted);
        self.first_clipped = self.spans.len();
        let end = self.clip(mesh, projection);
        self.cull(simd, projection, end);
    }

    fn make_room(&mut self, triangles: usize) {
        let empty = Chunk { reaches: [0; CHUNK], triangles: [[0; 4]; CHUNK] };
        self.chunks.resize(self.chunks.len().max(triangles / CHUNK + 1), empty);
    }

    /// Walks the strips, and lists their triangles. Returns how many there are.
    #[inline(never)]
    fn assemble(&mut self, mesh: &Mesh, job: &Job) -> usize {
        self.make_room(mesh.steps.len());
        self.styles.clear();
        let (chunks, mut count) = (&mut self.chunks[..], 0);
        for (index, batch) in (0..).zip(&mesh.batches) {
            let state = &batch.draw_state;
            self.styles.push(Style::new(state, &job.projection, job.grain.is_some()));
            let source = index << STYLE_SHIFT
                | (Layer::of(state.pass) as u32) << LAYER_SHIFT
                | u32::from(state.two_sided);
            let mut rails = [0; 2];
            for step in &mesh.steps[batch.steps.clone()] {
                let vertex = batch.vertices.start as u32 + step.index();
                // With no branch: a step that draws nothing is written over by the next.
                chunks[count / CHUNK].triangles[count % CHUNK] =
                    [rails[0], rails[1], vertex, source];
                count += usize::from(step.draws());
                rails = std::hint::select_unpredictable(
                    step.is_on_right(),
                    [rails[0], vertex],
                    [vertex, rails[1]],
                );
            }
        }
        count
    }

    /// Finds the reach of the triangles from the first unused chunk up to `end`.
    #[inline(never)]
    fn cull<S: Lanes>(&mut self, simd: S, projection: &Projection, end: usize) {
        kernel!(simd, {
            let vertices = &self.vertices[..];
            for index in self.spans.len()..end.div_ceil(CHUNK) {
                let Chunk { reaches, triangles } = &mut self.chunks[index];
                let count = (end - index * CHUNK).min(CHUNK);
                // Three corners in one place make a triangle that is culled.
                triangles[count..].fill([0; 4]);
                let (mut lowest, mut highest) = (simd.words(u16::MAX.into()), simd.words(0));
                for first in (0..CHUNK).step_by(S::LANES) {
                    let triangles = &triangles[first..first + S::LANES];
                    let (bands, needs_clipping) = reach(simd, projection, vertices, triangles);
                    let shows = bands[0].simd_lt(bands[1]);
                    let reach = shows.select(bands[0] | (bands[1] - bands[0]) << 16, simd.words(0));
                    reach.store_slice(&mut reaches[first..first + S::LANES]);
                    lowest = shows.select(lowest.min(bands[0]), lowest);
                    highest = shows.select(highest.max(bands[1]), highest);
                    self.survivors += simd.bits(shows).count_ones() as usize;
                    let awkward = needs_clipping & simd.first_lanes(count.saturating_sub(first));
                    if awkward != 0 {
                        self.awkward.extend(ones(awkward.into()).map(|lane| triangles[lane]));
                    }
                }
                self.spans.push(lowest.reduce_min() as u16..highest.reduce_max() as u16);
            }
        })
    }

    /// Adds what is left of the awkward triangles, from the next chunk on. Returns where that ends.
    #[inline(never)]
    fn clip(&mut self, mesh: &Mesh, projection: &Projection) -> usize {
        let (mut count, mut used) = (self.first_clipped * CHUNK, mesh.vertices.len());
        for index in 0..self.awkward.len() {
            let [corners @ .., source] = self.awkward[index];
            let corners = corners.map(|corner| &mesh.vertices[corner as usize]);
            let Some(polygon) = Polygon::clipped(projection, corners) else { continue };
            let first = used as u32;
            for corner in polygon.corners() {
                match self.vertices.get_mut(used) {
                    Some(slot) => *slot = corner,
                    None => self.vertices.push(corner),
                }
                used += 1;
            }
            for last in first + 2..used as u32 {
                self.make_room(count);
                self.chunks[count / CHUNK].triangles[count % CHUNK] =
                    [first, last - 1, last, source];
                count += 1;
            }
        }
        count
    }

    /// Lists the triangles that reach a band, by [`Layer`], in the order in which they were
    /// submitted. Those that were clipped come last, so that the order does not depend on how the
    /// frame was divided into meshes.
    #[inline(never)]
    pub fn list<S: Lanes>(simd: S, meshes: &[Self], band: u16, lists: &mut [Vec<Entry>; 4]) {
        kernel!(simd, {
            lists.iter_mut().for_each(Vec::clear);
            for clipped in [false, true] {
                for (mesh, bins) in (0..).zip(meshes) {
                    let (split, end) = (bins.first_clipped, bins.spans.len());
                    let chunks = if clipped { split..end } else { 0..split };
                    for index in chunks.filter(|&index| bins.spans[index].contains(&band)) {
                        let (chunk, mut found) = (&bins.chunks[index], 0);
                        for first in (0..CHUNK).step_by(S::LANES) {
                            let reach =
                                S::u32s::from_slice(simd, &chunk.reaches[first..][..S::LANES]);
                            let below = simd.words(band.into()) - (reach & 0xFFFF);
                            found |= u64::from(simd.bits(below.simd_lt(reach >> 16))) << first;
                        }
                        for at in ones(found) {
                            let [corners @ .., source] = chunk.triangles[at % CHUNK];
                            // Setup is next, and the frame's vertices are too many to stay in the cache.
                            for corner in corners {
                                prefetch::line(
                                    bins.vertices.as_ptr().wrapping_add(corner as usize),
                                );
                            }
                            prefetch::line(
                                bins.styles.as_ptr().wrapping_add((source >> STYLE_SHIFT) as usize),
                            );
                            let layer = source >> LAYER_SHIFT;
                            let triangle = (index * CHUNK + at) as u32;
                            lists[layer as usize % 4].push(Entry { mesh, triangle });
                        }
                    }
                }
            }
        })
    }

    #[inline(always)]
    pub fn triangle(meshes: &[Self], entry: Entry) -> ([&ScreenVertex; 3], &Style) {
        let (bins, at) = (&meshes[entry.mesh as usize], entry.triangle as usize);
        let [a, b, c, source] = bins.chunks[at / CHUNK].triangles[at % CHUNK];
        let corner = |index: u32| &bins.vertices[index as usize];
        ([corner(a), corner(b), corner(c)], &bins.styles[(source >> STYLE_SHIFT) as usize])
    }
}

/// For a vector of triangles: the first band that each reaches and the band after its last, which
/// are equal if it is culled; and the bits of those that need clipping.
#[inline(always)]
fn reach<S: Lanes>(
    simd: S,
    projection: &Projection,
    vertices: &[ScreenVertex],
    triangles: &[Quad],
) -> ([S::u32s; 2], u32) {
    let zero = simd.words(0).cast_signed();
    let (mut x, mut y, mut least_inv_w) = ([zero; 3], [zero; 3], simd.words(u32::MAX));
    for corner in 0..3 {
        let [across, down, inv_w, _] =
            simd.gather(|lane| vertices[triangles[lane][corner] as usize].place);
        x[corner] = projection.snap(simd, 0, simd.as_floats(across));
        y[corner] = projection.snap(simd, 1, simd.as_floats(down));
        least_inv_w = least_inv_w.min(inv_w);
    }
    let mut pixels = [[zero; 2]; 2];
    for (axis, [a, b, c]) in [x, y].into_iter().enumerate() {
        // The first pixel centre at or after each end.
        let [least, most] = [a.min(b).min(c) + (SUBPIXELS - 1), a.max(b).max(c) + (SUBPIXELS - 1)];
        let shift = SUBPIXELS.ilog2();
        pixels[axis] = [(least >> shift).max(0), (most >> shift).min(projection.size[axis] as i32)];
    }
    // The area in integers is exact unless it overflows, and then a float has its sign right.
    let (u, v) = ([x[1] - x[0], x[2] - x[0]], [y[1] - y[0], y[2] - y[0]]);
    let rough = u[0].to_float::<S::f32s>() * v[1].to_float::<S::f32s>()
        - u[1].to_float::<S::f32s>() * v[0].to_float::<S::f32s>();
    let fits = rough.abs().simd_lt((1 << 30) as f32);
    let area = fits.select(u[0] * v[1] - u[1] * v[0], rough.to_bits().cast_signed());
    let two_sided = (simd.gather(|lane| triangles[lane])[3] & TWO_SIDED).simd_ne(0);
    let ([[left, right], [top, bottom]], needs_clipping) = (pixels, least_inv_w.simd_eq(0));
    let shows = (area.simd_lt(0) | two_sided & area.simd_ne(0))
        & left.simd_lt(right)
        & top.simd_lt(bottom)
        & !needs_clipping;
    let [first, last] = [top >> BAND_ROWS.ilog2(), (bottom - 1) >> BAND_ROWS.ilog2()];
    (
        [first.cast_unsigned(), shows.select(last + 1, first).cast_unsigned()],
        simd.bits(needs_clipping),
    )
}

/// The places of the bits that are set, from the lowest up.
#[inline(always)]
fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        place
    })
}
