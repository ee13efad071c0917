//! One pass of a shader, and the statements of a script that describe it.

use super::tokens::floats;
use glam::{Vec2, Vec3, Vec4};

/// The words that begin a stage's statements.
pub const KEYWORDS: &str = "map clampmap animmap clampanimmap videomap alphafunc depthfunc detail \
    blendfunc rgbgen alphagen texgen tcgen tcmod depthwrite";
/// The game plays no more pictures of an animation than this.
const MAX_FRAMES: usize = 8;

#[derive(Clone)]
pub struct Stage {
    pub map: Map,
    /// The pictures of an animation, the first included, and how many it shows a second.
    pub frames: Vec<String>,
    pub frame_rate: f32,
    pub clamps: bool,
    /// The factors of its own colour, and of what is there already.
    pub blend: [Factor; 2],
    pub test: Option<AlphaTest>,
    /// Multiplies the picture.
    pub tint: Vec4,
    /// It has an `rgbGen` other than the usual one, `identityLighting`.
    pub states_colour: bool,
    pub takes_vertex_light: bool,
    pub alpha: AlphaSource,
    pub coordinates: Coordinates,
    pub mapping: Mapping,
    /// Repeats a second.
    pub scroll: Vec2,
    pub is_detail: bool,
}

#[derive(Clone, PartialEq)]
pub enum Map {
    /// The stage names no picture, so it is not drawn.
    Nothing,
    Picture(String),
    Lightmap,
    White,
}

#[derive(Clone, Copy, PartialEq)]
pub enum AlphaSource {
    Unstated,
    Tint,
    Vertex,
    NotVertex,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Coordinates {
    Texture,
    Lightmap,
    /// Those of an environment map, which follow the eye.
    Reflected,
}

/// From a vertex's coordinates to a picture's.
#[derive(Clone, Copy, PartialEq)]
pub struct Mapping {
    pub scale: Vec2,
    pub offset: Vec2,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Factor {
    Zero,
    One,
    Source,
    NotSource,
    Below,
    NotBelow,
    Alpha,
    NotAlpha,
}

#[derive(Clone, Copy, PartialEq)]
pub enum AlphaTest {
    AboveZero,
    BelowHalf,
    FromHalf,
}

pub const REPLACE: [Factor; 2] = [Factor::One, Factor::Zero];
pub const MIX: [Factor; 2] = [Factor::Alpha, Factor::NotAlpha];
pub const FILTER: [Factor; 2] = [Factor::Below, Factor::Zero];
pub const DOUBLE: [Factor; 2] = [Factor::Below, Factor::Source];

impl Mapping {
    pub const SAME: Self = Self { scale: Vec2::ONE, offset: Vec2::ZERO };

    #[inline]
    pub fn apply(self, coordinates: Vec2) -> Vec2 {
        coordinates * self.scale + self.offset
    }

    /// The mapping from the other's picture to this one's.
    pub fn relative_to(self, other: Self) -> Self {
        let scale = self.scale / other.scale;
        Self { scale, offset: self.offset - other.offset * scale }
    }
}

impl Stage {
    pub fn new(map: Map) -> Self {
        Self {
            map,
            frames: Vec::new(),
            frame_rate: 0.0,
            clamps: false,
            blend: REPLACE,
            test: None,
            tint: Vec4::ONE,
            states_colour: false,
            takes_vertex_light: false,
            alpha: AlphaSource::Unstated,
            coordinates: Coordinates::Texture,
            mapping: Mapping::SAME,
            scroll: Vec2::ZERO,
            is_detail: false,
        }
    }

    /// Whether it is the level's lightmap, or a picture that is laid on as one.
    pub fn is_light(&self) -> bool {
        self.map == Map::Lightmap || self.coordinates == Coordinates::Lightmap
    }

    pub fn reflects(&self) -> bool {
        self.coordinates == Coordinates::Reflected
    }

    /// Whether nothing below it shows.
    pub fn covers(&self) -> bool {
        self.blend == REPLACE && self.test.is_none()
    }

    /// Whether it leaves black as black, and so keeps the shadows below it.
    pub fn multiplies(&self) -> bool {
        matches!(self.blend[0], Factor::Zero | Factor::Below)
    }

    pub fn only_adds(&self) -> bool {
        !self.multiplies() && self.blend[1] == Factor::One
    }

    pub fn uses_vertex_alpha(&self) -> bool {
        let weighs = self.blend.iter().any(|it| matches!(it, Factor::Alpha | Factor::NotAlpha));
        matches!(self.alpha, AlphaSource::Vertex | AlphaSource::NotVertex)
            && (weighs || self.test.is_some())
    }

