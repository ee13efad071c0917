//! Gathers everything that casts shadows into the tracer's trees, with the directions of its rays.

use super::canopy::Canopy;
use super::casters::casters;
use super::facets::Facets;
use super::trace::{Group, Shape, WideBvh};
use super::{Light, LightQuality};
use glam::{DVec3, Vec3};
use piste_scene::scene::{
    Content, LightSource, Paint, PaintPoint, Scene, StaticInstance, SurfacePatch,
};
use piste_scene::texture::{Shading, Texture};
use rayon::prelude::*;

/// The sun's angular radius in radians at full quality: larger than life, for wider penumbrae.
const SUN_RADIUS: f64 = 0.016;
/// The albedo assumed for props and heightfields.
pub const PLAIN_ALBEDO: Vec3 = Vec3::splat(0.15);

/// Which surfaces cast shadows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Casters {
    All,
    /// All but heightfields and the patches that were fitted to them: a heightfield shades itself.
    Objects,
}

/// Everything that casts shadows, as triangles.
pub struct Occluders<'a> {
    pub scene: &'a Scene,
    pub light: Light,
    /// The objects, and then the heightfields if there is anything for them to shade.
    trees: Vec<WideBvh>,
    pub canopy: Option<Canopy<'a>>,
    pub to_sun: Vec<Vec3>,
    /// Sets of directions above the horizon, each half as large as the one before.
    to_sky: Vec<Vec<(Vec3, f32)>>,
    quality: LightQuality,
    /// The mean sunlight that the patches reflect.
    ground_light: Vec3,
}

/// Whether a scene has so few things in it that each fills much of the view, and deserves more rays.
pub fn is_small(content: &Content) -> bool {
    content.patches.len() + content.instances.len() <= 256
}

impl<'a> Occluders<'a> {
    /// Of the instances, only those that are `wanted` cast shadows.
    pub fn new(
        scene: &'a Scene,
        wanted: fn(&StaticInstance) -> bool,
        quality: LightQuality,
    ) -> Self {
        let (content, light) = (&scene.content, Light::new(&scene.content));
        let (sun_rays, sky_rays) = match quality {
            LightQuality::Draft => (1, if is_small(content) { 128 } else { 16 }),
            LightQuality::Full => (24, if is_small(content) { 1024 } else { 128 }),
        };
        let colours: Vec<_> = content.textures.iter().map(mean_colour).collect();
        let objects = content.patches.par_iter().filter(|patch| !on_heightfield(patch));
        let objects =
            objects.map(|patch| patch_group(scene, patch, albedo(content, patch, &colours)));
        let (mut groups, props): (Vec<_>, _) =
            rayon::join(|| objects.collect(), || casters(scene, wanted));
        let sunlit = |group: &Group| group.albedo() * light.direct(0.7, DVec3::Y);
        let ground_light = groups.iter().map(sunlit).sum::<Vec3>() / groups.len().max(1) as f32;
        let has_receivers = !groups.is_empty() || !content.instances.is_empty();
        groups.extend(props);
        let mut trees = vec![WideBvh::new(&groups)];
        drop(groups);
        if has_receivers && !content.heightfields.is_empty() {
            trees.push(heightfield_tree(scene));
        }
        let counts =
            std::iter::successors(Some(sky_rays), |&count| (count > 8).then_some(count / 2));
        Self {
            scene,
            light,
            trees,
            canopy: Canopy::of(scene),
            to_sun: sun_directions(light.to_sun, sun_rays),
            to_sky: counts.map(sky_directions).collect(),
            quality,
            ground_light,
        }
    }

    pub fn content(&self) -> &'a Content {
        &self.scene.content
    }

    pub fn quality(&self) -> LightQuality {
        self.quality
    }

    /// The approximate bounce light from the ground onto props.
    pub fn ground_light(&self) -> Vec3 {
        self.ground_light
    }

    /// The smallest ray offset, in metres, that survives rounding.
    pub fn precision(&self) -> f64 {
        self.scene.grid.step() * 128.0
    }

    /// The steps that a draft may spend on the ground's sun, or on its sky. A scene with more in it
    /// gets more.
    pub fn ground_allowance(&self, rays: usize) -> u64 {
        25_000_000 + 40 * self.trees[0].size() as u64 + 8 * rays as u64
    }

    #[inline]
    pub fn trees(&self, casters: Casters) -> &[WideBvh] {
        if casters == Casters::All { &self.trees } else { &self.trees[..1] }
    }

    /// At most so many directions above the horizon, each with the solid angle that it stands for.
    pub fn to_sky(&self, most: usize) -> &[(Vec3, f32)] {
        self.to_sky.iter().find(|set| set.len() <= most).expect("the last set is the smallest")
    }
}

