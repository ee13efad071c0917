//! Parses shader scripts for what each name looks like, with all animation held still.

use super::files::stem;
use super::tokens::{Token, numbers, tokens};
use glam::{Vec2, Vec3, Vec4};
use std::collections::BTreeMap;

/// The game draws no more stages than this.
const MAX_STAGES: usize = 8;

#[derive(Clone, Default)]
pub struct Script {
    pub stages: Vec<Stage>,
    pub sides: Sides,
    pub sky: Option<Sky>,
    pub is_hidden: bool,
    /// It lies in the plane of a wall, and must be drawn over it.
    pub is_decal: bool,
    /// Each word that may name a picture, drawn or not.
    pub pictures: Vec<String>,
}

/// Which sides are drawn.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Sides {
    #[default]
    Front,
    Back,
    Both,
}

#[derive(Clone, Default)]
pub struct Sky {
    /// The start of the names of a skybox's six pictures.
    pub skybox: Option<String>,
    /// In units.
    pub cloud_height: Option<f32>,
}

/// The names of a skybox's sides, the bottom last.
pub fn skybox_pictures(skybox: &str) -> [String; 6] {
    ["rt", "lf", "bk", "ft", "up", "dn"].map(|side| format!("{skybox}_{side}"))
}

/// One pass of a shader.
#[derive(Clone)]
pub struct Stage {
    pub map: Map,
    pub clamps: bool,
    /// The factors of its own colour, and of what is there already.
    pub blend: [Factor; 2],
    pub test: Option<AlphaTest>,
    /// Multiplies the picture.
    pub tint: Vec4,
    pub takes_vertex_light: bool,
    pub scale: Vec2,
    /// It is an environment map, so its coordinates follow the eye.
    pub reflects: bool,
    pub is_detail: bool,
}

#[derive(Clone, PartialEq)]
pub enum Map {
    Picture(String),
    Lightmap,
    White,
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

/// The scripts in one file that are `wanted`, by name. The first of a name counts.
pub fn parse(text: &str, wanted: impl Fn(&str) -> bool) -> BTreeMap<String, Script> {
    let (mut all, mut words, mut depth) = (BTreeMap::new(), Vec::new(), 0_usize);
    let (mut name, mut script) = ("", None::<Script>);
    for token in tokens(text) {
        match (token, depth) {
            (Token::Word(word), 0) => name = word,
            (Token::Word(word), _) => words.push(word),
            _ => {
                script.iter_mut().for_each(|script| script.read(&words, depth));
                words.clear();
            }
        }
        match (token, depth) {
            (Token::Open, 0) => script = wanted(&stem(name)).then(Script::default),
            (Token::Open, 1) => {
                script.iter_mut().for_each(|it| it.stages.push(Stage::new(Map::White)))
            }
            (Token::Close, 1) => {
                if let Some(mut script) = script.take() {
                    script.stages.truncate(MAX_STAGES);
                    all.entry(stem(name)).or_insert(script);
                }
            }
            _ => {}
        }
        depth = (depth + usize::from(token == Token::Open))
            .saturating_sub((token == Token::Close).into());
    }
    all
}

impl Script {
    /// For a name that no script has: that picture under the level's light.
    pub fn implied(name: &str) -> Self {
        let light = Stage { blend: FILTER, ..Stage::new(Map::Lightmap) };
        Self { stages: vec![Stage::new(Map::Picture(name.into())), light], ..Self::default() }
    }

