//! Converts a heightfield's TIN to one batch, with the same draw state as its quadtree's nodes.

use super::mapping::heightfield_draw_state;
use crate::textures::Textures;
use glam::Vec3Swizzles;
use piste_raster::strips::{Mesh, Rail, Step, Vertex};
use piste_scene::heightmap::tin::Tin;
use piste_scene::scene::{Lighting, Scene};

pub fn tessellate_tin(
    tin: &Tin,
    index: u16,
    scene: &Scene,
    textures: &Textures,
    lighting: &Lighting,
) -> Mesh {
    let heightfield = &scene.content.heightfields[usize::from(index)];
    let (map, mut mesh, mut normals) = (&heightfield.map, Mesh::default(), Vec::new());
    for vertex in &tin.vertices {
        let [column, row] = vertex.at.as_usizevec2().to_array();
        let position = map.position(column, row).with_y(vertex.height.into());
        let across = position.xz() / map.extent();
        mesh.vertices.push(Vertex {
            position: scene.grid.snap(position + heightfield.offset),
            colour: [255; 4],
            texture: (across * heightfield.texture_repeats).as_vec2(),
            light: across.as_vec2(),
        });
        normals.push(map.spline_at(position.xz()).1.as_vec3());
    }
    for &[a, b, c] in &tin.triangles {
        mesh.steps.extend(Step::start(a, b));
        mesh.steps.push(Step::draw(Rail::Left, c));
    }
    mesh.normals = Some(normals);
    mesh.end_batch(heightfield_draw_state(index, scene, textures, lighting));
    mesh
}
