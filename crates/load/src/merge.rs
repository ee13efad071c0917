//! Puts one scene's content into another's: moved into place, and with its indices renumbered.

use crate::options::words::in_reach;
use glam::{DQuat, DVec3};
use piste_scene::error::require;
use piste_scene::scene::{
    Content, LightSource, PaintPoints, Painter, Paints, StaticInstance, SurfacePatch,
};
use piste_scene::{Lamp, Result, Transform};
use std::ops::RangeInclusive;
use std::sync::Arc;

pub const PROP_SCALES: RangeInclusive<f64> = 1e-6..=1e6;

/// Scale, then rotate, then move.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement {
    pub position: DVec3,
    pub rotation: DQuat,
    pub scale: f64,
}

impl Placement {
    /// Converts a program's transform for a prop, and refuses an invalid one.
    pub fn of(transform: &Transform) -> Result<Self> {
        let (rotation, [scale, y, z]) = (transform.check()?, transform.scale);
        let even = scale == y && scale == z && PROP_SCALES.contains(&scale);
        require(even, "scale", "a prop's must be the same on each axis, from 1e-6 to 1e6")?;
        require(transform.position.into_iter().all(in_reach), "position", "must be within 1e12 m")?;
        Ok(Self { position: transform.position.into(), rotation, scale })
    }

    pub fn point(&self, point: DVec3) -> DVec3 {
        self.rotation * (point * self.scale) + self.position
    }

    /// Transforms a patch. Equal points stay equal, so welded seams stay closed.
    pub fn patch(&self, patch: &SurfacePatch) -> SurfacePatch {
        let mut patch = patch.clone();
        patch.hull_mut().for_each(|point| *point = self.point(*point));
        patch
    }

    pub fn instance(&self, instance: &StaticInstance) -> StaticInstance {
        StaticInstance {
            position: self.point(instance.position),
            rotation: self.rotation * instance.rotation,
            scale: self.scale * instance.scale,
            ..*instance
        }
    }
}

/// What one file or model holds, with its indices into a scene's models and materials.
pub struct Template {
    pub patches: Vec<SurfacePatch>,
    pub instances: Vec<StaticInstance>,
    lamps: Vec<Lamp>,
}

impl Template {
    /// Adds `part`'s models and materials to `whole`, without instancing them.
    pub fn new(whole: &mut Content, mut part: Content) -> Self {
        let (patches, instances) = (whole.patches.len(), whole.instances.len());
        let lamps = std::mem::take(&mut part.lamps);
        append(whole, part);
        Self {
            lamps,
            patches: whole.patches.split_off(patches),
            instances: whole.instances.split_off(instances),
        }
    }

    /// Fails, naming the limit, if so many copies would exceed one.
    pub fn check_room(
        &self,
        whole: &Content,
        texels: &mut super::limits::TexelCount,
        copies: usize,
    ) -> Result<(), String> {
        let [patches, instances] =
            [self.patches.len(), self.instances.len()].map(|each| each.saturating_mul(copies));
        super::limits::check_lamps(whole, self.lamps.len().saturating_mul(copies))?;
        super::limits::check_room(whole, texels, patches, instances)
    }

    pub fn place(&self, whole: &mut Content, placement: &Placement, always: bool) {
        whole.patches.extend(self.patches.iter().map(|patch| placement.patch(patch)));
        let lamp = |lamp: &Lamp| lamp.moved(|at| placement.point(at), placement.scale);
        whole.lamps.extend(self.lamps.iter().map(lamp));
        let placed = self.instances.iter().map(|instance| placement.instance(instance));
        whole.instances.extend(placed.map(|placed| StaticInstance { optional: !always, ..placed }));
    }
}

/// Moves everything in `content` that has a place.
pub fn shift(content: &mut Content, offset: DVec3) {
    let points = content.patches.iter_mut().flat_map(SurfacePatch::hull_mut);
    let heightfields = content.heightfields.iter_mut().map(|heightfield| &mut heightfield.offset);
    let instances = content.instances.iter_mut().map(|instance| &mut instance.position);
    let stops = content.tour.iter_mut().flat_map(|tour| tour.stops.as_flattened_mut());
    let run = content.run.iter_mut().flat_map(|run| &mut run.points).map(|at| &mut at.position);
    for point in points.chain(heightfields).chain(instances).chain(stops).chain(run) {
        *point += offset;
    }
    content.lamps.iter_mut().for_each(|lamp| *lamp = lamp.moved(|at| at + offset, 1.0));
    // Only a map brings stands, and they keep to it.
    for stand in &mut content.stands {
        stand.habitat.heights = stand.habitat.heights.map(|height| height + offset.y);
    }
    content.water.iter_mut().for_each(|water| water.height += offset.y);
    let splats = content.materials.iter_mut().filter_map(|material| material.splat.as_mut());
    splats.for_each(|splat| splat.corner += glam::DVec2::new(offset.x, offset.z));
    // A heightfield is painted in its own coordinates, and anything else in the world's.
    if content.heightfields.is_empty() && offset != DVec3::ZERO {
        for painter in content.materials.iter_mut().filter_map(|material| material.painter.as_mut())
        {
            *painter = Arc::new(Shifted { painter: painter.clone(), offset });
        }
    }
}

/// A painter translated along with its surface.
struct Shifted {
    painter: Arc<dyn Painter>,
    offset: DVec3,
}

impl Painter for Shifted {
    fn paint(&self, at: &PaintPoints) -> Paints {
        self.painter.paint(&PaintPoints { origin: at.origin - self.offset, ..*at })
    }
}

/// Adds `part`'s surfaces and props to `whole`, which keeps its sun, atmosphere and settings.
pub fn append(whole: &mut Content, mut part: Content) {
    let materials = whole.materials.len() as u32;
    for patch in &mut part.patches {
        patch.material += materials;
        match &mut patch.light {
            LightSource::Own { .. } => {}
            LightSource::Heightfield(index) => *index += whole.heightfields.len() as u32,
            LightSource::Given(index) => *index += whole.given_lightmaps.len() as u32,
        }
    }
    part.heightfields.iter_mut().for_each(|heightfield| heightfield.material += materials);
    let faces = part.models.iter_mut().flat_map(|model| &mut model.triangles);
    faces.for_each(|face| face.material += materials);
    part.instances.iter_mut().for_each(|instance| instance.model += whole.models.len() as u32);
    part.materials
        .iter_mut()
        .for_each(|material| material.shift_textures(whole.textures.len() as u32));
    for stand in &mut part.stands {
        stand.models.iter_mut().for_each(|model| *model += whole.models.len() as u32);
        stand.heightfield.iter_mut().for_each(|index| *index += whole.heightfields.len() as u32);
    }
    whole.stands.append(&mut part.stands);
    whole.patches.append(&mut part.patches);
    whole.heightfields.append(&mut part.heightfields);
    whole.lamps.append(&mut part.lamps);
    whole.models.append(&mut part.models);
    whole.held = whole.held.or(part.held);
    whole.instances.append(&mut part.instances);
    whole.materials.append(&mut part.materials);
    whole.textures.append(&mut part.textures);
    whole.given_lightmaps.append(&mut part.given_lightmaps);
    // Water that a surface states beats a sea that was guessed.
    if part.water.is_some()
        && (whole.water.is_none() || whole.water_is_guessed && !part.water_is_guessed)
    {
        (whole.water, whole.water_is_guessed) = (part.water, part.water_is_guessed);
    }
}
