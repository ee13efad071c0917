//! Paints the island: reef, sand, grass, woods and layered rock.

use glam::{DVec2, DVec3, Vec3, Vec3Swizzles};
use piste_scene::heightmap::Heightmap;
use piste_scene::noise::{Sites, Tiling, smoothstep};
use piste_scene::paint::alpine::{Hollows, Mottle, Speck, albedo};
use piste_scene::scene::{Paint, PaintPoint, PaintPoints, Painter, Paints};
use piste_scene::texture::ground::Kind;

/// Below this height the sea hides its bed.
const OUT_OF_SIGHT: f64 = -16.0;

pub struct Island {
    hollows: Hollows,
    mottle: Mottle,
    crowns: Sites,
    /// Each pair is dark, then light.
    sand: [Vec3; 2],
    grass: [Vec3; 2],
    leaves: [Vec3; 2],
    rock: [Vec3; 2],
    reef: Vec3,
}

/// The noise and the lie of the land at one point.
struct Site {
    height: f64,
    /// Rise over run.
    slope: f64,
    hollow: f64,
    broad: f64,
    fine: Speck,
}

impl Island {
    pub fn new(map: &Heightmap, seed: u32) -> Self {
        Self {
            hollows: Hollows::new(&piste_scene::heightmap::resample(map, 256)),
            mottle: Mottle::new(!seed),
            crowns: Tiling::new(seed, [250; 2]).sites(),
            sand: [[186, 164, 122], [240, 224, 184]].map(albedo),
            grass: [[66, 114, 52], [150, 160, 80]].map(albedo),
            leaves: [[34, 78, 40], [96, 138, 52]].map(albedo),
            rock: [[84, 76, 70], [184, 166, 138]].map(albedo),
            reef: albedo([74, 92, 72]),
        }
    }

    /// Wet at the water line, with patches of reef below it.
    #[inline(always)]
    fn sand(&self, &Site { height, broad, fine, .. }: &Site, normal: DVec3) -> Paint {
        let wet = smoothstep(0.55, 0.2, height + 0.2 * fine.tone) * smoothstep(-0.8, 0.0, height);
        let reef = smoothstep(0.06, 0.2, broad + 0.5 * fine.tone) * smoothstep(-1.2, -3.0, height);
        let sand = shade(self.sand, 0.2 + 0.35 * (broad + fine.tone) - 0.7 * wet);
        let kind = if reef > 0.6 { Kind::Scree } else { Kind::Sand };
        Paint { albedo: sand.lerp(self.reef, 0.85 * reef as f32), kind, ..Paint::plain(normal) }
    }

    /// Beds that dip a little, darker where the sea wets them.
    fn rock(&self, ground: Paint, site: &Site, position: DVec3, bare: f64) -> Paint {
        // Seen from the side, so that a wall's pattern is not stretched.
        let bed = position.y + 0.1 * position.x + 5.0 * site.broad;
        let beds =
            self.mottle.speck(DVec2::new((position.x + 0.6 * position.z) / 60.0, bed / 24.0));
        let wet = smoothstep(3.0, 0.8, site.height + 2.0 * site.fine.tone);
        let tone = 0.6 * beds.tone + 0.8 * beds.crag + 0.4 * site.broad - 0.4 * site.hollow;
        let wall = smoothstep(1.2, 2.6, site.slope);
        let bumps = site.fine.slope * (2.6 - wall);
        let normal = tilted(ground.normal + DVec3::Y * (0.7 * bare * beds.slope.y), bumps * bare);
        let colour = shade(self.rock, tone)
            * ((1.0 - 0.6 * wet) * (1.0 - 1.1 * beds.slope.y).clamp(0.4, 1.4)) as f32;
        Paint { normal, ..covered(ground, colour, Kind::Rock, bare) }
    }