    /// Reads one statement, which lies inside `depth` braces.
    fn read(&mut self, words: &[&str], depth: usize) {
        let lower = Vec::from_iter(words.iter().map(|word| word.to_lowercase()));
        let words = Vec::from_iter(lower.iter().map(String::as_str));
        let is_name = |word: &&String| word.contains(['/', '\\']) || stem(word) != **word;
        self.pictures.extend(lower.iter().filter(is_name).cloned());
        match (&words[..], self.stages.last_mut()) {
            (_, Some(stage)) if depth > 1 => stage.read(&words),
            (["cull", "none" | "disable" | "twosided", ..], _) => self.sides = Sides::Both,
            (["cull", "back" | "backside" | "backsided", ..], _) => self.sides = Sides::Back,
            // The game turns these to face the eye.
            (["deformvertexes", "autosprite" | "autosprite2", ..], _) => self.sides = Sides::Both,
            (["polygonoffset", ..], _) => self.is_decal = true,
            (["surfaceparm", "nodraw", ..], _) => self.is_hidden = true,
            (["surfaceparm", "sky", ..], _) => self.sky = self.sky.take().or(Some(Sky::default())),
            (["skyparms", skybox, rest @ ..], _) => {
                // A name with no folder, such as `full`, is a word of an older syntax.
                let skybox = skybox.contains('/').then(|| skybox.to_string());
                let height = floats(rest).first().copied().filter(|&height| height > 0.0);
                self.pictures.extend(skybox.iter().flat_map(|it| skybox_pictures(it)));
                self.sky = Some(Sky { skybox, cloud_height: height });
            }
            _ => {}
        }
    }
}

impl Stage {
    pub fn new(map: Map) -> Self {
        Self {
            map,
            clamps: false,
            blend: REPLACE,
            test: None,
            tint: Vec4::ONE,
            takes_vertex_light: false,
            scale: Vec2::ONE,
            reflects: false,
            is_detail: false,
        }
    }

    fn read(&mut self, words: &[&str]) {
        match *words {
            ["map", "$lightmap", ..] => self.map = Map::Lightmap,
            ["map", "$whiteimage" | "*white", ..] => self.map = Map::White,
            ["map" | "clampmap", name, ..] | ["animmap" | "clampanimmap", _, name, ..] => {
                (self.map, self.clamps) =
                    (Map::Picture(name.into()), words[0].starts_with("clamp"));
            }
            ["blendfunc", "add", ..] => self.blend = [Factor::One; 2],
            ["blendfunc", "filter", ..] => self.blend = FILTER,
            ["blendfunc", "blend", ..] => self.blend = MIX,
            ["blendfunc", own, below, ..] => self.blend = [own, below].map(Factor::named),
            ["alphafunc", "gt0", ..] => self.test = Some(AlphaTest::AboveZero),
            ["alphafunc", "lt128", ..] => self.test = Some(AlphaTest::BelowHalf),
            ["alphafunc", "ge128", ..] => self.test = Some(AlphaTest::FromHalf),
            ["rgbgen", "vertex" | "exactvertex" | "lightingdiffuse", ..] => {
                self.takes_vertex_light = true;
            }
            ["rgbgen", "const", ref rest @ ..] => {
                let colour = floats(rest).first_chunk().map_or(Vec3::ONE, |&it| it.into());
                self.tint = colour.clamp(Vec3::ZERO, Vec3::ONE).extend(self.tint.w);
            }
            ["rgbgen", ref rest @ ..] => self.tint = Vec3::splat(level(rest)).extend(self.tint.w),
            ["alphagen", ref rest @ ..] => self.tint.w = level(rest),
            ["tcgen" | "texgen", "environment", ..] => self.reflects = true,
            ["tcmod", "scale", ref rest @ ..] => {
                let scale = floats(rest).first_chunk().map_or(Vec2::ONE, |&it| it.into());
                self.scale = (self.scale * scale).clamp(Vec2::splat(-1e3), Vec2::splat(1e3));
            }
            ["detail", ..] => self.is_detail = true,
            _ => {}
        }
    }
}

fn floats(words: &[&str]) -> Vec<f32> {
    numbers(words.iter().copied()).into_iter().map(|number| number as f32).collect()
}

/// A typical value of a generator of colour or alpha.
fn level(words: &[&str]) -> f32 {
    let level = match (words, &floats(words)[..]) {
        (["wave", "sawtooth" | "inversesawtooth", ..], &[base, swing, ..]) => base + swing / 2.0,
        (["wave", ..], &[base, swing, ..]) => {
            (base - swing).clamp(0.0, 1.0).midpoint((base + swing).clamp(0.0, 1.0))
        }
        (["const", ..], &[value, ..]) => value,
        (["vertex" | "oneminusvertex", ..], _) => 0.5,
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
