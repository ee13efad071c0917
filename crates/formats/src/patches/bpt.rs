//! `.bpt`: a count, then for each patch its two degrees and its points, `u` fastest.

use crate::draft::net_grid::NetGrid;
use crate::draft::{Draft, limits};
use crate::text::Words;
use piste_scene::Result;
use piste_scene::bezier::Patch;
use std::io::{self, Write};

pub fn read(mut words: Words, draft: &mut Draft) -> Result<()> {
    let count = limits::patch_count(&mut words)?;
    let material = draft.materials.plain();
    while words.peek().is_some() {
        let degrees = [limits::degree(&mut words)?, limits::degree(&mut words)?];
        draft.add(NetGrid::read(&mut words, degrees, false, material)?)?;
    }
    let found = draft.net_grids.len();
    if found < count {
        return Err(words.error(format!("cut short after {found} of {count} patches")));
    }
    draft.note_count(count);
    Ok(())
}

/// Writes world patches Z up, as the format's custom is, with digits enough to lose nothing.
pub fn write<'a>(
    patches: impl ExactSizeIterator<Item = &'a Patch>,
    mut out: impl Write,
) -> io::Result<()> {
    writeln!(out, "{}", patches.len())?;
    for patch in patches {
        writeln!(out, "3 3")?;
        for point in patch.0 {
            writeln!(out, "{} {} {}", point.x, 0.0 - point.z, point.y)?;
        }
    }
    Ok(())
}
