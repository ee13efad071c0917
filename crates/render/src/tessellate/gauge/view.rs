//! The frustum in view space: outcodes, and triangles clipped to it.

use glam::{DMat3, DVec3, Mat3, Vec2, Vec3};
use piste_scene::scene::Frustum;

/// A point of a patch's mesh.
#[derive(Clone, Copy, Default)]
pub struct Point {
    /// Right of, above and ahead of the eye, in draw distances.
    pub view: Vec3,
    pub uv: Vec2,
}

impl Point {
    #[inline(always)]
    fn lerp(self, to: Self, share: f32) -> Self {
        Self { view: self.view.lerp(to.view, share), uv: self.uv.lerp(to.uv, share) }
    }
}

pub struct View {
    eye: DVec3,
    from_world: Mat3,
    spread: Vec2,
}

impl View {
    const PLANES: usize = 5;

    pub fn new(frustum: &Frustum) -> Self {
        let [right, up, forward] = frustum.axes;
        let from_world = (DMat3::from_cols(right, up, forward).transpose() / frustum.far).as_mat3();
        Self { eye: frustum.eye, from_world, spread: frustum.spread.as_vec2() }
    }

    #[inline(always)]
    pub fn place(&self, world: DVec3) -> Vec3 {
        self.from_world * (world - self.eye).as_vec3()
    }

    /// How far inside each side and the far plane a point is.
    #[inline(always)]
    fn clearances(&self, Vec3 { x, y, z }: Vec3) -> [f32; Self::PLANES] {
        let half = self.spread * z;
        [half.x + x, half.x - x, half.y + y, half.y - y, 1.0 - z]
    }

    /// Bit n is set beyond plane n.
    #[inline(always)]
    pub fn outcode(&self, point: Vec3) -> u8 {
        let clearances = self.clearances(point);
        (0..Self::PLANES).fold(0, |code, plane| code | u8::from(clearances[plane] < 0.0) << plane)
    }

    /// Clips a triangle to the planes of `outcode` (Sutherland and Hodgman), and returns a fan.
    pub fn clip(&self, triangle: [Point; 3], outcode: u8) -> impl Iterator<Item = [Point; 3]> {
        let (mut polygon, mut count) = ([Point::default(); 3 + Self::PLANES], 3);
        polygon[..3].copy_from_slice(&triangle);
        for plane in (0..Self::PLANES).filter(|plane| outcode >> plane & 1 == 1) {
            let (before, corners) = (polygon, std::mem::take(&mut count));
            for corner in 0..corners {
                let (from, to) = (before[corner], before[(corner + 1) % corners]);
                let (a, b) = (self.clearances(from.view)[plane], self.clearances(to.view)[plane]);
                let crossing = ((a < 0.0) != (b < 0.0)).then(|| from.lerp(to, a / (a - b)));
                for point in (a >= 0.0).then_some(from).into_iter().chain(crossing) {
                    // Rounding can make a sliver cross a plane more than twice.
                    polygon[count.min(before.len() - 1)] = point;
                    count = (count + 1).min(before.len());
                }
            }
        }
        (2..count).map(move |corner| [polygon[0], polygon[corner - 1], polygon[corner]])
    }
}
