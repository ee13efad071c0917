//! The user on foot: a [`Walker`] of a size that suits the scene.

use crate::{Cast, Object, Scene, Walker};
use glam::{DVec2, DVec3};

/// A walker shrinks to suit a scene that is less than so many metres across.
const LEAST_ROOM: f64 = 20.0;

#[derive(Clone, Copy)]
pub struct Walking {
    walker: Walker,
    /// As it was set down, to which it returns when it falls out of the scene.
    first: Walker,
    /// In metres a second: ahead, and up at the start of a jump.
    pub pace: f64,
    leap: f64,
}

/// Trees and other props that give way to the budget stop nobody. Water bears a walker.
pub fn is_solid(object: Object) -> bool {
    !matches!(object, Object::Prop { always: false, .. })
}

impl Walking {
    /// On the ground below an eye, if there is any.
    pub fn below(scene: &Scene, eye: [f64; 3]) -> Option<Self> {
        let feet = scene.cast(Cast::ray(eye, [0.0, -1.0, 0.0]), is_solid)?.position;
        let (mut walker, mut pace, mut leap) = (Walker::new(feet), 4.0, 4.5);
        if scene.inner.content.architecture.is_empty() {
            let scale = (scene.inner.bounds.size().length() / LEAST_ROOM).clamp(1e-5, 1.0);
            let Walker { radius, height, step, gravity, .. } = &mut walker;
            for length in [radius, height, step, gravity, &mut pace, &mut leap] {
                *length *= scale;
            }
            walker.max_slope = 60.0;
        } else {
            // Levels were built for the game's own player, whose unit is an inch.
            (walker.height, walker.step, walker.max_slope) = (1.4, 0.48, 46.0);
            (walker.gravity, pace, leap) = (20.3, 8.1, 6.9);
        }
        Some(Self { walker, first: walker, pace, leap })
    }

    pub fn eye(&self) -> DVec3 {
        self.walker.eye().into()
    }

    pub fn restart(&mut self) {
        self.walker = self.first;
    }

    /// `velocity` is along x and z.
    pub fn advance(&mut self, scene: &Scene, velocity: DVec2, jumps: bool, seconds: f64) {
        if jumps {
            self.walker.jump(self.leap);
        }
        let walked = self.walker.walk(velocity.into(), seconds, |cast| scene.cast(cast, is_solid));
        let depth = scene.inner.bounds.min.y - self.walker.position[1];
        if walked.is_err() || depth > 4.0 * self.walker.height {
            self.restart();
        }
    }
}
