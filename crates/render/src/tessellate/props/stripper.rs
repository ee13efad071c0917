//! Tessellates facets at their edges' levels, into strips in model space.
//!
//! Mixed levels use the [`Fractal`] order. A facet is subdivided as finely as its finest edge, and
//! a point that a coarser edge lacks collapses onto its parent, which leaves fans and no crack. A
//! new point geomorphs out of its parent, so a level begins as exactly the mesh before it.

use super::poser::Carries;
use crate::lod::{Level, ModelEye, Refinement};
use glam::{DVec3, Vec2, Vec3, Vec4};
use piste_raster::strips::{Rail, Step};
use piste_scene::bezier::Weight;
use piste_scene::model::rig::Posed;
use piste_scene::model::{
    Cluster, ClusterCorner, CurvedMesh, CurvedTriangle, Facet, Fractal, Node, linear_row_start,
    linear_triangles,
};
use piste_scene::prefetch;

/// A vertex of a model. All but its position is linear over its facet, whatever the level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub position: DVec3,
    /// Shorter than 1 away from the corners.
    pub normal: Vec3,
    pub texture: Vec2,
    /// Zero unless the model's corners have baked light.
    pub light: Vec2,
    pub back_light: Vec2,
    /// From 0 to 1.
    pub colour: Vec4,
}

impl Point {
    #[inline]
    pub fn lerp(&self, to: &Self, weight: f32) -> Self {
        Self {
            position: self.position + (to.position - self.position) * f64::from(weight),
            normal: self.normal + (to.normal - self.normal) * weight,
            texture: self.texture + (to.texture - self.texture) * weight,
            light: self.light + (to.light - self.light) * weight,
            back_light: self.back_light + (to.back_light - self.back_light) * weight,
            colour: self.colour + (to.colour - self.colour) * weight,
        }
    }

    #[inline]
    fn between([a, b, c]: &[Self; 3], weights: [f64; 3], position: DVec3) -> Self {
        let [u, v, w] = weights.map(|weight| weight as f32);
        Self {
            position,
            normal: a.normal * u + b.normal * v + c.normal * w,
            texture: a.texture * u + b.texture * v + c.texture * w,
            light: a.light * u + b.light * v + c.light * w,
            back_light: a.back_light * u + b.back_light * v + c.back_light * w,
            colour: a.colour * u + b.colour * v + c.colour * w,
        }
    }
}

/// Where facets come from.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub shape: &'a CurvedMesh,
    pub cluster: &'a Cluster,
    /// For each of the shape's wedges, or empty.
    pub light: &'a [Vec2],
    pub back_light: &'a [Vec2],
    /// How many of the cluster's corners may be present, and what says which of those are.
    pub corners: u32,
    pub refinement: Refinement,
    pub eye: Option<ModelEye>,
    pub morph: bool,
    pub posed: Option<Posed<'a>>,
}

/// The strips of some facets of one cluster.
#[derive(Clone, Default)]
pub struct Stripper {
    pub points: Vec<Point>,
    pub steps: Vec<Step>,
    /// The last triangle, as its strip has it: left, right and new.
    last: Option<[u32; 3]>,
    /// The point of each of the cluster's corners that has been used.
    corners: Vec<Option<u32>>,
    /// The point of each node of the facet in hand.
    numbers: Vec<u32>,
    pub carries: Carries,
}

impl Stripper {
    pub fn begin(&mut self, source: &Source) {
        self.points.clear();
        self.steps.clear();
        self.last = None;
        self.corners.clear();
        self.corners.resize(source.corners as usize, None);
    }

    /// Adds a facet with so many segments on every edge, by linear tessellation.
    #[inline]
    pub fn add_even(&mut self, source: &Source, facet: &Facet, segments: usize) {
        if segments == 1 {
            let corners = self.corners_of(source, facet);
            return self.add_triangle(corners);
        }
        let corner =
            |number| self.posed_corner(source, &source.shape.corner(source.cluster, number));
        let (corners, first) = (facet.corners.map(corner), self.points.len());
        let add = |weights, position| self.points.push(Point::between(&corners, weights, position));
        source.surface(facet).walk_rows(segments, add);
        let number =
            |[column, row]: [usize; 2]| (first + linear_row_start(segments, row) + column) as u32;
        linear_triangles(segments).for_each(|corners| self.add_triangle(corners.map(number)));
    }

    /// Adds a facet with these levels on its edges, by fractal tessellation.
    pub fn add_mixed(&mut self, source: &Source, facet: &Facet, levels: [Level; 3]) {
        let finest = levels.into_iter().max_by_key(|level| (level.segments, level.weight));
        let Some(inside) = finest.filter(|level| level.segments > 1) else {
            return self.add_even(source, facet, 1);
        };
        let (order, numbers) = (Fractal::order(), self.corners_of(source, facet));
        let corners = numbers.map(|number| self.points[number as usize]);
        let surface = source.surface(facet);
        self.numbers.clear();
        self.numbers.extend(numbers);
        for node in &order.nodes(inside.segments.into())[3..] {
            let level = node.edge.map_or(inside, |edge| levels[usize::from(edge)]);
            let parent = self.numbers[parent_of(node, facet)];
            if node.segments > level.segments {
                self.numbers.push(parent);
                continue;
            }
            let mut point = Point::between(&corners, node.weights, surface.at(node.weights));
            if node.segments == level.segments && level.weight < Weight::ONE {
                point = self.points[parent as usize].lerp(&point, level.weight.share());
            }
            self.numbers.push(self.points.len() as u32);
            self.points.push(point);
        }
        order.triangles(inside.segments.into()).for_each(|nodes| {
            let [a, b, c] = nodes.map(|node| self.numbers[node]);
            if a != b && b != c && c != a {
                self.add_triangle([a, b, c]);
            }
        });
    }

