//! The strips of one patch: an interior grid, and four strips that stitch its rim to the edges.
//!
//! Vertices are numbered round the ring, then row by row through the inside. Only the counts of
//! segments matter here, never a position, so the triangles are known before any vertex is.

use super::outline::Span;
use piste_raster::strips::{Rail, Step};

/// Appends the strips for a ring and an inside of so many segments in u and v.
pub fn stitch(spans: &[Span], inside: Option<[usize; 2]>, steps: &mut Vec<Step>) {
    let Some([across, down]) = inside else {
        // The diagonal joins the ring's vertices 0 and 2.
        steps.extend(Step::start(3, 0));
        steps.extend([Step::draw(Rail::Left, 2), Step::draw(Rail::Right, 1)]);
        return;
    };
    let ring = spans.iter().map(Span::segments).sum::<usize>() as u32;
    let (columns, rows) = (across as u32 - 1, down as u32 - 1);
    join(spans, ring, [columns, rows], steps);
    for row in 1..rows {
        let (above, below) = (ring + (row - 1) * columns, ring + row * columns);
        if columns > 1 {
            steps.extend(Step::start(above, below));
        }
        for column in 1..columns {
            steps.extend([
                Step::draw(Rail::Left, above + column),
                Step::draw(Rail::Right, below + column),
            ]);
        }
    }
}

/// Walks round the patch with the rim on the left and the edges on the right, taking whichever
/// segment comes next. The four strips follow on from one another, so they are one.
fn join(spans: &[Span], ring: u32, [columns, rows]: [u32; 2], steps: &mut Vec<Step>) {
    let (mut on_edge, mut on_rim) = (0, ring);
    steps.extend(Step::start(on_rim, on_edge));
    let sides = [(rows, columns as i32), (columns, 1), (rows, -(columns as i32)), (columns, -1)];
    for (spans, (points, stride)) in spans.chunk_by(|a, b| a.side == b.side).zip(sides) {
        let mut rim_segments = 1..points;
        let mut follow_rim = |until: f32, steps: &mut Vec<Step>| {
            while !rim_segments.is_empty()
                && outer_end(rim_segments.start, points + 1) / ((points + 1) as f32) < until
            {
                rim_segments.start += 1;
                on_rim = on_rim.wrapping_add_signed(stride);
                steps.push(Step::draw(Rail::Left, on_rim));
            }
        };
        for span in spans {
            for segment in 0..span.segments() as u32 {
                let end = match span.segments() {
                    1 => f32::from(!span.is_canonical()),
                    segments => outer_end(segment, segments as u32),
                };
                follow_rim(span.along(end), steps);
                on_edge = if on_edge + 1 == ring { 0 } else { on_edge + 1 };
                steps.push(Step::draw(Rail::Right, on_edge));
            }
        }
        follow_rim(f32::INFINITY, steps);
    }
}

/// The end of a segment that is farther from the middle. Segments are merged in this order because
/// it survives a split: the new vertex starts on the inner end, so the half that has any length
/// keeps the outer one, and no triangle flips when a level changes.
#[inline]
fn outer_end(segment: u32, segments: u32) -> f32 {
    (segment + u32::from(2 * segment >= segments)) as f32
}
