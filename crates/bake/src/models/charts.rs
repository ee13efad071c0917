//! Lays out a chart of texels for each large face of a model, and packs the charts into one lightmap
//! beside the ramp.

use super::ramp;
use super::subject::is_dark_inside;
use crate::surfaces;
use glam::{DVec3, Vec2, Vec3};
use piste_scene::model::{Corner, Topology};
use piste_scene::scene::Scene;
use piste_scene::texture::Image;

const MAX_CELLS: usize = 1024;

/// A face, with its longest side along the first row of a rectangle of texels.
pub struct Chart {
    /// An index into [`Content::subjects`](piste_scene::scene::Content::subjects).
    pub subject: usize,
    pub face: usize,
    /// Whether it is of the side that the face's normals point away from.
    pub is_back: bool,
    /// The corner at which that side starts.
    first: usize,
    /// That side's length and the face's height, in metres; and the apex's fraction along the side.
    pub metres: [f64; 2],
    apex: f64,
    pub cells: [usize; 2],
    pub origin: [usize; 2],
}

/// The charts of a scene, and the cells of the image that holds them.
pub fn layout(scene: &Scene) -> (Vec<Chart>, usize) {
    let (content, mut charts) = (&scene.content, Vec::new());
    for (subject, (_, instance)) in content.subjects().enumerate() {
        let mesh = &scene.props.shapes[instance.model as usize];
        let (topology, is_dark_inside) = (&mesh.topology, is_dark_inside(mesh, &content.materials));
        for face in (0..topology.faces.len()).filter(|&face| topology.faces[face].charted) {
            let corners = topology.corners(face).map(|corner| corner.position * instance.scale);
            let side = |from: usize| corners[(from + 1) % 3] - corners[from];
            let first =
                (0..3).max_by(|&a, &b| side(a).length().total_cmp(&side(b).length())).unwrap_or(0);
            let (base, to_apex) = (side(first), -side((first + 2) % 3));
            let metres = [base.length(), base.cross(to_apex).length() / base.length()];
            let apex = base.dot(to_apex) / base.length_squared();
            let material = &content.materials[topology.faces[face].material as usize];
            let sides = 1 + usize::from(material.lights_its_back() && !is_dark_inside);
            let (cells, origin) = Default::default();
            let chart =
                |is_back| Chart { subject, face, is_back, first, metres, apex, cells, origin };
            charts.extend([false, true].map(chart).into_iter().take(sides));
        }
    }
    if charts.is_empty() {
        return (charts, ramp::CELLS);
    }
    // Each chart takes at least four texels, so no more than this can ever fit.
    charts.truncate(MAX_CELLS * MAX_CELLS / 8);
    let mut spacing = content.model_texel().max(f64::MIN_POSITIVE);
    loop {
        charts.iter_mut().for_each(|it| {
            it.cells =
                it.metres.map(|side| ((side / spacing).ceil() as usize).clamp(1, 2 * MAX_CELLS))
        });
        charts.sort_by_key(|chart| std::cmp::Reverse(chart.cells[1]));
        let mut sizes = (ramp::CELLS.ilog2() + 1..=MAX_CELLS.ilog2()).map(|log2| 1 << log2);
        if let Some(cells) = sizes.find(|&cells| pack(&mut charts, cells)) {
            return (charts, cells);
        }
        spacing *= 1.25;
    }
}

/// Packs charts into shelves below the ramp, tallest first. Returns whether they fit.
fn pack(charts: &mut [Chart], cells: usize) -> bool {
    let (mut left, mut top, mut bottom) = (cells + 1, 0, ramp::CELLS + 2);
    charts.iter_mut().all(|chart| {
        let [width, height] = chart.cells.map(|cells| cells + 1);
        if left + width > cells + 1 {
            (left, top, bottom) = (0, bottom, bottom + height);
        }
        (chart.origin, left) = ([left, top], left + width);
        left <= cells + 1 && bottom <= cells + 1
    })
}

impl Chart {
    /// The positions of the face's corners, in texels of the whole image.
    pub fn places(&self) -> [Vec2; 3] {
        let [width, height] = self.cells.map(|cells| cells as f32);
        let mut places = [Vec2::ZERO, Vec2::X * width, Vec2::new(self.apex as f32 * width, height)];
        places.rotate_right(self.first);
        places.map(|place| place + Vec2::from(self.origin.map(|at| at as f32)))
    }

    /// The barycentric weights of the face's point nearest a texel. It keeps a little inside, since
    /// an edge may be the foot of a wall.
    pub fn weights(&self, [column, row]: [usize; 2]) -> [f64; 3] {
        let [width, height] = self.cells.map(|cells| cells as f64);
        let (mut x, mut y) = (column as f64 / width, row as f64 / height);
        let (inside_x, inside_y) =
            (x.max(y * self.apex).min(1.0 - y * (1.0 - self.apex)), y.min(self.roof(x)));
        if (inside_x - x).abs() * width < (y - inside_y) * height {
            x = inside_x
        } else {
            y = inside_y
        }
        let second = x - y * self.apex;
        let least = [width, width, height].map(|cells| (0.3 / cells).min(0.15));
        let weights = DVec3::new(1.0 - second - y, second, y).max(least.into());
        let mut weights = (weights / weights.element_sum()).to_array();
        weights.rotate_right(self.first);
        weights
    }

    /// The face's height at a share of its base, as a share of the apex's.
    fn roof(&self, x: f64) -> f64 {
        (x / self.apex).min((1.0 - x) / (1.0 - self.apex)).clamp(0.0, 1.0).max(0.0)
    }

    /// The last row that a filter can read, from within `reach` columns of this one.
    pub fn last_row(&self, column: usize, reach: usize) -> usize {
        let [from, to] = [column as f64 - reach as f64, (column + reach) as f64]
            .map(|x| x / self.cells[0] as f64);
        ((self.roof(self.apex.clamp(from, to)) * self.cells[1] as f64) as usize + 1)
            .min(self.cells[1])
    }

    /// Paints the face's vertex colours on its part of an image.
    pub fn paint(&self, topology: &Topology, image: &mut Image) {
        let corners = topology.corners(self.face);
        for row in 0..=self.cells[1] {
            let first = (self.origin[1] + row) * (image.cells + 1) + self.origin[0];
            for (column, texel) in image.texels[first..][..=self.cells[0]].iter_mut().enumerate() {
                *texel = surfaces::encode(albedo(&corners, self.weights([column, row])));
            }
        }
    }
}

/// The linear mix of a face's vertex colours.
pub fn albedo(corners: &[&Corner; 3], weights: [f64; 3]) -> Vec3 {
    if corners.iter().all(|it| it.colour[..3] == [255; 3]) {
        return Vec3::ONE;
    }
    let part =
        |at: usize| Vec3::from_slice(&corners[at].colour.map(f32::from)) * weights[at] as f32;
    ((0..3).map(part).sum::<Vec3>() / 255.0).map(|level| libm::powf(level, 2.2))
}
