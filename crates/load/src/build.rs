//! The last step: builds the quadtree or the fitted patches that draw a painted heightfield.

use super::loader::Loader;
use super::options::{LoadOptions, Surface};
use super::paint::CORNERS;
use super::repair::Terrain;
use glam::DVec2;
use piste_formats::draft::limits::{MAX_PATCHES, room_for_patches};
use piste_scene::mention::option;
use piste_scene::scene::{Content, Heightfield, LightSource, SurfacePatch};
use piste_scene::{Error, Result};

/// Builds the surface of the content that was painted from `terrain`.
pub fn terrain(
    content: &mut Content,
    terrain: &Terrain,
    options: &LoadOptions,
    loader: &mut Loader,
) -> Result<()> {
    loader.places.record(terrain.georef.as_ref().filter(|_| options.cell.is_none()), &terrain.map);
    super::forest::plant(content, options);
    heightfield(content, options, terrain.valid_range, loader)
}

/// Builds the surface of a built-in, unless its ground is patches already.
pub fn generated(content: &mut Content, options: &LoadOptions, loader: &mut Loader) -> Result<()> {
    match content.heightfields.first().filter(|heightfield| heightfield.quadtree.is_some()) {
        Some(first) => heightfield(content, options, first.map.range, loader),
        None => Ok(()),
    }
}

/// Builds patches or a quadtree for the content's one heightfield, and records the scene's first
/// map.
fn heightfield(
    content: &mut Content,
    options: &LoadOptions,
    valid_range: [f32; 2],
    loader: &mut Loader,
) -> Result<()> {
    if !content.stands.is_empty()
        || content.materials[content.heightfields[0].material as usize].painter.is_some()
    {
        loader.used.push("trees");
    }
    content.stands.retain(|_| options.trees != Some(false));
    let usual = if options.patch_cells.is_some() { Surface::Patches } else { Surface::Spline };
    let fit = match options.surface.unwrap_or(usual) {
        surface @ (Surface::Spline | Surface::Geomip) => {
            loader.used.extend(["surface", "grid", "lod-distances"]);
            quadtree(&mut content.heightfields[0], surface == Surface::Spline, options);
            (surface == Surface::Spline).then_some((0.0, 0.0))
        }
        Surface::Patches => {
            loader.used.extend(["surface", "patch-cells"]);
            Some(loader.stage("fitting patches", |_| fit(content, options))?)
        }
    };
    if loader.info.columns.is_none() {
        let (info, Heightfield { map, offset, .. }) = (&mut loader.info, &content.heightfields[0]);
        (info.columns, info.rows) = (Some(map.columns), Some(map.rows));
        (info.cell, info.voids) = (Some(map.cell.to_array()), Some(map.voids));
        [info.lowest, info.highest] = valid_range.map(|end| Some(f64::from(end) + offset.y));
        (info.fit_rms, info.fit_max) = fit.unzip();
    }
    Ok(())
}

fn quadtree(heightfield: &mut Heightfield, spline: bool, options: &LoadOptions) {
    let quadtree = heightfield.quadtree.get_or_insert_default();
    (quadtree.spline, quadtree.grid) = (spline, options.grid.unwrap_or(quadtree.grid));
    if let Some(distances) = &options.lod_distances {
        quadtree.distances.clone_from(distances);
    }
}

/// Covers the first heightfield with patches. Returns the fit's rms and greatest error, in metres.
fn fit(content: &mut Content, options: &LoadOptions) -> Result<(f64, f64)> {
    let heightfield = &mut content.heightfields[0];
    let map = &heightfield.map;
    let cells = options.patch_cells.map_or(map.default_patch_cells(), |cells| cells as usize);
    let count = |cells| map.patch_counts(cells).iter().product::<usize>();
    if count(cells) > MAX_PATCHES {
        let least = (cells..).find(|&cells| count(cells) <= MAX_PATCHES).unwrap_or(cells);
        let cause = format!(
            "{cells} would make {} patches, over the limit of {MAX_PATCHES}; give {least} or \
             more, or {}",
            count(cells),
            option("surface").set_to("spline")
        );
        return Err(Error::field(option("patch-cells"), cause));
    }
    room_for_patches(count(cells)).map_err(|cause| Error::field(option("patch-cells"), cause))?;
    let fit = map.fit(cells);
    let counts = DVec2::new(fit.across as f64, fit.down as f64);
    let patches = fit.patches.iter().enumerate().map(|(index, shape)| {
        let first = DVec2::new((index % fit.across) as f64, (index / fit.across) as f64);
        let mut patch = SurfacePatch::plain(*shape, heightfield.material);
        patch.hull_mut().for_each(|point| *point += heightfield.offset);
        patch.texture = CORNERS
            .map(|corner| ((first + corner) / counts * heightfield.texture_repeats).as_vec2());
        SurfacePatch { light: LightSource::Heightfield(0), ..patch }
    });
    content.patches.extend(patches);
    heightfield.quadtree = None;
    Ok((fit.rms, fit.max))
}
