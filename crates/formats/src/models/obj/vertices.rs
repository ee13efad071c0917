//! An OBJ's `v`, `vt` and `vn` lists, and the `v/vt/vn` references into them.

use super::mtl::is_of_255;
use crate::draft::{Draft, limits};
use crate::models::colour;
use crate::text::Words;
use glam::{DVec2, DVec3, DVec4, Vec4, Vec4Swizzles};
use piste_scene::Result;

#[derive(Default)]
pub struct Vertices {
    /// `w` is the rational weight, not premultiplied.
    positions: Vec<DVec4>,
    /// The three or four numbers after a position, by its index, until they are made colours.
    extras: Vec<(u32, Vec4)>,
    /// In sRGB, for each position; or empty.
    colours: Vec<Option<[u8; 3]>>,
    /// Not finite where the file's are not.
    textures: Vec<DVec2>,
    /// Of unit length, or zero.
    normals: Vec<DVec3>,
    /// How many of each list lie above this line: negative references count back from there.
    passed: [usize; 3],
}

/// What one reference stands for.
#[derive(Clone, Copy)]
pub struct ObjVertex {
    /// Among the `v` lines, from 0.
    pub index: usize,
    pub position: DVec3,
    pub weight: f64,
    pub colour: Option<[u8; 3]>,
    /// Origin bottom left.
    pub texture: Option<DVec2>,
    /// Of unit length, or zero if it is missing.
    pub normal: DVec3,
}

impl Vertices {
    /// Exporters write zeros or NaN for the normals and texture coordinates of a face with no area.
    /// Those count as missing.
    pub fn read(&mut self, keyword: &str, mut line: Words) -> Result<()> {
        match keyword {
            "v" => {
                let (point, mut more, mut count) = (limits::point(&mut line)?, [f64::NAN; 4], 0);
                while count < 4 && line.peek().is_some() {
                    more[count] = line.number("a weight or a colour")?;
                    count += 1;
                }
                if count == 1 && !limits::is_sane(more[0]) {
                    return Err(line.error(format!("a weight must be finite, not {:e}", more[0])));
                }
                if count >= 3 {
                    self.extras.push((self.positions.len() as u32, DVec4::from(more).as_vec4()));
                }
                self.positions.push(point.extend(if count == 1 { more[0] } else { 1.0 }));
            }
            "vt" => {
                let across = line.number("a texture coordinate")?;
                let up = line.peek().map_or(Ok(0.0), |_| line.number("a texture coordinate"))?;
                let sane = limits::is_sane(across) && limits::is_sane(up);
                self.textures.push(if sane { DVec2::new(across, up) } else { DVec2::NAN });
            }
            _ => {
                let mut next = || line.number("a normal's coordinate");
                self.normals.push(DVec3::new(next()?, next()?, next()?).normalize_or_zero());
            }
        }
        Ok(())
    }

    /// Once all the vertices are read: tells `w r g b` from `r g b a`, and 255 from 1.
    pub fn settle_colours(&mut self, draft: &mut Draft) {
        let extras = std::mem::take(&mut self.extras);
        let mut fours = extras.iter().map(|&(_, numbers)| numbers).filter(|it| !it.w.is_nan());
        let translucent = fours.clone().any(|it| it.w != 1.0 && it.w != 255.0);
        let weighted = translucent && fours.all(|it| it.x == 1.0);
        if translucent && !weighted {
            draft.note("the alpha of vertex colours is not drawn");
        }
        let levels =
            |it: Vec4| if weighted && !it.w.is_nan() { it.yzw() } else { it.xyz() }.as_dvec3();
        let any_of_255 = extras.iter().any(|&(_, numbers)| is_of_255(levels(numbers)));
        self.colours.resize(if extras.is_empty() { 0 } else { self.positions.len() }, None);
        for (index, levels) in extras.into_iter().map(|(index, numbers)| (index, levels(numbers))) {
            let of_255 = is_of_255(levels) || any_of_255 && levels.fract() == DVec3::ZERO;
            let shares = if of_255 { levels / 255.0 } else { levels };
            self.colours[index as usize] =
                shares.is_finite().then(|| shares.to_array().map(colour::to_byte));
        }
    }

    pub fn count(&self) -> usize {
        self.positions.len()
    }

    pub fn pass(&mut self, keyword: &str) {
        self.passed[usize::from(keyword == "vt") + 2 * usize::from(keyword == "vn")] += 1;
    }

    /// Looks up each of the line's remaining words, and appends them to `found`.
    pub fn resolve(&self, line: &Words, found: &mut Vec<ObjVertex>) -> Result<()> {
        line.clone().try_for_each(|word| self.vertex(word, line).map(|vertex| found.push(vertex)))
    }

    fn vertex(&self, word: &str, line: &Words) -> Result<ObjVertex> {
        let malformed = || line.unexpected(word, "a vertex such as 7, 7/2, 7//5 or 7/2/5");
        let mut parts = word.as_bytes().splitn(3, |&byte| byte == b'/');
        let mut index = |list: usize, length: usize, what: &str| -> Result<Option<usize>> {
            let Some(part) = parts.next().filter(|part| !part.is_empty()) else { return Ok(None) };
            let number = integer(part).ok_or_else(malformed)?;
            // Some exporters refer to a list that they left out, or write 0 for none.
            if list > 0 && (length == 0 || number == 0) {
                return Ok(None);
            }
            let index = if number < 0 { self.passed[list] as i64 + number } else { number - 1 };
            let index = usize::try_from(index).ok().filter(|&index| index < length);
            index
                .map(Some)
                .ok_or_else(|| line.error(format!("there is no {what} {number} among {length}")))
        };
        let own = index(0, self.positions.len(), "vertex")?.ok_or_else(malformed)?;
        let texture = index(1, self.textures.len(), "texture coordinate")?;
        let normal = index(2, self.normals.len(), "normal")?;
        Ok(ObjVertex {
            index: own,
            position: self.positions[own].truncate(),
            weight: self.positions[own].w,
            colour: self.colours.get(own).copied().flatten(),
            texture: texture.map(|at| self.textures[at]).filter(|it| it.is_finite()),
            normal: normal.map_or(DVec3::ZERO, |at| self.normals[at]),
        })
    }
}

/// Parses an integer more quickly than `str::parse`: a large model needs nine for each face.
#[inline]
fn integer(word: &[u8]) -> Option<i64> {
    let (sign, digits) = match word {
        [b'-', digits @ ..] => (-1, digits),
        [b'+', digits @ ..] | digits => (1, digits),
    };
    let append =
        |sum: i64, digit: &u8| digit.is_ascii_digit().then(|| sum * 10 + i64::from(digit - b'0'));
    (1..=18).contains(&digits.len()).then(|| digits.iter().try_fold(0, append))?.map(|it| sign * it)
}
