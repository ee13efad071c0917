//! Per-frame placement of the ground's grain: detail textures, tiled at up to three scales.
//!
//! Grain is projected from the world position that a pixel's depth gives, so it needs no vertex
//! attribute and no level of detail moves it.

use super::style::Style;
use glam::{DVec2, DVec3, Vec3Swizzles};
use piste_scene::texture::ground::{FADED_CELLS, Scale};
use piste_scene::texture::{Atlas, Tile};

/// Metres across the image of the finest grain, in which a texel is then about a centimetre.
const CLOSE_METRES: f64 = 2.5;

/// Between the broadest grain and the finest, a ratio above this needs a layer in the middle.
const WIDEST_RATIO: f64 = 36.0;

/// A layer is skipped above this footprint (in repeats a pixel, as float bits), where its mip
/// levels have faded to neutral.
pub const FADED: i32 = (0.5 / FADED_CELLS as f32).to_bits() as i32;

/// Borders between kinds are sharpened where a pixel covers less of a lightmap's texel than this.
pub const MAGNIFIED: f32 = 0.6;

/// The sharpness of height blending: its gain for each magnification past [`MAGNIFIED`], which
/// keeps a border over a pixel wide, and its limit, which keeps the border soft close up.
pub const SHARPENING: f32 = 0.4;
pub const SHARPEST: f32 = 40.0;

/// The weight, of 256, of the finer noise in a border's shape.
pub const FINE_NOISE: u16 = 72;

/// Texture bombing: a finer layer's offset, in repeats, between regions of the coarser layer.
pub const PATCH_SHIFT: [f32; 2] = [0.381, 0.618];

/// One tiling of an image over the world.
#[derive(Clone, Copy)]
pub struct Layer {
    /// Repeats a metre, times the cosine and the sine of the layer's rotation.
    pub turn: [f32; 2],
    /// The eye's u and v for each axis of projection, modulo 1 to keep precision.
    pub eye: [[f32; 3]; 2],
    /// A mip bias: added to a footprint's float bits, it converts metres to repeats.
    pub blur: i32,
    /// 0 for a kind's close image, 1 for its broad one.
    pub image: u32,
}

/// What a frame needs to draw grain.
#[derive(Clone, Copy)]
pub struct Grain<'a> {
    pub atlas: &'a Atlas,
    /// The horizontal unit vector towards the sun, as x and z.
    pub sunward: [f32; 2],
    /// The broad and the fine noise of the borders.
    pub noise: [Layer; 2],
    /// Broadest first.
    pub layers: [Layer; 3],
    /// How many of them are used.
    count: usize,
    /// The first image's packed tile ([`Style::word`]), and the stride from one image's to the
    /// next.
    pub words: [u32; 2],
}

impl<'a> Grain<'a> {
    pub fn new(atlas: &'a Atlas, scale: Scale, eye: DVec3, sun_azimuth: f64) -> Self {
        let (east, north) = libm::sincos(sun_azimuth.to_radians());
        let sunward = DVec2::new(east, -north);
        let eye =
            [DVec2::new(eye.xz().perp_dot(sunward), eye.xz().dot(sunward)), eye.zy(), eye.xy()];
        let layer = |metres: f64, angle: f64, image| {
            let turn = piste_scene::rotation::direction(angle) / metres;
            let eye = eye.map(|eye| turn.rotate(eye).rem_euclid(DVec2::ONE).as_vec2());
            Layer {
                turn: turn.as_vec2().to_array(),
                eye: [eye.map(|eye| eye.x), eye.map(|eye| eye.y)],
                blur: (metres.recip() as f32).to_bits() as i32 - 1f32.to_bits() as i32,
                image,
            }
        };
        let close = CLOSE_METRES.min(scale.broad / 3.3);
        let middle = (scale.broad > WIDEST_RATIO * close)
            .then(|| layer((scale.broad * close).sqrt(), -0.26, 1));
        let finest = layer(close, 0.08, 0);
        let broad_noise = 11.0 * scale.light;
        let fine_noise = (0.7 * broad_noise * close).sqrt().min(0.3 * broad_noise);
        let word = |tile: &Tile| Style::word(*tile);
        Self {
            atlas,
            sunward: sunward.as_vec2().to_array(),
            noise: [layer(broad_noise, 0.9, 0), layer(fine_noise, 0.2, 0)],
            layers: [layer(scale.broad, 0.21, 1), middle.unwrap_or(finest), finest],
            count: 2 + usize::from(middle.is_some()),
            words: [word(&atlas.tiles()[0]), word(&atlas.tiles()[1]) - word(&atlas.tiles()[0])],
        }
    }

    #[inline(always)]
    pub fn layers(&self) -> &[Layer] {
        &self.layers[..self.count]
    }
}
