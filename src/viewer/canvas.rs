//! A picture in memory, with the rectangles and text that the HUD and the chart draw on it.

/// A glyph's side in pixels, at scale 1.
pub const GLYPH: i32 = 8;
pub const OPAQUE: u32 = 256;

/// Rows from the top, each pixel `0x00RRGGBB`.
#[derive(Clone)]
pub struct Canvas {
    pub size: [usize; 2],
    pub pixels: Vec<u32>,
}

pub fn channels(pixel: u32) -> [u8; 3] {
    let [_, red, green, blue] = pixel.to_be_bytes();
    [red, green, blue]
}

pub fn pixel([red, green, blue]: [u8; 3]) -> u32 {
    u32::from_be_bytes([0, red, green, blue])
}

pub fn text_width(text: &str) -> i32 {
    text.chars().count() as i32 * GLYPH
}

/// Refuses pictures that would not all fit in memory, and blames the setting. Each size comes with
/// how many copies of it are held at once.
pub fn check_room(setting: &'static str, pictures: &[([usize; 2], u64)]) -> crate::Result<()> {
    let pixels = pictures.iter().map(|&([width, height], copies)| (width * height) as u64 * copies);
    piste_scene::error::room_for(pixels.sum(), size_of::<u32>() as u64, "pixels of buffers")
        .map_err(|cause| crate::Error::setting(setting, cause))
}

impl Canvas {
    pub fn new(size: [usize; 2]) -> Self {
        Self { size, pixels: vec![0; size[0] * size[1]] }
    }

    /// Blends a colour over a rectangle, which may reach past the picture's edges.
    pub fn fill(&mut self, corner: [i32; 2], size: [i32; 2], colour: u32, opacity: u32) {
        let [columns, rows] = [0, 1].map(|axis| {
            let inside = |at: i32| at.clamp(0, self.size[axis] as i32) as usize;
            inside(corner[axis])..inside(corner[axis] + size[axis].max(0))
        });
        for row in rows {
            for under in &mut self.pixels[row * self.size[0]..][columns.clone()] {
                let blend = |mask: u32| {
                    (((colour & mask) * opacity + (*under & mask) * (OPAQUE - opacity)) >> 8) & mask
                };
                *under = blend(0xff00ff) | blend(0x00ff00);
            }
        }
    }

    /// Writes one line from its top left corner, `scale` pixels to each of the font's.
    pub fn text(&mut self, corner: [i32; 2], text: &str, colour: u32, scale: i32) {
        // It fails only on a size that no frame or chart has.
        let _ = crate::draw_text(&mut self.pixels, self.size, corner, text, colour, scale as u16);
    }

    /// Gives it another size, and leaves its pixels to be drawn again.
    pub fn resize(&mut self, size: [usize; 2]) {
        self.size = size;
        self.pixels.resize(size[0] * size[1], 0);
    }

    /// Fills it with a console's frame, as a screen would show it.
    pub fn stretch_from(&mut self, frame: &Self) {
        crate::Screen::stretch((&frame.pixels, frame.size[0]), (&mut self.pixels, self.size[0]));
    }

    /// Box-filters `large` down to this canvas.
    pub fn shrink_from(&mut self, large: &Self) {
        let [columns, rows] = [0, 1].map(|axis| overlaps(large.size[axis], self.size[axis]));
        let area = large.pixels.len() as u64;
        for (line, rows) in self.pixels.chunks_mut(self.size[0]).zip(&rows) {
            for (out, columns) in line.iter_mut().zip(&columns) {
                let mut sums = [area / 2; 3];
                for &(row, height) in rows {
                    for &(column, width) in columns {
                        let colour = channels(large.pixels[row * large.size[0] + column]);
                        for (sum, channel) in sums.iter_mut().zip(colour) {
                            *sum += u64::from(channel) * width * height;
                        }
                    }
                }
                *out = pixel(sums.map(|sum| (sum / area) as u8));
            }
        }
    }
}

/// Box-filter weights for shrinking a line of `many` pixels to `few`: for each output pixel, the
/// input pixels that it covers and their weights, which add up to `many`.
fn overlaps(many: usize, few: usize) -> Vec<Vec<(usize, u64)>> {
    let covered = |index: usize| {
        let (start, end) = (index * many, (index + 1) * many);
        let share = |it: usize| end.min((it + 1) * few) - start.max(it * few);
        (start / few..end.div_ceil(few)).map(|it| (it, share(it) as u64)).collect()
    };
    (0..few).map(covered).collect()
}

pub fn channel_sums<'a>(pixels: impl Iterator<Item = &'a u32>) -> [usize; 3] {
    pixels.fold([0; 3], |sums, pixel| {
        std::array::from_fn(|channel| sums[channel] + usize::from(channels(*pixel)[channel]))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rectangle_is_clipped_and_blended() {
        let mut canvas = Canvas::new([3, 2]);
        canvas.fill([-5, 1], [7, 9], 0xfe8040, OPAQUE / 2);
        assert_eq!(canvas.pixels, [0, 0, 0, 0x7f4020, 0x7f4020, 0]);
    }

    #[test]
    fn shrinking_takes_the_mean_of_each_square() {
        let pixels = vec![0xff0000, 0, 4, 4, 0xff0000, 0x00ff00, 4, 4];
        let mut small = Canvas::new([2, 1]);
        small.shrink_from(&Canvas { size: [4, 2], pixels });
        assert_eq!(small.pixels, [0x804000, 4]);
        small.shrink_from(&Canvas { size: [3, 1], pixels: vec![0, 90, 30] });
        assert_eq!(small.pixels, [30, 50]);
    }
}
