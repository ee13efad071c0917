//! Cubic Bézier curves.

use glam::DVec3;

/// A cubic Bézier curve, by its four control points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Curve(pub [DVec3; 4]);

impl Curve {
    /// The curve that leaves `start` and reaches `end` with these derivatives.
    pub fn from_tangents(start: DVec3, leaving: DVec3, end: DVec3, arriving: DVec3) -> Self {
        Self([start, start + leaving / 3.0, end - arriving / 3.0, end])
    }

    /// Evaluates by the Bernstein weights.
    #[inline]
    pub fn point(&self, t: f64) -> DVec3 {
        let ([a, b, c, d], s) = (self.0, 1.0 - t);
        a * (s * s * s) + b * (3.0 * s * s * t) + c * (3.0 * s * t * t) + d * (t * t * t)
    }

    /// The derivative by `t`.
    #[inline]
    pub fn tangent(&self, t: f64) -> DVec3 {
        let ([a, b, c, d], s) = (self.0, 1.0 - t);
        ((b - a) * (s * s) + (c - b) * (2.0 * s * t) + (d - c) * (t * t)) * 3.0
    }

    /// The parts before and after `t`, by de Casteljau's construction.
    pub fn split(&self, t: f64) -> [Self; 2] {
        let [a, b, c, d] = self.0;
        let (ab, bc, cd) = (a.lerp(b, t), b.lerp(c, t), c.lerp(d, t));
        let (abc, bcd) = (ab.lerp(bc, t), bc.lerp(cd, t));
        let middle = abc.lerp(bcd, t);
        [Self([a, ab, abc, middle]), Self([middle, bcd, cd, d])]
    }

    /// The part from `start` to `end`.
    pub fn section(&self, start: f64, end: f64) -> Self {
        let [leaving, arriving] = [start, end].map(|t| self.tangent(t) * (end - start));
        Self::from_tangents(self.point(start), leaving, self.point(end), arriving)
    }

    /// The parameter where the curve comes closest to a point near it.
    pub fn nearest(&self, point: DVec3) -> f64 {
        let closer = |a: (f64, f64), b: (f64, f64)| if b.1 < a.1 { b } else { a };
        let at = |t: f64| (t, self.point(t).distance_squared(point));
        let mut best = (1..=32).map(|step| at(f64::from(step) / 32.0)).fold(at(0.0), closer);
        // Halve the step instead of using Newton's method, which stalls where a tangent is zero.
        let mut step = 1.0 / 64.0;
        for _ in 0..28 {
            best = [-step, step]
                .map(|by| at((best.0 + by).clamp(0.0, 1.0)))
                .into_iter()
                .fold(best, closer);
            step /= 2.0;
        }
        best.0
    }

    /// The same curve, run the other way.
    #[inline]
    pub fn reversed(&self) -> Self {
        let [a, b, c, d] = self.0;
        Self([d, c, b, a])
    }

    /// The control points' larger second difference: `n` even segments stray at most ¾ · bend ÷ n²
    /// from the curve. It is the same number whichever way the curve runs.
    pub fn bend(&self) -> f64 {
        let [a, b, c, d] = self.0;
        ((a + c) - b * 2.0).length().max(((b + d) - c * 2.0).length())
    }
}
