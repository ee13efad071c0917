//! Bakes a subject, an instance that shades itself: what each corner sees of the sun and the sky.

use crate::{Casters, Exposure, Occluders, Receiver};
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
    pub occluders: &'a Occluders<'a>,
    pub to_sun: DVec3,
    /// Metres above the surface at which rays start, to clear the triangles that cast its shadows.
    pub lift: f64,
}

impl Subject<'_> {
    /// Whether any of its faces has a back with its own light.
    pub fn has_backs(&self) -> bool {
        self.mesh.clusters.iter().any(|it| self.materials[it.material as usize].lights_its_back())
    }

    /// The ramp's coordinates for each wedge, on one `side`: 1 where its normal points, or −1. Rays
    /// are cast from at most about `most` places.
    pub fn wedges(&self, most: usize, side: f64) -> Vec<Vec2> {
        let wedges = &self.mesh.topology.wedges;
        let lit = |normal: DVec3, seen: Vec2| {
            let normal = self.instance.rotation * normal * side;
            let facing = normal.dot(self.to_sun) as f32;
            let sun = if facing > 0.0 { facing * seen.x } else { facing };
            PropLight::coordinates(sun, Exposure::open(normal).sky * seen.y)
        };
        if side < 0.0 && is_dark_inside(self.mesh, self.materials) {
            return vec![Vec2::ZERO; wedges.len()];
        }
        if wedges.len() > most {
            let seen = self.vertices(most, side);
            return wedges
                .iter()
                .map(|it| lit(self.mesh.topology.corner(it).normal, seen[it.vertex as usize]))
                .collect();
        }
        // A charted face's wedges take their light from its chart.
        let mut charted = vec![false; wedges.len()];
        let faces = self.mesh.topology.faces.iter().filter(|face| face.charted);
        faces.flat_map(|face| face.corners).for_each(|wedge| charted[wedge as usize] = true);
        let light = wedges.par_iter().zip(charted).map(|(wedge, charted)| {
            let Corner { position, normal, .. } = *self.mesh.topology.corner(wedge);
            match charted
                || side < 0.0 && !self.materials[wedge.material() as usize].lights_its_back()
            {
                true => Vec2::ZERO,
                false => lit(normal, self.look(position, normal * side)),
            }
        });
        light.collect()
    }

    /// [`Subject::look`] for each vertex. Only those of a coarse level cast rays: the others start
    /// as their parents, and are then smoothed among their neighbours.
    fn vertices(&self, most: usize, side: f64) -> Vec<Vec2> {
        let (topology, tree) = (&self.mesh.topology, &self.mesh.progressive);
        let error = self.mesh.error_at(2 * most);
        let mut normals = vec![DVec3::ZERO; topology.positions.len()];
        for wedge in &topology.wedges {
            let (normal, own) =
                (&mut normals[wedge.vertex as usize], topology.corner(wedge).normal);
            // Skip a normal that opposes the sum, since faces back to back would cancel.
            *normal += own * if normal.dot(own) < -0.9 { 0.0 } else { 1.0 };
        }
        // For each vertex, the one of the model's own that stands for it at the coarse level.
        let stand_ins = Vec::from_iter((0..normals.len() as u32).map(|mut vertex| {
            while tree.errors[vertex as usize] <= error {
                vertex = tree.parents[vertex as usize];
            }
            tree.origin(topology, vertex) as usize
        }));
        let mut is_coarse = vec![false; normals.len()];
        stand_ins.iter().for_each(|&vertex| is_coarse[vertex] = true);
        let is_coarse = |vertex: usize| is_coarse[vertex];
        let looks = normals.par_iter().zip(&topology.positions).enumerate().map(
            |(vertex, (normal, &position))| {
                if is_coarse(vertex) {
                    self.look(position, normal.normalize_or(DVec3::Y) * side)
                } else {
                    Vec2::ZERO
                }
            },
        );
        let (looks, faces): (Vec<Vec2>, _) = (looks.collect(), topology.vertices());
        let mut seen = Vec::from_iter(stand_ins.iter().map(|&vertex| looks[vertex]));
        for _ in 0..(seen.len() / most).isqrt().clamp(1, 8) {
            let mut sums = vec![Vec3::ZERO; seen.len()];
            for vertices in &faces {
                let sum: Vec2 = vertices.iter().map(|&vertex| seen[vertex as usize]).sum();
                vertices.iter().for_each(|&vertex| sums[vertex as usize] += sum.extend(3.0));
            }
            for (vertex, sum) in sums.into_iter().enumerate().filter(|it| !is_coarse(it.0)) {
                seen[vertex] = sum.truncate() / sum.z;
            }
        }
        seen
    }

    /// The open share of the sun and of the sky, at a point of the model.
    fn look(&self, position: DVec3, normal: DVec3) -> Vec2 {
        // One spacing for all, so that wedges at one vertex agree.
        let across = self.mesh.bounds().size().length() * self.instance.scale;
        let spacing = across / (self.mesh.face_count() as f64).sqrt().max(128.0);
        let (position, normal) =
            (self.transform.transform_point3(position), self.instance.rotation * normal);
        let at = Receiver {
            position: position + normal * self.lift.max(0.2 * spacing),
            normal,
            spacing,
        };
        let sun = if at.normal.dot(self.to_sun) > -0.5 {
            self.occluders.sun(&at, Casters::All)
        } else {
            0.0
        };
        Vec2::new(sun, self.openness(&at))
    }

    /// The unoccluded fraction of the sky that the surface faces.
    pub fn openness(&self, at: &Receiver) -> f32 {
        self.occluders.sky(at, Casters::All) / Exposure::open(at.normal).sky.max(1e-6)
    }
}

/// Whether no light can reach a model's backs, so that they need no rays.
pub fn is_dark_inside(mesh: &CurvedMesh, materials: &[Material]) -> bool {
    mesh.is_solid
        && mesh.clusters.iter().all(|it| materials[it.material as usize].opacity == Opacity::Opaque)
}
