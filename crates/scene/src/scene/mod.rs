//! The scene: surfaces, materials, the sun, the fog and the tour, with spatial queries.

mod architecture;
mod borders;
mod camera;
mod cast;
mod content;
mod environment;
mod frustum;
mod holes;
mod info;
mod instance;
mod lamp;
mod lamp_maps;
mod lighting;
mod material;
mod objects;
mod painter;
mod playing;
mod props;
mod query;
mod run;
mod shot;
mod splat;
mod subjects;
mod tour;
mod transform;
mod visibility;
mod water;

pub use architecture::Architecture;
pub use borders::{meetings, shared_borders};
pub use camera::Camera;
pub use cast::{Cast, Hit, Object};
pub use content::{Content, Heightfield, LightSource, Piece, Quadtree, SurfacePatch, TJunction};
pub use environment::{Atmosphere, Sun, Twilight, Water};
pub use frustum::Frustum;
pub use holes::MaterialHoles;
pub use info::Info;
pub use instance::{Play, StaticInstance, uses};
pub use lamp::{Emitter, Lamp};
pub use lamp_maps::{ShadowMap, SurfaceMaps};
pub use lighting::{Lighting, OtherSide, PropLight};
pub use material::{Material, Motion, SecondRole, SecondTexture, Shine};
pub use objects::Objects;
pub use painter::{Paint, PaintPoint, PaintPoints, Painter, Paints};
pub use props::Props;
pub use run::{Grooming, Run, RunMap, RunPoint};
pub use shot::WrittenShot;
pub use splat::{Splat, SplatLayer};
pub use tour::Tour;
pub use transform::Transform;
pub use visibility::{Partition, Region, Visibility};
pub use water::WaterPlane;

use crate::Settings;
use crate::bezier::{Aabb, Bvh, Grid, GridPoint};
use crate::texture::Image;
use std::sync::OnceLock;

/// Content with its indices and, once it is baked, its light. `piste::Scene` wraps it for users.
pub struct Scene {
    /// With every patch snapped to `grid`, so the true surface and the drawn one are the same.
    pub content: Content,
    pub bounds: Aabb,
    pub grid: Grid,
    /// Each patch's control points.
    pub controls: Vec<[GridPoint; 16]>,
    pub patch_tree: Bvh,
    pub props: Props,
    pub tour: Tour,
    pub info: Info,
    pub lighting: OnceLock<Lighting>,
    /// While a scene is being built: the same scene without its props, on which more are scattered.
    pub bare: Option<Box<Scene>>,
}

impl Scene {
    /// Indexes content that has at least one surface.
    pub fn new(content: Content) -> Self {
        Self::with_bounds(content, |found| found, &|_| {})
    }

    /// `choose` may replace the content's bounds with those from before it was first snapped.
    pub fn with_bounds(
        mut content: Content,
        choose: impl FnOnce(Aabb) -> Aabb,
        progress: &(dyn Fn(crate::Progress) + Sync),
    ) -> Self {
        content.bleed_textures();
        content.name_by_default();
        let heightfields = content.heightfields.iter().map(Heightfield::bounds);
        let patches = content.patches.iter().map(SurfacePatch::bounds);
        let props = Props::new(&content, progress);
        let bounds = choose(heightfields.chain(patches).fold(props.tree.bounds(), Aabb::union));
        let grid = Grid::around(bounds);
        content.patches.iter_mut().for_each(|patch| patch.snap_to(&grid));
        let boxes: Vec<_> = content.patches.iter().map(SurfacePatch::bounds).collect();
        let controls = content.patches.iter().map(|patch| patch.shape.0.map(|at| grid.snap(at)));
        Self {
            bounds,
            grid,
            controls: controls.collect(),
            patch_tree: Bvh::new(&boxes, 4),
            props,
            tour: content.tour.clone().unwrap_or_else(|| Tour::around(bounds)),
            info: Info::default(),
            lighting: OnceLock::new(),
            bare: None,
            content,
        }
    }

    /// The lowest and the highest corner of a box around the scene, in metres.
    pub fn bounds(&self) -> [[f64; 3]; 2] {
        [self.bounds.min.to_array(), self.bounds.max.to_array()]
    }

    /// What was read, and what was assumed.
    pub fn info(&self) -> &Info {
        &self.info
    }

    /// A camera path that shows the scene well.
    pub fn tour(&self) -> &Tour {
        &self.tour
    }

    /// The centre line of the scene's run from start to finish: points on the ground a few metres
    /// apart, each with the run's half-width there in metres.
    pub fn run(&self) -> impl Iterator<Item = ([f64; 3], f64)> {
        let points = self.content.run.iter().flat_map(|run| &run.points);
        points.map(|point| (point.position.into(), point.half_width))
    }

    /// The settings that the scene's file asks for, and the defaults for the rest.
    pub fn settings(&self) -> &Settings {
        &self.content.settings
    }

    /// The sky that came with the scene, or else the one that a bake has painted.
    pub fn sky(&self) -> Option<&Image> {
        self.content.sky.as_ref().or_else(|| self.lighting.get()?.sky.get())
    }

    /// Whether a lightmap holds any model's vertex colours.
    pub fn charts_hold_colours(&self) -> bool {
        let mut clusters = self.props.shapes.iter().flat_map(|shape| &shape.clusters);
        clusters.any(|cluster| cluster.charted && cluster.coloured)
    }

    /// The draw distance in metres from this eye, unless a setting replaces it.
    pub fn far(&self, eye: [f64; 3]) -> f64 {
        // Reach past the far corner, and much farther from outside, so near ground is not fogged.
        let (eye, size) = (glam::DVec3::from(eye), self.bounds.size());
        let far_corner = ((eye - self.bounds.centre()).abs() + size / 2.0).length();
        let reach = (1.3 * far_corner).max(size.length()) + 8.0 * self.bounds.distance_to(eye);
        self.content.atmosphere.far.unwrap_or(reach)
    }
}
