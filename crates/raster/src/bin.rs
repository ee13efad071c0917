//! Triangle setup and binning: projects, clips and culls a mesh, then sorts its triangles by band.

use super::BAND_ROWS;
use super::clip::Polygon;
use super::cull::{Queue, Reach, Strips, Triangle};
use super::edges::is_small;
use super::project::{OUTSIDE, Projection, SUBPIXELS, ScreenVertex, first_pixel};
use super::style::{Layer, Style};
use crate::strips::{Mesh, Vertex};
use fearless_simd::Simd;
use piste_scene::prefetch;
use std::hint::select_unpredictable;

/// Aligned, so that two threads never write to one cache line.
#[derive(Default)]
#[repr(align(128))]
pub struct Bins {
    vertices: Vec<ScreenVertex>,
    styles: Vec<Style>,
    /// Each vertex's subpixel position, or [`OUTSIDE`].
    places: Vec<[i32; 2]>,
    queue: Box<Queue>,
    /// In the order submitted.
    kept: Vec<Triangle>,
    /// One for each of `kept`, and apart from them so that sorting reads little.
    reaches: Vec<Reach>,
    /// Bin after bin, as indices into `kept`: every band of one layer, then of the next.
    sorted: Vec<u32>,
    /// Where each bin ends in `sorted`.
    ends: Vec<u32>,
    survivors: usize,
    has_sky: bool,
}

/// What culling and binning need to know about a batch.
#[derive(Clone, Copy)]
struct Filter {
    size: [i32; 2],
    two_sided: bool,
    first_bin: u16,
    batch: u32,
}

impl Bins {
    #[inline(always)]
    pub fn fill<S: Simd>(&mut self, simd: S, mesh: &Mesh, projection: &Projection) {
        self.project(simd, mesh, projection);
        let bands = projection.size[1].div_ceil(BAND_ROWS);
        self.styles.clear();
        self.styles.extend(mesh.batches.iter().map(|it| Style::new(&it.draw_state, projection)));
        self.kept.clear();
        self.reaches.clear();
        self.survivors = 0;
        let mut waiting = 0;
        for (index, batch) in (0..).zip(&mesh.batches) {
            let mut strips = Strips::new(mesh, index, batch);
            loop {
                waiting = self.queue.take(waiting, &mut strips, &self.places);
                if waiting < Queue::ROOM {
                    break;
                }
                self.cull(simd, std::mem::take(&mut waiting), mesh, projection);
            }
        }
        self.cull(simd, waiting, mesh, projection);
        self.has_sky = self.styles.iter().any(|style| style.is_sky);
        self.sort(Layer::ALL.len() * bands);
    }

    /// The triangles of one layer that touch a band, in the order submitted.
    #[inline(always)]
    pub fn band(&self, band: usize, layer: Layer) -> impl ExactSizeIterator<Item = &Triangle> {
        self.indices(band, layer).iter().map(|&index| self.triangle(index))
    }

    /// The same, as arguments for [`Bins::triangle`].
    #[inline(always)]
    pub fn indices(&self, band: usize, layer: Layer) -> &[u32] {
        let bin = band + layer as usize * (self.ends.len() / Layer::ALL.len());
        let start = bin.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.sorted[start as usize..self.ends[bin] as usize]
    }

    #[inline(always)]
    pub fn triangle(&self, index: u32) -> &Triangle {
        &self.kept[index as usize]
    }

    /// Starts to load triangles that come soon in this list, and the corners of sooner ones.
    #[inline(always)]
    pub fn prefetch(&self, indices: &[u32]) {
        if let Some([.., soon, _, _, _, _, _, later]) = indices.first_chunk::<12>() {
            prefetch::line(self.kept.as_ptr().wrapping_add(*later as usize));
            for corner in self.triangle(*soon).corners {
                prefetch::line(self.vertices.as_ptr().wrapping_add(corner as usize));
            }
        }
    }

    #[inline(always)]
    pub fn style(&self, triangle: &Triangle) -> &Style {
        &self.styles[triangle.batch as usize]
    }

