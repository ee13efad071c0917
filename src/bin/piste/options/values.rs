//! Parsers of option values. Clap adds the option's name to each error.

use clap::builder::{PossibleValuesParser, TypedValueParser};
pub use piste::viewer::names::{LOOKS, Names, RULES, SWITCH, VIEWS};
use piste::{Renderer, Simd};
use std::ops::Range;

/// Beyond this, squared distances lose all meaning.
const MAX_MAGNITUDE: f64 = 1e12;

pub const SIMD: Names<Simd> = &[("auto", Simd::Auto), ("avx2", Simd::Avx2), ("off", Simd::Off)];

pub fn choice<T: Copy + Send + Sync>(names: Names<T>) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(names.iter().map(|(name, _)| *name)).try_map(move |given| {
        let found = names.iter().find(|(name, _)| name.eq_ignore_ascii_case(&given));
        found.map(|(_, value)| *value).ok_or("not one of the choices")
    })
}

pub fn number(text: &str) -> Result<f64, String> {
    match text.trim().parse::<f64>() {
        Ok(number) if number.abs() <= MAX_MAGNITUDE => Ok(number),
        Ok(number) if number.is_finite() => Err(format!("{text} is beyond {MAX_MAGNITUDE:e}")),
        _ => Err(format!("{text:?} is not a finite number")),
    }
}

/// With no limit on magnitude, since a no-data value may be as large as `f32::MAX`.
pub fn any_number(text: &str) -> Result<f64, String> {
    text.trim().parse().map_err(|_| format!("{text:?} is not a number"))
}

#[derive(Clone, Copy)]
pub enum Water {
    At(f64),
    Off,
}

pub fn water(text: &str) -> Result<Water, String> {
    match text.trim().eq_ignore_ascii_case("off") {
        true => Ok(Water::Off),
        false => number(text).map(Water::At).map_err(|cause| format!("{cause}, nor off")),
    }
}

pub fn whole(text: &str) -> Result<u32, String> {
    let complaint = || format!("{text:?} is not a whole number from 0 to {}", u32::MAX);
    text.trim().parse().map_err(|_| complaint())
}

/// A parser of whole numbers from 1 to `most`.
pub fn up_to(most: usize) -> impl Fn(&str) -> Result<usize, String> + Clone {
    move |text| match text.trim().parse() {
        Ok(count) if (1..=most).contains(&count) => Ok(count),
        _ => Err(format!("{text:?} is not a whole number from 1 to {most}")),
    }
}

pub fn list(text: &str) -> Result<Vec<f64>, String> {
    text.split(',').map(number).collect()
}

pub fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    list(text)?.try_into().map_err(|_| format!("expected {N} numbers with commas between"))
}

fn ends<T>(text: &str, end: impl Fn(&str) -> Result<T, String>) -> Result<[T; 2], String> {
    let (low, high) = text.split_once("..").ok_or("expected two numbers with .. between")?;
    Ok([end(low)?, end(high)?])
}

pub fn span(text: &str) -> Result<[f64; 2], String> {
    ends(text, number)
}

pub fn whole_span(text: &str) -> Result<[u32; 2], String> {
    ends(text, whole)
}

pub fn crop(text: &str) -> Result<[[u32; 2]; 2], String> {
    let (columns, rows) =
        text.split_once(',').ok_or("expected C0..C1,R0..R1, as in 0..512,256..768")?;
    Ok([whole_span(columns)?, whole_span(rows)?])
}

pub fn frame_range(text: &str) -> Result<Range<usize>, String> {
    match whole_span(text)? {
        [first, end] if first < end => Ok(first as usize..end as usize),
        _ => Err("it holds no frame: A..B is frames A to B-1".into()),
    }
}

pub fn size(text: &str) -> Result<[usize; 2], String> {
    let (width, height) = text.split_once(['x', 'X', '×']).ok_or("expected WxH, as in 640x448")?;
    let side = up_to(Renderer::MOST_PIXELS);
    Ok([side(width)?, side(height)?])
}

pub fn cell(text: &str) -> Result<[f64; 2], String> {
    match list(text)?[..] {
        [both] => Ok([both; 2]),
        [x, z] => Ok([x, z]),
        _ => Err("expected one number, or two with a comma between".into()),
    }
}

pub fn fov(text: &str) -> Result<f64, String> {
    match number(text)? {
        degrees if degrees > 0.0 && degrees < 180.0 => Ok(degrees),
        _ => Err("must be above 0 and below 180 degrees".into()),
    }
}

pub fn seconds(text: &str) -> Result<f64, String> {
    Some(number(text)?).filter(|seconds| *seconds >= 0.0).ok_or("must not be negative".into())
}

/// An origin and a direction.
pub fn ray(text: &str) -> Result<[[f64; 3]; 2], String> {
    match numbers::<6>(text)? {
        [.., 0.0, 0.0, 0.0] => Err("its direction is zero".into()),
        [x, y, z, dx, dy, dz] => Ok([[x, y, z], [dx, dy, dz]]),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn negative_numbers_spaces_and_exponents_parse() {
        assert_eq!(numbers("-5, 2e1,-.5"), Ok([-5.0, 20.0, -0.5]));
        assert_eq!(span("-10.5..-2"), Ok([-10.5, -2.0]));
        assert_eq!(cell("30"), Ok([30.0, 30.0]));
        assert_eq!(size("1X8192"), Ok([1, 8192]));
    }

    #[test]
    fn what_is_not_a_finite_number_is_refused() {
        for text in ["NaN", "inf", "-infinity", "1e999", "1e13", "", "one", "1,5"] {
            assert!(number(text).is_err(), "{text}");
        }
        assert!(ray("0,1,0,0,-0,0").is_err());
    }
}
