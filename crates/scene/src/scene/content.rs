//! The plain records that readers and generators fill in, and that a [`super::Scene`] indexes.

use super::{
    Architecture, Atmosphere, Lamp, Material, Objects, Run, StaticInstance, Sun, Tour, Visibility,
    Water,
};
use crate::Settings;
use crate::bezier::{Aabb, Curve, Grid, MAX_HALVINGS, Patch, Side};
use crate::forest::Stand;
use crate::heightmap::Heightmap;
use crate::model::Faces;
use crate::texture::{Image, Opacity, Shading, Texture};
use glam::{DVec2, DVec3, Vec2};
use std::sync::Arc;

/// Everything in a scene, in world coordinates: metres, Y up.
#[derive(Clone, Default)]
pub struct Content {
    pub patches: Vec<SurfacePatch>,
    pub heightfields: Vec<Heightfield>,
    pub models: Vec<Faces>,
    pub instances: Vec<StaticInstance>,
    /// Empty unless props that touch were joined into the last instance. Then each prop has a row,
    /// in rising order: its instance, its first triangle there, and its original index.
    pub prop_numbers: Vec<[u32; 3]>,
    pub objects: Objects,
    /// What is scattered by density. Like the sides, it is only drawn.
    pub stands: Vec<Stand>,
    /// Whether heightfields have walls from their borders down.
    pub has_sides: bool,
    /// The time at which every clip is held. Without one they follow the renderer's clock.
    pub held: Option<f64>,
    pub materials: Vec<Material>,
    pub textures: Vec<Texture>,
    /// Light that came with a file, as clamped images: each a patch's, or shared by materials.
    pub given_lightmaps: Vec<Image>,
    pub architecture: Vec<Architecture>,
    pub visibility: Option<Visibility>,
    /// Laid out as [`crate::texture::dome`] says. Without one a sky is painted.
    pub sky: Option<Image>,
    /// The lower half of a sky's picture, as a dome upside down. Without it that is the fog's colour.
    pub under_sky: Option<Image>,
    pub lamps: Vec<Lamp>,
    pub water: Option<Water>,
    /// Whether the water comes from a detected sea, not an option. If so, it is not exported.
    pub water_is_guessed: bool,
    pub sun: Sun,
    pub atmosphere: Atmosphere,
    /// The camera's tour; derived from the bounds when absent.
    pub tour: Option<Tour>,
    /// Where a ride starts and ends. Without one it starts high up and has no finish.
    pub run: Option<Run>,
    pub grooming: Option<super::Grooming>,
    pub shots: Vec<super::WrittenShot>,
    /// How the scene's author would have it drawn.
    pub settings: Settings,
}

impl Content {
    /// The index by which a program knows the prop that has this triangle of this instance.
    pub fn prop_number(&self, instance: usize, triangle: u32) -> usize {
        let after =
            self.prop_numbers.partition_point(|it| it[..2] <= [instance as u32, triangle][..]);
        after.checked_sub(1).map_or(instance, |row| self.prop_numbers[row][2] as usize)
    }

    /// Replaces each texture that no opaque material shows with its [bled](Texture::bled) form.
    pub(super) fn bleed_textures(&mut self) {
        let mut is_opaque = vec![None; self.textures.len()];
        for (texture, opacity) in self.materials.iter().flat_map(Material::textures) {
            if let Some(is_opaque) = is_opaque.get_mut(texture as usize) {
                *is_opaque.get_or_insert(false) |= opacity == Opacity::Opaque;
            }
        }
        let all = self.textures.iter_mut().zip(is_opaque);
        // Textures that were shared stay so. Holding each original keeps its identity its own.
        let mut bled = std::collections::BTreeMap::new();
        for (texture, _) in all.filter(|it| it.1 == Some(false)) {
            let both =
                bled.entry(texture.identity()).or_insert_with(|| (texture.clone(), texture.bled()));
            *texture = both.1.clone();
        }
    }

