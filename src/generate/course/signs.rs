//! The one texture that every banner, gate and board is cut from, with lettering of its own.

use super::patterns::{picture, ramp};
use crate::texture::{Image, Wrap};
use glam::{Vec2, Vec3};

const WHITE: Vec3 = Vec3::new(240.0, 240.0, 236.0);
const RED: Vec3 = Vec3::new(222.0, 38.0, 30.0);
const BLUE: Vec3 = Vec3::new(22.0, 78.0, 200.0);
const NAVY: Vec3 = Vec3::new(16.0, 26.0, 66.0);
const YELLOW: Vec3 = Vec3::new(255.0, 200.0, 24.0);
const ORANGE: Vec3 = Vec3::new(255.0, 116.0, 16.0);

/// The designs on the sheet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Start,
    Finish,
    Name,
    Chevrons,
    RedFlag,
    BlueFlag,
    Padding,
}

impl Sign {
    const ALL: [Self; 7] = {
        use Sign::*;
        [Start, Finish, Name, Chevrons, RedFlag, BlueFlag, Padding]
    };

    /// The top left corner and the size of its part of the sheet.
    fn area(self) -> [Vec2; 2] {
        let [left, top, width, height] = match self {
            Self::Start => [0.0, 0.0, 16.0, 4.0],
            Self::Finish => [0.0, 4.0, 16.0, 4.0],
            Self::Name => [0.0, 8.0, 16.0, 4.0],
            Self::Chevrons => [0.0, 12.0, 8.0, 4.0],
            Self::RedFlag => [8.0, 12.0, 2.0, 4.0],
            Self::BlueFlag => [10.0, 12.0, 2.0, 4.0],
            Self::Padding => [12.0, 12.0, 4.0, 4.0],
        };
        [Vec2::new(left, top) / 16.0, Vec2::new(width, height) / 16.0]
    }

    /// The sheet's coordinates for a point of this design, kept in from its neighbours.
    pub fn texture(self, within: Vec2) -> Vec2 {
        let ([corner, size], inset) = (self.area(), 0.01);
        corner + inset + (size - 2.0 * inset) * within
    }

    fn colour(self, at: Vec2) -> Vec3 {
        let trim = ramp(0.39, 0.41, (at.y - 0.5).abs());
        let stripe = |at: f32| ramp(0.22, 0.28, (at.rem_euclid(1.0) - 0.5).abs());
        match self {
            Self::Start => lettered("START", at, [BLUE, WHITE]).lerp(YELLOW, trim),
            Self::Finish => {
                let check = ((at.x * 32.0) as u32 + (at.y * 8.0) as u32).is_multiple_of(2);
                match (at.y - 0.5).abs() > 0.375 {
                    true => [NAVY, WHITE][usize::from(check)],
                    false => lettered("FINISH", at, [RED, WHITE]),
                }
            }
            Self::Name => lettered("PISTE", at, [ORANGE, WHITE]).lerp(NAVY, trim),
            Self::Chevrons => YELLOW.lerp(NAVY, stripe(at.x * 3.0 + (at.y - 0.5).abs() * 1.4)),
            Self::RedFlag => RED.lerp(WHITE, ramp(0.11, 0.09, (at.y + 0.3 * at.x - 0.65).abs())),
            Self::BlueFlag => BLUE.lerp(WHITE, ramp(0.11, 0.09, (at.y + 0.3 * at.x - 0.65).abs())),
            Self::Padding => ORANGE.lerp(WHITE, stripe(at.y * 2.0 + 0.5)),
        }
    }
}

pub fn sheet() -> Image {
    picture(256, Wrap::Clamp, |at| {
        let design = Sign::ALL.into_iter().find_map(|sign| {
            let [corner, size] = sign.area();
            let within = (at - corner) / size;
            (within.min_element() >= 0.0 && within.max_element() <= 1.0)
                .then(|| sign.colour(within))
        });
        design.unwrap_or(NAVY).into()
    })
}

/// A word in slanted capitals with a drop shadow, on a design four times as wide as it is high.
fn lettered(word: &str, at: Vec2, [paper, ink]: [Vec3; 2]) -> Vec3 {
    const ADVANCE: f32 = 7.0;
    let cover = |shift: f32| {
        let y = (at.y - 0.5) * 13.5 + 3.0 - shift;
        let x = (at.x - 0.5) * 54.0 + 0.22 * (y - 3.0) - shift + word.len() as f32 * ADVANCE / 2.0;
        let letter = word.as_bytes().get((x / ADVANCE) as usize).filter(|_| x > 0.0);
        let point = Vec2::new(x % ADVANCE - 1.5, y);
        let strokes = letter.map_or(&[][..], |&letter| strokes(letter));
        let segments = strokes.iter().flat_map(|stroke| stroke.windows(2));
        ramp(1.0, 0.75, segments.map(|ends| distance(point, ends)).fold(9.0, f32::min))
    };
    paper.lerp(NAVY, cover(0.45)).lerp(ink, cover(0.0))
}

/// Pen strokes on a grid four wide and six high. A point's tens are its x, and its units its y.
fn strokes(letter: u8) -> &'static [&'static [u8]] {
    match letter {
        b'A' => &[&[6, 1, 10, 30, 41, 46], &[4, 44]],
        b'E' => &[&[40, 0, 6, 46], &[3, 33]],
        b'F' => &[&[40, 0, 6], &[3, 33]],
        b'H' => &[&[0, 6], &[40, 46], &[3, 43]],
        b'I' => &[&[20, 26], &[10, 30], &[16, 36]],
        b'N' => &[&[6, 0, 46, 40]],
        b'P' => &[&[6, 0, 30, 41, 42, 33, 3]],
        b'R' => &[&[6, 0, 30, 41, 42, 33, 3], &[23, 46]],
        b'S' => &[&[40, 10, 1, 2, 13, 33, 44, 45, 36, 6]],
        b'T' => &[&[0, 40], &[20, 26]],
        _ => &[],
    }
}

fn distance(point: Vec2, ends: &[u8]) -> f32 {
    let [from, to] = [ends[0], ends[1]].map(|end| Vec2::new((end / 10).into(), (end % 10).into()));
    let share = (point - from).dot(to - from) / (to - from).length_squared();
    point.distance(from.lerp(to, share.clamp(0.0, 1.0)))
}
