//! A scene in; the triangles that cast its props' shadows, and the props' own light, out.

use super::{Casters, Exposure, Light, Occluders, Receiver};
use crate::bezier::{Aabb, Ray};
use crate::model::{Cluster, CurvedMesh};
use crate::scene::{Paint, PropLight, Scene, StaticInstance};
use crate::texture::{Atlas, Image, Wrap};
use glam::{DVec3, Vec2, Vec3};
use rayon::prelude::*;

/// A model's shadow casters are tessellated only while all its instances fit in so many triangles.
const CASTERS_A_MODEL: usize = 20_000;

/// The cells of the two lightmaps that all props share: the ramp, and the fade of blob shadows.
pub const SHARED_CELLS: [usize; 2] = [64, 16];

/// Every instance's triangles, in world coordinates.
pub fn casters(scene: &Scene) -> Vec<[DVec3; 3]> {
    let triangles = |(mesh, uses): (&CurvedMesh, usize)| {
        let room = CASTERS_A_MODEL / (mesh.facets.len() * uses).max(1);
        mesh.triangles(room.isqrt().clamp(1, 4))
    };
    let models: Vec<_> = scene.props.shapes.iter().zip(uses(scene)).map(triangles).collect();
    let placed = scene.content.instances.iter().flat_map(|instance| {
        let transform = instance.transform();
        let triangles = models[instance.model as usize].iter();
        triangles.map(move |corners| corners.map(|corner| transform.transform_point3(corner)))
    });
    placed.collect()
}

/// Lights every instance, and adds the images that they share to the atlas.
pub fn light(scene: &Scene, occluders: &Occluders, atlas: &mut Atlas) -> PropLight {
    let (light, uses) = (Light::new(&scene.content), uses(scene));
    let mut corners = vec![Vec::new(); uses.len()];
    for instance in &scene.content.instances {
        if !instance.optional && uses[instance.model as usize] == 1 {
            let subject = Subject { scene, occluders, instance, to_sun: light.to_sun };
            corners[instance.model as usize] = subject.corners();
        }
    }
    let places = scene.content.instances.par_iter().zip(&scene.props.boxes);
    let seen = |(instance, bounds)| exposure(instance, bounds, occluders, light.to_sun);
    PropLight {
        ramp: atlas.add(&ramp(&light, occluders.ground_light())),
        shade: atlas.add(&shade()),
        instances: places.map(seen).collect(),
        corners,
    }
}

/// How many instances each model has.
fn uses(scene: &Scene) -> Vec<usize> {
    let mut uses = vec![0; scene.content.models.len()];
    scene.content.instances.iter().for_each(|instance| uses[instance.model as usize] += 1);
    uses
}

fn ramp(light: &Light, ground_light: Vec3) -> Image {
    const CELLS: usize = SHARED_CELLS[0];
    let white = Paint::plain(light.to_sun);
    Image::from_fn(CELLS, Wrap::Clamp, |column, row| {
        let [s, sky] = [column, row].map(|texel| texel as f32 / CELLS as f32);
        // Bounce peaks for a wall (sky = ½). With less sky than that, other things block the
        // ground.
        let bounce = ground_light * (1.0 - (2.0 * sky - 1.0).abs());
        light.texel(Exposure { sun: (2.0 * s - 1.0).max(0.0), sky, bounce }, &white)
    })
}

fn shade() -> Image {
    const CELLS: usize = SHARED_CELLS[1];
    Image::from_fn(CELLS, Wrap::Clamp, |column, _| [128, 128, 128, (128 * column / CELLS) as u8])
}

/// How much of the sun and of the sky reach an instance's box.
fn exposure(
    instance: &StaticInstance,
    bounds: &Aabb,
    occluders: &Occluders,
    to_sun: DVec3,
) -> Vec2 {
    // What lies below an instance's position is usually buried.
    let (foot, top) = (instance.position.y.clamp(bounds.min.y, bounds.max.y), bounds.max.y);
    let open = |height: f64, direction: DVec3| {
        // Rays start where they leave the box, so that the instance does not hide them itself.
        let inside = bounds.centre().with_y(foot + (top - foot) * height);
        let outside = inside + direction * bounds.size().length();
        let back = Ray { origin: outside, direction: -direction };
        let exit = back.enters(bounds, bounds.size().length() * 1e-3, f64::INFINITY);
        f32::from(!occluders.blocked(back.at(exit.unwrap_or(0.0)), direction, Casters::All))
    };
    let sun: f32 = [0.3, 0.5, 0.7, 0.9].map(|height| open(height, to_sun)).iter().sum();
    let around = [DVec3::X, DVec3::Z, DVec3::NEG_X, DVec3::NEG_Z];
    let sky: f32 = around.map(|out| open(0.7, out * 0.6 + DVec3::Y * 0.8)).iter().sum();
    Vec2::new(sun / 4.0, (sky + 4.0) / 8.0)
}

/// An instance with per-vertex shadow and ambient occlusion.
struct Subject<'a> {
    scene: &'a Scene,
    occluders: &'a Occluders<'a>,
    instance: &'a StaticInstance,
    to_sun: DVec3,
}

impl Subject<'_> {
    fn corners(&self) -> Vec<Vec2> {
        let mesh = &self.scene.props.shapes[self.instance.model as usize];
        let transform = self.instance.transform();
        // One spacing for all, so that clusters agree on the corners that they share.
        let across = mesh.bounds().size().length() * self.instance.scale;
        let spacing = across / (mesh.facets.len() as f64).sqrt().max(32.0);
        let of_cluster = |cluster: &Cluster| {
            let two_sided = self.scene.content.materials[cluster.material as usize].two_sided;
            mesh.corners[cluster.corners.clone()].iter().map(move |corner| {
                let position = transform.transform_point3(corner.position);
                self.corner(position, self.instance.rotation * corner.normal, spacing, two_sided)
            })
        };
        mesh.clusters.par_iter().flat_map_iter(of_cluster).collect()
    }

    fn corner(&self, position: DVec3, normal: DVec3, spacing: f64, two_sided: bool) -> Vec2 {
        let side = |normal: DVec3| {
            let at = Receiver { position: position + normal * (0.2 * spacing), normal, spacing };
            (at, self.occluders.sky(&at, Casters::All))
        };
        let (mut at, mut sky) = side(normal);
        // A model that is wound inside out sees nothing at all from its front.
        if two_sided && sky == 0.0 && normal.y > -0.9 {
            (at, sky) = side(-normal);
        }
        let facing = at.normal.dot(self.to_sun) as f32;
        let sun = if facing > 0.0 { self.occluders.sun(&at, Casters::All) } else { 1.0 };
        PropLight::coordinates(facing * sun, sky)
    }
}
