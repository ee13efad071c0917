//! Newell's layout: a count, 16 vertex numbers for each patch, a count, and the vertices.

use crate::draft::net_grid::NetGrid;
use crate::draft::{Draft, limits};
use crate::text::{Commas, Words, error_at};
use glam::DVec3;
use piste_scene::Result;
use piste_scene::bezier::Net;

pub fn read(mut words: Words, draft: &mut Draft) -> Result<()> {
    let mut patches = Vec::new();
    for _ in 0..limits::patch_count(&mut words)? {
        let mut indices = [0; 16];
        for index in &mut indices {
            *index = words.whole("a vertex number")?;
        }
        patches.push((words.line(), indices));
    }
    let vertices = read_vertices(words)?;
    let used = |number: usize| patches.iter().any(|(_, indices)| indices.contains(&number));
    let first = usize::from(!used(0) || used(vertices.len()));
    if first == 0 {
        draft.note("its vertices are numbered from 0");
    }
    let material = draft.materials.plain();
    for (line, indices) in patches {
        let vertex = |number: usize| match vertices.get(number.wrapping_sub(first)) {
            Some(vertex) => Ok(vertex.extend(1.0)),
            None => {
                let cause = format!("there is no vertex {number} among {}", vertices.len());
                Err(error_at(draft.path, line, cause))
            }
        };
        let points = indices.into_iter().map(vertex).collect::<Result<_>>()?;
        draft.net_grids.push(NetGrid::single(Net { degrees: [3, 3], points }, material, line));
    }
    Ok(())
}

fn read_vertices(mut words: Words) -> Result<Vec<DVec3>> {
    let count = words.whole("the number of vertices")?;
    // Commas between vertex numbers say nothing about those in coordinates.
    let mut words = words.clone().with_commas(Commas::of(words.rest()));
    let vertices = (0..count).map(|_| limits::point(&mut words)).collect::<Result<_>>()?;
    match words.next() {
        Some(word) => Err(words.unexpected(word, &format!("the end, after {count} vertices"))),
        None => Ok(vertices),
    }
}
