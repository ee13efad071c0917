//! One frame: choose levels, tessellate, rasterize.

use super::{Renderer, Stats, shapes_budget};
use crate::lod::{Pace, Quality, Request};
use crate::moving::World;
use crate::tessellate::{Context, Fed, NearView};
use glam::DVec3;
use piste_raster::strips::Mesh;
use piste_raster::{Census, Counts, Instant, Job, Projection, Target};
use piste_scene::scene::{Camera, Frustum};
use piste_scene::{Console, Result, Show};

/// What the tessellator reads. A method would borrow the whole renderer, the tessellator included.
macro_rules! context {
    ($renderer:ident, $eye:expr, $show:expr) => {
        Context {
            scene: &$renderer.scene,
            selection: &$renderer.selector.selection,
            textures: &$renderer.images.textures,
            lighting: $renderer.images.lighting(&$renderer.scene),
            eye: $eye,
            biased_eye: $eye.filter(|_| $show != Show::Depth),
            moving: &$renderer.moving,
            light_grid: &$renderer.light_grid,
            lamps: &[],
            to_sun: $renderer.scene.content.sun.direction(),
            simd: $renderer.settings.simd.level(),
            shows_no_light: $show == Show::Texture,
        }
    };
}

impl Renderer {
    pub(super) fn frame(
        &mut self,
        camera: &Camera,
        size: [usize; 2],
        mut target: Target,
    ) -> Result<Stats> {
        let show =
            if matches!(target, Target::Depths(_)) { Show::Depth } else { self.settings.show };
        let mut console = *self.settings.machine();
        self.add_cards();
        self.images.prepare(&self.scene, show, console.storage());
        if !self.dithers {
            console.colour_bits = Console::CLEAN.colour_bits;
        }
        let census = self.begin_census(show);

        let start = Instant::now();
        let quality = Census::time(census.as_ref(), "levels", || {
            self.choose_quality(camera, size, false).map(|it| self.selector.select(it))
        })?;

        let selected = Instant::now();
        let view = self.drawn_frustum(camera, size, quality);
        let [lightmaps, sky] = self.images.atlases(&self.scene, show);
        // A depth map is exact on any console.
        let rules = if show == Show::Depth { &Console::CLEAN } else { &console };
        let projection = Projection::new(&view, size, &self.scene.grid).on(rules);
        if let Target::Both(.., far) = &mut target {
            *far = (view.far - view.near) as f32;
        }
        let atmosphere = &self.scene.content.atmosphere;
        let sources = (&*self.scene, &self.images.textures);
        self.projected.cull(sources, (&projection, view.eye), (show, quality.detail));
        let job = Job {
            projected: self.projected.in_view(&self.scene),
            projection,
            textures: &self.images.textures.table,
            lightmaps,
            sky,
            grain: self.images.grain(&self.scene, show, &projection, view.eye),
            haze: atmosphere.haze,
            fog_start: atmosphere.fog_start,
            show,
            console: &console,
            simd: self.settings.simd,
        };
        let context =
            Context { lamps: job.projected.lamps, ..context!(self, Some(view.eye), show) };
        let (sink, blame) =
            ((&mut self.rasterizer, &job), census.as_ref().zip(Some(&self.blame.owners)));
        let near = (rules.splits_near_triangles() && !view.is_parallel())
            .then(|| NearView::new(&view, self.scene.grid, self.settings.budget));
        let Fed { cache_hits, gains } =
            self.tessellator.feed(&context, (self.settings.cache, near), sink, blame);

        let tessellated = Instant::now();
        let Counts { submitted: triangles, drawn } =
            self.rasterizer.finish(&job, target, census.as_ref());

        let finished = Instant::now();
        let milliseconds = |from: Instant, to: Instant| (to - from).as_secs_f64() * 1000.0;
        let (fill, counting_ms) = self.blame.record(census);
        let error = self.measures_error.then(|| self.measure_error(&view, size));
        let selection = &self.selector.selection;
        let [ground, props, water, _] =
            std::array::from_fn(|kind| selection.kinds[kind].saturating_add_signed(gains[kind]));
        Ok(Stats {
            triangles,
            ground_triangles: ground,
            prop_triangles: props,
            water_triangles: water,
            moving_triangles: triangles - ground - props - water,
            drawn,
            patches: selection.patches,
            occluded: selection.occluded,
            cache_hits,
            props: selection.props,
            detail: quality.detail,
            far: view.far - view.near,
            error,
            fill,
            lod_ms: milliseconds(start, selected),
            tessellate_ms: milliseconds(selected, tessellated),
            raster_ms: milliseconds(tessellated, finished) - counting_ms,
            frame_ms: milliseconds(start, finished) - counting_ms,
        })
    }

    /// The screen-space error of the frame that was just drawn, in pixels.
    fn measure_error(&mut self, view: &Frustum, size: [usize; 2]) -> f32 {
        self.selector.find_suspects();
        let on_patches = self.tessellator.error(&context!(self, None, Show::Depth), view);
        self.selector.node_error().max(on_patches * view.focal(size) as f32)
    }

    /// Chooses the frame's quality. This updates all the state that carries over between frames, so
    /// [`Renderer::skip`] needs nothing else.
    pub(super) fn choose_quality(
        &mut self,
        camera: &Camera,
        size: [usize; 2],
        is_for_mesh: bool,
    ) -> Result<Quality> {
        let viewpoint = self.frame_viewpoint(&self.frozen.unwrap_or(*camera), size);
        self.add_cards();
        self.moving.begin_frame(camera.axes());
        let governed = Pace::Governed { seconds: self.frame_interval };
        self.selector.choose(&Request {
            world: World { scene: &self.scene, moving: &self.moving },
            viewpoint: &viewpoint,
            budget: shapes_budget(&self.settings),
            pace: self.settings.detail.map_or(governed, Pace::Pinned),
            // Occluders behind an orthographic camera are not drawn, and so hide nothing.
            occlusion: self.settings.occlusion
                && viewpoint.frustum.is_some_and(|it| !it.is_parallel()),
            simd: self.simd(),
            is_for_mesh,
        })
    }

    /// The selection's meshes, as they are from an eye in this view.
    pub(super) fn tessellate(&mut self, eye: Option<DVec3>, show: Show) -> Vec<Mesh> {
        self.tessellator.meshes(&context!(self, eye, show))
    }
}
