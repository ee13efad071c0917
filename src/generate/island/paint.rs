//! A point of the island in, its colour out: reef, sand, grass, woods and layered rock.

use crate::generate::alpine::{Hollows, Mottle, albedo};
use crate::generate::noise::{Tiling, smoothstep};
use crate::heightmap::Heightmap;
use crate::scene::{Paint, PaintPoint, Painter};
use glam::{DVec2, DVec3, Vec3, Vec3Swizzles};

pub struct Island {
    hollows: Hollows,
    mottle: Mottle,
    crowns: Tiling,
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
    fine: f64,
}

fn shade([dark, light]: [Vec3; 2], amount: f64) -> Vec3 {
    dark.lerp(light, amount.clamp(0.0, 1.0) as f32)
}

impl Island {
    pub fn new(map: &Heightmap, seed: u32) -> Self {
        Self {
            hollows: Hollows::new(&crate::heightmap::resample(map, 256)),
            mottle: Mottle::new(!seed),
            crowns: Tiling::new(seed, [250; 2]),
            sand: [[186, 164, 122], [240, 224, 184]].map(albedo),
            grass: [[88, 128, 52], [164, 168, 84]].map(albedo),
            leaves: [[36, 76, 38], [88, 124, 50]].map(albedo),
            rock: [[104, 92, 82], [184, 168, 144]].map(albedo),
            reef: albedo([74, 92, 72]),
        }
    }

    /// Wet at the water line, with patches of reef below it.
    fn sand(&self, &Site { height, broad, fine, .. }: &Site, normal: DVec3) -> Paint {
        let wet = smoothstep(0.55, 0.2, height + 0.2 * fine) * smoothstep(-0.8, 0.0, height);
        let reef = smoothstep(0.06, 0.2, broad + 0.5 * fine) * smoothstep(-1.2, -3.0, height);
        Paint { albedo: shade(self.sand, 0.95 + 0.15 * fine - 0.8 * wet), layer: 2.0, normal }
            .cover(self.reef, 1.0, 0.85 * reef)
    }

    /// Beds that dip a little, darker where the sea wets them.
    fn rock(&self, site: &Site, position: DVec3) -> Vec3 {
        let bed = position.y + 0.12 * position.x + 5.0 * site.broad;
        let beds = self.mottle.at(DVec2::new(bed / 7.0, position.z / 160.0));
        let wet = smoothstep(3.0, 0.8, site.height + 2.0 * site.fine);
        shade(self.rock, 0.5 + 0.9 * beds + 0.4 * site.fine - 0.4 * site.hollow)
            * (1.0 - 0.6 * wet) as f32
    }

    /// Single trees, as domes in the light, which stand the closer the more `wooded` the place is.
    fn plant(&self, ground: Paint, site: &Site, place: DVec2, wooded: f64) -> Paint {
        let crown = self.crowns.cell((place / super::land::SIDE).as_vec2());
        let (offset, tone) = (crown.offset.as_dvec2(), f64::from(crown.tone));
        let radius = 0.25 + 0.9 * wooded;
        let cover = smoothstep(0.0, 0.15, 1.15 * wooded - tone)
            * smoothstep(radius, radius - 0.2, offset.length());
        let gap = 0.45 + 0.55 * smoothstep(0.0, 0.4, crown.margin.into());
        let leaves = shade(self.leaves, 0.15 + 0.55 * tone + 0.8 * site.broad) * gap as f32;
        let normal =
            (ground.normal + DVec3::new(offset.x, 0.0, offset.y) * (1.3 * cover)).normalize();
        Paint { normal, ..ground.cover(leaves, 0.0, cover) }
    }
}

impl Painter for Island {
    fn paint(&self, at: &PaintPoint) -> Paint {
        let place = at.position.xz();
        let site = Site {
            height: at.position.y,
            slope: at.normal.xz().length() / at.normal.y,
            hollow: self.hollows.at(place),
            broad: self.mottle.at(place / 75.0),
            fine: self.mottle.at(place.perp() / 9.0),
        };
        let Site { height, slope, hollow, broad, fine } = site;
        let mut paint = self.sand(&site, at.normal);
        let grown = smoothstep(2.3, 2.9, height + 1.2 * broad + 1.3 * fine);
        let dry = 0.35 + height / 500.0 - 0.45 * hollow + 0.6 * broad + 0.35 * fine;
        paint = paint.cover(shade(self.grass, dry), 0.6, grown);
        // Low down the spray keeps gentler slopes bare.
        let scoured = 0.75 * smoothstep(9.0, 2.0, height) * smoothstep(-14.0, -4.0, height);
        let bare = smoothstep(1.15, 1.45, slope + 0.55 * fine - 0.35 * hollow + scoured);
        if bare > 0.0 {
            paint = paint.cover(self.rock(&site, at.position), 1.0, bare);
        }
        let shelter = 0.75 * hollow + 1.1 * broad + 0.3 * fine - height / 260.0;
        let wooded = smoothstep(-0.38, 0.0, shelter) * smoothstep(3.2, 5.5, height) * (1.0 - bare);
        if wooded > 0.0 { self.plant(paint, &site, place, wooded) } else { paint }
    }
}
