//! Reduces a shader's stages, up to eight, to the light and the one or two textures of a material.
//!
//! A second texture costs time in every frame, so it is made only for what one cannot show: ground
//! that the vertices' alpha blends in, a glow that the light must not dim, or an added layer that
//! scrolls over another.

use super::files::Files;
use super::layer::{self, StageLayer};
use super::stage::{AlphaSource, DOUBLE, Map, Mapping, Stage};
use super::still::Stack;
use glam::{Vec2, Vec3, Vec4};
use piste_scene::scene::SecondRole;
use piste_scene::texture::{Opacity, Texture};

pub struct Passes {
    pub first: Pass,
    pub second: Option<(Pass, SecondRole)>,
    pub opacity: Opacity,
    pub lighting: Lighting,
    /// How the vertices' alpha is handed on, if the material needs it.
    pub alpha: Option<AlphaSource>,
}

pub struct Pass {
    /// One texture, or a flip-book.
    pub frames: Vec<Texture>,
    pub frame_rate: f32,
    pub mapping: Mapping,
    pub scroll: Vec2,
}

#[derive(Default)]
pub struct Lighting {
    /// The stage that lays a lightmap on.
    pub stage: Option<Stage>,
    /// The light counts twice, which a texture has no room to hold.
    pub is_doubled: bool,
    pub takes_vertex_light: bool,
}

/// There must be at least one stage. `alpha` is that of all the vertices, unless it varies.
pub fn compose(
    stages: &[Stage],
    alpha: Option<u8>,
    files: &Files,
    missing: &mut Vec<String>,
) -> Passes {
    let mut layers = layer::layers(stages, files, missing);
    layers.drain(..layers.iter().rposition(|it| it.stage.covers()).unwrap_or(0));
    let (mut lighting, light) = take_light(&mut layers);
    let mut pass = |layers: &[StageLayer], opacity| Pass::new(layers, opacity, files, missing);
    let bottom = &layers[0].stage;
    // The bottom stage's alpha is an opacity. That of any other mixes it with the stages below.
    let fade = Some(bottom.alpha).filter(|_| alpha.is_none() && bottom.uses_vertex_alpha());
    let mixes =
        alpha.is_none() && fade.is_none() && layers.iter().any(|it| it.stage.uses_vertex_alpha());
    let alpha =
        alpha.map_or(f32::from(fade == Some(AlphaSource::Vertex)), |it| f32::from(it) / 255.0);
    let at = |alpha| Vec::from_iter(layers.iter().map(|it| it.at_alpha(alpha)));
    let whole = at(alpha);
    let (first, second) = match without_glow(&whole, light) {
        _ if mixes => (without_idle(whole), Some((without_idle(at(1.0)), SecondRole::BlendsIn))),
        Some([lit, glow]) => (lit, Some((glow, SecondRole::Emits))),
        None => (without_idle(whole), None),
    };
    let stack = Stack::new(&first);
    lighting.takes_vertex_light = stack.main.takes_vertex_light;
    let opacity = match stack.opacity() {
        Opacity::Opaque if fade.is_some() => Opacity::Blended,
        opacity => opacity,
    };
    let second = second.map(|(layers, role)| (pass(&layers, Opacity::Opaque), role));
    let alpha = fade.or(mixes.then_some(AlphaSource::Vertex));
    Passes { first: pass(&first, opacity), second, opacity, lighting, alpha }
}

