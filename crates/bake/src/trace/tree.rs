//! A 16-wide BVH over bundles of triangles.
//!
//! Every node but the last of each level is full, so child indices are implicit.

use super::boxes::{Corners, EMPTY, FAR, around, around_points, arranged, chain, links_wanted};
use super::bundle::{Bundle, lanes};
use super::{Area, Beam, Group, LANES, RayHit, Steps, load, vectors};
use fearless_simd::{Level, dispatch, prelude::*};
use glam::Vec3;
use piste_scene::lanes::Floats;
use rayon::prelude::*;
use std::array::from_fn;

/// The most levels that a tree has: enough for 2³² leaves.
const MAX_LEVELS: usize = 8;
/// The most leaves that are added for chains of boxes, in all.
const MAX_EXTRA_LEAVES: usize = 32_768;
/// A beam that takes more steps is wider than the triangles in it, so its rays go on singly.
const MAX_BEAM_STEPS: u32 = 1024;

pub struct WideBvh {
    /// From the root down. The children of the last level are the leaves.
    levels: Vec<Vec<WideNode>>,
    /// Each leaf's bundle.
    leaves: Vec<u32>,
    bundles: Vec<Bundle>,
    simd: Level,
}

/// The bundles that have a triangle in a beam, unless there are more than it holds.
#[derive(Default)]
struct Touched {
    bundles: [u32; 32],
    count: usize,
}

/// The children's boxes: for each axis the low sides and the high sides.
#[repr(align(64))]
struct WideNode([[[f32; LANES]; 2]; 3]);

/// A beam, prepared for slab tests against AABBs.
struct Probe {
    /// For each axis, whether a box is entered on its high side.
    backwards: [bool; 3],
    /// The corners of the origins' AABB that enter a box first, and that leave it last.
    first: Vec3,
    last: Vec3,
    inv_direction: Vec3,
    reach: f32,
}

impl WideBvh {
    pub fn new(groups: &[Group]) -> Self {
        let parts = groups.iter().flat_map(|group| (0..group.bundles()).map(move |at| (group, at)));
        let (parts, room) = (Vec::from_iter(parts), [[Vec3::ZERO; 3]; LANES]);
        let made = parts.par_iter().map_with(room, |room, &(group, at)| {
            let triangles = group.triangles(at, room);
            let whole = around_points(triangles.as_flattened());
            (group.bundle(at, triangles), (whole, links_wanted(triangles, whole) - 1))
        });
        let (bundles, wanted): (Vec<_>, Vec<_>) = made.unzip();
        let all_extra = wanted.iter().map(|it| it.1).sum::<usize>().max(MAX_EXTRA_LEAVES);
        let (mut leaves, mut room) = (Vec::new(), room);
        for (index, ((whole, extra), (group, at))) in (0..).zip(wanted.into_iter().zip(parts)) {
            match extra * MAX_EXTRA_LEAVES / all_extra {
                0 => leaves.push((whole, index)),
                extra => {
                    let links = chain(group.triangles(at, &mut room), extra + 1);
                    leaves.extend(links.into_iter().map(|link| (link, index)));
                }
            }
        }
        let order = arranged(leaves.iter().map(|([low, high], _)| *low + *high), LANES);
        let (mut boxes, leaves): (Vec<_>, _) = order.into_iter().map(|at| leaves[at]).unzip();
        let mut levels = Vec::new();
        while boxes.len() > usize::from(!levels.is_empty()) {
            levels.insert(0, boxes.chunks(LANES).map(WideNode::new).collect());
            boxes = boxes.chunks(LANES).map(|boxes| around(boxes.iter().copied())).collect();
        }
        Self { levels, leaves, bundles, simd: Level::new() }
    }

    /// About how many triangles it holds.
    pub fn size(&self) -> usize {
        self.bundles.len() * LANES
    }

