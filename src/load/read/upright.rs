//! Reorients a raster to north-up: columns run east and rows run south.

use crate::formats::elevation::Raster;
use crate::formats::log::Log;
use crate::formats::window::Window;
use glam::{DAffine2, DVec2};

/// Transposes and mirrors, and never resamples: a rotated grid stays rotated, with a note.
pub fn turn(raster: Raster, log: &mut Log) -> Raster {
    let Some(transform) = raster.metadata.transform else { return raster };
    let transposed = transform.x_axis.y.abs() > transform.x_axis.x.abs();
    let order = if transposed { [1, 0] } else { [0, 1] };
    let [along_row, down_column] = order.map(|axis| transform.matrix2.col(axis));
    let angle = libm::atan(along_row.y / along_row.x).to_degrees();
    if angle.abs() >= 0.05 {
        log.note(format!("the grid is turned {angle:.1}° from north; drawn along its rows"));
    }
    let mirrored = [along_row.x < 0.0, down_column.y > 0.0];
    if !transposed && mirrored == [false; 2] {
        return raster;
    }
    let [size, block] = [raster.size, raster.block].map(|pair| order.map(|axis| pair[axis]));
    let mut turned = raster.without_samples([size, block], raster.unit);
    let [across, down] = [0, 1].map(|axis| if mirrored[axis] { size[axis] as f64 } else { 0.0 });
    let signs = DVec2::from(mirrored.map(|it| if it { -1.0 } else { 1.0 }));
    turned.metadata.transform = Some(
        DAffine2::from_cols(along_row, down_column, transform.translation)
            * DAffine2::from_scale_angle_translation(signs, 0.0, DVec2::new(across, down)),
    );
    let stored = move |sample: [usize; 2]| {
        order.map(|axis| if mirrored[axis] { size[axis] - 1 - sample[axis] } else { sample[axis] })
    };
    turned.read_by(move |window| {
        let (one, other) = (stored(window.min), stored(window.max.map(|end| end - 1)));
        let min = [0, 1].map(|axis| one[axis].min(other[axis]));
        let source = Window { min, max: [0, 1].map(|axis| one[axis].max(other[axis]) + 1) };
        let values = raster.read(source)?;
        let samples =
            window.rows().flat_map(|row| window.columns().map(move |it| stored([it, row])));
        Ok(samples.map(|[column, row]| values[source.index(column, row)]).collect())
    })
}