    pub fn baked_lamps(&self) -> impl Iterator<Item = &Lamp> {
        self.lamps.iter().filter(|lamp| lamp.baked)
    }

    /// Whether a game is likely to light it with lamps.
    pub fn suits_lamps(&self) -> bool {
        let is_dim = self.atmosphere.sky_light.max_element() < 0.2;
        is_dim || self.atmosphere.twilight.is_some() || !self.lamps.is_empty()
    }

    pub fn architecture_of(&self, model: u32) -> Option<&Architecture> {
        self.architecture.iter().find(|it| it.model == model)
    }

    /// Whether a model is only openings through which the sky shows.
    #[inline]
    pub fn is_sky(&self, model: u32) -> bool {
        let first =
            self.architecture_of(model).and_then(|_| self.models[model as usize].triangles.first());
        first.is_some_and(|it| self.materials[it.material as usize].shading == Shading::Sky)
    }

    /// For each material, whether each of its textures is one colour.
    pub fn plain_materials(&self) -> Vec<bool> {
        let is_plain = |(texture, _)| {
            self.textures.get(texture as usize).is_some_and(|it| it.plain().is_some())
        };
        self.materials.iter().map(|material| material.textures().all(is_plain)).collect()
    }

    #[inline]
    pub fn opacity_of(&self, patch: &SurfacePatch) -> Opacity {
        match patch.light {
            LightSource::Given(_) => self.materials[patch.material as usize].opacity,
            _ => Opacity::Opaque,
        }
    }

    /// Two-sided white patches.
    pub fn white(patches: impl IntoIterator<Item = Patch>) -> Self {
        Self {
            patches: patches.into_iter().map(|shape| SurfacePatch::plain(shape, 0)).collect(),
            materials: vec![Material::plain(0)],
            textures: vec![Texture::solid([255; 3])],
            ..Self::default()
        }
    }
}

/// A patch with its material, texture coordinates and source of light.
#[derive(Clone, Debug, PartialEq)]
pub struct SurfacePatch {
    pub shape: Patch,
    /// Texture coordinates at (u, v) = (0, 0), (1, 0), (0, 1) and (1, 1); origin top left.
    pub texture: [Vec2; 4],
    /// Control points for texture coordinates that are a Bézier function, and not bilinear between
    /// those corners. Only a patch with given light has them.
    pub texture_net: Option<Box<[Vec2; 16]>>,
    /// An index into [`Content::materials`].
    pub material: u32,
    pub light: LightSource,
    /// The sides that several smaller patches meet. Nearly always empty.
    pub t_junctions: Vec<TJunction>,
}

impl SurfacePatch {
    /// A patch that the texture covers once, with a baked lightmap of its own.
    pub fn plain(shape: Patch, material: u32) -> Self {
        Self {
            shape,
            texture: [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE],
            texture_net: None,
            material,
            light: LightSource::Own { cells: None },
            t_junctions: Vec::new(),
        }
    }

    /// The texture coordinates at these parameters of the patch.
    pub fn texture_at(&self, Vec2 { x: u, y: v }: Vec2) -> Vec2 {
        let [a, b, c, d] = self.texture;
        self.texture_net.as_ref().map_or(a.lerp(b, u).lerp(c.lerp(d, u), v), |net| {
            let net = Patch(net.map(|point| point.as_dvec2().extend(0.0)));
            net.point(u.into(), v.into()).truncate().as_vec2()
        })
    }

    /// The control points of everything that is drawn for this patch.
    pub fn hull(&self) -> impl Iterator<Item = DVec3> {
        let pieces = self.t_junctions.iter().flat_map(|junction| &junction.pieces);
        self.shape.0.into_iter().chain(pieces.flat_map(|piece| piece.curve.0))
    }

    pub fn bounds(&self) -> Aabb {
        Aabb::around(self.hull())
    }

    pub fn hull_mut(&mut self) -> impl Iterator<Item = &mut DVec3> {
        let pieces = self.t_junctions.iter_mut().flat_map(|junction| &mut junction.pieces);
        self.shape.0.iter_mut().chain(pieces.flat_map(|piece| &mut piece.curve.0))
    }