    /// Single trees, as domes in the light, which stand the closer the more `wooded` the place is.
    fn plant(&self, ground: Paint, site: &Site, place: DVec2, wooded: f64) -> Paint {
        let crown = self.crowns.cell((place / super::land::SIDE).as_vec2());
        let (offset, tone) = (crown.offset.as_dvec2(), f64::from(crown.tone));
        let radius = 0.25 + 0.9 * wooded;
        let cover = smoothstep(0.0, 0.15, 1.15 * wooded - tone)
            * smoothstep(radius, radius - 0.2, offset.length());
        let gap = 0.5 + 0.5 * smoothstep(0.0, 0.4, crown.margin.into());
        let leaves = shade(self.leaves, 0.55 * tone + 0.8 * site.broad - 0.25) * gap as f32;
        let normal =
            (ground.normal + DVec3::new(offset.x, 0.3, offset.y) * (1.3 * cover)).normalize();
        Paint { normal, ..covered(ground, leaves, Kind::Forest, cover) }
    }
}

impl Painter for Island {
    fn paint(&self, at: &PaintPoints) -> Paints {
        Paints::from_fn(|lane| self.paint_one(&at.get(lane)))
    }

    fn paint_one(&self, at: &PaintPoint) -> Paint {
        if at.position.y < OUT_OF_SIGHT {
            let albedo = self.reef.midpoint(self.sand[1]);
            return Paint { albedo, kind: Kind::Sand, ..Paint::plain(at.normal) };
        }
        let place = at.position.xz();
        let site = Site {
            height: at.position.y,
            slope: at.normal.xz().length() / at.normal.y,
            hollow: self.hollows.at(place),
            broad: self.mottle.at(place * (1.0 / 75.0)),
            fine: self.mottle.speck(place * (1.0 / 16.0)),
        };
        let Site { height, slope, hollow, broad, fine: Speck { tone, crag, .. } } = site;
        let mut paint = self.sand(&site, at.normal);
        let grown = smoothstep(2.3, 2.7, height + 1.2 * broad + 1.3 * tone);
        if grown > 0.0 {
            let dry = height / 500.0 - 0.45 * hollow + 0.6 * broad + 0.35 * (tone + crag) - 0.15;
            paint = covered(paint, shade(self.grass, dry), Kind::Grass, grown);
            paint.normal = tilted(paint.normal, site.fine.slope * (0.7 * grown));
        }
        // Low down the spray keeps gentler slopes bare.
        let scoured = smoothstep(5.0, 2.0, height) * smoothstep(-14.0, -4.0, height);
        let exposed = slope * (1.0 + 3.5 * scoured)
            + 0.5 * smoothstep(45.0, 15.0, height)
            + 0.7 * (crag + broad)
            - 0.6 * hollow;
        let bare = smoothstep(1.85, 2.05, exposed);
        if bare > 0.0 {
            paint = self.rock(paint, &site, at.position, bare);
        }
        let shelter = 0.75 * hollow + 1.0 * broad + 0.3 * tone - height / 300.0;
        let wooded = smoothstep(-0.6, -0.15, shelter) * smoothstep(2.9, 4.2, height);
        let wooded = wooded * smoothstep(1.95, 1.4, exposed);
        if wooded > 0.0 { self.plant(paint, &site, place, wooded) } else { paint }
    }
}

/// From the dark colour at −½ to the light one at ½.
#[inline(always)]
fn shade([dark, light]: [Vec3; 2], amount: f64) -> Vec3 {
    dark.lerp(light, (0.5 + amount as f32).clamp(0.0, 1.0))
}

/// Tilts a unit normal, by adding `slope` to the ground's rise along x and z.
#[inline(always)]
fn tilted(normal: DVec3, slope: DVec2) -> DVec3 {
    (normal - DVec3::new(slope.x, 0.0, slope.y) * normal.y).normalize()
}

/// Covers some paint with another kind of ground where `amount` is over a half. The rasterizer draws
/// the border between kinds.
#[inline(always)]
fn covered(paint: Paint, albedo: Vec3, kind: Kind, amount: f64) -> Paint {
    if amount > 0.5 { Paint { albedo, kind, ..paint } } else { paint }
}
