//! Generates the ground's tiling textures. Each holds three grey patterns, for `Shading::Layers`.
//!
//! Snow has one mean in all of them and little that is coarse, so neither a change of pattern nor a
//! repeat stands out. Larger features are painted in the lightmap.

use glam::Vec2;
use piste_scene::noise::{Sites, Tiling, smoothstep};
use piste_scene::texture::{Image, Wrap};

const SNOW: f32 = 225.0;
const CELLS: usize = 256;

/// Fractal noise at every texel, which is many times as fast to make as at each by itself.
struct Plane(Vec<f32>);

impl Plane {
    fn new(seed: u32, cells: [u32; 2], octaves: u8, gain: f32) -> Self {
        let lines = Vec::from_iter((0..CELLS).map(|line| line as f32 / CELLS as f32));
        let mut sums = vec![0.0; CELLS * CELLS];
        for (octave, strength) in Tiling::new(seed, cells).octaves(octaves, gain) {
            let values = octave.on_grid(&lines, &lines);
            sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += strength * value);
        }
        Self(sums)
    }

    /// At the coordinates of a texel, in any repeat.
    #[inline(always)]
    fn at(&self, at: Vec2) -> f32 {
        let texel = (at * CELLS as f32).as_ivec2();
        self.0[texel.y as usize % CELLS * CELLS + texel.x as usize % CELLS]
    }
}

/// Powder, corduroy and snow that boards have scraped, for the run and what lies beside it.
pub fn run(seed: u32) -> Image {
    let (grain, powder) =
        (Plane::new(seed, [100, 128], 1, 1.0), Plane::new(seed ^ 3, [9, 13], 3, 0.75));
    let [left, right] = [2, 6].map(|salt| Plane::new(seed ^ salt, [22, 5], 3, 0.8));
    let wear = Plane::new(seed ^ 1, [4, 3], 2, 0.6);
    layers(|at| {
        let (grain, scrapes) =
            (grain.at(at), left.at(at + Vec2::X * at.y) + right.at(at - Vec2::X * at.y));
        [
            SNOW + 12.0 * powder.at(at) + 16.0 * grain,
            corduroy(seed, at, wear.at(at)) + 9.0 * grain,
            SNOW + 10.0 * scrapes + 13.0 * grain,
        ]
    })
}

/// Snow, snow that rocks break through, and cliffs with snow on their ledges.
pub fn mountain(seed: u32) -> Image {
    let (grain, ledges) =
        (Plane::new(seed ^ 1, [64, 48], 2, 0.7), Plane::new(seed ^ 2, [9, 7], 4, 0.7));
    let blocks = Tiling::new(seed ^ 3, [13, 15]).sites();
    layers(|at| {
        let (grain, ledges) = (grain.at(at), ledges.at(at));
        let block = blocks.cell(at + 0.03 * ledges);
        let facet = if block.offset.y + 0.4 * ledges > 0.0 { 18.0 } else { -18.0 };
        let stone = 88.0 + 36.0 * block.tone + 30.0 * grain + facet;
        let snow = SNOW + 5.0 * grain;
        let bareness = ledges + 0.5 * block.margin.min(0.5) + 0.25 * (block.tone - 0.5);
        let bared = |from: f64| mix(snow, stone, ramp(from, from + 0.06, bareness));
        [snow, bared(0.36), bared(-0.08)]
    })
}

/// Snow, rock, and ice that the wind has scalloped.
pub fn cliff(seed: u32) -> Image {
    let (grain, cloud) = (Plane::new(seed, [110, 90], 1, 1.0), Plane::new(seed, [8, 8], 3, 0.6));
    let (scallops, mottle) =
        (Tiling::new(seed ^ 1, [11, 6]).sites(), Plane::new(seed ^ 4, [8, 10], 4, 0.65));
    let slabs = [[7, 4], [23, 11]].map(|cells| Tiling::new(seed ^ 5, cells).sites());
    layers(|at| {
        let (grain, cloud) = (grain.at(at), cloud.at(at));
        let scallop = scallops.cell(at + 0.03 * cloud);
        let rim = ramp(0.1, 0.0, scallop.margin) * ramp(-0.4, 0.3, cloud);
        let hollow = 30.0 * scallop.offset.length_squared() + 44.0 * scallop.offset.y;
        let ice = 165.0 + 30.0 * cloud + 30.0 * scallop.tone + hollow + 46.0 * rim;
        [SNOW + 9.0 * grain, rock(&slabs, at, mottle.at(at)) + 30.0 * grain, ice]
    })
}

/// Ribs down the run, worn flat in places and cut by boards.
fn corduroy(seed: u32, at: Vec2, wear: f32) -> f32 {
    let rib = ((at.x * 28.0 + 0.3 * wear + 1.0).fract() - 0.5).abs() * 4.0 - 1.0;
    let scrapes = Tiling::new(seed ^ 2, [20, 5]).at(at + Vec2::X * 0.03 * wear);
    SNOW + rib * (9.0 + 9.0 * wear) + 6.0 * scrapes
}

/// Slabs that splinter into smaller ones, each leaning its own way. They lie along the run.
fn rock([large, small]: &[Sites; 2], at: Vec2, mottle: f32) -> f32 {
    let slab = |sites: &Sites| {
        let slab = sites.cell(at + Vec2::new(0.02, 0.012) * mottle);
        let lean = slab.offset.dot(Vec2::new(1.0, slab.tone * 2.0 - 1.0));
        let joint = ramp(0.09, 0.0, slab.margin) * ramp(-0.2, 0.3, mottle);
        34.0 * slab.tone + 46.0 * lean - 56.0 * joint
    };
    118.0 + slab(large) + 0.8 * slab(small) + 34.0 * mottle
}

fn layers(greys: impl Fn(Vec2) -> [f32; 3] + Sync) -> Image {
    picture(CELLS, Wrap::Repeat, greys)
}

/// An image from a function that gives red, green and blue, 0 to 255, at coordinates from 0 to 1.
pub fn picture(cells: usize, wrap: Wrap, colour: impl Fn(Vec2) -> [f32; 3] + Sync) -> Image {
    Image::from_fn(cells, wrap, |column, row| {
        let at = Vec2::new(column as f32, row as f32) / cells as f32;
        let [red, green, blue] = colour(at);
        [(blue + 0.5) as u8, (green + 0.5) as u8, (red + 0.5) as u8, 255]
    })
}

/// [`smoothstep`] at a texture's precision.
#[inline]
pub fn ramp(from: f64, to: f64, at: f32) -> f32 {
    smoothstep(from, to, at.into()) as f32
}

fn mix(from: f32, to: f32, share: f32) -> f32 {
    from + (to - from) * share
}
