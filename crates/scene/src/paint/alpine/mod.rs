//! Paints any heightmap as a mountain landscape: meadow, forest, scree, rock, snow and water.
//!
//! Files give heights at any scale or none, so every border between two kinds of ground comes from
//! the map's own statistics, never from metres.

mod landform;
mod mottle;
mod survey;

pub use landform::Landform;
pub use mottle::{Mottle, Speck};
pub use survey::Hollows;

use crate::heightmap::Heightmap;
use crate::scene::{PaintPoints, Painter, Paints};
use crate::texture::Image;
use crate::texture::ground::{GREY, Kind};
use crate::wide::*;
use glam::Vec3;
use std::sync::Arc;
use survey::LandSurvey;

/// The texture and painter of a mountain heightfield, for [`crate::texture::Shading::Ground`].
pub struct Painted {
    pub texture: Image,
    pub painter: Arc<dyn Painter>,
}

/// Makes a map's texture and painter. `water` and `snow_line` are heights in the map's own
/// coordinates. Without a snow line it takes one from the map's statistics.
pub fn paint(map: &Heightmap, water: Option<f64>, snow_line: Option<f64>) -> Painted {
    let texel = map.extent().max_element() / map.lightmap_cells() as f64;
    // Crags stand in for the detail between samples, so a map with more has less need of them.
    let invented = (map.cell.max_element() / texel / 3.0).clamp(0.4, 1.0);
    let landform = Landform::new(map, water);
    let painter = Alpine {
        survey: LandSurvey::new(&landform, water, snow_line),
        hollows: Hollows::new(&landform.map),
        mottle: Mottle::new(11),
        per_speck: (Mottle::TEXELS * texel).recip() as f32,
        invented: invented as f32,
        water,
        has_snow_line: snow_line.is_some(),
        colours: Colours::new(),
    };
    Painted { texture: Image::solid([GREY; 3]), painter: Arc::new(painter) }
}

/// The albedo that shows as this sRGB colour on painted ground, in full light.
pub fn albedo(colour: [u8; 3]) -> Vec3 {
    colour.map(|channel| libm::powf(f32::from(channel) / f32::from(GREY), 2.2)).into()
}

/// Each pair is dark, then light.
struct Colours {
    pasture: [Vec3; 2],
    turf: [Vec3; 2],
    forest: [Vec3; 2],
    scree: [Vec3; 2],
    rock: [Vec3; 2],
    snow: Vec3,
    sand: Vec3,
    sea: Vec3,
}

impl Colours {
    fn new() -> Self {
        Self {
            pasture: [[88, 126, 70], [126, 152, 88]].map(albedo),
            turf: [[96, 122, 74], [142, 148, 100]].map(albedo),
            forest: [[58, 86, 56], [86, 110, 64]].map(albedo),
            scree: [[116, 118, 116], [166, 164, 154]].map(albedo),
            rock: [[66, 70, 76], [150, 146, 136]].map(albedo),
            snow: albedo([250, 252, 255]),
            sand: albedo([186, 174, 140]),
            sea: albedo([44, 88, 124]),
        }
    }
}

/// From the dark colour at −½ to the light one at ½.
#[inline(always)]
fn shade<S: Simd>(colours: [Vec3; 2], amount: Wide<S>) -> Wide3<S> {
    Wide3::between(colours, (0.5 + amount).within(0.0, 1.0))
}

struct Alpine {
    survey: LandSurvey,
    hollows: Hollows,
    mottle: Mottle,
    /// Converts metres to the units of the finest noise.
    per_speck: f32,
    /// How strong the crags are, up to 1.
    invented: f32,
    water: Option<f64>,
    /// Whether the user gave a snow line. If so, no snow lies below it, even in gullies.
    has_snow_line: bool,
    colours: Colours,
}

/// Points of the ground, in terms that mean the same on every map.
struct Sites<S: Simd> {
    /// 0 at the foot of the land, 1 at the tree line, 2 at the snow line.
    belt: Wide<S>,
    /// 1 where the ground turns to bare rock.
    steepness: Wide<S>,
    /// Up to 1 in gullies and down to −1 on ridges.
    hollow: Wide<S>,
    /// Up to 1 where the ground faces north.
    shaded: Wide<S>,
    broad: Wide<S>,
    /// The fine noise, as in a [`Speck`].
    tone: Wide<S>,
    crag: Wide<S>,
    slope: [Wide<S>; 2],
}

/// What grows or lies on each point. A texel is of one kind, in that kind's own colour: the
/// rasterizer draws the border between kinds.
struct Cover<S: Simd> {
    albedo: Wide3<S>,
    /// The number of its [`Kind`].
    kind: Wide<S>,
}

impl<S: Simd> Cover<S> {
    /// Replaces it wherever `amount` is over a half.
    #[inline(always)]
    fn lay(&mut self, albedo: Wide3<S>, kind: Kind, amount: Wide<S>) {
        let lanes = amount.simd_gt(0.5);
        self.albedo = self.albedo.unless(lanes, albedo);
        self.kind = lanes.select(Wide::splat(amount.simd, (kind as u8).into()), self.kind);
    }
}

impl Painter for Alpine {
    fn paint(&self, at: &PaintPoints) -> Paints {
        dispatch!(at.simd, simd => self.paints(at.positions(simd), Wide3::load(simd, &at.normal)))
    }
}

