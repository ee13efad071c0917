//! Parsers of option values. Clap adds the option's name to each error.

use piste::Renderer;
pub use piste_load::options::words::{number, numbers, whole_span};
use std::ops::Range;

/// A parser of whole numbers from 1 to `most`.
pub fn up_to(most: usize) -> impl Fn(&str) -> Result<usize, String> + Clone {
    move |text| match text.trim().parse() {
        Ok(count) if (1..=most).contains(&count) => Ok(count),
        _ => Err(format!("{text:?} is not a whole number from 1 to {most}")),
    }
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
    use piste_load::options::words::{pair, span};

    #[test]
    fn negative_numbers_spaces_and_exponents_parse() {
        assert_eq!(numbers("-5, 2e1,-.5"), Ok([-5.0, 20.0, -0.5]));
        assert_eq!(span("-10.5..-2"), Ok([-10.5, -2.0]));
        assert_eq!(pair("30"), Ok([30.0, 30.0]));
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
