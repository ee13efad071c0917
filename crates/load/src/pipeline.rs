//! One surface of a scene, from its source to content that can be drawn: read, repair, paint, build.

use super::loader::Loader;
use super::read::{self, Ground, Source};
use super::request::Request;
use super::{build, paint, repair};
use piste_scene::Result;
use piste_scene::scene::Content;

pub fn surface(source: Source, request: &Request, loader: &mut Loader) -> Result<Content> {
    let ground = read::ground(source, request, loader)?;
    let picture = read::texture(request, loader)?;
    match ground {
        Ground::Elevation(grid) => {
            let terrain = repair::terrain(*grid, request, &mut loader.log)?;
            let mut content = paint::terrain(&terrain, picture, request, loader)?;
            build::terrain(&mut content, &terrain, request.options, loader)?;
            Ok(content)
        }
        Ground::Patches { mut content, noise } => {
            repair::patches(&mut content, noise, loader);
            paint::surfaces(&mut content, picture, request)?;
            Ok(*content)
        }
        Ground::Generated(mut content) => {
            paint::surfaces(&mut content, picture, request)?;
            build::generated(&mut content, request.options, loader)?;
            Ok(*content)
        }
    }
}
