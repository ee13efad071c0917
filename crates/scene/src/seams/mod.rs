//! Repairs a file's patches: closes the cracks between them, and makes their winding consistent.

mod corners;
mod edges;
mod orient;
mod t_junctions;
mod walls;
mod weld;

use crate::scene::Content;

/// What closing the seams found.
pub struct Report {
    /// Patch edges that meet no other, those collapsed to a point aside.
    pub open_edges: usize,
    /// Seams that were closed: edges that were only nearly equal, and sides given a T-junction.
    pub welded_edges: usize,
    /// Whether so many patches overlap that some seams were left open.
    pub crowded: bool,
}

/// Welds the patches and winds them alike. `noise` is the known error of the points, in metres.
pub fn close(content: &mut Content, noise: f64) -> Report {
    let seams = weld::weld(&mut content.patches, noise, f64::INFINITY);
    orient::orient(content, &seams.links);
    Report::new(&seams)
}

/// Welds a level's patches to each other and to its walls, and leaves their winding alone. Only
/// points within `noise` metres are joined.
pub fn close_level(content: &mut Content, noise: f64) -> Report {
    let seams = weld::weld(&mut content.patches, noise, noise);
    for architecture in &mut content.architecture {
        let walls = (&mut content.models[architecture.model as usize], architecture);
        walls::close(&mut content.patches, walls, &content.materials, noise);
    }
    Report::new(&seams)
}

impl Report {
    fn new(seams: &edges::Seams) -> Self {
        Self { open_edges: seams.open, welded_edges: seams.welded, crowded: seams.crowded }
    }
}
