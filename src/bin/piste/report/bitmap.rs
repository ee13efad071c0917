//! Lets plotters draw on a canvas, with the built-in font in place of the system's.

use piste::viewer::canvas::{Canvas, GLYPH, OPAQUE, pixel, text_width};
use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{BackendColor, BackendCoord, BackendTextStyle, DrawingBackend};
use std::convert::Infallible;

type Drawn<T = ()> = Result<T, plotters_backend::DrawingErrorKind<Infallible>>;

/// The font size that maps to one step of the bitmap font's integer scale.
const SIZE_A_STEP: f64 = 14.0;

pub struct Bitmap<'a>(pub &'a mut Canvas);

fn scale(style: &impl BackendTextStyle) -> i32 {
    ((style.size() / SIZE_A_STEP).round() as i32).max(1)
}

impl DrawingBackend for Bitmap<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        (self.0.size[0] as u32, self.0.size[1] as u32)
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    fn draw_pixel(&mut self, point: BackendCoord, colour: BackendColor) -> Drawn {
        let opacity = (colour.alpha.clamp(0.0, 1.0) * f64::from(OPAQUE)) as u32;
        self.0.fill(point.into(), [1, 1], pixel(colour.rgb.into()), opacity);
        Ok(())
    }

    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, at: BackendCoord) -> Drawn {
        let (width, height) = (text_width(text) * scale(style), GLYPH * scale(style));
        let left = match style.anchor().h_pos {
            HPos::Left => at.0,
            HPos::Center => at.0 - width / 2,
            HPos::Right => at.0 - width,
        };
        let top = match style.anchor().v_pos {
            VPos::Top => at.1,
            VPos::Center => at.1 - height / 2,
            VPos::Bottom => at.1 - height,
        };
        self.0.text([left, top], text, pixel(style.color().rgb.into()), scale(style));
        Ok(())
    }

    fn estimate_text_size<S: BackendTextStyle>(&self, text: &str, style: &S) -> Drawn<(u32, u32)> {
        Ok(((text_width(text) * scale(style)) as u32, (GLYPH * scale(style)) as u32))
    }
}