/// Leaves one lightmap among the layers, and finds the last layer that brings light of any kind.
fn take_light(layers: &mut Vec<StageLayer>) -> (Lighting, Option<usize>) {
    let lights = |it: &StageLayer| it.stage.is_light() && !it.stage.reflects();
    let dims = |it: &StageLayer| lights(it) && it.stage.multiplies();
    let Some(chosen) = layers.iter().rposition(dims).or(layers.iter().position(lights)) else {
        return (Lighting::default(), layers.iter().rposition(|it| it.stage.takes_vertex_light));
    };
    let stage = layers[chosen].stage.clone();
    // The product is the same whether the light is drawn over the picture or under it.
    let doubles = layers.get(chosen.max(1)).is_some_and(|it| it.stage.blend == DOUBLE);
    // At full screen the game halves a bottom stage that states no colour. Levels that rely on
    // that would be washed out by twice the light.
    let is_doubled = doubles && layers[0].stage.states_colour;
    if doubles {
        layers[chosen].stage.tint *= Vec4::new(0.5, 0.5, 0.5, 1.0);
    }
    let kept =
        |index: usize, it: &StageLayer| index == 0 || index == chosen || !it.stage.is_light();
    let light = (0..chosen).filter(|&index| kept(index, &layers[index])).count();
    *layers = layers.drain(..).enumerate().filter(|it| kept(it.0, &it.1)).map(|it| it.1).collect();
    (Lighting { stage: Some(stage), is_doubled, ..Lighting::default() }, Some(light))
}

/// The layers that change anything, and the first, which decides the opacity.
fn without_idle(layers: Vec<StageLayer>) -> Vec<StageLayer> {
    layers
        .into_iter()
        .enumerate()
        .filter(|it| it.0 == 0 || !it.1.is_idle())
        .map(|it| it.1)
        .collect()
}

/// Parts the layers into those that the light multiplies and those that are added afterwards.
fn without_glow(layers: &[StageLayer], light: Option<usize>) -> Option<[Vec<StageLayer>; 2]> {
    let glows = |&index: &usize| {
        let (layer, stage) = (&layers[index], &layers[index].stage);
        let is_apart = match light {
            Some(light) => index > light,
            None => {
                stage.scroll != layers[0].stage.scroll
                    && layers[index..].iter().all(|it| it.stage.only_adds())
            }
        };
        // An environment map is only a faint, even colour here.
        is_apart && !stage.multiplies() && !stage.reflects() && !layer.is_idle()
    };
    let (below, glow) = layers.split_at((1..layers.len()).find(glows)?);
    // A layer that is mixed over the light also hides some of it.
    let shadow = |mut layer: StageLayer| {
        if !layer.stage.multiplies() {
            layer.stage.tint = Vec3::ZERO.extend(layer.stage.tint.w);
        }
        layer
    };
    let lit = without_idle(below.iter().cloned().chain(glow.iter().cloned().map(shadow)).collect());
    // A blended surface's alpha would scale the glow too.
    (Stack::new(&lit).opacity() != Opacity::Blended).then(|| [lit, without_idle(glow.to_vec())])
}

impl Pass {
    /// Its animations all turn their pages at the rate of the longest.
    fn new(
        layers: &[StageLayer],
        opacity: Opacity,
        files: &Files,
        missing: &mut Vec<String>,
    ) -> Self {
        let is_animated = |it: &StageLayer| it.stage.frames.len() > 1 && it.picture.is_some();
        let longest =
            layers.iter().filter(|it| is_animated(it)).max_by_key(|it| it.stage.frames.len());
        let (count, frame_rate) =
            longest.map_or((1, 0.0), |it| (it.stage.frames.len(), it.stage.frame_rate));
        let (stack, mut turned) = (Stack::new(layers), layers.to_vec());
        let mut frames = vec![stack.texture(opacity)];
        for frame in 1..count {
            for it in turned.iter_mut().filter(|it| is_animated(it)) {
                let name = &it.stage.frames[frame % it.stage.frames.len()];
                it.show(layer::picture(files, name, missing));
            }
            frames.push(Stack::new(&turned).texture(opacity));
        }
        Self { frames, frame_rate, mapping: stack.main.mapping, scroll: stack.scroll() }
    }
}

impl Lighting {
    /// The picture that it names as its lightmap, if it does not take the level's.
    pub fn own_lightmap(&self) -> Option<&str> {
        if let Map::Picture(name) = &self.stage.as_ref()?.map { Some(name) } else { None }
    }
}
