//! A model as a file or a generator gives it: indexed triangles with normals.

use super::rig::{Rig, UNBOUND};
use crate::numbering::Numbering;
use glam::{DVec3, Vec2};
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

/// A triangle mesh. Its normals say how it curves, and it is joined where positions are equal.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Faces {
    pub corners: Corners,
    pub triangles: Vec<Triangle>,
    /// What moves its corners, if anything does.
    pub rig: Option<Arc<Rig>>,
}

/// A model's corners. They are most of its memory, so clones and its `Topology` share them, until
/// one is changed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Corners(Arc<Vec<Corner>>);

impl Deref for Corners {
    type Target = Vec<Corner>;

    #[inline]
    fn deref(&self) -> &Vec<Corner> {
        &self.0
    }
}

impl DerefMut for Corners {
    #[inline]
    fn deref_mut(&mut self) -> &mut Vec<Corner> {
        Arc::make_mut(&mut self.0)
    }
}

impl FromIterator<Corner> for Corners {
    fn from_iter<I: IntoIterator<Item = Corner>>(corners: I) -> Self {
        Self(Arc::new(Vec::from_iter(corners)))
    }
}

impl<'a> IntoIterator for &'a Corners {
    type Item = &'a Corner;
    type IntoIter = std::slice::Iter<'a, Corner>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<'a> IntoIterator for &'a mut Corners {
    type Item = &'a mut Corner;
    type IntoIter = std::slice::IterMut<'a, Corner>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter_mut()
    }
}

/// A face, by its indices into [`Faces::corners`], counter-clockwise from outside.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Triangle {
    pub corners: [u32; 3],
    /// An index into the scene's materials.
    pub material: u32,
    /// Its edges stay straight, and its normals only shade it.
    pub flat: bool,
    /// Whether it is too large to be lit at its corners, and so gets a chart of lightmap texels.
    pub charted: bool,
}

/// A [`Triangle`] with its corners looked up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Face {
    pub corners: [Corner; 3],
    pub material: u32,
}

/// A corner of one face or of several, in the model's own coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Corner {
    pub position: DVec3,
    /// Of unit length. Faces that give one position different normals meet in a crease.
    pub normal: DVec3,
    /// Texture coordinates, with their origin at the top left.
    pub texture: Vec2,
    /// The sRGB red, green and blue that multiply the texture, and an alpha that multiplies its own.
    pub colour: [u8; 4],
    /// An index into the [`Rig::bindings`] of its model.
    pub binding: u32,
}

/// Whether and how one triangle curves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bend {
    Flat,
    /// The corners that are marked lie on an apex. They take the triangle's own normal, which
    /// keeps the edges that meet there straight.
    Curved {
        apexes: [bool; 3],
    },
}

impl Bend {
    pub const SMOOTH: Self = Self::Curved { apexes: [false; 3] };
}

impl Corner {
    pub const WHITE: [u8; 4] = [255; 4];

    /// A corner that no pose moves.
    pub fn new(position: DVec3, normal: DVec3, texture: Vec2, colour: [u8; 4]) -> Self {
        Self { position, normal, texture, colour, binding: UNBOUND }
    }

    /// A solid colour, as [`Corner::colour`].
    pub fn solid([red, green, blue]: [u8; 3]) -> [u8; 4] {
        [red, green, blue, u8::MAX]
    }

    /// A hash key that is equal for corners that are alike in every way.
    pub fn bits(&self) -> ([[u64; 3]; 2], [u32; 2], [u8; 4], u32) {
        let texture = (self.texture + 0.0).to_array().map(f32::to_bits);
        ([self.position, self.normal].map(position_bits), texture, self.colour, self.binding)
    }
}

/// A hash key that is equal for equal positions: adding zero turns −0 into 0.
#[inline]
pub fn position_bits(position: DVec3) -> [u64; 3] {
    (position + 0.0).to_array().map(f64::to_bits)
}

impl Triangle {
    /// A curved triangle with no chart.
    pub fn new(corners: [u32; 3], material: u32) -> Self {
        Self { corners, material, flat: false, charted: false }
    }
}

impl Faces {
    #[inline]
    pub fn positions(&self, triangle: &Triangle) -> [DVec3; 3] {
        triangle.corners.map(|corner| self.corners[corner as usize].position)
    }

    /// Applies `bends` to the first `bends.len()` triangles.
    pub fn bend(&mut self, bends: &[Bend]) {
        for (index, &bend) in bends.iter().enumerate() {
            self.triangles[index].flat = bend == Bend::Flat;
            if let Bend::Curved { apexes } = bend {
                let [a, b, c] = self.positions(&self.triangles[index]);
                self.set_normals(index, apexes, (b - a).cross(c - a).normalize_or(DVec3::Y));
            }
        }
    }

    /// Gives the chosen corners of one triangle a normal that no other triangle shares.
    pub fn set_normals(&mut self, triangle: usize, chosen: [bool; 3], normal: DVec3) {
        for (corner, _) in self.triangles[triangle].corners.iter_mut().zip(chosen).filter(|it| it.1)
        {
            if self.corners[*corner as usize].normal != normal {
                let copy = Corner { normal, ..self.corners[*corner as usize] };
                self.corners.push(copy);
                *corner = self.corners.len() as u32 - 1;
            }
        }
    }

    /// The faces with their normals normalised. A zero normal becomes the face's own.
    pub fn with_unit_normals(&self) -> impl Iterator<Item = Face> {
        self.iter().map(|mut face| {
            let [a, b, c] = face.corners.map(|corner| corner.position);
            let flat = (b - a).cross(c - a).normalize_or(DVec3::Y);
            face.corners.iter_mut().for_each(|it| it.normal = it.normal.normalize_or(flat));
            face
        })
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = Face> + Clone {
        self.triangles.iter().map(|triangle| Face {
            corners: triangle.corners.map(|corner| self.corners[corner as usize]),
            material: triangle.material,
        })
    }
}

/// Collects faces into an indexed mesh, merging identical corners.
impl FromIterator<Face> for Faces {
    fn from_iter<I: IntoIterator<Item = Face>>(faces: I) -> Self {
        let (mut model, mut known) = (Self::default(), Numbering::default());
        for face in faces {
            let corners = face.corners.map(|corner| {
                let (number, is_new) = known.of(corner.bits());
                if is_new {
                    model.corners.push(corner);
                }
                number
            });
            model.triangles.push(Triangle::new(corners, face.material));
        }
        model
    }
}