    /// Whether the ray hits anything.
    #[inline(always)]
    pub fn blocks(&self, origin: Vec3, direction: Vec3, steps: &mut Steps) -> bool {
        self.blocks_within([origin, direction], FAR, steps)
    }

    pub fn blocks_within(&self, ray: [Vec3; 2], reach: f32, steps: &mut Steps) -> bool {
        let (mut blocked, distances) = (false, &mut [0.0; LANES]);
        dispatch!(self.simd, simd => self.walk(
            simd,
            &Probe { reach, ..Probe::new(ray[0], Vec3::ZERO, ray[1]) },
            steps,
            #[inline(always)]
            |bundle, steps| {
                for lane in lanes(self.bundles[bundle].hits(simd, ray, distances, steps)) {
                    blocked |= distances[lane] < reach;
                }
                (!blocked).then_some(reach)
            },
        ));
        blocked
    }

    /// A bit for each of the beam's 16 rays that hits anything.
    pub fn shade(&self, beam: &Beam, steps: &mut Steps) -> u16 {
        self.shade_and_list(beam, steps).0
    }

    /// Sets the bits of [`Self::shade`] for each of the `parts` that make up a beam. They are asked
    /// for only if its own rays disagree, and then search only what it touched. Each beam may take
    /// `patience` steps.
    pub fn shade_parts<'a>(
        &self,
        whole: &Beam,
        parts: impl FnOnce() -> &'a [Area],
        shaded: &mut [u16],
        patience: u32,
    ) {
        match self.shade_and_list(whole, &mut Steps::at_most(patience)) {
            (0, _) => {}
            (u16::MAX, _) => shaded.fill(u16::MAX),
            (_, touched) => {
                for (shaded, &from) in shaded.iter_mut().zip(parts()) {
                    let (beam, steps) = (Beam { from, ..*whole }, &mut Steps::at_most(patience));
                    match touched.bundles.get(..touched.count) {
                        Some(bundles) => self.shade_by(bundles, &beam, shaded, steps),
                        None => *shaded |= self.shade(&beam, steps),
                    }
                }
            }
        }
    }

    fn shade_by(&self, bundles: &[u32], beam: &Beam, shaded: &mut u16, steps: &mut Steps) {
        dispatch!(self.simd, simd => for &bundle in bundles {
            if *shaded == u16::MAX || steps.are_spent() {
                break;
            }
            self.bundles[bundle as usize].shade(simd, beam, shaded, steps);
        });
    }

    fn shade_and_list(&self, beam: &Beam, steps: &mut Steps) -> (u16, Touched) {
        let (Area { centre, arms }, last_step) = (beam.from, steps.taken + MAX_BEAM_STEPS);
        let (mut shaded, mut touched, mut is_too_wide) = (0, Touched::default(), false);
        dispatch!(self.simd, simd => self.walk(
            simd,
            &Probe::new(centre, arms[0].abs() + arms[1].abs(), beam.direction),
            steps,
            #[inline(always)]
            |bundle, steps| {
                if self.bundles[bundle].shade(simd, beam, &mut shaded, steps) {
                    touched.bundles[touched.count % touched.bundles.len()] = bundle as u32;
                    touched.count += 1;
                }
                is_too_wide = steps.taken > last_step;
                (shaded != u16::MAX && !is_too_wide).then_some(FAR)
            },
        ));
        if is_too_wide {
            touched.count = usize::MAX;
            for ray in lanes((!shaded).into()) {
                shaded |=
                    u16::from(self.blocks(beam.from.origin(ray), beam.direction, steps)) << ray;
            }
        }
        (shaded, touched)
    }

    /// The ray's first hit, if that is within `reach`.
    pub fn hit(&self, ray: [Vec3; 2], reach: f32, steps: &mut Steps) -> Option<RayHit> {
        let (mut nearest, mut reach) = (None, reach.min(FAR));
        dispatch!(self.simd, simd => self.walk(
            simd,
            &Probe { reach, ..Probe::new(ray[0], Vec3::ZERO, ray[1]) },
            steps,
            #[inline(always)]
            |bundle, steps| {
                let distances = &mut [0.0; LANES];
                for lane in lanes(self.bundles[bundle].hits(simd, ray, distances, steps)) {
                    if distances[lane] < reach {
                        (reach, nearest) = (distances[lane], Some((bundle, lane)));
                    }
                }
                Some(reach)
            },
        ));
        nearest.map(|(bundle, lane)| self.bundles[bundle].hit(lane, reach))
    }

    /// Visits the bundles that the probe may touch, until its steps are spent. `visit` returns the new
    /// reach, or `None` to stop.
    #[inline(always)]
    fn walk<S: Simd>(
        &self,
        simd: S,
        probe: &Probe,
        steps: &mut Steps,
        mut visit: impl FnMut(usize, &mut Steps) -> Option<f32>,
    ) {
        let Some(root) = self.levels.first() else { return };
        let mut waiting = [0; MAX_LEVELS];
        let (mut depth, mut node, mut reach) = (0, 0, probe.reach);
        let mut children = root[0].touched(simd, probe, reach);
        while !steps.are_spent() {
            while children == 0 {
                if depth == 0 {
                    return;
                }
                (depth, node) = (depth - 1, node / LANES);
                children = waiting[depth];
            }
            let child = node * LANES + children.trailing_zeros() as usize;
            children &= children - 1;
            if let Some(level) = self.levels.get(depth + 1) {
                waiting[depth] = children;
                (depth, node) = (depth + 1, child);
                children = level[node].touched(simd, probe, reach);
                steps.taken += 1;
            } else {
                let Some(left) = visit(self.leaves[child] as usize, steps) else { return };
                reach = left;
            }
        }
    }
}

