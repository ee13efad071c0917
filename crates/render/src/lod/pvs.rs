//! Culling by the scene's potentially visible set: which groups the eye's cell cannot see.

use glam::DVec3;
use piste_scene::scene::Visibility;

#[derive(Default)]
pub struct Pvs {
    cell: Option<u32>,
    /// Whether each group is hidden. Empty when none is.
    hidden: Vec<bool>,
}

impl Pvs {
    /// With no eye, or one that is in no cell, nothing is hidden.
    pub fn look_from(&mut self, visibility: Option<&Visibility>, eye: Option<DVec3>) {
        let Some(visibility) = visibility else { return };
        let cell = eye.and_then(|eye| visibility.cell_at(eye));
        if std::mem::replace(&mut self.cell, cell) != cell {
            self.hidden.clear();
            if let Some(cell) = cell {
                self.hidden
                    .extend(visibility.groups.iter().map(|cells| !visibility.sees(cell, cells)));
            }
        }
    }

    #[inline(always)]
    pub fn hides(&self, group: u32) -> bool {
        self.hidden.get(group as usize) == Some(&true)
    }
}
