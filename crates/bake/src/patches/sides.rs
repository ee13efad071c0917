//! Decides which side of each patch to light.
//!
//! Files wind their patches either way. Joined patches make a sheet with two sides, and the whole
//! sheet is lit on the side that sees more sky, so a pot's underside is lit outside like the rest.

use super::seams::Seams;
use crate::facets::Facets;
use crate::{Casters, Exposure, Occluders, Tracer};
use piste_scene::scene::{LightSource, Scene, SurfacePatch};
use rayon::prelude::*;

/// For each patch, whether its back is the lit side.
pub fn lit_from_behind(scene: &Scene, seams: &Seams, occluders: &Occluders) -> Vec<bool> {
    let content = &scene.content;
    let free = |patch: &SurfacePatch| {
        matches!(patch.light, LightSource::Own { .. })
            && content.materials[patch.material as usize].two_sided
    };
    let mut unseen: Vec<_> = content.patches.iter().map(free).collect();
    let mut links = vec![Vec::new(); unseen.len()];
    for spans in &seams.edges {
        if let [first, second] = spans[..] {
            // Neighbours that are wound alike walk their seam in opposite directions.
            let flips = first.runs_forwards() == second.runs_forwards();
            links[first.patch].push((second.patch, flips));
            links[second.patch].push((first.patch, flips));
        }
    }
    let voters = Vec::from_iter(content.patches.iter().filter(|patch| free(patch)));
    let allowance = occluders.ground_allowance(0) / 4 + 2000 * voters.len() as u64;
    let tracer = Tracer::within(occluders, allowance, voters.len(), |tracer, index| {
        front_advantage(scene, voters[index], &tracer);
        1.0
    });
    let mut backs = vec![false; unseen.len()];
    for start in 0..unseen.len() {
        let sheet = sheet(start, &links, &mut unseen);
        // A vote of a few hundred patches is enough for a sheet of any size.
        let voters = sheet.par_iter().step_by(sheet.len() / 256 + 1).map(|&(patch, flipped)| {
            front_advantage(scene, &content.patches[patch], &tracer)
                * if flipped { -1.0 } else { 1.0 }
        });
        let behind = voters.collect::<Vec<_>>().iter().sum::<f64>() < 0.0;
        sheet.iter().for_each(|&(patch, flipped)| backs[patch] = flipped != behind);
    }
    backs
}

/// The unseen patches that are joined to `start`, and whether each is wound the other way.
fn sheet(start: usize, links: &[Vec<(usize, bool)>], unseen: &mut [bool]) -> Vec<(usize, bool)> {
    let (mut sheet, mut waiting) = (Vec::new(), vec![(start, false)]);
    while let Some((patch, flipped)) = waiting.pop() {
        if std::mem::take(&mut unseen[patch]) {
            sheet.push((patch, flipped));
            waiting.extend(links[patch].iter().map(|&(next, flips)| (next, flipped != flips)));
        }
    }
    sheet
}

/// How much more sky the front sees than the back, times the area. The sun settles a near tie.
fn front_advantage(scene: &Scene, patch: &SurfacePatch, tracer: &Tracer) -> f64 {
    let (shape, to_sun) = (&patch.shape, scene.content.sun.direction());
    let facets = Facets::of_patch(shape, Facets::finest(scene.content.patches.len()));
    let lift = facets.stray(shape) + tracer.occluders.precision();
    let places = [[0.25, 0.25], [0.75, 0.25], [0.25, 0.75], [0.75, 0.75]].into_iter().enumerate();
    let advantages = places.map(|(share, [u, v])| {
        let [front, back] = [shape.normal(u, v), -shape.normal(u, v)].map(|normal| {
            let position = facets.point(u, v) + normal * lift;
            let sky =
                Exposure::open(normal).sky * tracer.gather(position, normal, share, 5).openness();
            let lit = !tracer.blocked(position, to_sun, Casters::All);
            f64::from(sky) + if lit { 0.25 * normal.dot(to_sun).max(0.0) } else { 0.0 }
        });
        let [by_u, by_v] = shape.tangents(u, v);
        (front - back) * by_u.cross(by_v).length()
    });
    advantages.sum()
}
