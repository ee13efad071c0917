//! Which patches are in view, and the levels of their edges and insides.
//!
//! An edge's level comes from its own control points and the eye alone, so neighbours agree without
//! knowing of each other.

mod ground;
mod horizon;
mod measure;

pub use horizon::Horizon;

use super::{Level, Quality, Viewpoint};
use crate::bezier::{Side, Weight};
use crate::scene::{Frustum, Scene};
use fearless_simd::{dispatch, f32x16, prelude::*};
use glam::DVec3;
use ground::Ground;
use measure::{Edges, Measure};

/// How one patch is to be cut.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PatchChoice {
    pub patch: u32,
    pub levels: PatchLevels,
    /// Where its junctions' levels begin in the selection's pieces.
    pub first_piece: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PatchLevels {
    /// In the order of [`Side::ALL`]. A side with a junction takes its pieces' levels instead.
    pub edges: [Level; 4],
    /// In u and in v, at least two segments each; absent when the patch is just two triangles.
    pub inside: Option<[Level; 2]>,
    /// How far the centre has moved out from the middle of those two triangles' diagonal.
    pub centre: Weight,
}

impl PatchLevels {
    /// From real levels, where each of the inside's is at least that of the edges along it.
    #[inline(always)]
    pub fn new(edges: [f32; 4], inside: [f32; 2], morph: bool) -> Self {
        let finest = Level::new(inside[0].max(inside[1]), morph);
        let inner = |real: f32| Level::new(real.max(2.0), morph);
        let edge = |side: usize| Level::new(edges[side], morph);
        Self {
            edges: [edge(0), edge(1), edge(2), edge(3)],
            inside: (finest.segments > 1).then_some([inner(inside[0]), inner(inside[1])]),
            centre: if finest.segments == 2 { finest.weight } else { Weight::ONE },
        }
    }

    /// The triangles of a patch with no junction.
    pub fn triangles(&self) -> u32 {
        let inner = |[u, v]: [Level; 2]| 2 * u32::from(u.segments - 1) * u32::from(v.segments - 1);
        self.edges.iter().map(|edge| u32::from(edge.segments)).sum::<u32>()
            + self.inside.map_or(0, inner)
            - 2
    }
}

/// The patches in view, a column a quantity, so that counting their triangles vectorises.
#[derive(Default)]
struct Candidates {
    patches: Vec<u32>,
    /// The least depth along the view axis.
    depths: Vec<f32>,
    distances: Vec<f32>,
    /// Real levels at a detail of 1: four edges, then the inside in u and in v.
    levels: [Vec<f32>; 6],
    /// 2 where a junction needs an inside to be joined to, else 0.
    least_inside: Vec<f32>,
    /// Each piece of a junction: its candidate, its real level, and whether it is its side's first.
    pieces: Vec<(usize, f32, bool)>,
}

pub struct PatchLod {
    measures: Vec<Measure>,
    ground: Ground,
    pub horizon: Horizon,
    in_view: Vec<(u32, f32)>,
    candidates: Candidates,
    morph: bool,
    focal: f32,
    simd: fearless_simd::Level,
}

impl PatchLod {
    pub fn new(scene: &Scene) -> Self {
        Self {
            measures: scene
                .content
                .patches
                .iter()
                .map(|patch| Measure::new(&patch.shape))
                .collect(),
            ground: Ground::new(scene),
            horizon: Horizon::default(),
            in_view: Vec::new(),
            candidates: Candidates::default(),
            morph: false,
            focal: 1.0,
            simd: fearless_simd::Level::fallback(),
        }
    }

    /// Finds the patches in view and their real levels.
    pub fn gather(
        &mut self,
        scene: &Scene,
        viewpoint: &Viewpoint,
        occlusion: bool,
        simd: fearless_simd::Level,
    ) {
        (self.morph, self.focal, self.simd) = (viewpoint.morph, viewpoint.focal, simd);
        self.in_view.clear();
        self.horizon.clear();
        dispatch!(simd, simd => {
            match &viewpoint.frustum {
                Some(frustum) => self.cull(simd, scene, frustum, occlusion.then_some(viewpoint.focal)),
                None => self.in_view.extend((0..self.measures.len() as u32).map(|patch| (patch, 0.0))),
            }
            self.measure(scene, viewpoint);
        });
    }

