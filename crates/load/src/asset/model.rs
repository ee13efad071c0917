//! A program's own model: indexed triangles and Bézier patches, with their materials.

use super::{Appearance, curved};
use glam::{DQuat, DVec3};
use piste_scene::bezier::Patch;
use piste_scene::error::{check_indices, check_points};
use piste_scene::model::{Bend, Corner, Curving, Face, Faces, MovingFaces, Triangle};
use piste_scene::model::{check_vertices, indexed_faces};
use piste_scene::scene::{self, Content, Material, SurfacePatch};
use piste_scene::{ModelVertex, Result};
use std::collections::BTreeMap;

/// Triangles and patches that can stand in a scene, or move in a renderer. Triangles are joined
/// where their positions are equal. They keep their shape, unless you ask for curves.
///
/// ```
/// # mod piste { pub use {piste_load::*, piste_scene::*}; }
/// use piste::{Appearance, Curving, Model, ModelVertex};
///
/// // An octahedron with a sphere's normals, which curving makes a ball.
/// let tips = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [-1, 0, 0], [0, -1, 0], [0, 0, -1]];
/// let vertices = tips.map(|tip| ModelVertex::new(tip.map(f64::from), tip.map(f64::from), [0.0; 2]));
/// let faces = [[0, 1, 2], [2, 1, 3], [3, 1, 5], [5, 1, 0], [2, 4, 0], [3, 4, 2], [5, 4, 3], [0, 4, 5]];
/// let mut ball = Model::new();
/// ball.add_triangles(&vertices, &faces, &Appearance::coloured([220, 60, 40]))?;
/// ball.set_curving(Curving::On);
/// # Ok::<(), piste::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Model {
    vertices: Vec<ModelVertex>,
    triangles: Vec<Triangle>,
    /// Absent until it is set. The triangles' own flags then hold, as a file's options left them.
    curving: Option<Curving>,
    /// The patches, materials and images.
    rest: Content,
}

