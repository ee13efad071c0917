//! Generates the island's heights from a seed.
//!
//! Perlin noise domain-warps a layout that every island shares: a range that curls around a sandy
//! bay, with cliffs on its headlands. Rain then carves the range, and the sea cuts the coast.

use super::erosion::{Weather, erode};
use glam::DVec2;
use piste_scene::heightmap::{Heightmap, resample};
use piste_scene::noise::{Random, Tiling, smoothstep};
use piste_scene::paint::alpine::Mottle;
use rayon::prelude::*;

/// Metres from edge to edge.
pub const SIDE: f64 = 1000.0;
const CELLS: usize = 1024;
/// Metres from the sea's surface down to its open floor.
const FLOOR: f64 = 26.0;

/// Where the range's peaks stand before the seed moves them, and their radii and heights.
const PEAKS: [(f64, f64, f64, f64); 4] = [
    (50.0, -110.0, 260.0, 1.0),
    (-150.0, -90.0, 160.0, 0.6),
    (225.0, 50.0, 180.0, 0.33),
    (-240.0, 80.0, 110.0, 0.3),
];

/// What the seed chooses.
pub struct Plan {
    seed: u32,
    /// The unit vector from the island's middle out through its bay.
    pub seaward: DVec2,
    /// 1 or −1: whether the layout is mirrored.
    hand: f64,
    /// The summit's height, in metres.
    summit: f64,
    /// The peaks, in the plan's coordinates, with their radii and shares of the summit's height.
    peaks: [(DVec2, f64, f64); 4],
    /// The sea stacks, in the plan's coordinates, with their radii.
    stacks: [(DVec2, f64); 5],
}

impl Plan {
    pub fn new(seed: u32) -> Self {
        let mut random = Random::new(seed);
        let (east, south) = libm::sincos(random.between(-0.35..0.35));
        let mut stack = |index: usize| {
            let along = DVec2::new(255.0, 300.0) + DVec2::new(-17.0, 26.0) * index as f64;
            let scatter = DVec2::new(random.between(-22.0..22.0), random.between(-10.0..10.0));
            (along + scatter, random.between(9.0..15.0) - 1.3 * index as f64)
        };
        Self {
            seed,
            seaward: DVec2::new(east, south),
            stacks: std::array::from_fn(&mut stack),
            hand: if random.unit() < 0.5 { 1.0 } else { -1.0 },
            summit: random.between(130.0..155.0),
            peaks: PEAKS.map(|(x, y, radius, share)| {
                let moved = DVec2::new(random.between(-50.0..50.0), random.between(-35.0..35.0));
                (DVec2::new(x, y) + moved, radius, share * random.between(0.75..1.25))
            }),
        }
    }

    /// The sun's degrees clockwise from north: over the cliffs' side, and raking across the bay.
    pub fn sun_azimuth(&self) -> f64 {
        let towards = self.place(DVec2::new(1.0, 0.75)) - SIDE / 2.0;
        libm::atan2(towards.x, -towards.y).to_degrees()
    }

    /// From metres beside the bay's axis and seaward along it, to the map's x and z.
    pub fn place(&self, at: DVec2) -> DVec2 {
        SIDE / 2.0 - self.seaward.perp() * (at.x * self.hand) + self.seaward * at.y
    }

    fn locate(&self, place: DVec2) -> DVec2 {
        let offset = place - SIDE / 2.0;
        DVec2::new(-self.seaward.perp().dot(offset) * self.hand, self.seaward.dot(offset))
    }

    /// Perlin noise with so many of its largest features across the map.
    fn noise(&self, salt: u32, features: u32, octaves: u8, place: DVec2) -> f64 {
        let noise = Tiling::new(self.seed.wrapping_mul(64).wrapping_add(salt), [features; 2]);
        noise.fractal((place / SIDE).as_vec2() + 0.137, octaves, 0.5).into()
    }

    fn bent(&self, place: DVec2) -> DVec2 {
        self.locate(place)
            + 105.0 * DVec2::new(self.noise(0, 3, 3, place), self.noise(1, 3, 3, place))
    }

