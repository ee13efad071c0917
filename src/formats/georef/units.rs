//! Units of length, by name and by EPSG code, as metres.

use crate::geo::{FOOT, SURVEY_FOOT};

pub fn by_name(name: &str) -> Option<f64> {
    match name.trim().to_lowercase().as_str() {
        "m" | "metre" | "meter" | "metres" | "meters" => Some(1.0),
        "ft" | "foot" | "feet" | "international foot" => Some(FOOT),
        "us survey foot" | "ftus" | "us-ft" | "foot_us" => Some(SURVEY_FOOT),
        "cm" | "centimetre" | "centimeter" => Some(0.01),
        "km" | "kilometre" | "kilometer" => Some(1000.0),
        _ => None,
    }
}

pub fn by_code(code: u32) -> Option<f64> {
    match code {
        9001 => Some(1.0),
        9002 | 9005 => Some(FOOT),
        9003 => Some(SURVEY_FOOT),
        9014 => Some(6.0 * FOOT),
        9036 => Some(1000.0),
        9096 => Some(3.0 * FOOT),
        1025 => Some(0.001),
        1033 => Some(0.01),
        _ => None,
    }
}

/// Every vertical system of heights in the EPSG registry that is not listed here is in metres.
pub fn of_vertical_system(code: u32) -> Option<f64> {
    match code {
        5754 | 6130..=6132 | 8050 | 8228 => Some(FOOT),
        5702 | 6360 | 8052 | 10_919 => Some(SURVEY_FOOT),
        1..32_767 => Some(1.0),
        _ => None,
    }
}
