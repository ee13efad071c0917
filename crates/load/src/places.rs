//! Keeps a scene's georeferenced maps in their true places beside one another.

use glam::{DVec2, DVec3};
use piste_formats::geo::{Georef, Warp};
use piste_scene::heightmap::Heightmap;

/// Maps whose middles are more than this many times their widths apart are not of one landscape.
const FARTHEST: f64 = 4.0;

#[derive(Default)]
pub struct Places {
    /// The scene's first georeferenced map, and its offset.
    anchor: Option<(Place, DVec3)>,
    /// The map that was just read, until it is placed.
    latest: Option<Place>,
}

struct Place {
    georef: Georef,
    cell: DVec2,
    extent: DVec2,
}

impl Places {
    pub fn record(&mut self, georef: Option<&Georef>, map: &Heightmap) {
        let georef = georef.filter(|it| !it.is_local([map.columns, map.rows])).cloned();
        self.latest = georef.map(|georef| Place { georef, cell: map.cell, extent: map.extent() });
    }

    /// Where the surface just read lies by its georeference, unless it was `given` an offset.
    pub fn offset(&mut self, given: Option<DVec3>) -> Option<DVec3> {
        match (self.latest.take(), &self.anchor) {
            (Some(place), Some((anchor, origin))) if given.is_none() => place
                .beside(anchor)
                .map(|corner| origin.with_y(0.0) + DVec3::new(corner.x, 0.0, corner.y)),
            (Some(place), None) => {
                self.anchor = Some((place, given.unwrap_or_default()));
                None
            }
            _ => None,
        }
    }
}

impl Place {
    /// The x and z of its first sample, from the other's.
    fn beside(&self, other: &Self) -> Option<DVec2> {
        let warp = Warp::new(&self.georef, &other.georef).ok()?;
        // Neither map is reprojected, so match their middles, which gives the least error.
        let middle = (warp.pixel(self.extent / self.cell / 2.0 + 0.5) - 0.5) * other.cell;
        let apart = (middle - other.extent / 2.0).abs();
        let is_near = apart.cmple(FARTHEST * self.extent.max(other.extent)).all();
        is_near.then_some(middle - self.extent / 2.0)
    }
}
