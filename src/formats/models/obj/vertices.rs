//! An OBJ's `v`, `vt` and `vn` lists, and the `v/vt/vn` references into them.

use crate::Result;
use crate::formats::draft::limits;
use crate::formats::text::Words;
use glam::{DVec2, DVec3, DVec4};

#[derive(Default)]
pub struct Vertices {
    /// Each with its weight, which is not multiplied in.
    positions: Vec<DVec4>,
    textures: Vec<DVec2>,
    normals: Vec<Option<DVec3>>,
    /// How many of each lie above the line being read: negative references count back from there.
    passed: [usize; 3],
}

/// What one reference stands for.
#[derive(Clone, Copy)]
pub struct Vertex {
    pub position: DVec3,
    pub weight: f64,
    /// Origin bottom left.
    pub texture: Option<DVec2>,
    /// Of unit length.
    pub normal: Option<DVec3>,
}

impl Vertices {
    pub fn read(&mut self, keyword: &str, mut line: Words) -> Result<()> {
        let optional =
            |line: &mut Words, what| line.peek().map(|_| limits::finite(line, what)).transpose();
        match keyword {
            "v" => {
                let (point, weight) = (limits::point(&mut line)?, optional(&mut line, "a weight")?);
                // More than four numbers means a colour, not a weight.
                let weight = weight.filter(|_| line.peek().is_none());
                self.positions.push(point.extend(weight.unwrap_or(1.0)));
            }
            "vt" => {
                let across = limits::finite(&mut line, "a texture coordinate")?;
                let up = optional(&mut line, "a texture coordinate")?;
                self.textures.push(DVec2::new(across, up.unwrap_or(0.0)));
            }
            _ => {
                // Exporters write zeros or NaN for a face with no area; those are worked out anew.
                let [x, y, z] = [(); 3].map(|()| line.number("a normal's coordinate"));
                self.normals.push(DVec3::new(x?, y?, z?).try_normalize());
            }
        }
        Ok(())
    }

    pub fn pass(&mut self, keyword: &str) {
        self.passed[usize::from(keyword == "vt") + 2 * usize::from(keyword == "vn")] += 1;
    }

    /// Looks up each of the line's remaining words.
    pub fn resolve(&self, line: &Words) -> Result<Vec<Vertex>> {
        line.clone().map(|word| self.vertex(word, line)).collect()
    }

    fn vertex(&self, word: &str, line: &Words) -> Result<Vertex> {
        let malformed = || line.unexpected(word, "a vertex such as 7, 7/2, 7//5 or 7/2/5");
        let mut parts = word.splitn(3, '/');
        let mut index = |list: usize, length: usize, what: &str| -> Result<Option<usize>> {
            let Some(part) = parts.next().filter(|part| !part.is_empty()) else { return Ok(None) };
            let number: i64 = part.parse().map_err(|_| malformed())?;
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
        let position =
            self.positions[index(0, self.positions.len(), "vertex")?.ok_or_else(malformed)?];
        Ok(Vertex {
            position: position.truncate(),
            weight: position.w,
            texture: index(1, self.textures.len(), "texture coordinate")?
                .map(|at| self.textures[at]),
            normal: index(2, self.normals.len(), "normal")?.and_then(|at| self.normals[at]),
        })
    }
}
