//! The groomed snow of a run that lies on other ground, and the legs of it that a view sees.

use crate::textures::Textures;
use glam::{DVec3, Vec3Swizzles};
use piste_raster::{Binding, Projection, SnowPoint, ViewLeg, ViewSnow};
use piste_scene::forest::Land;
use piste_scene::scene::{Grooming, Lighting, PropLight, Scene};

/// A level of light under which the ribs' crests do not clip.
const BRIGHTEST: f32 = 137.0;

#[derive(Default)]
pub struct Snow {
    /// Empty until a frame has light to show.
    points: Vec<SnowPoint>,
    reach: f32,
    textures: Option<[Binding; 2]>,
    legs: Vec<ViewLeg>,
}

impl Snow {
    /// `error` is the pixels by which the drawn ground may lie off the true one.
    pub fn cull(
        &mut self,
        (scene, textures): (&Scene, &Textures),
        view: (&Projection, DVec3),
        error: f32,
    ) {
        let Some((grooming, lighting)) = scene.content.grooming.zip(scene.lighting.get()) else {
            return;
        };
        if self.points.is_empty() {
            self.points = points(scene, lighting);
            self.reach = self.points.iter().map(|it| it.half_width).fold(0.0, f32::max);
        }
        self.textures = Some(grooming.materials.map(|material| textures.of(material)));
        let leg = |ends: &[SnowPoint]| ViewLeg::new([ends[0], ends[1]], self.reach, view, error);
        self.legs.clear();
        self.legs.extend(self.points.windows(2).filter_map(leg));
    }

    pub fn hide(&mut self) {
        self.textures = None;
    }

    /// What the last call of [`Self::cull`] found.
    pub fn in_view(&self, scene: &Scene) -> Option<ViewSnow<'_>> {
        Some(ViewSnow {
            legs: &self.legs,
            textures: self.textures?,
            is_painted_in: scene.content.grooming?.is_painted_in,
            length: self.points.last()?.along,
            reach: self.reach,
        })
    }
}

/// The run's points, each lit as a prop's face would be if it lay there.
fn points(scene: &Scene, lighting: &Lighting) -> Vec<SnowPoint> {
    let (land, whiter) = (Land::new(scene), libm::powf(Grooming::ALBEDO, 1.0 / 2.2));
    let (mut along, mut last) = (0.0, None);
    let all = scene.content.run.iter().flat_map(|run| &run.points).map(|point| {
        let position = point.position;
        along += last.replace(position.xz()).map_or(0.0, |last| position.xz().distance(last));
        let normal = land.ground(scene, position.xz(), None).map_or(DVec3::Y, |it| it.1);
        let sun = land.sunshine(scene, position + DVec3::Y) * land.sun_on(normal).max(0.0) as f32;
        let place = PropLight::coordinates(sun, (1.0 + normal.y as f32) / 2.0);
        let light = lighting.atlas.sample(lighting.props.ramp, place).truncate() * whiter;
        let light = light.min(glam::Vec3::splat(BRIGHTEST));
        SnowPoint { position, along: along as f32, half_width: point.half_width as f32, light }
    });
    all.collect()
}
