//! What is written is read back by other means, and compared with the scene.

use super::sampler::SAMPLER;
use crate::fixtures::{self, picture, renderer};
use crate::{Camera, Scene, Scope, Settings};
use glam::{DVec3, Vec2, Vec3, Vec3Swizzles, Vec4};
use image::RgbaImage;
use piste_formats::models::colour::to_srgb;
use piste_scene::amended;
use serde_json::Value;
use std::sync::Arc;

fn exported(scene: &Arc<Scene>, scope: Scope, name: &str) -> (Vec<u8>, usize) {
    let folder = tempfile::tempdir().unwrap();
    let mut renderer =
        renderer(scene, amended!(Settings { level: Some(4), ..Settings::default() }));
    let triangles = renderer.export(scope, folder.path().join(name)).unwrap();
    (std::fs::read(folder.path().join(name)).unwrap(), triangles)
}

/// One primitive of a `.glb`.
struct Primitive {
    triangles: Vec<[u32; 3]>,
    positions: Vec<[f32; 3]>,
    coordinates: Vec<[f32; 2]>,
    colours: Vec<[u16; 4]>,
    picture: RgbaImage,
}

fn read_glb(file: &[u8]) -> (Value, Vec<Primitive>) {
    let word = |at: usize| u32::from_le_bytes(file[at..at + 4].try_into().unwrap()) as usize;
    assert_eq!((&file[..4], word(4), word(8)), (&b"glTF"[..], 2, file.len()));
    let json: Value = serde_json::from_slice(&file[20..20 + word(12)]).unwrap();
    let number = |value: &Value| value.as_u64().unwrap() as usize;
    let item = |list: &str, index: &Value| &json[list][number(index)];
    let bytes = |list: &str, index: &Value| match index {
        Value::Null => &[][..],
        _ => {
            let view = item("bufferViews", &item(list, index)["bufferView"]);
            &file[28 + word(12) + number(&view["byteOffset"])..][..number(&view["byteLength"])]
        }
    };
    let primitives = json["meshes"].as_array().into_iter().flatten().map(|mesh| {
        let primitive = &mesh["primitives"][0];
        let attribute = |name: &str| bytes("accessors", &primitive["attributes"][name]);
        let material = &item("materials", &primitive["material"])["pbrMetallicRoughness"];
        let image = &item("textures", &material["baseColorTexture"]["index"])["source"];
        Primitive {
            triangles: values(bytes("accessors", &primitive["indices"])),
            positions: values(attribute("POSITION")),
            coordinates: values(attribute("TEXCOORD_0")),
            colours: values(attribute("COLOR_0")),
            picture: image::load_from_memory(bytes("images", image)).unwrap().into_rgba8(),
        }
    });
    let primitives = primitives.collect();
    (json, primitives)
}

fn values<T: bytemuck::Pod>(bytes: &[u8]) -> Vec<T> {
    bytes.chunks(size_of::<T>()).map(bytemuck::pod_read_unaligned).collect()
}

impl Primitive {
    /// The height and the colour of each triangle over a place.
    fn layers(&self, at: Vec2) -> impl Iterator<Item = (f32, Vec4)> {
        self.triangles.iter().filter_map(move |corners| {
            let corners = corners.map(|corner| corner as usize);
            let points = corners.map(|corner| Vec3::from(self.positions[corner]));
            let [a, b, c] = points.map(|point| point.xz() - at);
            let weights = Vec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
            let weights = weights / weights.element_sum();
            let mix = |of: &dyn Fn(usize) -> Vec4| -> Vec4 {
                (0..3).map(|corner| of(corners[corner]) * weights[corner]).sum()
            };
            weights.cmpge(Vec3::ZERO).all().then(|| {
                let place = mix(&|it| Vec2::from(self.coordinates[it]).extend(0.0).extend(0.0));
                let texel = image::imageops::sample_bilinear(&self.picture, place.x, place.y);
                let colour = |it| self.colours.get(it).copied().unwrap_or([u16::MAX; 4]);
                let light = mix(&|it| Vec4::from(colour(it).map(f32::from)) / 65_535.0);
                let light = Vec4::from(light.to_array().map(|it| to_srgb(it.into()) as f32));
                let colour = Vec4::from(texel.unwrap().0.map(f32::from)) * light;
                (weights.dot(Vec3::from(points.map(|point| point.y))), colour)
            })
        })
    }
}

