//! The part of a picture that a map needs, box-filtered to about the size that it is shown at.

use glam::{DVec2, Vec4};
use piste_formats::picture::Picture;
use piste_formats::window::Window;
use piste_scene::Result;

/// Premultiplied RGBA, so that pixels with no data do not darken their neighbours.
pub struct Pixels {
    window: Window,
    /// The downsampling factor on each axis.
    factor: [usize; 2],
    size: [usize; 2],
    data: Vec<[u8; 4]>,
}

impl Pixels {
    /// Streams the window, so memory use is proportional to the result.
    pub fn read(picture: &Picture, window: Window, factor: [usize; 2]) -> Result<Self> {
        let size = [0, 1].map(|axis| window.size()[axis].div_ceil(factor[axis]));
        let mut data = Vec::with_capacity(size[0] * size[1]);
        // The sums and the counts of the rows that are not finished yet.
        let mut sums: Vec<[u64; 5]> = Vec::new();
        for batch in window.batches(picture.block) {
            let rows_begun = (batch.max[1] - window.min[1]).div_ceil(factor[1]);
            sums.resize(rows_begun * size[0] - data.len(), [0; 5]);
            for (row, line) in batch.rows().zip(picture.read(batch)?.chunks(batch.size()[0])) {
                let start = (row - window.min[1]) / factor[1] * size[0] - data.len();
                for (column, &pixel) in batch.columns().zip(line) {
                    add(&mut sums[start + (column - window.min[0]) / factor[0]], pixel);
                }
            }
            if batch.max[0] == window.max[0] {
                let rows = (batch.max[1] - window.min[1]) / factor[1];
                data.extend(sums.drain(..rows * size[0] - data.len()).map(mean));
            }
        }
        data.extend(sums.into_iter().map(mean));
        Ok(Self { window, factor, size, data })
    }

    /// Bilinear, at the picture's own pixel coordinates; transparent outside the window.
    #[inline]
    pub fn sample(&self, point: DVec2) -> Vec4 {
        let Window { min, max } = self.window;
        let [min, max, factor, size] = [min, max, self.factor, self.size].map(vector);
        if !(point.cmpge(min - 1e-3).all() && point.cmple(max + 1e-3).all()) {
            return Vec4::ZERO;
        }
        let at = ((point - min) / factor - 0.5).clamp(DVec2::ZERO, size - 1.0);
        let ([column, row], part) = (at.to_array().map(|it| it as usize), at.fract().as_vec2());
        let pixel = |column: usize, row: usize| {
            let index = row.min(self.size[1] - 1) * self.size[0] + column.min(self.size[0] - 1);
            Vec4::from(self.data[index].map(f32::from))
        };
        let along = |row| pixel(column, row).lerp(pixel(column + 1, row), part.x);
        along(row).lerp(along(row + 1), part.y)
    }
}

pub fn vector([x, y]: [usize; 2]) -> DVec2 {
    DVec2::new(x as f64, y as f64)
}

#[inline]
fn add(sum: &mut [u64; 5], pixel: [u8; 4]) {
    let [red, green, blue, alpha] = pixel.map(u64::from);
    let terms = [red * alpha, green * alpha, blue * alpha, 255 * alpha, 255];
    sum.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
}

fn mean([red, green, blue, alpha, count]: [u64; 5]) -> [u8; 4] {
    [red, green, blue, alpha].map(|sum| ((sum + count / 2) / count.max(1)) as u8)
}