    /// About the metres from the shore: positive on land.
    fn inland(&self, place: DVec2) -> f64 {
        let at = self.bent(place);
        let body = 345.0 - ((at - DVec2::new(0.0, -15.0)) * DVec2::new(0.95, 1.03)).length();
        let bay = at.distance(DVec2::new(-15.0, 255.0)) - 150.0;
        let blend = (0.5 + (body - bay) / 90.0).clamp(0.0, 1.0);
        let joined = body + (bay - body) * blend - 45.0 * blend * (1.0 - blend);
        let ragged = joined + (22.0 + 55.0 * self.rocky(place)) * self.noise(2, 9, 4, place);
        ragged.min(margin(place) - 105.0)
    }

    /// 1 where the coast is cliff, 0 where it is beach.
    fn rocky(&self, place: DVec2) -> f64 {
        let at = self.bent(place);
        let exposed = smoothstep(185.0, 260.0, at.distance(DVec2::new(-45.0, 225.0)));
        exposed * smoothstep(-0.2, 0.05, self.noise(3, 4, 2, place) + at.x / 900.0)
    }

    /// The hills before any rain, from 0 to about 1.
    fn hills(&self, place: DVec2, inland: f64) -> f64 {
        let at = self.bent(place);
        let peaks = self.peaks.iter().map(|&(centre, radius, share)| {
            let near = (1.0 - at.distance(centre) / radius).max(0.0);
            share * near * (0.3 + 0.7 * near)
        });
        let rough = 1.0 + 0.7 * self.noise(4, 7, 5, place);
        let foot = inland - 28.0 * (1.0 - self.rocky(place));
        let ramp = smoothstep(-40.0, 140.0, foot) * smoothstep(0.0, 30.0, foot);
        (0.1 + peaks.sum::<f64>()) * rough * ramp
    }

    pub fn heights(&self) -> Heightmap {
        let inland = field(256, |place| self.inland(place));
        let rocky = field(128, |place| self.rocky(place));
        let (mottle, hills) = (Mottle::new(self.seed), self.weathered_hills(&inland));
        let [inland, hills] = [&inland, &hills].map(|map| resample(map, CELLS));
        field(CELLS, |place| {
            let read = |map: &Heightmap| f64::from(map.blend(place * SIDE.recip()));
            let coast = Coast { place, inland: read(&inland), rocky: read(&rocky), mottle };
            let ground = coast.height() + coast.with_crags(read(&hills).max(0.0));
            coast.with_ledges(ground.max(self.stack_height(place, &mottle)))
        })
    }

    /// Broad valleys on a coarse grid first, then the gullies that feed them.
    fn weathered_hills(&self, inland: &Heightmap) -> Heightmap {
        let mut hills = field(128, |place| self.hills(place, inland.height_at(place)));
        let spells = [(128, 26, 0.05, 0.04), (256, 12, 0.05, 0.07), (512, 4, 0.06, 0.16)];
        for (cells, storms, cutting, creep) in spells {
            let coarse = resample(&hills, cells);
            hills = field(cells, |place| {
                let height = coarse.height_at(place);
                if height < 1e-4 || margin(place) < 50.0 {
                    return 0.0;
                }
                let bumps = self.noise(cells as u32, cells as u32 / 6, 2, place) / cells as f64;
                height + 4.0 * bumps * (12.0 * height).min(1.0)
            });
            erode(&mut hills, Weather { storms, cutting, creep });
        }
        let scale = self.summit as f32 / hills.heights.iter().copied().fold(0.0, f32::max);
        hills.heights.iter_mut().for_each(|height| *height *= scale);
        hills
    }