#[test]
fn a_glb_has_the_colours_of_a_frame_on_every_kind_of_surface() {
    let (file, triangles) = exported(&SAMPLER, Scope::Whole, "a.glb");
    let primitives = read_glb(&file).1;
    assert_eq!(primitives.iter().map(|it| it.triangles.len()).sum::<usize>(), triangles);
    // So narrow a view would show grain that is far smaller than a texel of the file.
    let smooth = piste_scene::Scene::new(SAMPLER.inner.content.clone());
    let mut light = piste_bake::lighting(&SAMPLER.inner).clone();
    light.patches.iter_mut().chain(&mut light.heightfields).for_each(|it| it.labelled = false);
    smooth.lighting.get_or_init(|| light);
    let mut renderer = renderer(
        &Scene::wrap(smooth).into(),
        amended!(Settings { level: Some(4), ..Settings::default() }),
    );
    let across = (0..43).map(|x| [x as f32 + 0.55, 1.3 + x as f32 * 0.17]);
    let places = across.chain([[2.0, 12.0], [7.0, 14.0], [26.4, 13.3], [37.3, 13.5]]);
    let mut compared = 0;
    for [x, z] in places {
        let layers = primitives.iter().flat_map(|it| it.layers(Vec2::new(x, z)));
        let mut layers: Vec<_> = layers.collect();
        layers.sort_by(|a, b| a.0.total_cmp(&b.0));
        // A frame shows the sky through open water, and lets water cover the very shore.
        if layers.iter().all(|layer| (0.99..1.2).contains(&layer.0)) {
            continue;
        }
        compared += 1;
        let colour = layers.iter().fold(Vec4::ZERO, |under, it| under.lerp(it.1, it.1.w / 255.0));
        let (x, z) = (f64::from(x), f64::from(z));
        let camera = amended!(Camera { fov: 0.1, ..Camera::new([x, 9.0, z], [x, 0.0, z]) });
        let [_, drawn @ ..] = picture(&mut renderer, &camera, [1, 1]).0[0].to_be_bytes();
        let error = (colour.truncate() - Vec3::from(drawn.map(f32::from))).abs().max_element();
        assert!(error < 8.0, "at {x}, {z} the file has {colour} and the frame {drawn:?}");
    }
    assert!(compared >= 40, "{compared}");
}

#[test]
fn a_glb_of_nothing_is_an_empty_scene() {
    let skyward = Camera::new([0.0, 50.0, 0.0], [0.0, 99.0, 1.0]);
    let (file, triangles) = exported(&SAMPLER, Scope::visible(skyward, [8, 8]), "a.glb");
    let json = read_glb(&file).0;
    assert!(triangles == 0 && json["buffers"].is_null() && json["scenes"][0]["nodes"].is_null());
}

#[test]
fn a_glb_far_from_the_origin_keeps_its_precision() {
    let patch = fixtures::patch(|u, v| DVec3::new(5e6 + u, 0.0, v));
    let scene = Arc::new(Scene::wrap(piste_scene::Scene::new(fixtures::content([patch]))));
    let (json, primitives) = read_glb(&exported(&scene, Scope::Whole, "a.glb").0);
    let east = json["nodes"][0]["translation"][0].as_f64().unwrap();
    assert!(primitives[0].positions.iter().any(|at| east + f64::from(at[0]) == 5e6 + 0.25));
}

#[test]
fn an_obj_lies_on_the_surface_with_its_normals_and_texture() {
    let scene = fixtures::unlit(fixtures::content(fixtures::field(2, fixtures::hills)));
    let text = String::from_utf8(exported(&scene, Scope::Whole, "a.obj").0).unwrap();
    let rows = |kind: &str| -> Vec<Vec<f64>> {
        let lines = text.lines().filter_map(|line| line.strip_prefix(kind));
        lines.map(|line| line.split([' ', '/']).map(|it| it.parse().unwrap()).collect()).collect()
    };
    let [points, texture, normals, faces] = ["v ", "vt ", "vn ", "f "].map(rows);
    assert_eq!([points.len(), texture.len(), faces.len()], [9 * 9, 5 * 5, 4 * 32]);
    for face in &faces {
        let vector = |list: &[Vec<f64>], at: usize| DVec3::from_slice(&list[face[at] as usize - 1]);
        let [a, b, c] = [0, 3, 6].map(|at| vector(&points, at));
        assert!((b - a).cross(c - a).y > 0.0);
        // A little towards the middle, so that the ray meets this triangle's own patch.
        let inside = a.lerp((b + c) / 2.0, 1e-4);
        let hit = scene.top(inside.x, inside.z).unwrap();
        assert!(a.distance(hit.position.into()) < 1e-3);
        assert!(vector(&normals, 2).distance(hit.normal.into()) < 1e-3);
        let [s, t] = texture[face[1] as usize - 1][..] else { panic!() };
        assert!((s - inside.x / 10.0 % 1.0).abs() + (1.0 - t - inside.z / 10.0 % 1.0).abs() < 1e-3);
    }
}

#[test]
fn a_bpt_reads_back_to_the_same_control_points() {
    let folder = tempfile::tempdir().unwrap();
    let scene = fixtures::unlit(fixtures::content(fixtures::field(3, fixtures::hills)));
    scene.export_patches(folder.path().join("a.bpt")).unwrap();
    let back = Scene::load(folder.path().join("a.bpt"), &Default::default()).unwrap();
    assert_eq!((back.inner.grid, &back.inner.controls), (scene.inner.grid, &scene.inner.controls));
}