    #[inline]
    fn corners_of(&mut self, source: &Source, facet: &Facet) -> [u32; 3] {
        let [a, b, c] = facet.corners;
        [self.point_of(source, a), self.point_of(source, b), self.point_of(source, c)]
    }

    /// A corner that is absent is its parent's point.
    #[inline(always)]
    fn point_of(&mut self, source: &Source, mut corner: u32) -> u32 {
        while corner >= source.corners {
            corner = source.cluster.parents[corner as usize];
        }
        self.corners[corner as usize].unwrap_or_else(|| self.add_point(source, corner))
    }

    /// A corner that is arriving slides out of its parent's point.
    #[inline(never)]
    fn add_point(&mut self, source: &Source, corner: u32) -> u32 {
        let (cluster, own) = (source.cluster, source.shape.corner(source.cluster, corner));
        let weight = source.refinement.weight(&own, source.eye, source.morph);
        let parent =
            (weight < 1.0).then(|| self.point_of(source, cluster.parents[corner as usize]));
        let vanishes = parent.is_some() && cluster.vanishes_at(corner);
        let number = parent.filter(|_| weight == 0.0 && !vanishes).unwrap_or_else(|| {
            let own = self.posed_corner(source, &own);
            let slid = parent.map_or(own, |parent| self.points[parent as usize].lerp(&own, weight));
            self.points.push(if vanishes {
                Point { position: slid.position, ..own }
            } else {
                slid
            });
            self.points.len() as u32 - 1
        });
        *self.corners[corner as usize].insert(number)
    }

    #[inline(always)]
    fn posed_corner(&mut self, source: &Source, corner: &ClusterCorner) -> Point {
        let point = source.point(corner);
        source.posed.map_or(point, |posed| self.carries.skin(posed, corner.binding, &point))
    }

    /// The binding of each point, if all are corners of this cluster.
    pub fn bindings(&self, shape: &CurvedMesh, cluster: &Cluster) -> Vec<u32> {
        let mut bindings = vec![0; self.points.len()];
        for (point, corner) in self.corners.iter().zip(0..) {
            let binding = shape.corner(cluster, corner).binding;
            point.iter().for_each(|&point| bindings[point as usize] = binding);
        }
        bindings
    }

    /// Continues the strip if the triangle shares either new edge of the last one; else restarts.
    #[inline]
    fn add_triangle(&mut self, [a, b, c]: [u32; 3]) {
        if let (Some([left, right, new]), Some(step)) = (self.last, self.steps.last_mut()) {
            for turned @ [first, second, third] in [[a, b, c], [b, c, a], [c, a, b]] {
                if [first, second] == [left, new] || [first, second] == [new, right] {
                    *step = Step::draw(
                        if [first, second] == [new, right] { Rail::Left } else { Rail::Right },
                        new,
                    );
                    self.steps.push(Step::draw(Rail::Right, third));
                    self.last = Some(turned);
                    return;
                }
            }
        }
        self.steps.extend(Step::start(a, b));
        self.steps.push(Step::draw(Rail::Right, c));
        self.last = Some([a, b, c]);
    }
}

impl<'a> Source<'a> {
    /// With every corner in its place, and no light.
    pub fn whole(shape: &'a CurvedMesh, cluster: &'a Cluster) -> Self {
        let (corners, refinement) = (cluster.parents.len() as u32, Refinement::FULL);
        Self {
            shape,
            cluster,
            light: &[],
            back_light: &[],
            corners,
            refinement,
            eye: None,
            morph: false,
            posed: None,
        }
    }

    /// Starts to load what these facets need. They name their corners in no order, and would
    /// otherwise wait for each in turn.
    pub fn prefetch(&self, facets: &[Facet]) {
        let corners = &self.cluster.copies[..self.cluster.copies.len().min(self.corners as usize)];
        prefetch::all(corners);
        prefetch::all(facets);
        prefetch::all(&self.cluster.parents[..self.cluster.parents.len().min(16 * corners.len())]);
        for corner in corners.iter().filter(|_| !self.light.is_empty()) {
            prefetch::line(self.light.as_ptr().wrapping_add(corner.wedge as usize));
        }
    }

    #[inline]
    fn surface(&self, facet: &Facet) -> CurvedTriangle {
        self.shape.posed_surface(facet.face as usize, self.posed)
    }

    #[inline]
    fn point(&self, corner: &ClusterCorner) -> Point {
        let &ClusterCorner { position, normal, texture, colour, wedge, .. } = corner;
        let light = self.light.get(wedge as usize).copied().unwrap_or_default();
        Point {
            position,
            normal,
            texture,
            light,
            back_light: self.back_light.get(wedge as usize).copied().unwrap_or_default(),
            colour: Vec4::from(colour.map(f32::from)) * (1.0 / 255.0),
        }
    }
}

#[inline]
fn parent_of(node: &Node, facet: &Facet) -> usize {
    match node.edge.map(usize::from) {
        Some(edge) if node.segments == 2 && facet.hides_forward[edge] => (edge + 1) % 3,
        _ => node.parent.into(),
    }
}
