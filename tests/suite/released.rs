//! A program written against the first release, commit d0cee41. It names every public item of
//! that release, and changes only by the upgrade steps in the changelog.

use piste::{
    Camera, Controls, CurvedTriangle, Encoding, Error, Hit, ImageId, Info, LightQuality,
    LoadOptions, LodRule, Look, Material, Patch, Progress, Rasterizer, RawLayout, Renderer, Result,
    Ride, Rider, Scene, Scope, Settings, Show, Simd, Stats, Surface, Tour, TriangleMesh, Up,
    Vertex, VideoMemory, abandon_writes, tessellate, write_file,
};
use std::sync::Arc;

const SIZE: [usize; 2] = [64, 48];

fn hill() -> Result<Scene> {
    let mut options = LoadOptions::default();
    (options.cell, options.exaggerate, options.smooth) = (Some([8.0; 2]), Some(1.0), Some(false));
    (options.sun, options.water, options.seed) = (Some([200.0, 30.0]), Some(2.0), Some(3));
    options.check()?;
    Scene::from_heights(33, (0..33 * 33).map(|at| (at / 33) as f32 * 2.0).collect(), &options)
}

#[test]
fn scenes_are_made_asked_stored_and_read_back() -> Result<()> {
    let (folder, mut scene) = (tempfile::tempdir().unwrap(), hill()?);
    let Hit { position, normal, distance, .. } = scene.top(100.0, 80.0).unwrap();
    assert!((position[1] - 20.0).abs() < 0.01 && normal[1] > 0.9 && distance > 0.0);
    assert!(
        scene.ray([100.0, 50.0, 80.0], [0.0, 1.0, 0.0]).is_none() && scene.far([0.0; 3]) > 256.0
    );
    let Info { format, surface, bounds, patches, curved_triangles, props, geometry_bytes, .. } =
        scene.info().clone();
    assert!(format == "heights" && !surface.is_empty() && bounds == scene.bounds());
    assert!(patches == 32 * 32 && curved_triangles + props == 0 && geometry_bytes > 0);
    let Info { columns, rows, cell, lowest, highest, voids, fit_rms, fit_max, .. } = *scene.info();
    assert_eq!((columns, rows, cell, voids), (Some(33), Some(33), Some([8.0; 2]), Some(0)));
    assert!(
        (lowest, highest) == (Some(0.0), Some(64.0)) && fit_rms.unwrap() + fit_max.unwrap() < 0.01
    );
    let Info { open_edges, welded_edges, notes, files, .. } = scene.info();
    assert!(open_edges.or(*welded_edges).is_none() && notes.is_empty() && files.is_empty());
    let VideoMemory { frame_buffers, textures, lightmaps, sky, total, available, .. } =
        scene.video_memory(SIZE);
    assert_eq!((frame_buffers + textures + lightmaps + sky, available), (total, 4 << 20));

    scene.bake(LightQuality::Draft, &|Progress { stage, done, total, .. }| {
        assert!(done <= total, "{stage}")
    });
    scene.save(folder.path().join("hill.piste"))?;
    assert!(Scene::load(folder.path().join("hill.piste"), &LoadOptions::default())?.is_baked());
    scene.export_patches(folder.path().join("hill.bpt"))?;
    let mut options = LoadOptions::default();
    options.up = Some("z".parse::<Up>()?);
    let read = Scene::load_with_progress(folder.path().join("hill.bpt"), &options, &|_| {})?;
    assert_eq!(read.info().patches, 32 * 32);

    let mut options = LoadOptions::default();
    (options.encoding, options.heights) = (Some(Encoding::Rgb24), Some([0.0, 100.0]));
    let mut options = scene.export_heightmap(folder.path().join("hill.png"), &options)?;
    (options.surface, options.grid, options.lod_distances) =
        (Some(Surface::Geomip), Some(4), Some(vec![50.0]));
    (options.patch_cells, options.texture, options.raw) = (None, None, None::<RawLayout>);
    assert_eq!(Scene::load(folder.path().join("hill.png"), &options)?.info().surface, "geomip");
    write_file(folder.path().join("empty.bpt"), |out| out.write_all(b" "))?;
    assert!(matches!(
        Scene::load(folder.path().join("empty.bpt"), &options),
        Err(Error::File { .. })
    ));
    assert!(matches!(Scene::load(folder.path().join("missing"), &options), Err(Error::Io { .. })));
    let _: (fn(), LightQuality, Surface) = (abandon_writes, LightQuality::Full, Surface::Patches);
    Ok(())
}