    #[inline(always)]
    pub fn corners(&self, triangle: &Triangle) -> [&ScreenVertex; 3] {
        let [a, b, c] = triangle.corners;
        [&self.vertices[a as usize], &self.vertices[b as usize], &self.vertices[c as usize]]
    }

    pub fn has_sky(&self) -> bool {
        self.has_sky
    }

    /// How many of the mesh's triangles were not culled.
    pub fn survivors(&self) -> usize {
        self.survivors
    }

    #[inline(always)]
    fn project<S: Simd>(&mut self, simd: S, mesh: &Mesh, projection: &Projection) {
        let ((fours, rest), mut last) = (mesh.vertices.as_chunks(), [Vertex::default(); 4]);
        last[..rest.len()].copy_from_slice(rest);
        self.vertices.resize(4 * fours.len() + 4, ScreenVertex::default());
        self.places.resize(4 * fours.len() + 4, OUTSIDE);
        let outputs = self.vertices.as_chunks_mut().0.iter_mut().zip(self.places.as_chunks_mut().0);
        for (index, (screen, places)) in outputs.enumerate() {
            projection.project(simd, fours.get(index).unwrap_or(&last), screen, places);
        }
    }

    #[inline(always)]
    fn cull<S: Simd>(&mut self, simd: S, waiting: usize, mesh: &Mesh, projection: &Projection) {
        let size = [projection.size[0] as i32, projection.size[1] as i32];
        let [mut shown, awkward] = self.queue.cull(simd, waiting, size);
        self.survivors += (shown & !awkward).count_ones() as usize;
        loop {
            // They stay in their order, so each awkward one ends a run of the others.
            let stop = (shown & awkward).trailing_zeros();
            let run = shown & !u64::MAX.unbounded_shl(stop);
            let queue = &*self.queue;
            self.kept.extend(set_bits(run).map(|at| queue.survivor(at).0));
            self.reaches.extend(set_bits(run).map(|at| queue.survivor(at).1));
            if stop == u64::BITS {
                return;
            }
            shown ^= run | 1 << stop;
            let batch = queue.batch(stop as usize);
            let first_bin = self.styles[batch as usize].layer as u16
                * projection.size[1].div_ceil(BAND_ROWS) as u16;
            let two_sided = mesh.batches[batch as usize].draw_state.two_sided;
            let filter = Filter { size, two_sided, first_bin, batch };
            self.keep_awkward(mesh, queue.corners(stop as usize), projection, filter);
        }
    }

    /// Culls a triangle that is large, or needs clipping.
    #[inline(never)]
    fn keep_awkward(
        &mut self,
        mesh: &Mesh,
        corners: [u32; 3],
        projection: &Projection,
        filter: Filter,
    ) {
        let places = corners.map(|corner| self.places[corner as usize]);
        let kept = match places.contains(&OUTSIDE) {
            true => self.clip(mesh, corners.map(|corner| corner as usize), projection, filter),
            false => self.keep(corners, places, filter),
        };
        self.survivors += usize::from(kept);
    }

    #[cold]
    fn clip(
        &mut self,
        mesh: &Mesh,
        corners: [usize; 3],
        projection: &Projection,
        filter: Filter,
    ) -> bool {
        let corners = corners.map(|corner| projection.view(&mesh.vertices[corner]));
        // Most triangles that come here lie wholly behind the eye or to one side of the screen.
        let [across, down] = filter.size.map(|pixels| pixels as f32);
        let sides = [[1.0, 0.0, across], [-1.0, 0.0, across], [0.0, 1.0, down], [0.0, -1.0, down]];
        let beyond =
            |side: &[f32; 3]| corners.iter().all(|at| at.position.dot((*side).into()) < 0.0);
        if sides.iter().any(beyond) {
            return false;
        }
        let first = self.vertices.len() as u32;
        self.vertices.extend(Polygon::clipped(corners).corners().map(|at| projection.screen(&at)));
        (first + 2..self.vertices.len() as u32).fold(false, |kept, last| {
            let corners = [first, last - 1, last];
            let places = corners.map(|corner| self.vertices[corner as usize].subpixel());
            self.keep(corners, places, filter) | kept
        })
    }

