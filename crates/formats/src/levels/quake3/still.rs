//! Flattens a shader's layers into one texture and its opacity.
//!
//! Whatever its blend functions, a stack of layers adds one colour and lets a share of the
//! background through. Drawing it over black and over white finds both.

use super::layer::{StageLayer, to_texel, unit};
use super::script::{AlphaTest, MIX, REPLACE};
use glam::{UVec2, Vec2, Vec3, Vec4};
use piste_scene::texture::{Opacity, Texture, Wrap};

const MAX_CELLS: usize = 1024;
/// The brightness assumed behind a surface that tints or brightens, which no opacity can do.
const BACKGROUND: f32 = 0.3;
/// A share of the background this near to 0 or to 1 counts as that.
const NEARLY: f32 = 0.02;

pub struct Still {
    pub texture: Texture,
    pub opacity: Opacity,
    /// From a vertex's texture coordinates to the image's.
    pub scale: Vec2,
    pub takes_vertex_light: bool,
}

struct Stack<'a> {
    layers: &'a [StageLayer<'a>],
    /// The texture scale of the main layer. Others are laid over it if they repeat with it.
    scale: Vec2,
    size: [usize; 2],
}

/// Flattens the layers, of which there must be at least one.
pub fn compose(layers: &[StageLayer]) -> Still {
    let rank =
        |it: &&StageLayer| (it.picture.is_none(), it.stage.reflects, it.stage.scale != Vec2::ONE);
    let main = layers.iter().min_by_key(rank).unwrap_or(&layers[0]).stage;
    let mut stack = Stack { layers, scale: main.scale, size: [1; 2] };
    let pictures =
        layers.iter().filter(|it| stack.repeats(it).is_some()).flat_map(|it| &it.picture);
    let sizes =
        pictures.map(|it| [it.width(), it.height()].map(|side| (side as usize).min(MAX_CELLS)));
    stack.size = sizes.fold([1; 2], |most, size| [most[0].max(size[0]), most[1].max(size[1])]);
    let wrap = if main.clamps { Wrap::Clamp } else { Wrap::Repeat };
    let opacity = stack.opacity();
    Still {
        texture: Texture::from_fn(stack.size, wrap, |column, row| {
            stack.texel([column, row], opacity)
        }),
        opacity,
        scale: main.scale,
        takes_vertex_light: main.takes_vertex_light,
    }
}

impl Stack<'_> {
    /// How often a layer's picture repeats over the main one's, if it keeps step with it.
    #[inline]
    fn repeats(&self, layer: &StageLayer) -> Option<Vec2> {
        let ratio = layer.stage.scale / self.scale;
        let fits = [ratio.x, ratio.y].iter().all(|it| [1.0, 2.0].contains(&it.abs()));
        (fits && !layer.stage.reflects).then_some(ratio)
    }

    #[inline]
    fn fetch(&self, layer: &StageLayer, [column, row]: [usize; 2]) -> Vec4 {
        let size = UVec2::from(self.size.map(|side| side as u32));
        let at = UVec2::new(column as u32, row as u32);
        match (&layer.picture, self.repeats(layer)) {
            (Some(picture), Some(Vec2::ONE)) if picture.dimensions() == size.into() => {
                unit(picture[at.into()].0)
            }
            (Some(_), Some(ratio)) => layer.sample((at.as_vec2() + 0.5) / size.as_vec2() * ratio),
            _ => layer.mean,
        }
    }

    /// The colour that it adds, and the share of the background that it lets through.
    fn response(&self, place: [usize; 2]) -> [Vec3; 2] {
        let [black, white] = self.layers.iter().fold([Vec3::ZERO, Vec3::ONE], |below, layer| {
            let texel = self.fetch(layer, place);
            below.map(|below| layer.over(texel, below))
        });
        [black, white - black]
    }

    fn opacity(&self) -> Opacity {
        let first = self.layers[0].stage;
        if self.layers.iter().any(|it| it.stage.blend == REPLACE && it.stage.test.is_none()) {
            return Opacity::Opaque;
        }
        match (first.test, first.blend) {
            (Some(_), REPLACE) | (Some(AlphaTest::FromHalf), MIX) => return Opacity::Cutout,
            _ => {}
        }
        let lines = self.size.map(|side| (0..side).step_by((side / 64) | 1));
        let places =
            lines[1].clone().flat_map(|row| lines[0].clone().map(move |column| [column, row]));
        let shares = places.map(|place| self.response(place)[1]);
        match shares.fold((1.0, 0.0), |(least, most), it| {
            (it.min_element().min(least), it.max_element().max(most))
        }) {
            (_, ..NEARLY) => Opacity::Opaque,
            (least, _) if least > 1.0 - NEARLY => Opacity::Additive,
            _ => Opacity::Blended,
        }
    }

    #[inline]
    fn texel(&self, place: [usize; 2], opacity: Opacity) -> [u8; 4] {
        let over = |below: Vec3, layer: &StageLayer| {
            layer.over(self.fetch(layer, place), below).min(Vec3::ONE)
        };
        match (opacity, self.layers) {
            (Opacity::Cutout, [first, rest @ ..]) => {
                let texel = self.fetch(first, place);
                let colour = rest.iter().fold((texel * first.stage.tint).truncate(), over);
                to_texel(colour, first.coverage(texel))
            }
            (Opacity::Additive, _) => {
                let [added, through] = self.response(place);
                to_texel(added + (through - 1.0) * BACKGROUND, 1.0)
            }
            (Opacity::Blended, _) => {
                let [added, through] = self.response(place);
                let alpha = (1.0 - through.min_element()).max(added.max_element()).clamp(1e-3, 1.0);
                to_texel((added + (through - (1.0 - alpha)) * BACKGROUND) / alpha, alpha)
            }
            _ => to_texel(self.layers.iter().fold(Vec3::ZERO, over), 1.0),
        }
    }
}
