//! Reads an SSX level's `Patches.json` as patches in metres, with their textures and lightmaps.

use crate::beside;
use crate::draft::{Draft, limits};
use crate::reach::Layout;
use glam::{DVec2, DVec3};
use image::{RgbaImage, imageops};
use piste_scene::bezier::Patch;
use piste_scene::scene::{LightSource, SurfacePatch};
use piste_scene::texture::Texture;
use piste_scene::texture::{Image, Shading, Wrap};
use piste_scene::{Error, Result};
use serde::Deserialize;
use serde_json::error::Category;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// The least weld tolerance, in metres: shared points may be this far apart, even on tiny patches.
const NOISE: f64 = 0.0025;
/// A larger lightmap tile is scaled down to this many pixels a side. The games' have 8.
const MAX_TILE: u32 = 32;

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase", expecting = "an object with a list of Patches")]
struct Level {
    patches: Vec<Record>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase", expecting = "a patch")]
struct Record {
    points: [[f64; 3]; 16],
    /// The texture coordinates of the control points 0, 12, 3 and 15.
    #[serde(rename = "UVPoints")]
    uv_points: Option<[Vec<f64>; 4]>,
    texture_path: Option<String>,
    #[serde(rename = "TextureRID")]
    texture_rid: Option<i64>,
    #[serde(rename = "LightmapID")]
    lightmap_id: Option<i64>,
    #[serde(rename = "LightmapRID")]
    lightmap_rid: Option<i64>,
    /// x, y, width and height, as fractions of the page.
    light_map_point: Option<[f64; 4]>,
}

impl Record {
    fn undressed(&self) -> Result<SurfacePatch, String> {
        let others =
            self.uv_points.iter().flatten().flatten().chain(self.light_map_point.iter().flatten());
        if let Some(number) =
            self.points.iter().flatten().chain(others).find(|at| !limits::is_sane(**at))
        {
            return Err(format!("{number:e} is beyond ±{:e}", limits::MAX_COORDINATE));
        }
        let mut patch =
            SurfacePatch::plain(Patch(self.points.map(|at| DVec3::from(at) / 100.0)), 0);
        for (corner, given) in [0, 2, 1, 3].into_iter().zip(self.uv_points.iter().flatten()) {
            let given = given.first_chunk().ok_or("each of UVPoints needs two numbers")?;
            patch.texture[corner] = DVec2::from(*given).as_vec2();
        }
        Ok(patch)
    }

    fn texture_name(&self) -> Option<String> {
        let named = self.texture_path.clone().filter(|name| !name.is_empty());
        let numbered =
            self.texture_rid.filter(|&number| number >= 0).map(|number| format!("{number}.png"));
        named.or(numbered).map(|name| format!("Textures/{name}"))
    }

    fn page(&self) -> Option<i64> {
        self.lightmap_id.or(self.lightmap_rid).filter(|&page| page >= 0)
    }
}

/// Finds a level's textures, and caches its lightmap pages.
struct LevelTextures {
    /// The folders to search: the file's own, or two levels up as in SSX 3; and then the assets.
    folders: Vec<PathBuf>,
    /// The pages' files by their numbers; `None` for one that is not found.
    page_files: BTreeMap<i64, Option<PathBuf>>,
    pages: BTreeMap<i64, Option<RgbaImage>>,
}

impl LevelTextures {
    fn set_material(&mut self, patch: &mut SurfacePatch, record: &Record, draft: &mut Draft) {
        // Sought even if it is not drawn, so that no output replaces it.
        if let Some(number) = record.page() {
            let find = |name: &String| draft.materials.find(&self.folders, name);
            self.page_files
                .entry(number)
                .or_insert_with(|| page_names(number).iter().find_map(find));
        }
        let texture =
            record.texture_name().and_then(|name| draft.materials.texture(&self.folders, &name));
        let Some(texture) = texture else {
            patch.material = draft.materials.plain();
            return;
        };
        let mut shading = Shading::Modulate;
        if let Some(lightmap) = self.lightmap(record, draft) {
            (patch.light, shading) =
                (LightSource::Given(draft.lightmaps.len() as u32), Shading::Subtract);
            draft.lightmaps.push(lightmap);
        }
        patch.material = draft.materials.material(texture, shading);
    }

