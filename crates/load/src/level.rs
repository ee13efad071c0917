//! A game's level in, a scene out. It brings its own light, sky and views, so it is a whole scene.

use super::loader::Loader;
use super::options::LoadOptions;
use super::{finish, tour};
use piste_formats::levels::quake3::{self, Level, Origin};
use piste_scene::{Result, Scene, seams};

pub fn scene(origin: Origin, options: &LoadOptions, mut loader: Loader) -> Result<Scene> {
    loader.record_format("quake3");
    loader.used.extend(["map", "assets"]);
    let Level { mut content, views, noise } = loader.stage("decoding", |log| {
        quake3::read(origin, options.map.as_deref(), &options.assets, log)
    })?;
    let report = loader.stage("closing seams", |_| seams::close_level(&mut content, noise));
    (loader.info.open_edges, loader.info.welded_edges) =
        (Some(report.open_edges), Some(report.welded_edges));
    if report.crowded {
        loader.note("so many of its curves overlap that some seams are left open".into());
    }
    if views.is_empty() {
        loader.note("it has no start for a player, so the tour circles it from outside".into());
    }
    if options.sun.is_some() {
        loader.note("--sun leaves a level's own light as it is".into());
    }
    content.atmosphere.fog_start = finish::BEYOND_THE_SCENE;
    finish::set_water(&mut content, options);
    let mut scene = finish::scene(content, options, loader);
    if !views.is_empty() {
        scene.tour = tour::through(&scene, &views);
    }
    Ok(scene)
}