    /// Reads one statement, in lower case.
    pub fn read(&mut self, words: &[&str]) {
        if let ["rgbgen", kind, ..] = *words {
            self.states_colour = kind != "identitylighting";
        }
        match *words {
            ["map", "$lightmap", ..] => self.map = Map::Lightmap,
            ["map", "$whiteimage" | "*white", ..] | ["videomap", ..] => self.map = Map::White,
            ["map" | "clampmap", name, ..] | ["animmap" | "clampanimmap", _, name, ..] => {
                (self.map, self.clamps) =
                    (Map::Picture(name.into()), words[0].starts_with("clamp"));
                let rate = floats(&words[1..2]).pop().filter(|_| words[0].ends_with("animmap"));
                self.frame_rate = rate.unwrap_or(0.0).max(0.0);
                let count = if self.frame_rate > 0.0 { MAX_FRAMES } else { 0 };
                self.frames = words[2..].iter().take(count).map(|&name| name.into()).collect();
            }
            ["blendfunc", "add", ..] => self.blend = [Factor::One; 2],
            ["blendfunc", "filter", ..] => self.blend = FILTER,
            ["blendfunc", "blend", ..] => self.blend = MIX,
            ["blendfunc", own, below, ..] => self.blend = [own, below].map(Factor::named),
            ["alphafunc", "gt0", ..] => self.test = Some(AlphaTest::AboveZero),
            ["alphafunc", "lt128", ..] => self.test = Some(AlphaTest::BelowHalf),
            ["alphafunc", "ge128", ..] => self.test = Some(AlphaTest::FromHalf),
            ["rgbgen", kind @ ("vertex" | "exactvertex" | "lightingdiffuse"), ..] => {
                self.takes_vertex_light = true;
                if kind == "vertex" && self.alpha == AlphaSource::Unstated {
                    self.alpha = AlphaSource::Vertex;
                }
            }
            ["rgbgen", "const", ref rest @ ..] => {
                let colour = floats(rest).first_chunk().map_or(Vec3::ONE, |&it| it.into());
                self.tint = colour.clamp(Vec3::ZERO, Vec3::ONE).extend(self.tint.w);
            }
            ["rgbgen", ref rest @ ..] => self.tint = Vec3::splat(level(rest)).extend(self.tint.w),
            ["alphagen", "vertex", ..] => self.alpha = AlphaSource::Vertex,
            ["alphagen", "oneminusvertex", ..] => self.alpha = AlphaSource::NotVertex,
            ["alphagen", ref rest @ ..] => {
                (self.alpha, self.tint.w) = (AlphaSource::Tint, level(rest))
            }
            ["tcgen" | "texgen", "environment", ..] => self.coordinates = Coordinates::Reflected,
            ["tcgen" | "texgen", "lightmap", ..] => self.coordinates = Coordinates::Lightmap,
            ["tcmod", kind, ref rest @ ..] => match (kind, &floats(rest)[..]) {
                ("scale", &[s, t, ..]) => self.transform(Vec2::new(s, t), Vec2::ZERO),
                ("transform", &[s, 0.0, 0.0, t, right, down, ..]) => {
                    self.transform(Vec2::new(s, t), Vec2::new(right, down));
                }
                ("scroll", &[s, t, ..]) => self.scroll = bounded(self.scroll + Vec2::new(s, t)),
                _ => {}
            },
            ["detail", ..] => self.is_detail = true,
            _ => {}
        }
    }

    /// Each change acts on the result of those before it, so a scale speeds up an earlier scroll.
    fn transform(&mut self, scale: Vec2, offset: Vec2) {
        let whole = bounded(self.mapping.scale * scale);
        // One mapping is divided by another, so no scale may be zero.
        self.mapping.scale = whole.abs().max(Vec2::splat(1e-4)).copysign(whole);
        self.mapping.offset = bounded(self.mapping.offset * scale + offset);
        self.scroll = bounded(self.scroll * scale);
    }
}

fn bounded(pair: Vec2) -> Vec2 {
    pair.clamp(Vec2::splat(-1e3), Vec2::splat(1e3))
}

/// A typical value of a generator of colour or alpha.
fn level(words: &[&str]) -> f32 {
    let level = match (words, &floats(words)[..]) {
        (["wave", "sawtooth" | "inversesawtooth", ..], &[base, swing, ..]) => base + swing / 2.0,
        (["wave", ..], &[base, swing, ..]) => {
            (base - swing).clamp(0.0, 1.0).midpoint((base + swing).clamp(0.0, 1.0))
        }
        (["const", ..], &[value, ..]) => value,
        (["oneminusvertex", ..], _) => 0.5,
        (["lightingspecular", ..], _) => 0.0,
        _ => 1.0,
    };
    level.clamp(0.0, 1.0)
}

impl Factor {
    /// The frame buffer has no alpha, so that counts as 1.
    fn named(name: &str) -> Self {
        match name {
            "gl_zero" | "gl_one_minus_dst_alpha" => Self::Zero,
            "gl_src_color" => Self::Source,
            "gl_one_minus_src_color" => Self::NotSource,
            "gl_dst_color" => Self::Below,
            "gl_one_minus_dst_color" => Self::NotBelow,
            "gl_src_alpha" => Self::Alpha,
            "gl_one_minus_src_alpha" => Self::NotAlpha,
            _ => Self::One,
        }
    }
}