impl WideNode {
    fn new(boxes: &[Corners]) -> Self {
        Self(from_fn(|axis| {
            from_fn(|side| from_fn(|lane| boxes.get(lane).unwrap_or(&EMPTY)[side][axis]))
        }))
    }

    #[inline(always)]
    fn touched<S: Simd>(&self, simd: S, probe: &Probe, reach: f32) -> u64 {
        let mut touched = 0;
        for first in vectors::<S>() {
            let [x, y, z] = [
                self.slab(simd, probe, 0, first),
                self.slab(simd, probe, 1, first),
                self.slab(simd, probe, 2, first),
            ];
            let entry = x[0].at_least(y[0]).at_least(z[0].at_least(0.0));
            let exit = x[1].at_most(y[1]).at_most(z[1].at_most(reach));
            touched |= entry.simd_le(exit).to_bitmask() << first;
        }
        touched
    }

    /// Where the probe enters and leaves a vector of boxes, along one axis.
    #[inline(always)]
    fn slab<S: Simd>(&self, simd: S, probe: &Probe, axis: usize, first: usize) -> [S::f32s; 2] {
        let near = load(simd, &self.0[axis][usize::from(probe.backwards[axis])], first);
        let far = load(simd, &self.0[axis][usize::from(!probe.backwards[axis])], first);
        let scale = probe.inv_direction[axis];
        [(near - probe.first[axis]) * scale, (far - probe.last[axis]) * scale]
    }
}

impl Probe {
    #[inline(always)]
    fn new(centre: Vec3, half_size: Vec3, direction: Vec3) -> Self {
        // A little wider, so that rounding cannot lose a box that is flat.
        let ahead = (half_size + 1e-7).copysign(direction);
        Self {
            backwards: [
                direction.x.is_sign_negative(),
                direction.y.is_sign_negative(),
                direction.z.is_sign_negative(),
            ],
            first: centre + ahead,
            last: centre - ahead,
            inv_direction: direction.abs().max(Vec3::splat(1e-12)).recip().copysign(direction),
            reach: FAR,
        }
    }
}