    fn lightmap(&mut self, record: &Record, draft: &mut Draft) -> Option<Image> {
        let (number, place) = (record.page()?, record.light_map_point?);
        let page = self.pages.entry(number).or_insert_with(|| {
            let [_, padded] = page_names(number);
            let file = draft.materials.expect(self.page_files[&number].clone(), &padded)?;
            draft.materials.picture(&file)
        });
        let tile = tile(page.as_ref()?, place);
        Some(Image::from_texture(&Texture::from_rgba(tile.dimensions().into(), &tile, Wrap::Clamp)))
    }
}

fn page_names(number: i64) -> [String; 2] {
    [format!("Lightmaps/{number}.png"), format!("Lightmaps/{number:04}.png")]
}

/// Crops one lightmap out of an atlas page, without any of its neighbours' pixels.
fn tile(page: &RgbaImage, [x, y, width, height]: [f64; 4]) -> RgbaImage {
    // Some tools inset the rectangle by half a pixel; rounding errors are far smaller.
    let pixels = |start: f64, length: f64, side: u32| {
        let first = ((start * f64::from(side) + 0.25) as u32).min(side - 1);
        let end = ((start + length) * f64::from(side) + 0.75) as u32;
        (first, end.clamp(first + 1, side) - first)
    };
    let ((x, width), (y, height)) =
        (pixels(x, width, page.width()), pixels(y, height, page.height()));
    let tile = imageops::crop_imm(page, x, y, width, height);
    match width.max(height) {
        ..=MAX_TILE => tile.to_image(),
        _ => imageops::thumbnail(&*tile, width.min(MAX_TILE), height.min(MAX_TILE)),
    }
}

/// Words a JSON error as the other readers do, and quotes the invalid token, such as NaN.
fn malformed(path: &Path, text: &str, fault: &serde_json::Error) -> Error {
    let said = fault.to_string();
    let said = said.rsplit_once(" at line ").map_or(&*said, |(cause, _)| cause);
    let line = text.lines().nth(fault.line().saturating_sub(1)).unwrap_or_default();
    let rest = line.get(fault.column().saturating_sub(1)..).unwrap_or_default();
    let word: String = rest.chars().take_while(char::is_ascii_alphabetic).take(32).collect();
    let cause = match fault.classify() {
        Category::Eof => "cut short".into(),
        Category::Syntax if !word.is_empty() => format!("{said}, found `{word}`"),
        _ => said.to_owned(),
    };
    Error::file(path, format!("line {}, column {}: {cause}", fault.line(), fault.column()))
}

pub fn read(text: &str, draft: &mut Draft) -> Result<()> {
    draft.noise = NOISE;
    let path = draft.path;
    let level: Level = serde_json::from_str(text).map_err(|fault| malformed(path, text, &fault))?;
    limits::check_patches(level.patches.len()).map_err(|cause| Error::file(path, cause))?;
    let reach = &mut draft.materials.store.reach;
    reach.layout = Layout::Ssx;
    let (homes, assets) = (reach.homes(), reach.assets.to_vec());
    let homes = [beside::folder_of(path).to_owned()].into_iter().chain(homes);
    let folders = homes.flat_map(|home| [home.clone(), home.join("../..")]).chain(assets).collect();
    let mut textures =
        LevelTextures { folders, page_files: BTreeMap::new(), pages: BTreeMap::new() };
    for (index, record) in level.patches.iter().enumerate() {
        let placed = |cause| Error::file(path, format!("patch {}: {cause}", index + 1));
        let mut patch = record.undressed().map_err(placed)?;
        textures.set_material(&mut patch, record, draft);
        draft.patches.push(patch);
    }
    Ok(())
}
