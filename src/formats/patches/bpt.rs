//! `.bpt`: a count, then for each patch its two degrees and its points, `u` fastest.

use crate::Result;
use crate::bezier::Patch;
use crate::formats::text::Words;
use glam::DVec3;
use std::io::{self, Write};

pub(super) fn read(mut words: Words) -> Result<Vec<Patch>> {
    let mut patches = Vec::new();
    for _ in 0..words.whole("the number of patches")? {
        if [words.whole("a degree")?, words.whole("a degree")?] != [3, 3] {
            return Err(words.error("only bicubic patches are read"));
        }
        let mut patch = Patch([DVec3::ZERO; 16]);
        for point in &mut patch.0 {
            *point = DVec3::new(words.number("x")?, words.number("y")?, words.number("z")?);
        }
        patches.push(patch);
    }
    Ok(patches)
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
