//! The shadows that props and patches cast on a heightfield, and the sky that they hide from it.

use super::thrift::Thrift;
use super::{Casters, LightQuality, Occluders, Receiver, Tracer};
use glam::{DVec2, Vec3Swizzles};
use piste_scene::bezier::Aabb;
use piste_scene::heightmap::Heightmap;
use piste_scene::scene::{Heightfield, LightSource, Scene};
use rayon::prelude::*;

/// Above this many cells a side, a lightmap casts fewer rays a texel at the objects on its ground.
const MAX_TRACED_CELLS: usize = 512;

pub struct ObjectShade<'a> {
    heightfield: &'a Heightfield,
    /// The heights at the lightmap's texels.
    grid: &'a Heightmap,
    shaded: Shaded,
    tracer: Tracer<'a>,
    /// The shares that objects leave open, if they are sampled more sparsely than the texels lie.
    sun: Option<Heightmap>,
    sky: Option<Heightmap>,
}

impl<'a> ObjectShade<'a> {
    pub fn new(
        heightfield: &'a Heightfield,
        grid: &'a Heightmap,
        occluders: &'a Occluders<'a>,
    ) -> Self {
        let (shaded, cells) = (Shaded::new(occluders.scene, heightfield), grid.columns - 1);
        let tracer = Tracer::new(occluders, Thrift::NONE);
        let mut shade = Self { heightfield, grid, shaded, tracer, sun: None, sky: None };
        let squares = Vec::from_iter((0..shade.shaded.0.len()).filter(|&at| shade.shaded.0[at]));
        let each = (cells / Shaded::SIDE).pow(2);
        let count = squares.len() * each;
        let tracer = Tracer::within(
            occluders,
            occluders.ground_allowance(2 * count),
            count,
            |tracer, index| {
                let square = squares[index / each];
                let texel = [square % Shaded::SIDE, square / Shaded::SIDE]
                    .map(|at| at * cells / Shaded::SIDE);
                shade.trace_sun(&tracer, texel);
                tracer.thrift.stride.pow(2) as f32
            },
        );
        shade.tracer = tracer;
        if tracer.thrift.stride > 1 {
            shade.sun =
                Some(shade.sampled(cells / tracer.thrift.stride, &|texel| {
                    shade.trace_sun(&tracer, texel)
                }));
        }
        if occluders.quality() == LightQuality::Full {
            // It costs hundreds of rays a point, and changes slowly.
            let open = |texel| tracer.openness(&shade.receiver(texel), Casters::Objects);
            shade.sky = Some(shade.sampled(cells.min(MAX_TRACED_CELLS), &open));
        }
        shade
    }

    /// Whether any object may shade these columns of a row.
    #[inline]
    pub fn may_reach(&self, [first, last]: [usize; 2], row: usize) -> bool {
        let ([west, north], [east, _]) =
            (Shaded::square(self.across([first, row])), Shaded::square(self.across([last, row])));
        self.shaded.0[north * Shaded::SIDE..][west..=east].contains(&true)
    }

    /// Takes from a texel's sun and sky what objects hide of them.
    #[inline]
    pub fn dim(&self, texel: [usize; 2], sun: &mut f32, sky: &mut f32) {
        let across = self.across(texel);
        if !self.shaded.holds(across) {
            return;
        }
        if *sun > 0.0 {
            *sun *= self
                .sun
                .as_ref()
                .map_or_else(|| self.trace_sun(&self.tracer, texel), |it| it.blend(across));
        }
        *sky *= self.sky.as_ref().map_or(1.0, |open| open.blend(across));
    }

    pub fn receiver(&self, [column, row]: [usize; 2]) -> Receiver {
        let (normal, spacing) = (self.grid.normal(column, row), self.grid.cell.max_element());
        let position = self.grid.position(column, row) + self.heightfield.offset;
        Receiver { position: position + normal * (0.05 * spacing), normal, spacing }
    }