#[test]
fn frames_are_drawn_ridden_and_exported() -> Result<()> {
    fn shared<T: Send + Sync>(value: T) -> T {
        value
    }
    let scene = Arc::new(shared(hill()?));
    let (mut renderer, mut settings) =
        (shared(Renderer::new(scene.clone())), Settings::clone(scene.settings()));
    (settings.budget, settings.detail, settings.lod) = (5000, None, LodRule::Error);
    (settings.lod_range, settings.lod_levels, settings.lod_from) = (None, [1, 16], None);
    (settings.morph, settings.occlusion, settings.cache, settings.level) = (true, true, true, None);
    (settings.far, settings.show, settings.look) = (Some(900.0), Show::Shaded, Look::Console);
    (settings.simd, settings.threads) = (Simd::Avx2, Some(1));
    settings.check().and_then(|()| renderer.set_settings(settings))?;
    let tour: &Tour = renderer.scene().tour();
    let (camera, mut pixels) = (tour.camera(tour.seconds() / 2.0), [0; 64 * 48]);
    renderer.set_frame_interval(0.1);
    renderer.freeze(Some(camera));
    renderer.skip(&camera, SIZE)?;
    renderer.freeze(None);
    renderer.cut();
    renderer.set_measures_error(true);
    let Stats {
        triangles, drawn, patches, occluded, cache_hits, props, detail, far, error, ..
    } = renderer.render(&camera, SIZE, &mut pixels)?;
    assert!(drawn <= triangles && triangles <= renderer.settings().budget as usize && patches > 0);
    assert!(occluded + cache_hits + props < 5000 && detail > 0.0 && far == 900.0);
    assert!(error.is_some_and(|pixels| pixels < 1.0));
    let Stats { lod_ms, tessellate_ms, raster_ms, frame_ms, .. } =
        renderer.render_depth(&camera, SIZE, &mut [0; 64 * 48])?;
    assert!((lod_ms + tessellate_ms + raster_ms - frame_ms).abs() < 1e-3);
    let too_wide = renderer.render(&camera, [Renderer::MOST_PIXELS + 1, 1], &mut pixels);
    assert!(matches!(too_wide, Err(Error::Setting { name: "size", .. })));

    let (mut ride, mut controls) = (shared(Ride::new(scene.clone())), Controls::default());
    (controls.steer, controls.tuck, controls.brake, controls.jump) = (0.1, true, false, false);
    ride.advance(controls, 2.0);
    let rider: Rider = ride.rider();
    assert!(
        ride.speed() > 5.0
            && ride.seconds() == 2.0
            && ride.air_seconds() < 0.1
            && !ride.is_finished()
    );
    assert!(rider.scale() == 1.0 && rider.forward()[1] < 0.0 && rider.position()[1] < 64.0);
    let mut bare = pixels;
    renderer.render(&ride.camera(), SIZE, &mut bare)?;
    let figure = piste::Figure::new(&mut renderer)?;
    figure.show(&mut renderer, Some(rider))?;
    renderer.render(&ride.camera(), SIZE, &mut pixels)?;
    assert!(bare != pixels && ride.progress().is_none());
    figure.show(&mut renderer, None)?;
    ride.restart();
    let mut above = Camera::new([99.0; 3], [0.0; 3]);
    (above.fov, above.target) = (45.0, [above.eye[0], 0.0, 0.0]);
    assert!(above.check().is_ok() && Ride::below(scene, &above).is_some());

    let folder = tempfile::tempdir().unwrap();
    for scope in [Scope::Whole, Scope::seen_from(above, SIZE), Scope::visible(above, SIZE)] {
        let mesh: TriangleMesh = renderer.mesh(scope)?;
        let vertices = mesh.positions().len();
        assert!(mesh.normals().len() == vertices && mesh.texture_coordinates().len() == vertices);
        assert_eq!(renderer.export(scope, folder.path().join("hill.obj"))?, mesh.triangles().len());
    }
    Ok(())
}

#[test]
fn the_stages_work_by_themselves() -> Result<()> {
    let patch = Patch::new(std::array::from_fn(|at| [(at % 4) as f64, 0.0, (at / 4) as f64]));
    assert!(patch.point(0.5, 0.5) == [1.5, 0.0, 1.5] && patch.normal(0.0, 0.0)[1] == 1.0);
    assert!(
        patch.tangents(0.0, 0.0)[0][0] == 3.0
            && Scene::from_patches(&[patch.control_points()]).is_ok()
    );
    assert_eq!(tessellate(&[patch], |_: [[f64; 3]; 4]| 4)?.triangles().len(), 32);

    let (corners, mut points) = ([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]], Vec::new());
    CurvedTriangle::from_normals(corners, corners)
        .fractal(CurvedTriangle::MOST_SPLITS, &mut points);
    let flat = CurvedTriangle::new(corners, [[[0.0; 3]; 2]; 3]);
    assert!(points.len() == 2145 && CurvedTriangle::fractal_triangles(2).count() == 16);
    assert!(flat.point([1.0, 0.0, 0.0]) == corners[0] && flat.linear(3).len() == 3);

    let (mut rasterizer, mut material, mut pixels) =
        (Rasterizer::new(), Material::default(), [0; 64 * 48]);
    let image: ImageId = rasterizer.add_image([1, 1], &[0x808080], true)?;
    (material.texture, material.lightmap, material.two_sided) = (Some(image), Some(image), true);
    rasterizer.set_fog([1, 2, 3], 0.9);
    rasterizer.clear();
    let vertices = corners.map(|at| Vertex::new(at, [0.5; 2]));
    assert!(vertices[0].position == corners[0] && vertices[0].texture == vertices[0].light);
    rasterizer.add(&vertices, &[[0, 1, 2]], material)?;
    assert_eq!(rasterizer.draw(&Camera::new([2.0; 3], [0.0; 3]), 100.0, SIZE, &mut pixels)?, 1);
    assert_eq!([pixels[24 * 64 + 32], pixels[0]], [0x808080, 0x010203]);
    Ok(())
}
