//! Units of length, by name and by EPSG code, as metres.

use crate::geo::{FOOT, SURVEY_FOOT};

/// Each unit's symbols, then its names in the singular, with `metre` for every way to spell that.
const NAMES: [(f64, &[&str]); 9] = [
    (1.0, &["m", "masl", "mamsl", "metre"]),
    (0.1, &["dm", "decimetre"]),
    (0.01, &["cm", "centimetre"]),
    (0.001, &["mm", "millimetre", "milimetre"]),
    (1000.0, &["km", "kilometre"]),
    (
        FOOT,
        &["ft", "ftus", "usft", "sft", "ift", "foot", "feet", "footus", "usfeet", "pied", "fuß"],
    ),
    (FOOT / 12.0, &["inch", "inche"]),
    (3.0 * FOOT, &["yd", "yard"]),
    (6.0 * FOOT, &["fm", "fath", "ftm", "fathom"]),
];

/// Writers put free text here, such as `Foot_US`, `metres above sea level` or `0.1 m`.
pub fn by_name(name: &str) -> Option<f64> {
    let name = name.trim().to_lowercase().replace(['è', 'é'], "e").replace('í', "i");
    let name = name.replace("meter", "metre").replace("metro", "metre");
    let words = Vec::from_iter(name.split(|it: char| !it.is_alphabetic()));
    let unit = |word: &&str| {
        let is_named = |names: &[&str]| {
            names
                .iter()
                .any(|it| word == it || (it.len() > 2 && word.strip_suffix('s') == Some(it)))
        };
        NAMES.iter().find(|(_, names)| is_named(names)).map(|unit| unit.0)
    };
    // `in` is also a word of "height in feet".
    let metres = if name == "in" { FOOT / 12.0 } else { words.iter().find_map(unit)? };
    let survey = ["us", "u", "survey", "ftus", "usft", "sft", "footus", "usfeet"];
    let is_survey = metres == FOOT && words.iter().any(|word| survey.contains(word));
    let factor = name.split([' ', '*']).next().and_then(|it| it.parse::<f64>().ok());
    let factor = factor.filter(|it| it.is_normal() && *it > 0.0).unwrap_or(1.0);
    Some(factor * if is_survey { SURVEY_FOOT } else { metres })
}

pub fn by_code(code: u32) -> Option<f64> {
    Some(match code {
        9001 => 1.0,
        9002 | 9005 | 9095 => FOOT,
        9003 => SURVEY_FOOT,
        9014 => 6.0 * FOOT,
        9036 => 1000.0,
        9096 => 3.0 * FOOT,
        1025 => 0.001,
        1033 => 0.01,
        _ => return None,
    })
}

/// The metres that one unit of a vertical system rises, which is negative for depths. Every such
/// system in the EPSG registry that is not listed here is one of heights in metres.
pub fn of_vertical_system(code: u32) -> Option<f64> {
    Some(match code {
        5754 | 6130..=6132 | 8050 | 8228 => FOOT,
        5702 | 6360 | 8052 | 10_919 => SURVEY_FOOT,
        5336 | 5612 | 5706 | 5715 | 5734 | 5739 | 5789 | 5831 | 5861..=5867 | 5873 | 6357 => -1.0,
        7976 | 8358 | 8378 | 9287 | 9288 | 9672 => -1.0,
        5614 | 8051 | 8897 => -FOOT,
        6358 | 6359 | 8053 => -SURVEY_FOOT,
        1..32_767 => 1.0,
        _ => return None,
    })
}
