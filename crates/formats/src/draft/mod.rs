//! The intermediate form that all patch, model and level readers fill in, in the file's own axes.

pub mod assembly;
#[cfg(any(feature = "obj", feature = "gltf"))]
pub mod deferring;
pub mod limits;
mod materials;
pub mod net_grid;

pub use materials::{PORCELAIN, Usage};

use super::text;
use glam::{DMat3, DQuat, DVec3};
use materials::MaterialCache;
use net_grid::NetGrid;
use piste_scene::model::{Curving, Face, Faces};
use piste_scene::scene::{Content, StaticInstance, SurfacePatch};
use piste_scene::texture::Image;
use piste_scene::{ClipInfo, Error, Lamp, Result};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// Which of a file's axes points at the sky.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Up {
    /// As in the world: the coordinates are kept.
    Y,
    /// (x, y, z) becomes (x, z, −y).
    Z,
}

impl Up {
    fn to_world(self, point: DVec3) -> DVec3 {
        // Adding zero turns −0 into 0, so that equal points have equal bits.
        DVec3::ZERO + if self == Self::Z { DVec3::new(point.x, point.z, -point.y) } else { point }
    }
}

piste_scene::choice!(Up, "up": Y "y", Z "z");

/// Which of a file's meshes keep their nodes, so that they can be posed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rigging {
    /// None, and a fault in a clip is only noted.
    Off,
    #[default]
    AtRest,
    /// Those that some clip moves.
    Driven,
    All,
}

/// When a file's pictures are decoded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Decoding {
    #[default]
    AtOnce,
    /// When a query reads them. The scene can then be measured, but its shine and opacity are guesses.
    Late,
    /// The same, but for those that tell what their alpha does, on which automatic curving depends.
    LateIfSolid,
}

impl Decoding {
    /// The page only draws, so it is built without the code for this.
    #[inline]
    pub fn defers(self) -> bool {
        self != Self::AtOnce && !cfg!(target_family = "wasm")
    }
}

/// What a file held.
pub struct Loaded {
    /// Y up, and not yet welded.
    pub content: Content,
    pub format: &'static str,
    pub clips: Vec<ClipInfo>,
    /// How many patches the file has, before any is split.
    pub authored: usize,
    /// The known precision of the format's points, in metres.
    pub noise: f64,
    /// The other files that were read.
    pub files: Vec<PathBuf>,
    /// The paths that it names, whether or not they were read.
    pub named: BTreeSet<PathBuf>,
}

/// What a reader has found so far, in the file's own axes.
pub struct Draft<'a> {
    pub path: &'a Path,
    pub net_grids: Vec<NetGrid>,
    /// Patches that are already bicubic and have their materials.
    pub patches: Vec<SurfacePatch>,
    pub models: Vec<Faces>,
    pub instances: Vec<StaticInstance>,
    pub lightmaps: Vec<Image>,
    pub lamps: Vec<Lamp>,
    pub materials: MaterialCache,
    pub noise: f64,
    pub rigging: Rigging,
    pub clips: Vec<ClipInfo>,
    /// Called with the fraction of the reading that is done.
    pub progress: &'a dyn Fn(f64),
    notes: Vec<String>,
}

impl<'a> Draft<'a> {
    pub fn new(path: &'a Path) -> Self {
        let (net_grids, patches, models, instances, lightmaps, materials, noise, notes) =
            Default::default();
        let progress = &|_| {};
        Self {
            path,
            net_grids,
            patches,
            models,
            instances,
            lightmaps,
            materials,
            noise,
            rigging: Rigging::default(),
            clips: Vec::new(),
            lamps: Vec::new(),
            progress,
            notes,
        }
    }

    /// Adds a model with one instance at the origin, unless it has no faces.
    pub fn add_model(&mut self, faces: Faces) {
        if !faces.triangles.is_empty() {
            let model = self.models.len() as u32;
            self.instances.push(StaticInstance { model, ..assembly::AT_ORIGIN });
            self.models.push(faces);
        }
    }

