//! A world from code.

use crate::common::{ball, picture};
use piste::{
    Camera, Cast, Environment, LoadOptions, Model, Object, Renderer, Scatter, Scene, SceneBuilder,
    Settings, Show, SurfaceOptions, Texture, Tour, Transform,
};

const SCENE_FILE: &str = r#"
seed = 5
surface = [
    { file = "slope.png", heights = [0, 12], cell = 2 },
    { file = "slope.png", heights = [0, 6], offset = [70, 1, 0], texture = "slope.png", texture_repeats = [2, 3] },
]
prop = [{ file = "tent.obj", positions = [[30, 20], [40, 9, 30]], rotation = [10, 20, 30], scale = 4, always = true }]
sun = { azimuth = 100, elevation = 20, colour = [1.2, 1, 0.7] }
sky = { zenith = [10, 60, 200], light = [0.2, 0.3, 0.5], clouds = 0.6, ranges = 8 }
fog = { far = 300, start = 0.3, colour = [200, 190, 180] }
water = { height = 2.5 }
lod = { budget = 4000 }
tour = { seconds = 9, closed = true, stops = [{ eye = [50, 30, 90], target = [50, 0, 20] }, { eye = [0, 9, 0], target = [9, 5, 9] }] }
"#;

#[test]
fn a_program_can_say_what_a_scene_file_says() -> piste::Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    image::GrayImage::from_fn(33, 33, |x, y| [(x * 5 + y * y / 12) as u8].into())
        .save(path("slope.png"))
        .unwrap();
    std::fs::write(
        path("tent.obj"),
        "v -1 0 1\nv 1 0 1\nv 0 0 -1\nv 0 2 0\nf 1 2 4\nf 2 3 4\nf 3 1 4\n",
    )
    .unwrap();
    std::fs::write(path("scene.toml"), SCENE_FILE).unwrap();

    let mut air = Environment::default();
    (air.sun_azimuth, air.sun_elevation, air.sun_light) =
        (Some(100.0), Some(20.0), Some([1.2, 1.0, 0.7]));
    (air.zenith, air.sky_light) = (Some([10, 60, 200]), Some([0.2, 0.3, 0.5]));
    (air.clouds, air.ranges, air.water, air.seed) = (Some(0.6), Some(8.0), Some(2.5), Some(5));
    (air.far, air.fog_start, air.fog_colour) = (Some(300.0), Some(0.3), Some([200, 190, 180]));
    let (mut builder, mut surface) = (SceneBuilder::new(air)?, SurfaceOptions::default());
    (surface.load.heights, surface.load.cell) = (Some([0.0, 12.0]), Some([2.0; 2]));
    builder.add_files(&[path("slope.png")], &surface)?;
    (surface.load.heights, surface.load.cell, surface.offset) =
        (Some([0.0, 6.0]), None, [70.0, 1.0, 0.0]);
    (surface.texture, surface.texture_repeats) =
        (Some(Texture::load(path("slope.png"), true)?), Some([2.0, 3.0]));
    builder.add_files(&[path("slope.png")], &surface)?;
    let places = [builder.so_far()?.top(30.0, 20.0).unwrap().position, [40.0, 9.0, 30.0]];
    let places = places.map(|at| Transform::at(at).turned([10.0, 20.0, 30.0]).scaled(4.0));
    builder.add_props(&Model::load(path("tent.obj"), &LoadOptions::default())?, &places, true)?;
    let stops = [
        Camera::new([50.0, 30.0, 90.0], [50.0, 0.0, 20.0]),
        Camera::new([0.0, 9.0, 0.0], [9.0, 5.0, 9.0]),
    ];
    builder.set_tour(Tour::new(&stops, 9.0, true)?);
    let mut settings = Settings::default();
    settings.budget = 4000;
    builder.set_settings(settings)?;

    let [built, read] =
        [builder.build()?, Scene::load(path("scene.toml"), &LoadOptions::default())?].map(
            |scene| {
                let camera = scene.tour().camera(0.5);
                picture(&mut Renderer::new(scene), &camera, [160, 112])
            },
        );
    assert!(built.0 == read.0 && built.1.prop_triangles == 6 && built.1.water_triangles == 2);
    Ok(())
}