impl Alpine {
    #[inline(always)]
    fn paints<S: Simd>(&self, position: Wide3<S>, normal: Wide3<S>) -> Paints {
        let (simd, site) = (normal.x.simd, self.sites(position, normal));
        let (mut cover, mut normal) = self.land(&site, normal);
        if let Some(level) = self.water {
            let shore = (position.y - level as f32) / self.survey.beach as f32 + 0.4 * site.tone;
            let beach = smoothstep(1.6, 0.4, shore) * smoothstep(1.0, 0.6, site.steepness);
            // The water hides its bed only in part, and no grass grows there.
            let sandy = beach.at_least(smoothstep(0.0, -2.0, shore));
            cover.lay(Wide3::splat(simd, self.colours.sand), Kind::Sand, sandy);
        } else if let Some(level) = self.survey.sea {
            let dry = (position.y - level as f32) / (0.0012 * self.survey.span) as f32;
            cover.lay(Wide3::splat(simd, self.colours.sea), Kind::Sea, 1.0 - dry);
            normal = normal.unless((1.0 - dry).simd_gt(0.5), Wide3::splat(simd, Vec3::Y));
        }
        let mut paints = Paints { albedo: cover.albedo.stored(), ..Paints::plain(normal.stored()) };
        for (kind, number) in paints.kind.iter_mut().zip(whole(cover.kind).to_array()) {
            *kind = Kind::ALL[number as usize];
        }
        paints
    }

    #[inline(always)]
    fn sites<S: Simd>(&self, position: Wide3<S>, normal: Wide3<S>) -> Sites<S> {
        let (x, z) = (position.x * self.per_speck, position.z * self.per_speck);
        // Noise projected from above would streak on a wall, so it fades out there.
        let ([tone, crag, east, south], kept) =
            (self.mottle.specks(x, z), smoothstep(0.2, 0.55, normal.y));
        let lean = (normal.x * normal.x + normal.z * normal.z).sqrt();
        Sites {
            belt: self.survey.belt(position.y),
            steepness: lean / (normal.y.at_least(0.05) * self.survey.steep as f32),
            hollow: self.hollows.at_wide(position.x, position.z),
            shaded: -normal.z,
            broad: self.mottle.tones(x * 0.23, z * 0.23),
            tone: tone * kept,
            crag: crag * kept,
            slope: [east * kept, south * kept],
        }
    }

    /// The cover, and the normal with its crags.
    #[inline(always)]
    fn land<S: Simd>(&self, site: &Sites<S>, normal: Wide3<S>) -> (Cover<S>, Wide3<S>) {
        let &Sites { belt, steepness, hollow, shaded, broad, tone, crag, slope: [east, south] } =
            site;
        let colours = &self.colours;
        // How much steeper than the ground its crags are here: snow and turf keep to the ledges.
        let ledge = (east * normal.x + south * normal.z) * -self.invented;
        let bare =
            steepness + 0.8 * ledge + 0.35 * crag - 0.2 * hollow + 0.3 * (belt.at_most(2.0) - 1.5);
        let bare = smoothstep(0.86, 1.0, bare);
        let lying = belt + 0.15 * broad + 0.15 * tone - 0.3 * crag - 0.6 * ledge
            + 0.45 * hollow
            + 0.3 * shaded;
        let ragged_line = 1.94 + 12.0 * (belt - 2.0) - 0.6 * (tone + 0.5).abs();
        let lying = if self.has_snow_line { lying.at_most(ragged_line) } else { lying };
        let sliding = steepness + 1.5 * ledge + 0.5 * crag - 0.4 * hollow - 0.28 * (belt - 2.0);
        let snowy = smoothstep(1.9, 1.98, lying) * smoothstep(1.1, 0.98, sliding);
        let stony = belt + 0.25 * (broad + tone + crag) + 0.3 * (steepness - 0.6);
        let stony = smoothstep(1.45, 1.7, stony);

        // Turf pales as it thins, so that the scree's edge is no harsh line from afar.
        let mut cover = self.growth(site);
        let blend = stony.simd_gt(0.5).select(0.7 + 0.3 * stony, 0.6 * stony);
        cover.albedo = cover.albedo.lerp(shade(colours.scree, tone), blend);
        cover.lay(cover.albedo, Kind::Scree, stony);
        cover.lay(shade(colours.rock, 0.5 * (broad + tone) + 0.7 * crag - ledge), Kind::Rock, bare);
        cover.lay(Wide3::splat(tone.simd, colours.snow), Kind::Snow, snowy);

        let rough = (0.9 + 1.9 * bare.at_least(0.6 * stony)) * (1.0 - 0.75 * snowy) * self.invented;
        let tilt = rough * (0.15 + steepness) * self.survey.steep as f32 * normal.y;
        (cover, Wide3::new(normal.x - east * tilt, normal.y, normal.z - south * tilt).normalize())
    }

    /// Woods on the lower slopes, pasture on the valley floors, and turf above the trees.
    #[inline(always)]
    fn growth<S: Simd>(&self, site: &Sites<S>) -> Cover<S> {
        let &Sites { belt, steepness, hollow, shaded, broad, tone, crag, .. } = site;
        let colours = &self.colours;
        let (pasture, turf) =
            (shade(colours.pasture, broad - tone), shade(colours.turf, tone + crag));
        let grass = pasture.lerp(turf, smoothstep(0.5, 1.3, belt + 0.7 * broad));
        let low =
            smoothstep(1.02, 0.94, belt + 0.2 * broad + 0.3 * tone - 0.25 * crag + 0.1 * hollow);
        let untilled = steepness + 0.4 * broad + 0.35 * tone - 0.2 * crag + 0.2 * shaded;
        let forest = shade(colours.forest, 0.6 * broad + 0.5 * crag - 0.3 * hollow);
        let mut cover =
            Cover { albedo: grass, kind: Wide::splat(tone.simd, (Kind::Grass as u8).into()) };
        cover.lay(forest, Kind::Forest, low * smoothstep(0.24, 0.3, untilled));
        cover
    }
}
