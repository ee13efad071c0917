//! Takes one surface from its source to content that can be drawn: read, repair, paint, build.

use super::description::Part;
use super::loader::Loader;
use super::read::{self, Ground, Source};
use super::{Layer, build, kit, paint, repair};
use piste_scene::Result;
use piste_scene::scene::Content;

pub fn surface(source: Source, part: &Part, loader: &mut Loader) -> Result<Content> {
    // A program's own heights have no file to blame.
    let is_data = matches!(source, Source::Heights { .. });
    let mut content = steps(source, part, loader)
        .map_err(|error| if is_data { error.about_data("heights") } else { error })?;
    paint::choose_grain(&mut content, part, loader);
    Ok(content)
}

fn steps(source: Source, part: &Part, loader: &mut Loader) -> Result<Content> {
    let ground = read::ground(source, part, loader)?;
    let takes_texture = !matches!(ground, Ground::Level(_));
    let kit = part.options.texture.as_deref().filter(|_| takes_texture && part.texture.is_none());
    let kit = kit.and_then(|path| kit::texture_at(path, &loader.store));
    // Like one of the kit's, a deferred texture is there without reading any pixels.
    #[cfg(feature = "pictures")]
    let kit = kit.or_else(|| {
        let Ground::Patches { content, .. } = &ground else { return None };
        let wrap = part.texture.is_none().then(|| paint::wrap_for(content, part))?;
        Some((read::deferred_texture(&part.options, wrap, loader)?, 1.0))
    });
    let reads_texture = takes_texture && kit.is_none();
    let picture = if reads_texture { read::texture(&part.options, loader)? } else { None };
    loader.used.extend(kit.is_some().then_some("texture"));
    let part = &match (kit, &ground, part.repeats) {
        // Stretched once over a map, a tile of snow would be a blur.
        (Some((texture, metres)), Ground::Elevation(_), None) => {
            Part { layers: vec![Layer::new(&texture, metres)], ..part.clone() }
        }
        (Some((texture, _)), ..) => Part { texture: Some(texture), ..part.clone() },
        (None, ..) => part.clone(),
    };
    match ground {
        Ground::Level(content) => Ok(*content),
        Ground::Elevation(grid) => {
            let terrain = repair::terrain(*grid, &part.options, &mut loader.log)?;
            let mut content = paint::terrain(&terrain, picture, part, loader)?;
            build::terrain(&mut content, &terrain, &part.options, loader)?;
            Ok(content)
        }
        Ground::Patches { mut content, noise } => {
            repair::patches(&mut content, noise, loader);
            paint::surfaces(&mut content, picture, part)?;
            Ok(*content)
        }
        Ground::Generated(mut content) => {
            paint::surfaces(&mut content, picture, part)?;
            build::generated(&mut content, &part.options, loader)?;
            Ok(*content)
        }
    }
}
