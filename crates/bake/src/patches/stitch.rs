//! Stitches the lightmaps of neighbouring patches, so that they agree along every smooth seam.

use super::seams::{EdgeSpan, Place, Seams};
use glam::Vec4;
use piste_scene::scene::Content;
use piste_scene::texture::{Image, Texel};

/// Normals nearer than this cosine, about 14°, belong to one smooth surface.
const SMOOTH: f64 = 0.97;
/// No real surface has more patches on one edge or corner, and the work grows as the square.
const MAX_NEIGHBOURS: usize = 64;

/// Whether two patches' lit sides face the same way where they meet.
pub fn is_smooth(content: &Content, backs: &[bool], places: [Place; 2]) -> bool {
    let [first, second] = places.map(|Place { patch, parameters: [u, v] }| {
        content.patches[patch].shape.normal(u, v) * if backs[patch] { -1.0 } else { 1.0 }
    });
    first.dot(second) > SMOOTH
}

/// Evens out the images wherever `joined` says that two places are one.
pub fn stitch(images: &mut [Option<Image>], seams: &Seams, joined: impl Fn(Place, Place) -> bool) {
    let mut stitcher = Stitcher { images, joined };
    for corners in &seams.corners {
        stitcher.corner(&corners[..corners.len().min(MAX_NEIGHBOURS)]);
    }
    let pairs = seams.edges.iter().flat_map(|spans| {
        let spans = &spans[..spans.len().min(MAX_NEIGHBOURS)];
        (1..spans.len())
            .flat_map(move |last| spans[..last].iter().map(move |&span| [span, spans[last]]))
    });
    // T-junctions first: they move the small patches' corners, on which other seams end.
    let (whole, t_junctions): (Vec<_>, Vec<_>) =
        pairs.partition(|pair| pair.iter().all(|span| span.extent() == 1.0));
    t_junctions.iter().for_each(|&pair| stitcher.t_junction_ends(pair));
    t_junctions.iter().chain(&whole).for_each(|&pair| stitcher.edge(pair));
}

struct Stitcher<'a, F> {
    images: &'a mut [Option<Image>],
    joined: F,
}

impl<F: Fn(Place, Place) -> bool> Stitcher<'_, F> {
    fn corner(&mut self, corners: &[Place]) {
        let mut left = corners.to_vec();
        while let Some(first) = left.pop() {
            let mut alike: Vec<_> =
                left.extract_if(.., |place| (self.joined)(first, *place)).collect();
            alike.push(first);
            let mean =
                alike.iter().map(|&place| self.get(place)).sum::<Vec4>() / alike.len() as f32;
            alike.iter().for_each(|&place| self.set(place, mean));
        }
    }

    /// Gives a small patch's corners the values of the long edge that they lie on.
    fn t_junction_ends(&mut self, [first, second]: [EdgeSpan; 2]) {
        let [long, short] = if first.extent() < 1.0 { [first, second] } else { [second, first] };
        for along in [0.0, 1.0] {
            if short.extent() == 1.0 && (self.joined)(long.place(along), short.place(along)) {
                self.set(short.place(along), self.get(long.place(along)));
            }
        }
    }

    /// The coarser side takes the mean of both, and the finer is then resampled from it.
    fn edge(&mut self, mut pair: [EdgeSpan; 2]) {
        let density = |span: &EdgeSpan| self.cells(span.patch) as f64 * span.extent();
        pair.sort_by(|a, b| density(a).total_cmp(&density(b)));
        let [coarse, fine] = pair;
        // Normals change slowly, so an edge that is smooth at three places is taken to be so all along.
        let is_smooth = self.cells(fine.patch) > 4
            && [0.1, 0.5, 0.9]
                .into_iter()
                .all(|at| (self.joined)(coarse.place(at), fine.place(at)));
        let cells = self.cells(fine.patch);
        if is_smooth
            && cells == self.cells(coarse.patch)
            && coarse.extent() == 1.0
            && fine.extent() == 1.0
        {
            return (1..cells).for_each(|index| self.average(pair, index as f64 / cells as f64));
        }
        self.blend([coarse, fine], 0.5, is_smooth);
        self.blend([fine, coarse], 1.0, is_smooth);
    }

    /// Gives their mean to two texels that lie at one place along a seam.
    fn average(&mut self, [first, second]: [EdgeSpan; 2], along: f64) {
        let places = [first.place(along), second.place(along)];
        let Some((mut mean, other)) =
            self.texel(places[0]).copied().zip(self.texel(places[1]).copied())
        else {
            return;
        };
        (0..4).for_each(|at| {
            mean[at] = (u16::from(mean[at]) + u16::from(other[at])).div_ceil(2) as u8
        });
        for place in places {
            self.texel(place).into_iter().for_each(|texel| *texel = mean);
        }
    }

    /// Moves the texels inside one span towards the values of the other.
    fn blend(&mut self, [span, other]: [EdgeSpan; 2], weight: f32, is_smooth: bool) {
        let cells = self.cells(span.patch);
        for index in 1..cells {
            let t = index as f64 / cells as f64;
            let along = (t - span.ends[0]) / (span.ends[1] - span.ends[0]);
            let own = Place { patch: span.patch, parameters: span.side.parameters(t) };
            let is_inside = along > 1e-6 && along < 1.0 - 1e-6;
            if is_inside && (is_smooth || (self.joined)(own, other.place(along))) {
                self.set(own, self.get(own).lerp(self.get(other.place(along)), weight));
            }
        }
    }

    fn cells(&self, patch: usize) -> usize {
        self.images[patch].as_ref().map_or(0, |image| image.cells)
    }

    fn get(&self, place: Place) -> Vec4 {
        let image = self.images[place.patch].as_ref();
        image.map_or(Vec4::ZERO, |image| image.sample(place.parameters.map(|at| at as f32)))
    }

    fn set(&mut self, place: Place, value: Vec4) {
        if let Some(texel) = self.texel(place) {
            *texel = (value + 0.5).to_array().map(|at| at as u8);
        }
    }

    /// The one that is nearest to a place.
    #[inline(always)]
    fn texel(&mut self, Place { patch, parameters: [u, v] }: Place) -> Option<&mut Texel> {
        let Image { cells, texels, .. } = self.images[patch].as_mut()?;
        let nearest = |at: f64| (at * f64::from(*cells as i32) + 0.5) as i32 as usize;
        Some(&mut texels[nearest(v) * (*cells + 1) + nearest(u)])
    }
}