#[test]
fn surfaces_and_props_come_from_a_programs_own_data() -> piste::Result<()> {
    let (mut builder, mut surface) =
        (SceneBuilder::new(Environment::default())?, SurfaceOptions::default());
    builder.add_heights(21, (0..21 * 21).map(|at| (at % 21) as f32).collect(), &surface)?;
    (surface.offset, surface.texture) =
        ([30.0, 4.0, 0.0], Some(Texture::new([1, 1], &[0x2040f0], false)?));
    builder.add_patches(
        &[std::array::from_fn(|at| [(at % 4) as f64 * 4.0, 0.0, (at / 4) as f64 * 4.0])],
        &surface,
    )?;
    let mut scatter = Scatter::new(30);
    scatter.heights = [12.0, 18.0];
    let places = builder.so_far()?.scatter(&scatter, 7);
    assert!(
        places.len() == 30
            && places.iter().all(|[x, y, _]| (x - y).abs() < 1e-4 && (12.0..=18.0).contains(y))
    );
    scatter.max_slope = 40.0;
    assert!(builder.so_far()?.scatter(&scatter, 7).is_empty());
    assert_eq!(
        builder.add_props(
            &ball([9; 3]),
            &Vec::from_iter(places.into_iter().map(Transform::at)),
            false
        )?,
        0..30
    );
    assert_eq!(builder.add_props(&ball([9; 3]), &[Transform::at([33.0, 9.0, 3.0])], true)?, 30..31);

    let mut renderer = Renderer::new(builder.build()?);
    let hit = renderer.cast(Cast::ray([33.0, 50.0, 3.0], [0.0, -1.0, 0.0]), |_| true).unwrap();
    assert!(
        matches!(hit.object, Object::Prop { index: 30, always: true, .. })
            && hit.position[1] == 10.0
    );
    let mut settings = renderer.settings().clone();
    settings.show = Show::Texture;
    renderer.set_settings(settings)?;
    assert_eq!(
        picture(&mut renderer, &Camera::new([38.0, 9.0, 8.0], [38.0, 0.0, 8.0]), [3, 3]).0[4],
        0x2040f0
    );
    Ok(())
}

#[test]
fn what_cannot_work_is_refused_by_name() {
    let name = |error: piste::Error| error.to_string().split(": ").next().unwrap().to_owned();
    let (mut air, mut surface) = (Environment::default(), SurfaceOptions::default());
    let mut builder = SceneBuilder::new(air).unwrap();
    air.clouds = Some(f64::NAN);
    assert_eq!(SceneBuilder::new(air).err().map(name).unwrap(), "Environment::clouds");
    assert_eq!(name(builder.add_heights(3, vec![0.0; 7], &surface).unwrap_err()), "heights");
    surface.offset[1] = f64::NAN;
    assert_eq!(name(builder.add_files(&["island"], &surface).unwrap_err()), "offset");
    let mut stretched = Transform::default();
    stretched.scale[0] = 2.0;
    assert_eq!(name(builder.add_props(&ball([9; 3]), &[stretched], false).unwrap_err()), "scale");
    builder.add_props(&Model::new(), &[Transform::default()], true).unwrap();
    assert_eq!(builder.build().err().map(name).unwrap(), "scene");
}

#[test]
fn a_scatter_does_not_depend_on_the_props_before_it() -> piste::Result<()> {
    let mut roof = Model::new();
    let patch = std::array::from_fn(|at| [(at % 4) as f64 * 9.0, 5.0, (at / 4) as f64 * 9.0]);
    roof.add_patches(&[patch], &piste::Appearance::coloured([9; 3]))?;
    let places = |builder: &SceneBuilder| builder.so_far().unwrap().scatter(&Scatter::new(50), 3);
    for has_surface in [true, false] {
        let mut builder = SceneBuilder::new(Environment::default())?;
        match has_surface {
            true => builder.add_heights(5, vec![0.0; 25], &SurfaceOptions::default())?,
            false => _ = builder.add_props(&roof, &[Transform::at([0.0, -5.0, 0.0])], true)?,
        }
        let alone = places(&builder);
        builder.add_props(&ball([9; 3]), &[Transform::at([2.0, 0.0, 2.0])], true)?;
        builder.add_props(&ball([9; 3]), &[Transform::at([-90.0; 3])], false)?;
        builder.add_props(&roof, &[Transform::default()], false)?;
        assert!(alone.len() == 50 && places(&builder) == alone);
        assert!(builder.so_far()?.top(2.0, 2.0).unwrap().position[1] > 4.9);
    }
    Ok(())
}