    pub(super) fn snap_to(&mut self, grid: &Grid) {
        self.hull_mut().for_each(|point| *point = grid.world(grid.snap(*point)));
    }
}

/// A side that is drawn as its neighbours' edges, one after another, so that no seam opens.
#[derive(Clone, Debug, PartialEq)]
pub struct TJunction {
    pub side: Side,
    /// In the side's own direction, end to end from its first corner to its last. Each curve is
    /// bit for bit the one that the patch across the seam draws, or that one reversed.
    pub pieces: Vec<Piece>,
}

/// One curve of a [`TJunction`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Piece {
    pub curve: Curve,
    /// The side's parameter where this piece ends; the last one ends at 1.
    pub end: f64,
    /// Whether it is also a flat face's edge, so that no level of detail may split it.
    pub is_line: bool,
}

impl Piece {
    pub fn new(curve: Curve, end: f64) -> Self {
        Self { curve, end, is_line: false }
    }

    pub fn line([a, b]: [DVec3; 2], end: f64) -> Self {
        Self { curve: Curve([a, (2.0 * a + b) / 3.0, (2.0 * b + a) / 3.0, b]), end, is_line: true }
    }
}

/// Where a patch's lightmap comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LightSource {
    /// Baked for the patch alone. `cells` a side is a power of two, or `None` to suit its size.
    Own { cells: Option<u16> },
    /// The part of this heightfield's lightmap that lies under the patch.
    Heightfield(u32),
    /// An index into [`Content::given_lightmaps`].
    Given(u32),
}

/// A heightmap in the scene. It is always lit from its own samples.
#[derive(Clone)]
pub struct Heightfield {
    pub map: Arc<Heightmap>,
    /// Added to the map's own coordinates.
    pub offset: DVec3,
    pub material: u32,
    /// How often the texture repeats from edge to edge, in x and in z.
    pub texture_repeats: DVec2,
    /// How the map is drawn; `None` when patches that were fitted to it are drawn instead.
    pub quadtree: Option<Quadtree>,
}

impl Heightfield {
    #[inline]
    pub fn is_spline(&self) -> bool {
        self.quadtree.as_ref().is_some_and(|quadtree| quadtree.spline)
    }

    /// How many levels its quadtree has below the cell.
    #[inline]
    pub fn halvings(&self) -> u32 {
        if self.is_spline() { MAX_HALVINGS } else { 0 }
    }

    /// The cells along a side of its quadtree's nodes.
    ///
    /// A spline takes the least grid whose tree has at most 2048² leaves, since small nodes follow
    /// the ground best. Geomip takes the quicker 8, if a split's 6 × grid² triangles stay under a
    /// tenth of the budget.
    pub fn grid_for(&self, budget: u32) -> Option<u32> {
        let Quadtree { grid, spline, .. } = self.quadtree.as_ref()?;
        Some(match (grid, spline, budget) {
            (0, true, _) => 1 << self.map.lattice().top().saturating_sub(11).max(1),
            (0, false, ..4000) => 4,
            (0, false, _) => 8,
            _ => *grid,
        })
    }

    pub fn bounds(&self) -> Aabb {
        let Aabb { min, max } = self.map.bounds();
        Aabb { min: min + self.offset, max: max + self.offset }
    }
}

/// How a quadtree draws a heightfield.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Quadtree {
    /// Cells along a node's side, a power of two; or 0 to let [`Heightfield::grid_for`] choose.
    pub grid: u32,
    /// The user's distance for each level in metres, finest first; may be short or empty.
    pub distances: Vec<f64>,
    /// Whether the ground is a bicubic patch a cell. Otherwise it is two triangles a cell, and the
    /// tree stops there: geomipmapping.
    pub spline: bool,
}

impl Quadtree {
    pub const LARGEST_GRID: usize = 128;
}
