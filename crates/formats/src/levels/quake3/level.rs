//! Converts the level that was found to a scene's content.

use super::bsp::Bsp;
use super::entities::Entities;
use super::files::Files;
use super::lightmaps::Pages;
use super::search::Found;
use super::search::{self, Origin};
use super::surfaces::LevelBuilder;
use super::{bsp, files, pvs, shaders};
use crate::log::Log;
use piste_scene::scene::{Camera, Content};
use piste_scene::{Error, Result};

pub struct Level {
    /// With its seams as the file has them.
    pub content: Content,
    /// The places from which its author would have it seen, the first view first.
    pub views: Vec<Camera>,
    /// Whether its author chose the first view to show the level, and not only as a start.
    pub has_overview: bool,
    /// How far apart, in metres, points that are meant to meet may be.
    pub noise: f64,
}

/// `map` chooses among several levels. Pictures are sought in the origin's assets too.
pub fn read(origin: Origin, map: Option<&str>, log: &mut Log) -> Result<Level> {
    let Found { path, bytes, files } = search::find(origin, map, log)?;
    let name = search::level_name(&files::file_name(&path));
    let level = convert(&bytes, name, &files, log).map_err(|cause| Error::file(&path, cause));
    files.record_loose_files(log);
    level
}

fn convert(bytes: &[u8], name: String, files: &Files, log: &mut Log) -> Result<Level, String> {
    let bsp = Bsp::parse(bytes)?;
    let (entities, mut content) = (Entities::parse(bsp.entities), Content::default());
    let offsets = entities.offsets(&bsp.models)?;
    let looks = shaders::looks(&bsp, files, &mut content, log);
    let mut builder = LevelBuilder::new(&bsp, Pages::new(&bsp, files, name), content);
    for (model, offset) in bsp.models.iter().zip(&offsets) {
        let Some(offset) = *offset else { continue };
        for face in model.faces.clone() {
            let added = builder.add(face, &looks[face], offset);
            added.map_err(|cause| format!("face {face}: {cause}"))?;
        }
    }
    let (mut content, patches) = builder.finish(log)?;
    content.visibility = pvs::visibility(&bsp, &offsets, patches);
    let (views, has_overview) = (entities.views(), entities.has_intermission());
    Ok(Level { content, views, has_overview, noise: 0.3 * bsp::UNIT })
}