    /// How many patches in view the horizon hid.
    pub fn occluded(&self) -> usize {
        self.in_view.len() - self.candidates.patches.len()
    }

    #[inline(always)]
    fn cull<S: Simd>(
        &mut self,
        simd: S,
        scene: &Scene,
        frustum: &Frustum,
        occlusion_focal: Option<f32>,
    ) {
        if let Some(focal) =
            occlusion_focal.filter(|_| self.ground.is_under(scene, &self.measures, frustum))
        {
            self.horizon.begin(frustum, focal, &self.ground);
        }
        scene.patch_tree.walk(
            #[inline(always)]
            |bounds| frustum.depth_of(bounds).is_some(),
            #[inline(always)]
            |patch| {
                let hull = Hull::new(simd, &self.measures[patch], frustum.eye);
                if !scene.content.patches[patch].junctions.is_empty() {
                    // Its neighbours' curves may lie just outside its own hull.
                    if let Some(depth) = frustum.depth_of(&scene.content.patches[patch].bounds()) {
                        self.in_view.push((patch as u32, depth as f32));
                        self.horizon.add_unhidden();
                    }
                } else if let Some(depth) = hull.depth_in(frustum) {
                    self.in_view.push((patch as u32, depth));
                    self.horizon.add(hull, self.ground.ridges(patch));
                }
            },
        );
        self.horizon.finish();
    }

    #[inline(always)]
    fn measure(&mut self, scene: &Scene, viewpoint: &Viewpoint) {
        let Candidates { patches, depths, distances, levels, least_inside, pieces } =
            &mut self.candidates;
        patches.clear();
        pieces.clear();
        levels.iter_mut().chain([&mut *depths, distances, least_inside]).for_each(Vec::clear);
        for (index, &(patch, depth)) in self.in_view.iter().enumerate() {
            if self.horizon.hides_added(index) {
                continue;
            }
            let measure = &self.measures[patch as usize];
            let (mut edges, distance) =
                (measure.edges.levels(viewpoint), measure.distance(viewpoint));
            let inside = measure.inner_levels(viewpoint, distance, edges);
            let junctions = &scene.content.patches[patch as usize].junctions;
            for side in Side::ALL.into_iter().filter(|_| !junctions.is_empty()) {
                let Some(junction) = junctions.iter().find(|junction| junction.side == side) else {
                    continue;
                };
                edges[side as usize] = 0.0;
                pieces.extend(junction.pieces.iter().enumerate().map(|(index, piece)| {
                    (patches.len(), Edges::new([piece.curve; 4]).levels(viewpoint)[0], index == 0)
                }));
            }
            patches.push(patch);
            depths.push(depth);
            distances.push(distance);
            least_inside.push(if junctions.is_empty() { 0.0 } else { 2.0 });
            levels
                .iter_mut()
                .zip(edges.into_iter().chain(inside))
                .for_each(|(column, level)| column.push(level));
        }
    }

    pub fn triangles(&self, quality: Quality) -> u64 {
        let Candidates { depths, pieces, .. } = &self.candidates;
        let near_enough = pieces.iter().filter(|(candidate, ..)| depths[*candidate] < quality.far);
        // Each side was already counted as one segment.
        let junctions = near_enough.map(|&(_, level, first)| {
            Level::segments(level * quality.detail, self.morph) as u64 - u64::from(first)
        });
        junctions.sum::<u64>()
            + dispatch!(self.simd, _ => match self.morph {
                true => self.candidates.triangles(quality, true),
                false => self.candidates.triangles(quality, false),
            })
    }