    /// Sea stacks, off one headland.
    fn stack_height(&self, place: DVec2, mottle: &Mottle) -> f64 {
        let at = self.locate(place);
        let near = self.stacks.iter().filter(|(centre, _)| at.distance_squared(*centre) < 2500.0);
        let heights = near.map(|&(centre, radius)| {
            let away = at.distance(centre) / radius + 0.4 * mottle.speck(place / 45.0).crag;
            let apron = (FLOOR + 4.0) * smoothstep(50.0, 5.0, at.distance(centre)) - FLOOR - 6.0;
            apron
                + radius * (1.5 * smoothstep(1.15, 0.55, away) + 0.5 * smoothstep(0.8, -0.2, away))
        });
        heights.fold(f64::MIN, f64::max)
    }
}

/// Metres to the map's border, with its corners rounded off.
fn margin(place: DVec2) -> f64 {
    let squared = (place - SIDE / 2.0) * (place - SIDE / 2.0);
    SIDE / 2.0 - squared.length().sqrt()
}

fn field(cells: usize, value: impl Fn(DVec2) -> f64 + Sync) -> Heightmap {
    let (samples, cell) = (cells + 1, DVec2::splat(SIDE / cells as f64));
    let place = |at: usize| DVec2::new((at % samples) as f64, (at / samples) as f64) * cell;
    let values = (0..samples * samples).into_par_iter().map(|at| value(place(at)) as f32);
    Heightmap::new(samples, cell, values.collect())
}

/// One place, as the sea shapes it.
struct Coast {
    place: DVec2,
    inland: f64,
    rocky: f64,
    mottle: Mottle,
}

impl Coast {
    fn height(&self) -> f64 {
        let beach = if self.rocky < 1.0 { self.beach() * (1.0 - self.rocky) } else { 0.0 };
        let shore = beach + if self.rocky > 0.0 { self.cliff() * self.rocky } else { 0.0 };
        shore + (-FLOOR - shore) * smoothstep(95.0, 15.0, margin(self.place))
    }

    #[inline(always)]
    fn noise(&self, metres: f64) -> f64 {
        self.mottle.at(self.place * metres.recip())
    }

    /// Adds crags to the hills. The higher they are, the more they break up.
    fn with_crags(&self, hills: f64) -> f64 {
        let crag = self.mottle.speck(self.place * (1.0 / 64.0)).crag;
        hills + 4.0 * crag * smoothstep(5.0, 90.0, hills)
    }

    /// Rock strata: hard beds make walls, and soft ones the ledges between them.
    fn with_ledges(&self, height: f64) -> f64 {
        if height < 4.0 {
            return height;
        }
        let bed = (height + 0.1 * self.place.x) / 13.0 + 1.5 * self.noise(120.0);
        let within = bed.rem_euclid(1.0);
        let strength = smoothstep(4.0, 12.0, height) * smoothstep(-0.45, 0.15, self.noise(90.0));
        height + 11.0 * strength * (smoothstep(0.0, 1.0, within) - within)
    }

    /// A long shelf with sand bars, a drop beyond it, and low dunes behind the strand.
    fn beach(&self) -> f64 {
        let out = (-self.inland).max(0.0);
        let shelf = 0.05 * out.min(90.0) * (1.0 + 0.9 * self.noise(70.0));
        let drop = (FLOOR - 5.0) * smoothstep(45.0, 230.0, out + 40.0 * self.noise(130.0));
        let dunes = smoothstep(14.0, 40.0, self.inland) * (1.6 + 1.5 * self.noise(30.0));
        0.085 * self.inland.clamp(0.0, 24.0) + dunes - shelf - drop
    }

    /// A wall with a ledge and buttresses, and fallen rock at its foot.
    fn cliff(&self) -> f64 {
        let inland = self.inland + 9.0 * self.mottle.speck(self.place * (1.0 / 60.0)).crag;
        let tall = 27.0 + 24.0 * self.noise(210.0);
        let wall = 0.55 * smoothstep(-1.0, 9.0, inland)
            + 0.45 * smoothstep(10.0, 24.0, inland + 9.0 * self.noise(41.0));
        let rubble = smoothstep(-30.0, -4.0, inland)
            * smoothstep(14.0, 0.0, inland)
            * 3.5
            * self.noise(32.0);
        tall * wall + rubble - 0.6 - (FLOOR - 1.0) * smoothstep(-12.0, 135.0, -inland)
    }
}
