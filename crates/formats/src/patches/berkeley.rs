//! Berkeley's `.bez`: a count, which is often wrong, then 48 numbers for each bicubic patch.

use crate::draft::net_grid::NetGrid;
use crate::draft::{Draft, limits};
use crate::text::Words;
use piste_scene::Result;

pub fn read(mut words: Words, draft: &mut Draft) -> Result<()> {
    let alone = words.clone().next_line().is_some_and(|line| line.count() == 1);
    let counted = alone || words.clone().count() % 48 == 1;
    let count = counted.then(|| limits::patch_count(&mut words)).transpose()?;
    let (start, material) = (words.clone(), draft.materials.plain());
    while words.peek().is_some() {
        draft.add(NetGrid::read(&mut words, [3, 3], false, material)?)?;
    }
    match count.filter(|&count| count != draft.net_grids.len()) {
        Some(_) if start.commas_are_in_doubt() => Err(start.error("the count of patches is wrong")),
        Some(count) => {
            draft.note_count(count);
            Ok(())
        }
        None => Ok(()),
    }
}