    /// Gives `push` each patch with its distance and triangles, and returns the error in pixels.
    pub fn select(
        &self,
        quality: Quality,
        piece_levels: &mut Vec<Level>,
        mut push: impl FnMut(PatchChoice, f32, u32),
    ) -> f32 {
        let Candidates { patches, depths, distances, levels, least_inside, pieces } =
            &self.candidates;
        let mut pieces =
            pieces.iter().filter(|(candidate, ..)| depths[*candidate] < quality.far).peekable();
        let mut error = 0f32;
        for index in (0..patches.len()).filter(|&index| depths[index] < quality.far) {
            let real = |column: usize| levels[column][index] * quality.detail;
            let inside = [real(4).max(least_inside[index]), real(5).max(least_inside[index])];
            let levels = PatchLevels::new([real(0), real(1), real(2), real(3)], inside, self.morph);
            let choice = PatchChoice {
                patch: patches[index],
                levels,
                first_piece: piece_levels.len() as u32,
            };
            let mut triangles = levels.triangles();
            while let Some(&(_, real, first)) =
                pieces.next_if(|(candidate, ..)| *candidate == index)
            {
                let level = Level::new(real * quality.detail, self.morph);
                piece_levels.push(level);
                triangles += u32::from(level.segments) - u32::from(first);
            }
            let inside =
                levels.inside.map_or([1.0; 2], |[u, v]| match levels.centre < Weight::ONE {
                    true => [1.0 + levels.centre.to_num::<f32>(); 2],
                    false => [u.widest_step().recip(), v.widest_step().recip()],
                });
            let edges = levels.edges.map(|edge| edge.widest_step().recip());
            let metres = self.measures[patches[index] as usize].error(edges, inside);
            error = error.max(metres * self.focal / distances[index]);
            push(choice, distances[index], triangles);
        }
        error
    }
}

impl Candidates {
    /// [`PatchLevels::triangles`] summed over the candidates, in floats and without branches.
    #[inline(always)]
    fn triangles(&self, quality: Quality, morph: bool) -> u64 {
        const NO_FRACTION: f32 = (1 << 23) as f32;
        let count = self.patches.len();
        let (depths, least) = (&self.depths[..count], &self.least_inside[..count]);
        let [top, right, bottom, left, across, down] =
            self.levels.each_ref().map(|column| &column[..count]);
        let mut total = 0u64;
        for index in 0..count {
            let segments = |column: &[f32]| Level::segments(column[index] * quality.detail, morph);
            let edges = segments(top) + segments(right) + segments(bottom) + segments(left);
            let (u, v) = (segments(across), segments(down));
            let gaps = |segments: f32| if segments > 2.0 { segments - 1.0 } else { 1.0 };
            let inner = if u + v + least[index] > 2.0 { 2.0 * gaps(u) * gaps(v) } else { 0.0 };
            let triangles = if depths[index] < quality.far { edges + inner - 2.0 } else { 0.0 };
            total = total.wrapping_add(((triangles + NO_FRACTION).to_bits() & 0xFFFF).into());
        }
        total
    }
}

/// A patch's control points as seen from the eye, one in each lane.
#[derive(Clone, Copy)]
struct Hull<S: Simd>([f32x16<S>; 3]);

impl<S: Simd> Hull<S> {
    #[inline(always)]
    fn new(simd: S, measure: &Measure, eye: DVec3) -> Self {
        let centre = (measure.slab.centre - eye).as_vec3();
        let [x, y, z] = &measure.hull;
        let (x, y, z) = (
            f32x16::load_array_ref(simd, x),
            f32x16::load_array_ref(simd, y),
            f32x16::load_array_ref(simd, z),
        );
        Self([x + centre.x, y + centre.y, z + centre.z])
    }

    #[inline(always)]
    fn along(&self, axis: DVec3) -> f32x16<S> {
        self.0[0] * axis.x as f32 + self.0[1] * axis.y as f32 + self.0[2] * axis.z as f32
    }

    /// The least depth, unless one of the frustum's planes has every point outside it.
    #[inline(always)]
    fn depth_in(&self, frustum: &Frustum) -> Option<f32> {
        // A hair wider than the frame, for rounding here and for snapping later.
        let spread = frustum.spread.as_vec2() * 1.01;
        let (right, up, depth) =
            (self.along(frustum.axes[0]), self.along(frustum.axes[1]), self.along(frustum.axes[2]));
        let (across, high) = (depth * spread.x, depth * spread.y);
        let outside = right.simd_gt(across).all_true()
            | (-right).simd_gt(across).all_true()
            | up.simd_gt(high).all_true()
            | (-up).simd_gt(high).all_true();
        let depth = depth.reduce_min();
        (!outside && depth < frustum.far as f32).then_some(depth)
    }
}