    /// Keeps a triangle unless it is back-facing or its bounding box holds no pixel centre.
    #[inline(always)]
    fn keep(&mut self, corners: [u32; 3], [a, b, c]: [[i32; 2]; 3], filter: Filter) -> bool {
        let pixels = |axis: usize| {
            let (least, most) =
                (a[axis].min(b[axis]).min(c[axis]), a[axis].max(b[axis]).max(c[axis]));
            (first_pixel(least).max(0), first_pixel(most).min(filter.size[axis]), most - least)
        };
        let ((left, right, width), (top, bottom, height)) = (pixels(0), pixels(1));
        // Y runs down the screen, so counter-clockwise is negative.
        let area = i64::from(b[0] - a[0]) * i64::from(c[1] - a[1])
            - i64::from(c[0] - a[0]) * i64::from(b[1] - a[1]);
        let facing = (area < 0) | (filter.two_sided & (area != 0));
        let kept = facing & (left < right) & (top < bottom);
        if kept {
            let key = |y: i32, corner: u32| (i64::from(y) << 32) | i64::from(corner);
            let keys = [key(a[1], corners[0]), key(b[1], corners[1]), key(c[1], corners[2])];
            let (first, last) =
                (keys[0].min(keys[1]).min(keys[2]), keys[0].max(keys[1]).max(keys[2]));
            let middle = keys[0] ^ keys[1] ^ keys[2] ^ first ^ last;
            // Sorting the corners flips the winding if the permutation is odd.
            let turned = (keys[0] > keys[1]) ^ (keys[1] > keys[2]) ^ (keys[0] > keys[2]);
            self.kept.push(Triangle {
                corners: [first as u32, middle as u32, last as u32],
                batch: filter.batch,
                scale: SUBPIXELS as f32 / select_unpredictable(turned, -area, area) as f32,
                rows: [top as u16, bottom as u16],
                small: is_small(width, height),
            });
            self.reaches.push(
                [top, bottom - 1].map(|row| filter.first_bin + row as u16 / BAND_ROWS as u16),
            );
        }
        kept
    }

    /// A counting sort into one array, which a warm frame never has to grow.
    #[inline(always)]
    fn sort(&mut self, bins: usize) {
        // A difference array: +1 at a triangle's first bin, and −1 after its last.
        self.ends.clear();
        self.ends.resize(bins + 1, 0);
        let ends = &mut self.ends[..];
        for &[first, last] in &self.reaches {
            let (first, after) = (usize::from(first), usize::from(last) + 1);
            ends[first] = ends[first].wrapping_add(1);
            ends[after] = ends[after].wrapping_sub(1);
        }
        self.ends.pop();
        let (mut count, mut total) = (0_u32, 0);
        for end in &mut self.ends {
            count = count.wrapping_add(std::mem::replace(end, total));
            total += count;
        }
        self.sorted.resize(total as usize, 0);
        let (sorted, ends) = (&mut self.sorted[..], &mut self.ends[..]);
        for (index, &[first, last]) in (0..).zip(&self.reaches) {
            let (first, last) = (usize::from(first), usize::from(last));
            // Whether it is in one bin or in two cannot be predicted, so one is written twice.
            let [upper, lower] = [ends[first], ends[last]];
            (sorted[upper as usize], sorted[lower as usize]) = (index, index);
            (ends[first], ends[last]) = (upper + 1, lower + 1);
            for bin in first + 1..last {
                sorted[ends[bin] as usize] = index;
                ends[bin] += 1;
            }
        }
    }
}

/// The places of a mask's set bits. It knows its length, so a `Vec` takes it in one step.
#[inline(always)]
fn set_bits(mut mask: u64) -> impl Iterator<Item = usize> {
    (0..mask.count_ones()).map(
        #[inline(always)]
        move |_| {
            let first = mask.trailing_zeros() as usize;
            mask &= mask.wrapping_sub(1);
            first
        },
    )
}
