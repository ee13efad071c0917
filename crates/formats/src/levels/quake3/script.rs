//! Parses shader scripts for what each name looks like.

use super::files::stem;
use super::stage::{self, FILTER, Map, Stage};
use super::tokens::{Token, floats, tokens};
use std::collections::BTreeMap;

/// The game draws no more stages than this.
const MAX_STAGES: usize = 8;
/// The words that begin the statements outside a stage that matter here.
const KEYWORDS: &str = "cull deformvertexes polygonoffset surfaceparm skyparms";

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

/// The scripts in one file that are `wanted`, by name, and whether the file is sound: that is, each
/// name has one block, and each block is closed. The first of a name counts.
pub fn parse(text: &str, wanted: impl Fn(&str) -> bool) -> (BTreeMap<String, Script>, bool) {
    let (mut all, mut words, mut depth) = (BTreeMap::new(), Vec::new(), 0_usize);
    let (mut name, mut script, mut is_sound) = (None, None::<(String, Script)>, true);
    for token in tokens(text) {
        match (token, depth) {
            (Token::Word(word), 0) => is_sound &= name.replace(word).is_none(),
            (Token::Word(word), _) => words.push(word),
            _ => {
                script.iter_mut().for_each(|(_, script)| script.read_line(&words, depth));
                words.clear();
            }
        }
        match (token, depth) {
            (Token::Open, 0) => {
                is_sound &= name.is_some();
                script = name.take().map(stem).filter(|it| wanted(it)).zip(Some(Script::default()));
            }
            (Token::Close, 0) => is_sound = false,
            (Token::Open, 1) => {
                script.iter_mut().for_each(|(_, it)| it.stages.push(Stage::new(Map::Nothing)))
            }
            (Token::Close, 1) => {
                if let Some((name, mut script)) = script.take() {
                    script.stages.retain(|stage| stage.map != Map::Nothing);
                    script.stages.truncate(MAX_STAGES);
                    all.entry(name).or_insert(script);
                }
            }
            _ => {}
        }
        depth = (depth + usize::from(token == Token::Open))
            .saturating_sub((token == Token::Close).into());
    }
    (all, is_sound && depth == 0 && name.is_none())
}

impl Script {
    /// For a name that no script has: that picture under the level's light.
    pub fn implied(name: &str) -> Self {
        let light = Stage { blend: FILTER, ..Stage::new(Map::Lightmap) };
        Self { stages: vec![Stage::new(Map::Picture(name.into())), light], ..Self::default() }
    }

    /// Reads one line, which lies inside `depth` braces.
    fn read_line(&mut self, words: &[&str], depth: usize) {
        let lower = Vec::from_iter(words.iter().map(|word| word.to_lowercase()));
        let words = Vec::from_iter(lower.iter().map(String::as_str));
        let is_name = |word: &&String| word.contains(['/', '\\']) || stem(word) != **word;
        self.pictures.extend(lower.iter().filter(is_name).cloned());
        match self.stages.last_mut().filter(|_| depth > 1) {
            Some(stage) => statements(&words, stage::KEYWORDS).for_each(|it| stage.read(it)),
            None => statements(&words, KEYWORDS).for_each(|it| self.read(it)),
        }
    }

    fn read(&mut self, statement: &[&str]) {
        match statement {
            ["cull", "none" | "disable" | "twosided", ..] => self.sides = Sides::Both,
            ["cull", "back" | "backside" | "backsided", ..] => self.sides = Sides::Back,
            // The game turns these to face the eye.
            ["deformvertexes", "autosprite" | "autosprite2", ..] => self.sides = Sides::Both,
            ["polygonoffset", ..] => self.is_decal = true,
            ["surfaceparm", "nodraw", ..] => self.is_hidden = true,
            ["surfaceparm", "sky", ..] => self.sky = self.sky.take().or(Some(Sky::default())),
            ["skyparms", skybox, rest @ ..] => {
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

/// Splits a line into statements. The game reads word by word, so several may share a line.
fn statements<'a>(mut line: &'a [&'a str], keywords: &str) -> impl Iterator<Item = &'a [&'a str]> {
    std::iter::from_fn(move || {
        // So many words are the statement's own, even if they are spelt as keywords.
        let own = match *line.first()? {
            "map" | "clampmap" => 2,
            "tcmod" => line.len(),
            word if word.starts_with("q3map") || word.starts_with("qer") => line.len(),
            _ => 1,
        };
        let next = (own..line.len()).find(|&at| keywords.split(' ').any(|it| it == line[at]));
        line.split_off(..next.unwrap_or(line.len()))
    })
}
