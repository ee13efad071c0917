//! Flattens a shader's layers into one texture and its opacity.
//!
//! Whatever its blend functions, a stack of layers adds one colour and lets a share of the
//! background through. Drawing it over black and over white finds both.

use super::layer::{StageLayer, to_texel, unit};
use super::stage::{AlphaTest, MIX, Map, Mapping, REPLACE, Stage};
use glam::{UVec2, Vec2, Vec3, Vec4};
use piste_scene::texture::{Opacity, Texture, Wrap};

const MAX_CELLS: usize = 1024;
/// The brightness assumed behind a surface that tints or brightens, which no opacity can do.
const BACKGROUND: f32 = 0.3;
/// A share of the background this near to 0 or to 1 counts as that.
const SHARE_TOLERANCE: f32 = 0.02;

pub struct Stack<'a> {
    /// Each with its mapping from the main one's picture, if it repeats with that.
    layers: Vec<(&'a StageLayer, Option<Mapping>)>,
    /// The stage whose coordinates the texture takes.
    pub main: &'a Stage,
    size: [usize; 2],
}

impl<'a> Stack<'a> {
    /// There must be at least one layer.
    pub fn new(layers: &'a [StageLayer]) -> Self {
        let rank = |&(index, it): &(usize, &StageLayer)| {
            // Ground that is blended in hides what is below it, and so keeps its own scale.
            let is_ground = index > 0 && it.stage.uses_vertex_alpha() && it.stage.tint.w > 0.5;
            (
                it.picture.is_none(),
                it.stage.reflects(),
                !is_ground,
                it.stage.mapping.scale != Vec2::ONE,
            )
        };
        let main = &layers.iter().enumerate().min_by_key(rank).map_or(&layers[0], |it| it.1).stage;
        let in_step = |layer: &StageLayer| {
            let mapping = layer.stage.mapping.relative_to(main.mapping);
            let fits = mapping.scale.abs().to_array().iter().all(|it| [1.0, 2.0].contains(it));
            (fits && layer.picture.is_some() && !layer.stage.reflects()).then_some(mapping)
        };
        let layers = Vec::from_iter(layers.iter().map(|it| (it, in_step(it))));
        let pictures = layers.iter().filter(|it| it.1.is_some()).flat_map(|it| &it.0.picture);
        let size = pictures.fold(UVec2::ONE, |most, it| most.max(it.dimensions().into()));
        Self { layers, main, size: size.to_array().map(|side| (side as usize).min(MAX_CELLS)) }
    }

    /// It scrolls only if all its pictures do, so that a grate stays still over flowing water.
    pub fn scroll(&self) -> Vec2 {
        let mut shown = self.layers.iter().filter(|it| it.1.is_some());
        let is_held = self.main.reflects() || shown.any(|it| it.0.stage.scroll == Vec2::ZERO);
        if is_held { Vec2::ZERO } else { self.main.scroll }
    }

    pub fn texture(&self, opacity: Opacity) -> Texture {
        let wrap = if self.main.clamps { Wrap::Clamp } else { Wrap::Repeat };
        let name = if let Map::Picture(name) = &self.main.map { Some(&name[..]) } else { None };
        Texture::from_fn(self.size, wrap, |column, row| self.texel([column, row], opacity))
            .named(name)
    }

    #[inline]
    fn fetch(
        &self,
        &(layer, mapping): &(&StageLayer, Option<Mapping>),
        [column, row]: [usize; 2],
    ) -> Vec4 {
        let size = UVec2::from(self.size.map(|side| side as u32));
        let at = UVec2::new(column as u32, row as u32);
        match (&layer.picture, mapping) {
            (Some(picture), Some(Mapping::SAME)) if picture.dimensions() == size.into() => {
                unit(picture[at.into()].0)
            }
            (_, Some(mapping)) => {
                layer.sample(mapping.apply((at.as_vec2() + 0.5) / size.as_vec2()))
            }
            _ => layer.mean,
        }
    }

    /// The colour that it adds, and the share of the background that it lets through.
    fn response(&self, place: [usize; 2]) -> [Vec3; 2] {
        let [black, white] = self.layers.iter().fold([Vec3::ZERO, Vec3::ONE], |below, layer| {
            let texel = self.fetch(layer, place);
            below.map(|below| layer.0.over(texel, below))
        });
        [black, white - black]
    }

    pub fn opacity(&self) -> Opacity {
        let first = &self.layers[0].0.stage;
        if self.layers.iter().any(|it| it.0.stage.covers()) {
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
            (_, ..SHARE_TOLERANCE) => Opacity::Opaque,
            (least, _) if least > 1.0 - SHARE_TOLERANCE => Opacity::Additive,
            _ => Opacity::Blended,
        }
    }

    #[inline]
    fn texel(&self, place: [usize; 2], opacity: Opacity) -> [u8; 4] {
        let over = |below: Vec3, layer: &(&StageLayer, _)| {
            layer.0.over(self.fetch(layer, place), below).min(Vec3::ONE)
        };
        match (opacity, &self.layers[..]) {
            (Opacity::Cutout, [first, rest @ ..]) => {
                let texel = self.fetch(first, place);
                let colour = rest.iter().fold((texel * first.0.stage.tint).truncate(), over);
                to_texel(colour, first.0.coverage(texel))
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
