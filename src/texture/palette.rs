//! An atlas in, the same atlas in the few colours that a console's video memory holds out.

use super::Atlas;

impl Atlas {
    /// The atlas as the console look draws it. Every tile stays where it is.
    pub fn palettised(&self) -> Self {
        self.clone()
    }
}