/// The angle that spreads any number of points evenly around a spiral.
const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;

fn sun_directions(to_sun: DVec3, count: usize) -> Vec<Vec3> {
    let (right, up) = to_sun.any_orthonormal_pair();
    let directions = (0..count).map(|index| {
        let (sine, cosine) = libm::sincos(index as f64 * GOLDEN_ANGLE);
        let radius = SUN_RADIUS * (index as f64 / count as f64).sqrt();
        (to_sun + (right * cosine + up * sine) * radius).normalize().as_vec3()
    });
    directions.collect()
}

/// A spiral that is denser overhead, which suits level ground and still serves walls.
fn sky_directions(count: usize) -> Vec<(Vec3, f32)> {
    let directions = (0..count).map(|index| {
        let (sine, cosine) = libm::sincos(index as f64 * GOLDEN_ANGLE);
        let root = libm::cbrt((index as f64 + 0.5) / count as f64);
        let up = root * root;
        let level = (1.0 - up * up).sqrt();
        (DVec3::new(cosine * level, up, sine * level).as_vec3(), root.recip() as f32)
    });
    directions.collect()
}

/// Scales the scene to within ±1, so that `f32` precision does not depend on its size.
#[inline]
pub fn scale(scene: &Scene) -> f64 {
    1.0 / (scene.grid.step() * f64::from(1 << 27))
}

#[inline]
pub fn place(scene: &Scene, point: DVec3) -> Vec3 {
    ((point - scene.bounds.centre()) * scale(scene)).as_vec3()
}

fn on_heightfield(patch: &SurfacePatch) -> bool {
    matches!(patch.light, LightSource::Heightfield(_))
}

fn patch_group(scene: &Scene, patch: &SurfacePatch, albedo: Vec3) -> Group {
    let facets = Facets::of_patch(&patch.shape, Facets::finest(scene.content.patches.len()));
    Shape::in_order(facets.triangles(|point| place(scene, point)), albedo).into()
}

fn heightfield_tree(scene: &Scene) -> WideBvh {
    let fitted = scene.content.patches.par_iter().filter(|patch| on_heightfield(patch));
    let mut groups =
        Vec::from_par_iter(fitted.map(|patch| patch_group(scene, patch, PLAIN_ALBEDO)));
    let sampled =
        scene.content.heightfields.iter().filter(|heightfield| heightfield.quadtree.is_some());
    let sampled =
        sampled.map(|it| Facets::of_heightfield(it).triangles(|point| place(scene, point)));
    groups.extend(sampled.map(|triangles| Shape::new(&triangles, PLAIN_ALBEDO).into()));
    WideBvh::new(&groups)
}

/// A texture's linear colour, from a few of its texels.
fn mean_colour(texture: &Texture) -> Vec3 {
    let (level, [width, height]) = (texture.finest(), texture.finest().own_size());
    let indices = (0..width * height).step_by(width * height / 64 + 1);
    let texels = indices.map(|index| level.texel(index % width, index / width));
    let count = texels.len() as f32;
    let linear = |channel: u8| libm::powf(f32::from(channel) / 255.0, 2.2);
    texels.map(|[blue, green, red, _]| Vec3::from([red, green, blue].map(linear))).sum::<Vec3>()
        / count
}

/// A patch's albedo at its centre.
fn albedo(content: &Content, patch: &SurfacePatch, colours: &[Vec3]) -> Vec3 {
    let material = &content.materials[patch.material as usize];
    let middle = PaintPoint {
        position: patch.shape.point(0.5, 0.5),
        normal: patch.shape.normal(0.5, 0.5),
        texture: (patch.texture[0] + patch.texture[3]) / 2.0,
    };
    let painted = material.painter.as_ref().map(|painter| painter.paint_one(&middle));
    let (painted, colour) =
        (painted.unwrap_or(Paint::plain(middle.normal)), colours[material.texture as usize]);
    let layer = Vec3::splat(colour[(painted.layer.round() as usize).min(2)]);
    let texture = if material.shading == Shading::Layers { layer } else { colour };
    (texture * painted.albedo).min(Vec3::splat(0.9))
}
