//! Bakes a subject, an instance that shades itself: what each corner sees of the sun and the sky.

use crate::{Casters, Exposure, Receiver, Tracer};
use glam::{DAffine3, DVec3, Vec2, Vec3};
use piste_scene::model::{Corner, CurvedMesh};
use piste_scene::scene::{Material, PropLight, StaticInstance};
use piste_scene::texture::Opacity;
use rayon::prelude::*;

pub struct Subject<'a> {
    pub instance: &'a StaticInstance,
    pub transform: DAffine3,
    pub mesh: &'a CurvedMesh,
    pub materials: &'a [Material],
    pub to_sun: DVec3,
    /// Metres above the surface at which rays start, to clear the triangles that cast its shadows.
    pub lift: f64,
}

/// The places from which one side of a subject casts rays.
pub struct Side {
    /// 1 where its normals point, or −1.
    sign: f64,
    /// Each with its wedge, or with its vertex if there are `stand_ins`.
    pub receivers: Vec<(u32, Receiver)>,
    /// If only a coarse level casts rays: for each vertex, the one that stands for it there.
    stand_ins: Option<Vec<u32>>,
    /// How often the vertices that cast no rays are smoothed among their neighbours.
    passes: usize,
}

impl Subject<'_> {
    /// Whether any of its faces has a back with its own light.
    pub fn has_backs(&self) -> bool {
        self.mesh.clusters.iter().any(|it| self.materials[it.material as usize].lights_its_back())
    }

    /// The front for a `sign` of 1, or the back for −1, with at most about `most` receivers.
    pub fn side(&self, most: usize, sign: f64) -> Side {
        let topology = &self.mesh.topology;
        let bare = Side { sign, receivers: Vec::new(), stand_ins: None, passes: 0 };
        if sign < 0.0 && is_dark_inside(self.mesh, self.materials) {
            return bare;
        }
        if topology.wedges.len() > most {
            return self.coarse_side(most, sign);
        }
        // A charted face's wedges take their light from its chart.
        let mut charted = vec![false; topology.wedges.len()];
        let faces = topology.faces.iter().filter(|face| face.charted);
        faces.flat_map(|face| face.corners).for_each(|wedge| charted[wedge as usize] = true);
        let lit = (0..).zip(&topology.wedges).filter(|&(index, wedge)| {
            !charted[index as usize]
                && (sign > 0.0 || self.materials[wedge.material() as usize].lights_its_back())
        });
        let receivers = lit.map(|(index, wedge)| {
            let Corner { position, normal, .. } = *topology.corner(wedge);
            (index, self.receiver(position, normal * sign))
        });
        Side { receivers: receivers.collect(), ..bare }
    }

    fn coarse_side(&self, most: usize, sign: f64) -> Side {
        let (topology, tree) = (&self.mesh.topology, &self.mesh.progressive);
        let error = self.mesh.error_at(2 * most);
        let mut normals = vec![DVec3::ZERO; topology.positions.len()];
        for wedge in &topology.wedges {
            let (normal, own) =
                (&mut normals[wedge.vertex as usize], topology.corner(wedge).normal);
            // Skip a normal that opposes the sum, since faces back to back would cancel.
            *normal += own * if normal.dot(own) < -0.9 { 0.0 } else { 1.0 };
        }
        let stand_ins = Vec::from_iter((0..normals.len() as u32).map(|mut vertex| {
            while tree.errors[vertex as usize] <= error {
                vertex = tree.parents[vertex as usize];
            }
            tree.origin(topology, vertex)
        }));
        let mut is_coarse = vec![false; normals.len()];
        stand_ins.iter().for_each(|&vertex| is_coarse[vertex as usize] = true);
        let receivers = (0..normals.len()).filter(|&vertex| is_coarse[vertex]).map(|vertex| {
            let normal = normals[vertex].normalize_or(DVec3::Y) * sign;
            (vertex as u32, self.receiver(topology.positions[vertex], normal))
        });
        let passes = (normals.len() / most).isqrt().clamp(1, 8);
        Side { sign, receivers: receivers.collect(), stand_ins: Some(stand_ins), passes }
    }

    /// The ramp's coordinates for each wedge of a side.
    pub fn light(&self, side: &Side, [for_sun, for_sky]: [Tracer; 2]) -> Vec<Vec2> {
        let wedges = &self.mesh.topology.wedges;
        let lit = |wedge, seen: Vec2| {
            let normal =
                self.instance.rotation * self.mesh.topology.corner(wedge).normal * side.sign;
            let facing = normal.dot(self.to_sun) as f32;
            let sun = if facing > 0.0 { facing * seen.x } else { facing };
            PropLight::coordinates(sun, Exposure::open(normal).sky * seen.y)
        };
        let looks = side.receivers.par_iter().map(|(index, at)| {
            (*index as usize, Vec2::new(sun(at, &for_sun), for_sky.openness(at, Casters::All)))
        });
        let looks = Vec::from_par_iter(looks);
        if let Some(stand_ins) = &side.stand_ins {
            let seen = self.spread(&looks, stand_ins, side.passes);
            return wedges.iter().map(|it| lit(it, seen[it.vertex as usize])).collect();
        }
        let mut light = vec![Vec2::ZERO; wedges.len()];
        looks.into_iter().for_each(|(at, seen)| light[at] = lit(&wedges[at], seen));
        light
    }

    /// What each vertex sees of the sun and the sky. Those that cast no rays start as their stand-ins,
    /// and are then smoothed among their neighbours.
    fn spread(&self, looks: &[(usize, Vec2)], stand_ins: &[u32], passes: usize) -> Vec<Vec2> {
        let (mut known, faces) = (vec![None; stand_ins.len()], self.mesh.topology.vertices());
        looks.iter().for_each(|&(vertex, seen)| known[vertex] = Some(seen));
        let seen = stand_ins.iter().map(|&vertex| known[vertex as usize].unwrap_or_default());
        let mut seen = Vec::from_iter(seen);
        for _ in 0..passes {
            let mut sums = vec![Vec3::ZERO; seen.len()];
            for vertices in &faces {
                let sum: Vec2 = vertices.iter().map(|&vertex| seen[vertex as usize]).sum();
                vertices.iter().for_each(|&vertex| sums[vertex as usize] += sum.extend(3.0));
            }
            for (vertex, sum) in sums.into_iter().enumerate().filter(|it| known[it.0].is_none()) {
                seen[vertex] = sum.truncate() / sum.z;
            }
        }
        seen
    }

    /// Where the rays of a point of the model start.
    fn receiver(&self, position: DVec3, normal: DVec3) -> Receiver {
        // One spacing for all, so that wedges at one vertex agree.
        let across = self.mesh.bounds().size().length() * self.instance.scale;
        let spacing = across / (self.mesh.face_count() as f64).sqrt().max(128.0);
        let (position, normal) =
            (self.transform.transform_point3(position), self.instance.rotation * normal);
        Receiver { position: position + normal * self.lift.max(0.2 * spacing), normal, spacing }
    }
}

/// The open share of the sun at a corner. One that faces a little away from it still needs that,
/// since its neighbours may take its value.
pub fn sun(at: &Receiver, tracer: &Tracer) -> f32 {
    if at.normal.dot(tracer.occluders.light.to_sun) > -0.5 { tracer.sun(at) } else { 0.0 }
}

/// Whether no light can reach a model's backs, so that they need no rays.
pub fn is_dark_inside(mesh: &CurvedMesh, materials: &[Material]) -> bool {
    mesh.is_solid
        && mesh.clusters.iter().all(|it| materials[it.material as usize].opacity == Opacity::Opaque)
}