    fn trace_sun(&self, tracer: &Tracer, texel: [usize; 2]) -> f32 {
        // A third of the sun's disc is enough where there are millions of texels to trace.
        let stride = if self.grid.columns - 1 > MAX_TRACED_CELLS { 3 } else { 1 };
        let at = self.receiver(texel);
        let at = Receiver { spacing: at.spacing * tracer.thrift.stride as f64, ..at };
        tracer.sun_by_beams(&at, Casters::Objects, stride)
    }

    /// A share of the light, on a grid of so many cells over the map. It is 1 away from objects.
    fn sampled(&self, cells: usize, share: &(dyn Fn([usize; 2]) -> f32 + Sync)) -> Heightmap {
        let shares = (0..(cells + 1) * (cells + 1)).into_par_iter().map(|index| {
            let texel = [index % (cells + 1), index / (cells + 1)]
                .map(|at| at * (self.grid.columns - 1) / cells);
            if self.shaded.holds(self.across(texel)) { share(texel) } else { 1.0 }
        });
        Heightmap::new(cells + 1, DVec2::splat((cells as f64).recip()), shares.collect())
    }

    /// A texel's coordinates, which run from 0 to 1 over the map.
    #[inline(always)]
    fn across(&self, [column, row]: [usize; 2]) -> DVec2 {
        DVec2::new((column as u32).into(), (row as u32).into())
            * f64::from(self.grid.columns as u32 - 1).recip()
    }
}

/// The squares of a map that a prop or a patch may shade.
struct Shaded(Vec<bool>);

impl Shaded {
    const SIDE: usize = 512;

    fn new(scene: &Scene, heightfield: &Heightfield) -> Self {
        let (mut shaded, map) = (Self(vec![false; Self::SIDE * Self::SIDE]), &*heightfield.map);
        let to_sun = scene.content.sun.direction();
        for object in objects(scene) {
            let (mut centre, half) = (object.centre() - heightfield.offset, object.size() / 2.0);
            let stride = half.length().max(map.extent().min_element() / Self::SIDE as f64);
            // Mark twice its width where it stands, because it hides the sky there too.
            shaded.mark(centre.xz() / map.extent(), 2.0 * half.length() / map.extent());
            for _ in 0..4 * Self::SIDE {
                let reach = half.xz() + stride / 2.0;
                shaded.mark(centre.xz() / map.extent(), reach / map.extent());
                if to_sun.y <= 0.0 || centre.y + 2.0 * stride < map.height_at(centre.xz()) {
                    break;
                }
                centre -= to_sun * stride;
            }
        }
        shaded
    }

    fn mark(&mut self, centre: DVec2, reach: DVec2) {
        let ([west, north], [east, south]) =
            (Self::square(centre - reach), Self::square(centre + reach));
        (north..=south).for_each(|row| self.0[row * Self::SIDE..][west..=east].fill(true));
    }

    #[inline]
    fn holds(&self, across: DVec2) -> bool {
        let [column, row] = Self::square(across);
        self.0[row * Self::SIDE + column]
    }

    #[inline]
    fn square(across: DVec2) -> [usize; 2] {
        let along = |at: f64| ((at * Self::SIDE as f64) as u32 as usize).min(Self::SIDE - 1);
        [along(across.x), along(across.y)]
    }
}

/// A box around each of the [`Casters::Objects`].
fn objects(scene: &Scene) -> impl Iterator<Item = Aabb> {
    let (content, is_crowd) = (&scene.content, super::canopy::crowds(scene));
    let boxes = content
        .models
        .iter()
        .map(|model| Aabb::around(model.corners.iter().map(|corner| corner.position)));
    let boxes: Vec<_> = boxes.collect();
    let props =
        content.instances.iter().filter(move |it| !is_crowd[it.model as usize]).map(move |prop| {
            let model = boxes[prop.model as usize];
            // A fifth larger, for faces that bulge.
            let corners = model.corners().map(|corner| model.centre().lerp(corner, 1.2));
            Aabb::around(corners.map(|corner| prop.position + prop.rotation * corner * prop.scale))
        });
    let own =
        content.patches.iter().filter(|patch| !matches!(patch.light, LightSource::Heightfield(_)));
    props.chain(own.map(|patch| patch.bounds())).filter(|object| !object.is_empty())
}
