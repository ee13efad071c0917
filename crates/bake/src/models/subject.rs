//! Bakes a subject, an instance that shades itself: what each corner sees of the sun and the sky.

use crate::{Casters, Exposure, Occluders, Receiver};
use glam::{DAffine3, DVec3, Vec2, Vec3};
use piste_scene::model::CurvedMesh;
use piste_scene::scene::{Material, PropLight, StaticInstance};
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
    /// The ramp's coordinates for each wedge. Rays are cast from at most about `most` places.
    pub fn wedges(&self, most: usize) -> Vec<Vec2> {
        let wedges = &self.mesh.topology.wedges;
        let lit = |normal: DVec3, seen: Vec3| {
            let normal = self.instance.rotation * if seen.z < 0.0 { -normal } else { normal };
            let facing = normal.dot(self.to_sun) as f32;
            let sun = if facing > 0.0 { facing * seen.x } else { facing };
            PropLight::coordinates(sun, Exposure::open(normal).sky * seen.y)
        };
        if wedges.len() > most {
            let seen = self.vertices(most);
            return wedges
                .iter()
                .map(|it| lit(it.corner.normal, seen[it.vertex as usize]))
                .collect();
        }
        // A charted face's wedges take their light from its chart.
        let mut charted = vec![false; wedges.len()];
        let faces = self.mesh.topology.faces.iter().filter(|face| face.charted);
        faces.flat_map(|face| face.corners).for_each(|wedge| charted[wedge as usize] = true);
        let light = wedges.par_iter().zip(charted).map(|(wedge, charted)| {
            let (corner, two_sided) =
                (wedge.corner, self.materials[wedge.material as usize].two_sided);
            if charted {
                Vec2::ZERO
            } else {
                lit(corner.normal, self.look(corner.position, corner.normal, two_sided))
            }
        });
        light.collect()
    }

    /// [`Subject::look`] for each vertex. Only those of a coarse level cast rays: the others start
    /// as their parents, and are then smoothed among their neighbours.
    fn vertices(&self, most: usize) -> Vec<Vec3> {
        let (topology, tree) = (&self.mesh.topology, &self.mesh.progressive);
        let error = self.mesh.error_at(2 * most);
        let mut sides = vec![(DVec3::ZERO, false); topology.positions.len()];
        for wedge in &topology.wedges {
            let (normal, two_sided) = &mut sides[wedge.vertex as usize];
            // Skip a normal that opposes the sum, since faces back to back would cancel.
            *normal += wedge.corner.normal
                * if normal.dot(wedge.corner.normal) < -0.9 { 0.0 } else { 1.0 };
            *two_sided |= self.materials[wedge.material as usize].two_sided;
        }
        // For each vertex, the one of the model's own that stands for it at the coarse level.
        let stand_ins = Vec::from_iter((0..sides.len() as u32).map(|mut vertex| {
            while tree.errors[vertex as usize] <= error {
                vertex = tree.parents[vertex as usize];
            }
            tree.origin(topology, vertex) as usize
        }));
        let mut is_coarse = vec![false; sides.len()];
        stand_ins.iter().for_each(|&vertex| is_coarse[vertex] = true);
        let is_coarse = |vertex: usize| is_coarse[vertex];
        let looks = sides.par_iter().zip(&topology.positions).enumerate().map(
            |(vertex, (side, &position))| {
                if is_coarse(vertex) {
                    self.look(position, side.0.normalize_or(DVec3::Y), side.1)
                } else {
                    Vec3::ZERO
                }
            },
        );
        let (looks, faces): (Vec<Vec3>, _) = (looks.collect(), topology.vertices());
        let mut seen = Vec::from_iter(stand_ins.iter().map(|&vertex| looks[vertex]));
        for _ in 0..(seen.len() / most).isqrt().clamp(1, 8) {
            let mut sums = vec![Vec3::ZERO.extend(0.0); seen.len()];
            for vertices in &faces {
                let sum: Vec3 = vertices.iter().map(|&vertex| seen[vertex as usize]).sum();
                vertices.iter().for_each(|&vertex| sums[vertex as usize] += sum.extend(3.0));
            }
            for (vertex, sum) in sums.into_iter().enumerate().filter(|it| !is_coarse(it.0)) {
                seen[vertex] = sum.truncate() / sum.w;
            }
        }
        seen
    }

    /// For a point of the model: the share of the sun and of the sky that is open, and 1 if that
    /// is on its front or −1 if on its back.
    fn look(&self, position: DVec3, normal: DVec3, two_sided: bool) -> Vec3 {
        // One spacing for all, so that wedges at one vertex agree.
        let across = self.mesh.bounds().size().length() * self.instance.scale;
        let spacing = across / (self.mesh.face_count() as f64).sqrt().max(128.0);
        let (position, normal) =
            (self.transform.transform_point3(position), self.instance.rotation * normal);
        let side = |sign: f32| {
            let normal = normal * f64::from(sign);
            let at = Receiver {
                position: position + normal * self.lift.max(0.2 * spacing),
                normal,
                spacing,
            };
            (at, self.openness(&at), sign)
        };
        let front = side(1.0);
        let (at, sky, sign) =
            if front.1 == 0.0 && may_be_inside_out(two_sided, normal) { side(-1.0) } else { front };
        let sun = if at.normal.dot(self.to_sun) > -0.5 {
            self.occluders.sun(&at, Casters::All)
        } else {
            0.0
        };
        Vec3::new(sun, sky, sign)
    }

    /// The unoccluded fraction of the sky that the surface faces.
    pub fn openness(&self, at: &Receiver) -> f32 {
        self.occluders.sky(at, Casters::All) / Exposure::open(at.normal).sky.max(1e-6)
    }
}

/// Whether a face that sees no sky may be wound inside out. An underside sees none anyway.
pub fn may_be_inside_out(two_sided: bool, normal: DVec3) -> bool {
    two_sided && normal.y > -0.9
}
