//! SSX levels, written here as the modding tools write them.

use super::*;
use glam::Vec2;
use image::{Rgba, RgbaImage};
use piste_scene::scene::LightSource;
use piste_scene::texture::Shading;
use serde_json::{Value, json};

pub fn level(patch: Patch, fields: Value) -> String {
    let mut record = json!({
        "PatchName": "slope", "SurfaceType": 1, "LightMapPoint": [0.5, 0.25, 0.25, 0.25],
        "Points": patch.0.map(|at| (at * 100.0).to_array()),
        "UVPoints": [[0, 0], [0, -1], [2, 0], [2, -1]],
    });
    record.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
    json!({ "Patches": [record] }).to_string()
}

/// A lightmap pixel's red and green are its x and y.
fn folder_with_pictures() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for inner in ["Textures", "Lightmaps", "Levels/A"] {
        std::fs::create_dir_all(folder.path().join(inner)).unwrap();
    }
    RgbaImage::new(4, 4).save(folder.path().join("Textures/12.png")).unwrap();
    let page = RgbaImage::from_fn(32, 32, |x, y| Rgba([x as u8, y as u8, 0, 200]));
    page.save(folder.path().join("Lightmaps/0003.png")).unwrap();
    folder
}

#[test]
fn textures_and_lightmaps_stay_on_their_corners_whichever_way_a_patch_is_wound() {
    let (folder, upright) = (folder_with_pictures(), ground([0.0, 12.0], [0.0, 12.0]));
    let tricky = ("Patches.json", json!({ "TexturePath": "12.PNG", "LightmapID": 3 }));
    let third = ("Levels/A/Patches.json", json!({ "TextureRID": 12, "LightmapRID": 3 }));
    for (patch, (name, fields)) in [(upright, tricky), (upright.transposed(), third)] {
        let (loaded, notes) = open_noting(folder.path().join(name), &level(patch, fields)).unwrap();
        let (read, lightmap) = (&loaded.content.patches[0], &loaded.content.given_lightmaps[0]);
        assert_eq!((read.light, loaded.files.len(), notes.len()), (LightSource::Given(0), 2, 0));
        assert_eq!(loaded.content.materials[read.material as usize].shading, Shading::Subtract);
        assert!(read.shape.normal(0.5, 0.5).y > 0.0);
        let truths = [
            (0, [0.0, 0.0], [16, 8]),
            (12, [0.0, -1.0], [16, 15]),
            (3, [2.0, 0.0], [23, 8]),
            (15, [2.0, -1.0], [23, 15]),
        ];
        for (point, texture, [x, y]) in truths {
            let corner = [0, 3, 12, 15]
                .iter()
                .position(|&at| read.shape.0[at].distance(patch.0[point]) < 1e-9)
                .unwrap();
            assert_eq!(read.texture[corner], Vec2::from(texture));
            assert_eq!(
                lightmap.texel(corner % 2 * lightmap.cells, corner / 2 * lightmap.cells),
                [0, y, x, 200]
            );
        }
    }
}

#[test]
fn without_its_pictures_a_level_gets_baked_light() {
    let folder = folder_with_pictures();
    for (texture, page, noted) in
        [("12.png", -1, ""), ("12.png", 4, "Lightmaps/0004.png"), ("9.png", 3, "Textures/9.png")]
    {
        let text = level(
            ground([0.0, 1.0], [0.0, 1.0]),
            json!({ "TexturePath": texture, "LightmapID": page }),
        );
        let (Loaded { content, .. }, notes) =
            open_noting(folder.path().join("any name"), &text).unwrap();
        assert_eq!(
            (content.patches[0].light, content.materials[0].shading),
            (LightSource::Own { cells: None }, Shading::Modulate)
        );
        assert_eq!(notes.concat().split(' ').next(), Some(noted));
    }
}