impl Model {
    /// A model with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// A square of 1 m around the origin that faces +Z and shows its texture once: the usual model
    /// for a billboard (`Instance::billboard`).
    pub fn sprite(appearance: &Appearance) -> Self {
        let corner = |[s, t]: [f32; 2]| {
            ModelVertex::new([f64::from(s) - 0.5, 0.5 - f64::from(t), 0.0], [0.0; 3], [s, t])
        };
        let (mut model, corners) = (Self::new(), [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]]);
        model.push_triangles(&corners.map(corner), &[[0, 1, 2], [2, 1, 3]], appearance);
        model
    }

    /// Chooses whether all its triangles, those added later too, bend to follow their normals and
    /// round out as the camera comes near. By default none does. Patches are always curved.
    pub fn set_curving(&mut self, curving: Curving) {
        self.curving = Some(curving);
    }

    /// Adds triangles, each three indices into `vertices`, counter-clockwise from the front.
    pub fn add_triangles(
        &mut self,
        vertices: &[ModelVertex],
        triangles: &[[u32; 3]],
        appearance: &Appearance,
    ) -> Result<()> {
        check_vertices(vertices)?;
        check_indices(triangles, vertices.len())?;
        self.push_triangles(vertices, triangles, appearance);
        Ok(())
    }

    fn push_triangles(
        &mut self,
        vertices: &[ModelVertex],
        triangles: &[[u32; 3]],
        appearance: &Appearance,
    ) {
        let (first, material) = (self.vertices.len() as u32, self.add_material(appearance));
        self.triangles.extend(triangles.iter().map(|corners| Triangle {
            flat: true,
            ..Triangle::new(corners.map(|at| first + at), material)
        }));
        self.vertices.extend(vertices);
    }

    /// Adds bicubic patches, each 16 control points in four rows of four, with the texture laid
    /// once on each. Patches are joined where their edges have the same points.
    pub fn add_patches(
        &mut self,
        patches: &[[[f64; 3]; 16]],
        appearance: &Appearance,
    ) -> Result<()> {
        check_points("patches", patches.as_flattened().iter().copied())?;
        let material = self.add_material(appearance);
        let patch =
            |points: &[[f64; 3]; 16]| SurfacePatch::plain(Patch(points.map(DVec3::from)), material);
        self.rest.patches.extend(patches.iter().map(patch));
        Ok(())
    }

    /// The vertices of its triangles, in the order in which they were added.
    pub fn vertices(&self) -> &[ModelVertex] {
        &self.vertices
    }

    fn add_material(&mut self, appearance: &Appearance) -> u32 {
        let (Content { textures, materials, .. }, image) = (&mut self.rest, appearance.image());
        let texture = textures.iter().position(|known| *known == image).unwrap_or(textures.len());
        textures.extend((texture == textures.len()).then_some(image));
        let Appearance { two_sided, opacity, .. } = *appearance;
        materials.push(Material { two_sided, opacity, ..Material::plain(texture as u32) });
        materials.len() as u32 - 1
    }

    /// What a file held, with every instance's faces put in their places.
    pub(crate) fn from_content(mut content: Content) -> Self {
        let (models, instances) =
            (std::mem::take(&mut content.models), std::mem::take(&mut content.instances));
        let (mut model, mut known) = (Self { rest: content, ..Self::default() }, BTreeMap::new());
        for instance in instances {
            let (transform, faces) = (instance.transform(), &models[instance.model as usize]);
            for triangle in &faces.triangles {
                let corners = triangle.corners.map(|corner| {
                    let own @ Corner { texture, colour, .. } = faces.corners[corner as usize];
                    let position = transform.transform_point3(own.position);
                    let normal = instance.rotation * own.normal;
                    *known.entry(Corner { position, normal, ..own }.bits()).or_insert_with(|| {
                        let mut vertex =
                            ModelVertex::new(position.into(), normal.into(), texture.into());
                        vertex.colour = colour;
                        model.vertices.push(vertex);
                        model.vertices.len() as u32 - 1
                    })
                });
                model.triangles.push(Triangle { corners, charted: false, ..*triangle });
            }
        }
        model
    }

    /// As a part of a scene, standing at the origin.
    pub(crate) fn to_content(&self) -> Content {
        let mut content = self.rest.clone();
        if !self.triangles.is_empty() {
            let (position, rotation) = (DVec3::ZERO, DQuat::IDENTITY);
            let mut faces = Faces::from_iter(self.triangle_faces());
            faces.weld(0.0);
            faces.bend(&self.bends(&faces));
            content.models.push(faces);
            content.instances.push(scene::StaticInstance {
                model: 0,
                position,
                rotation,
                scale: 1.0,
                optional: false,
            });
        }
        content
    }

    /// All of it as curved triangles, which unlike patches can move. Also takes its materials and
    /// images out, in a content of their own.
    #[doc(hidden)]
    pub fn into_moving(mut self) -> (MovingFaces, Content) {
        let rigid = curved::faces(&std::mem::take(&mut self.rest.patches));
        let mut faces = Faces::from_iter(self.triangle_faces());
        faces.weld(0.0);
        let (bends, Self { vertices, triangles, rest, .. }) = (self.bends(&faces), self);
        (MovingFaces { vertices, triangles, bends, rigid }, rest)
    }

    /// What becomes of each of its triangles, which are these `faces`.
    fn bends(&self, faces: &Faces) -> Vec<Bend> {
        let is_guide = |material: u32| self.rest.materials[material as usize].normals_tell_shape();
        let own = |triangle: &Triangle| if triangle.flat { Bend::Flat } else { Bend::SMOOTH };
        match self.curving {
            Some(curving) => curving.judge(faces, is_guide),
            None => self.triangles.iter().map(own).collect(),
        }
    }

    fn triangle_faces(&self) -> impl Iterator<Item = Face> {
        indexed_faces(&self.vertices, &self.triangles)
    }
}
