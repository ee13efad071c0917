//! The one part of riding that reaches inside the library: a place in the renderer for a figure.

use crate::ride::Figure;
use crate::{Renderer, Rider};

impl Renderer {
    /// Draws this rider, their spray and their shadow from the next frame on, or, given `None`,
    /// stops that. They are moving instances, and are left out while the budget is below 440.
    pub fn set_rider(&mut self, rider: Option<Rider>) {
        let kept = self.extension.take().and_then(|kept| kept.downcast::<Figure>().ok());
        let figure = kept.or_else(|| Figure::new(self, rider.as_ref()?).ok().map(Box::new));
        if let Some(figure) = figure {
            // It fails only where a game has removed one of the figure's instances itself.
            let _ = figure.show(self, rider.as_ref());
            self.extension = Some(figure);
        }
    }
}
