//! Builds the patches of the two spans over the run: a rock arch and a cave with a roof of ice.
//!
//! Each is a closed loop swept over the run from one buried foot to the other, so it has a top
//! and an underside, which no heightmap has.

use super::ground::CourseGround;
use super::layout::{ROCK_ARCH, TUNNEL};
use super::materials::Materials;
use super::spline::Spline;
use glam::{DVec2, DVec3};
use piste_scene::noise::{Noise, Random};
use piste_scene::scene::{LightSource, SurfacePatch};
use std::f64::consts::{FRAC_PI_2, TAU};

/// Patches from foot to foot.
const COLUMNS: usize = 14;
/// Metres that the feet go below the middle of the run.
const FOOTING: f64 = 10.0;

struct Arch {
    along: f64,
    /// Half its length along the run.
    depth: f64,
    /// Half the width, and the height, of the line through the middle of its body.
    span: DVec2,
    /// Half its thickness at the crown, and at the feet.
    thickness: [f64; 2],
    /// Metres that the crown leans to the east.
    lean: f64,
    roughness: f64,
    /// Patches around the loop.
    rows: usize,
    material: Materials,
    /// Metres that one texture covers.
    tile: f64,
}

const ARCHES: [Arch; 2] = [
    Arch {
        along: ROCK_ARCH,
        depth: 6.0,
        span: DVec2::new(27.0, 25.0),
        thickness: [3.0, 11.0],
        lean: -7.0,
        roughness: 2.6,
        rows: 8,
        material: Materials::RockArch,
        tile: 22.0,
    },
    Arch {
        along: (TUNNEL.start + TUNNEL.end) / 2.0,
        depth: (TUNNEL.end - TUNNEL.start) / 2.0,
        span: DVec2::new(21.0, 14.5),
        thickness: [3.6, 7.5],
        lean: 2.5,
        roughness: 1.7,
        rows: 12,
        material: Materials::Cave,
        tile: 22.0,
    },
];

pub fn patches(ground: &CourseGround, random: &mut Random) -> Vec<SurfacePatch> {
    let noise = Noise::new(random.bits(), 11.0, 1);
    ARCHES.iter().flat_map(|arch| arch.patches(ground, &noise)).collect()
}

impl Arch {
    fn patches(&self, ground: &CourseGround, noise: &Noise) -> Vec<SurfacePatch> {
        let row = |row| (0..COLUMNS + 3).map(|at| self.point(ground, noise, [row, at])).collect();
        let net: Vec<_> = (0..self.rows + 3).map(|index| row(index % self.rows)).collect();
        let spline = Spline::new(&net);
        let texture = |knot| (self.unrolled(&spline, knot)).as_vec2();
        let surface_patch = |cell| SurfacePatch {
            texture: Spline::corners(cell).map(texture),
            texture_net: None,
            light: LightSource::Own { cells: Some(16) },
            ..SurfacePatch::plain(spline.patch(cell), self.material as u32)
        };
        spline.cells().map(surface_patch).collect()
    }

    fn point(&self, ground: &CourseGround, noise: &Noise, [row, column]: [usize; 2]) -> DVec3 {
        let from_crown = column as f64 - (COLUMNS / 2 + 1) as f64;
        let legs = (from_crown.abs() - (COLUMNS / 2 - 1) as f64).max(0.0);
        let sweep = (from_crown / (COLUMNS / 2 - 1) as f64).clamp(-1.0, 1.0);
        let (east, up) = libm::sincos(sweep * FRAC_PI_2);
        let (forward, outward) = libm::sincos(row as f64 * TAU / self.rows as f64);
        // Squaring the loop off keeps a long roof thick right up to its mouths.
        let outward = (outward * 1.6).clamp(-1.0, 1.0);
        let thickness = self.thickness[0] + (self.thickness[1] - self.thickness[0]) * sweep * sweep;
        // The outside flares into buttresses.
        let flare = outward.max(0.0) * thickness * (sweep.abs() + legs) * 0.45;
        let radii = self.span + outward * thickness + DVec2::X * flare;
        let along = self.along + forward * (self.depth + thickness - self.thickness[0]);
        let local = DVec3::new(radii.x * east + self.lean * up, radii.y * up - legs * FOOTING, 0.0);
        let point = ground.track.place(along, 0.0) + ground.track.facing(along) * local;
        let rough = DVec3::AXES.map(|axis| {
            let at = point + axis * 300.0;
            noise.in_space(at) + 1.3 * noise.in_space(at / 3.0)
        });
        point + DVec3::from(rough) * self.roughness
    }

    /// A patch corner's texture coordinates, with a whole number of tiles around the loop.
    fn unrolled(&self, spline: &Spline, [row, column]: [usize; 2]) -> DVec2 {
        let chord =
            |at| spline.knot([at, COLUMNS / 2]).distance(spline.knot([at + 1, COLUMNS / 2]));
        let [so_far, around] = [row, self.rows].map(|rows| (0..rows).map(chord).sum::<f64>());
        let stride = self.span.element_sum() / 2.0 * FRAC_PI_2 / (COLUMNS / 2 - 1) as f64;
        let tiles = (around / self.tile).round().max(1.0);
        DVec2::new(column as f64 * stride / self.tile, so_far / around * tiles)
    }
}
