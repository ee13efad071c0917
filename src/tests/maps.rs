//! Checks loaded heightmaps through the frames and meshes that they give.

use crate::fixtures::{picture, renderer, unlit};
use crate::{Camera, LoadOptions, Renderer, Scene, Scope, Settings};
use piste_scene::amended;

fn open(esri_grid: &str, options: &LoadOptions) -> Scene {
    Scene::from_files([("a.asc", esri_grid)], options, &|_| {}).unwrap()
}

#[test]
fn a_map_at_utm_coordinates_draws_as_it_does_at_the_origin() {
    let heights: String = (0..144).map(|at| format!("{} ", 1500 + at * at % 37)).collect();
    let [here, there] = ["0 yllcorner 0", "652345.5 yllcorner 5170987.5"].map(|corner| {
        let text = format!("ncols 12 nrows 12 xllcorner {corner} cellsize 30\n{heights}");
        let scene = open(&text, &LoadOptions::default());
        let camera: Camera = scene.tour().camera(0.0);
        picture(
            &mut renderer(&unlit(scene.inner.content.clone()), Settings::default()),
            &camera,
            [64, 48],
        )
    });
    assert!(here.1.triangles > 100 && here.0 == there.0);
}

#[test]
fn guessed_water_is_never_exported_even_after_it_is_stored() {
    // A coast near Naples, which rises out of the sea towards the east.
    let heights: String = (0..24 * 20).map(|at| format!("{} ", at % 24 * 10 - 75)).collect();
    let coast =
        format!("ncols 24 nrows 20 xllcorner 14.2 yllcorner 40.79 cellsize 0.0005\n{heights}");
    let (plain, folder) = (LoadOptions::default(), tempfile::tempdir().unwrap());
    let flooded = amended!(LoadOptions { water: Some(0.0), ..LoadOptions::default() });
    let level_triangles = |scene: Scene| {
        let seen = Scope::visible(scene.tour().camera(0.0), [64, 48]);
        let mut renderer = Renderer::new(scene);
        [Scope::Whole, seen].map(|scope| {
            let mesh = renderer.mesh(scope).unwrap();
            let is_level = |corner: &u32| mesh.positions()[*corner as usize][1].abs() < 0.01;
            mesh.triangles().iter().filter(|it| it.iter().all(is_level)).count() > 0
        })
    };
    assert_eq!(level_triangles(open(&coast, &flooded)), [true; 2]);
    assert_eq!(level_triangles(open(&coast, &plain)), [false; 2]);
    open(&coast, &plain).save(folder.path().join("a.piste")).unwrap();
    let stored = Scene::load(folder.path().join("a.piste"), &plain).unwrap();
    let water = stored.inner.content.water.map(|water| water.height);
    assert_eq!((water, level_triangles(stored)), (Some(0.0), [false; 2]));
}
