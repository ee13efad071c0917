//! A title bar with a close button, for Wayland, where minifb draws none.

use piste::viewer::canvas::{Canvas, GLYPH, OPAQUE};

pub const HEIGHT: usize = 24;
const BAR: u32 = 0x1c2638;
const HOVER: u32 = 0xc8392e;
const TEXT: u32 = 0xf4f8ff;

pub struct TitleBar {
    title: String,
    /// The bar and the picture under it.
    whole: Canvas,
    hovered: bool,
    was_down: bool,
    /// Whether the current press began on the close button.
    armed: bool,
}

impl TitleBar {
    pub fn new(title: &str) -> Self {
        let whole = Canvas::new([1, HEIGHT]);
        Self { title: title.into(), whole, hovered: false, was_down: false, armed: false }
    }

    pub fn above(&mut self, picture: &Canvas) -> &Canvas {
        let (whole, [width, height]) = (&mut self.whole, picture.size);
        whole.size = [width, height + HEIGHT];
        whole.pixels.clear();
        whole.pixels.resize(width * HEIGHT, BAR);
        whole.pixels.extend(&picture.pixels);
        let (side, left) = (HEIGHT as i32, width as i32 - HEIGHT as i32);
        whole.text([GLYPH; 2], &self.title, TEXT, 1);
        whole.fill([left, 0], [side; 2], if self.hovered { HOVER } else { BAR }, OPAQUE);
        whole.text([left + GLYPH, GLYPH], "X", TEXT, 1);
        whole
    }

    /// Whether a click on the close button has just ended. The pointer is in the window's pixels.
    pub fn closes(&mut self, pointer: Option<[f64; 2]>, down: bool, window: [usize; 2]) -> bool {
        // The picture is scaled to fit, and centred.
        let [window, own] = [window, self.whole.size].map(|size| size.map(|side| side as f64));
        let scale = (window[0] / own[0]).min(window[1] / own[1]);
        self.hovered = pointer.is_some_and(|at| {
            let [x, y] =
                [0, 1].map(|axis| (at[axis] - window[axis] / 2.0) / scale + own[axis] / 2.0);
            [own[0] - x, y].iter().all(|offset| (0.0..=HEIGHT as f64).contains(offset))
        });
        let was_down = std::mem::replace(&mut self.was_down, down);
        self.armed = self.hovered && (self.armed || down && !was_down);
        self.armed && !down
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_click_on_the_button_closes_and_a_drag_onto_it_does_not() {
        let gesture = |from, to| {
            let mut bar = TitleBar::new("piste");
            assert_eq!(bar.above(&Canvas::new([100, 76])).size, [100, 100]);
            [(from, true), (to, true), (to, false)]
                .map(|(at, down)| bar.closes(Some(at), down, [400, 200]))
        };
        let (button, margin) = ([280.0, 20.0], [390.0, 20.0]);
        assert_eq!(gesture(button, button), [false, false, true]);
        assert_eq!([gesture(margin, button), gesture(button, margin)], [[false; 3]; 2]);
    }
}