    /// Decides which faces bend.
    pub fn curve(&mut self, curving: Curving) {
        let materials = &self.materials.materials;
        for model in &mut self.models {
            model.bend(&curving.judge(model, |it| materials[it as usize].normals_tell_shape()));
        }
    }

    pub fn add(&mut self, net_grid: NetGrid) -> Result<()> {
        let checked = limits::check_patches(self.net_grids.len() + 1);
        checked.map_err(|cause| text::error_at(self.path, net_grid.line, cause))?;
        self.net_grids.push(net_grid);
        Ok(())
    }

    /// Adds a note, unless it was given before.
    pub fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    pub fn note_count(&mut self, declared: usize) {
        let found = self.net_grids.len();
        if found != declared {
            self.note(format!(
                "it declares {declared} patches but holds {found}, which were all read"
            ));
        }
    }

    /// Converts every surface to bicubic patches, and everything to Y up.
    pub fn finish(
        mut self,
        format: &'static str,
        up: Up,
        notes: &mut Vec<String>,
    ) -> Result<Loaded> {
        let cells: usize = self.net_grids.iter().map(|net_grid| net_grid.cells.len()).sum();
        let authored = self.patches.len() + cells;
        let room = limits::room_for_patches(authored.min(limits::MAX_PATCHES));
        room.map_err(|cause| Error::file(self.path, cause))?;
        net_grid::to_patches(self.path, std::mem::take(&mut self.net_grids), &mut self.patches)?;
        self.materials.check_limits().map_err(|cause| Error::file(self.path, cause))?;
        self.turn_upright(up);
        if !self.has_area() {
            return Err(Error::file(
                self.path,
                "it holds no surface: no patch or face with any area",
            ));
        }
        notes.extend(self.notes.into_iter().chain(self.materials.notes()));
        let MaterialCache { materials, textures, mut files, named, .. } = self.materials;
        let mut seen = BTreeSet::new();
        files.retain(|file| seen.insert(file.as_os_str().to_owned()));
        let (patches, given_lightmaps) = (self.patches, self.lightmaps);
        let (models, instances) = (self.models, self.instances);
        let content = Content {
            patches,
            models,
            instances,
            materials,
            textures,
            given_lightmaps,
            lamps: self.lamps,
            ..Content::default()
        };
        Ok(Loaded { content, format, clips: self.clips, authored, noise: self.noise, files, named })
    }

    fn turn_upright(&mut self, up: Up) {
        self.lamps.iter_mut().for_each(|lamp| *lamp = lamp.moved(|at| up.to_world(at), 1.0));
        for point in self.patches.iter_mut().flat_map(|patch| &mut patch.shape.0) {
            *point = up.to_world(*point);
        }
        for corner in self.models.iter_mut().flat_map(|model| &mut model.corners) {
            (corner.position, corner.normal) =
                (up.to_world(corner.position), up.to_world(corner.normal));
        }
        for rig in self.models.iter_mut().filter_map(|model| model.rig.as_mut()) {
            let [x, y, z] = DVec3::AXES.map(|axis| up.to_world(axis));
            std::sync::Arc::make_mut(rig).rotate(DMat3::from_cols(x, y, z));
        }
        for StaticInstance { position, rotation, .. } in &mut self.instances {
            let [x, y, z] = up.to_world(rotation.xyz()).to_array();
            (*position, *rotation) =
                (up.to_world(*position), DQuat::from_xyzw(x, y, z, rotation.w));
        }
    }

    fn has_area(&self) -> bool {
        let spans = |a: DVec3, b: DVec3| {
            a.cross(b).length() > 1e-12 * a.length_squared().max(b.length_squared())
        };
        let patch = |patch: &SurfacePatch| {
            let tangents =
                [[0.5, 0.5], [0.2, 0.3], [0.9, 0.6]].map(|[u, v]| patch.shape.tangents(u, v));
            tangents.into_iter().any(|[by_u, by_v]| spans(by_u, by_v))
        };
        let face = |Face { corners: [a, b, c], .. }: Face| {
            spans(b.position - a.position, c.position - a.position)
        };
        self.patches.iter().any(patch) || self.models.iter().flat_map(Faces::iter).any(face)
    }
}
