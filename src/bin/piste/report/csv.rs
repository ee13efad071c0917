//! A run as CSV, a row a frame. Cameras keep every digit, so `render` can repeat any of them.

use super::{Row, Run};
use piste::viewer::kinds::KINDS;
use std::io::{self, Write};

const HEADER: &str = "frame,triangles,sky_triangles,budget,drawn,patches,detail,far,\
    lod_ms,tessellate_ms,raster_ms,frame_ms,eye_x,eye_y,eye_z,target_x,target_y,target_z,\
    seconds,error_px,occluded,cache_hits,props,\
    ground_triangles,prop_triangles,water_triangles,moving_triangles";

/// The sky costs no triangles: it is filled in behind the ground, a pixel at a time.
const SKY_TRIANGLES: usize = 0;

pub fn write(out: &mut dyn Write, run: &Run) -> io::Result<()> {
    writeln!(out, "{HEADER}")?;
    for (frame, Row { seconds, camera, stats, .. }) in run.rows.iter().enumerate() {
        write!(out, "{frame},{},{SKY_TRIANGLES},{},", stats.triangles, run.settings.budget)?;
        write!(out, "{},{},{},{},", stats.drawn, stats.patches, stats.detail, stats.far)?;
        for time in [stats.lod_ms, stats.tessellate_ms, stats.raster_ms, stats.frame_ms] {
            write!(out, "{time:.4},")?;
        }
        for metres in camera.eye.into_iter().chain(camera.target) {
            write!(out, "{metres},")?;
        }
        write!(out, "{seconds},{},", super::error(stats))?;
        write!(out, "{},{},{}", stats.occluded, stats.cache_hits, stats.props)?;
        KINDS.iter().try_for_each(|kind| write!(out, ",{}", (kind.triangles)(stats)))?;
        writeln!(out)?;
    }
    Ok(())
}
