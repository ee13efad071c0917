//! Any heightmap in, a mountain landscape's colours out: meadow, forest, scree, rock, snow, water.
//!
//! Files give heights at any scale or none, so every border between two kinds of ground comes from
//! the map's own statistics, never from metres.

mod mottle;
mod patterns;
mod survey;

pub use mottle::Mottle;
pub use patterns::{Patterns, albedo};
pub use survey::Hollows;

use super::noise::smoothstep;
use crate::heightmap::Heightmap;
use crate::scene::{Paint, PaintPoint, Painter};
use crate::texture::Image;
use glam::{DVec2, DVec3, Vec3, Vec3Swizzles};
use std::sync::Arc;
use survey::Survey;

/// What a relief needs to look like mountains, under [`crate::texture::Shading::Layers`].
pub struct Dressing {
    pub texture: Image,
    pub painter: Arc<dyn Painter>,
    pub texture_repeats: DVec2,
}

/// Dresses a map. `water` is the height of its water, if any, in the map's own coordinates.
pub fn dress(map: &Heightmap, water: Option<f64>) -> Dressing {
    // A lightmap has at most a few thousand texels a side, and the texture takes over from there.
    let grain = map.cell.max_element().min(map.extent().max_element() / 256.0);
    let grain = grain.max(map.extent().max_element() / 2048.0);
    let painter = Alpine {
        survey: Survey::new(map, water),
        hollows: Hollows::new(map),
        mottle: Mottle::new(11),
        grain,
        water,
        colours: Colours::new(),
    };
    Dressing {
        texture: Patterns::new(5).image(),
        painter: Arc::new(painter),
        texture_repeats: map.extent() / (8.0 * grain),
    }
}

struct Colours {
    pasture: Vec3,
    turf: Vec3,
    forest: [Vec3; 2],
    scree: Vec3,
    rock: [Vec3; 2],
    snow: Vec3,
    sand: Vec3,
    sea: Vec3,
}

impl Colours {
    fn new() -> Self {
        Self {
            pasture: albedo([112, 140, 66]),
            turf: albedo([140, 140, 84]),
            forest: [albedo([40, 70, 42]), albedo([62, 92, 48])],
            scree: albedo([158, 148, 134]),
            rock: [albedo([96, 92, 92]), albedo([140, 126, 112])],
            snow: albedo([250, 250, 252]),
            sand: albedo([186, 174, 140]),
            sea: albedo([44, 88, 124]),
        }
    }
}

struct Alpine {
    survey: Survey,
    hollows: Hollows,
    mottle: Mottle,
    /// Metres across the smallest patches of colour.
    grain: f64,
    water: Option<f64>,
    colours: Colours,
}

/// A point of the ground, in terms that mean the same on every map.
struct Site {
    /// 0 at the foot of the land, 1 at the tree line, 2 at the snow line.
    belt: f64,
    /// 1 where the ground turns to bare rock.
    steepness: f64,
    /// Up to 1 in gullies and down to −1 on ridges.
    hollow: f64,
    /// Up to 1 where the ground faces north.
    shaded: f64,
    broad: f64,
    fine: f64,
}

impl Painter for Alpine {
    fn paint(&self, at: &PaintPoint) -> Paint {
        let site = self.site(at);
        let ground = self.land(&site, at.normal);
        let above = |level: f64| (at.position.y - level) / self.survey.span;
        if let Some(level) = self.water {
            let beach = smoothstep(0.008, 0.002, above(level) + 0.002 * site.fine);
            ground.cover(self.colours.sand, 2.0, beach * smoothstep(1.0, 0.6, site.steepness))
        } else if let Some(level) = self.survey.sea {
            let wet = smoothstep(0.001, 0.0002, above(level));
            let normal = if wet > 0.5 { DVec3::Y } else { at.normal };
            Paint { normal, ..ground.cover(self.colours.sea, 2.0, wet) }
        } else {
            ground
        }
    }
}

impl Alpine {
    fn site(&self, at: &PaintPoint) -> Site {
        let place = at.position.xz() / self.grain;
        Site {
            belt: self.survey.belt(at.position.y),
            steepness: at.normal.xz().length() / at.normal.y.max(0.05) / self.survey.steep,
            hollow: self.hollows.at(at.position.xz()),
            shaded: -at.normal.z,
            broad: self.mottle.at(place / 37.0),
            fine: self.mottle.at(place.perp() / 5.3),
        }
    }

    fn land(&self, site: &Site, normal: DVec3) -> Paint {
        let &Site { belt, steepness, hollow, shaded, broad, fine } = site;
        let colours = &self.colours;
        let shade = |[dark, light]: [Vec3; 2], by: f64| dark.lerp(light, (0.5 + by) as f32);
        let grass = colours.pasture.lerp(colours.turf, smoothstep(0.3, 1.3, belt + broad) as f32);
        let wooded = smoothstep(1.05, 0.92, belt + 0.2 * broad + 0.25 * fine + 0.1 * hollow)
            * smoothstep(0.2, 0.34, steepness + 0.3 * broad + 0.35 * fine + 0.2 * shaded);
        let stony = smoothstep(1.35, 1.75, belt + 0.25 * (broad + fine) + 0.3 * (steepness - 0.6));
        let bare = steepness + 0.25 * fine - 0.25 * hollow + 0.25 * (belt.min(2.0) - 1.4);
        let lying = belt + 0.15 * broad + 0.2 * fine + 0.4 * hollow + 0.3 * shaded;
        let sliding = steepness + 0.3 * fine - 0.45 * hollow - 0.25 * (belt - 2.0);
        let snowy = smoothstep(1.92, 2.04, lying) * smoothstep(1.08, 0.92, sliding);
        Paint { albedo: grass * (1.0 + 0.25 * fine) as f32, layer: 0.4, normal }
            .cover(shade(colours.forest, 0.7 * (broad - fine)), 0.0, wooded)
            .cover(colours.scree, 1.0, stony)
            .cover(shade(colours.rock, 0.6 * (broad + fine)), 1.0, smoothstep(0.85, 1.1, bare))
            .cover(colours.snow, 2.0, snowy)
    }
}

impl Paint {
    /// This paint under so much, from 0 to 1, of another colour and layer.
    #[inline]
    pub fn cover(self, albedo: Vec3, layer: f32, amount: f64) -> Self {
        let amount = amount as f32;
        let layer = self.layer + (layer - self.layer) * amount;
        Self { albedo: self.albedo.lerp(albedo, amount), layer, ..self }
    }
}
