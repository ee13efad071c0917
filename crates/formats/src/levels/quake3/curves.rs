//! Converts a biquadratic piece of a curve to the equal bicubic patch, and makes its lightmap.

use super::bsp::BspVertex;
use super::lightmaps::{Page, brighten, to_texel};
use super::shaders::ShaderSurface;
use glam::{DVec3, Vec2};
use piste_scene::bezier::Patch;
use piste_scene::scene::SurfacePatch;
use piste_scene::texture::{Image, Wrap};
use std::array::from_fn;

/// The cells of a patch's lightmap: two for each of the page's, up to this.
const MAX_CELLS: usize = 128;
const VERTEX_LIGHT_CELLS: usize = 4;
/// Texture coordinates that stray less than this from bilinear ones are taken as those.
const BILINEAR: f32 = 1e-4;

/// Three rows of three control points.
pub struct Biquadratic(pub [BspVertex; 9]);

impl Biquadratic {
    /// A grid's pieces. A file's patch faces along ∂u × ∂v, so it is transposed unless `flipped`.
    pub fn all(
        grid: &[BspVertex],
        [width, height]: [usize; 2],
        flipped: bool,
    ) -> impl Iterator<Item = Self> {
        let firsts = (0..height / 2)
            .flat_map(move |row| (0..width / 2).map(move |it| 2 * (row * width + it)));
        let [along, down] = if flipped { [1, width] } else { [width, 1] };
        firsts.map(move |first| Self(from_fn(|at| grid[first + at % 3 * along + at / 3 * down])))
    }

    /// Degree elevation, which is exact. An edge gets the same bits from either end.
    fn raised(&self, value: impl Fn(&BspVertex) -> DVec3) -> Patch {
        let raise = |[a, b, c]: [DVec3; 3]| [a, (a + 2.0 * b) / 3.0, (c + 2.0 * b) / 3.0, c];
        let rows: [_; 3] = from_fn(|row| raise(from_fn(|column| value(&self.0[3 * row + column]))));
        Patch(from_fn(|at| raise(rows.map(|row| row[at % 4]))[at / 4]))
    }

    fn raised_coordinates(&self, value: impl Fn(&BspVertex) -> Vec2) -> Patch {
        self.raised(|vertex| value(vertex).as_dvec2().extend(0.0))
    }

    pub fn patch(&self, surface: &ShaderSurface, material: u32) -> SurfacePatch {
        let net = self.raised_coordinates(|it| surface.mapping.apply(it.texture));
        let net = net.0.map(|point| point.truncate().as_vec2());
        let texture @ [a, b, c, d] = [0, 3, 12, 15].map(|corner| net[corner]);
        let is_bilinear = (0..16).all(|at| {
            let [u, v] = [at % 4, at / 4].map(|third| third as f32 / 3.0);
            net[at].distance(a.lerp(b, u).lerp(c.lerp(d, u), v)) < BILINEAR
        });
        let texture_net = (!is_bilinear).then(|| Box::new(net));
        SurfacePatch {
            texture,
            texture_net,
            ..SurfacePatch::plain(self.raised(|it| it.position), material)
        }
    }

    /// The page's light, looked up through the piece's own Bézier coordinates.
    pub fn lightmap(&self, page: &Page) -> Image {
        let net = self.raised_coordinates(|vertex| page.place(vertex.light));
        let curves = (0..4).flat_map(|at| [net.row(at).0, net.column(at).0]);
        let longest = curves
            .map(|[a, b, c, d]| a.distance(b) + b.distance(c) + c.distance(d))
            .fold(0.0, f64::max);
        let cells = ((2.0 * longest * page.image.cells as f64) as usize).clamp(2, MAX_CELLS);
        over(&net, cells.next_power_of_two(), |point| {
            let at = point.truncate().as_vec2().clamp(Vec2::ZERO, Vec2::ONE);
            (page.image.sample(at.into()) + 0.5).to_array().map(|level| level as u8)
        })
    }

    pub fn vertex_light(&self) -> Image {
        let net = self.raised(|vertex| brighten(vertex.colour).map(f64::from).into());
        over(&net, VERTEX_LIGHT_CELLS, |light| {
            to_texel((light + 0.5).to_array().map(|it| it as u8))
        })
    }
}

/// An image of some function of a net's values.
fn over(net: &Patch, cells: usize, texel: impl Fn(DVec3) -> [u8; 4] + Sync) -> Image {
    let rows = Vec::from_iter((0..=cells).map(|row| net.across(row as f64 / cells as f64)));
    Image::from_fn(cells, Wrap::Clamp, |column, row| {
        texel(rows[row].point(column as f64 / cells as f64))
    })
}
