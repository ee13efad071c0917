//! Tessellates a caller's own patches, with a count of segments for each edge.

use crate::{Error, Result, TriangleMesh};
use glam::DVec3;
use piste_render::lod::{Level, TessFactors};
use piste_scene::bezier::{self, Side, runs_canonically};
use piste_scene::scene::{Content, Scene};

/// A bicubic Bézier patch. `u` runs along its rows and `v` down its columns, each from 0 to 1.
/// Its front is up when `u` runs along +X and `v` along +Z.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Patch(bezier::Patch);

impl Patch {
    /// A patch from four rows of four control points, in metres.
    pub fn new(control_points: [[f64; 3]; 16]) -> Self {
        Self(bezier::Patch(control_points.map(DVec3::from)))
    }

    /// The control points, in rows.
    pub fn control_points(&self) -> [[f64; 3]; 16] {
        self.0.0.map(Into::into)
    }

    /// The point of the surface, in metres.
    pub fn point(&self, u: f64, v: f64) -> [f64; 3] {
        self.0.point(u, v).into()
    }

    /// The derivatives by `u` and by `v`, in metres.
    pub fn tangents(&self, u: f64, v: f64) -> [[f64; 3]; 2] {
        self.0.tangents(u, v).map(Into::into)
    }

    /// The unit normal on the front. Where an edge has collapsed to a point, it is the limit.
    pub fn normal(&self, u: f64, v: f64) -> [f64; 3] {
        self.0.normal(u, v).into()
    }
}

/// Tessellates patches, with as many segments on each edge as `segments` says, from 1 to 64.
///
/// `segments` is called with an edge's four control points, always starting from the same end. If
/// its answer depends on them alone, patches that share an edge share its vertices to the bit, and
/// no crack opens. The texture coordinates are each patch's `u` and `v`.
///
/// ```
/// let dome = piste::Patch::new(std::array::from_fn(|index| {
///     let (column, row) = (index % 4, index / 4);
///     [column as f64, f64::from(column % 3 > 0 && row % 3 > 0), row as f64]
/// }));
/// let mesh = piste::tessellate(&[dome], |_edge| 8)?;
/// assert_eq!(mesh.triangles().len(), 128);
/// # Ok::<(), piste::Error>(())
/// ```
pub fn tessellate(
    patches: &[Patch],
    mut segments: impl FnMut([[f64; 3]; 4]) -> u32,
) -> Result<TriangleMesh> {
    piste_scene::error::check_points("patches", patches.iter().flat_map(Patch::control_points))?;
    if patches.is_empty() {
        return Ok(TriangleMesh::default());
    }
    let scene = Scene::new(Content::white(patches.iter().map(|patch| patch.0)));
    let mut levels = Vec::with_capacity(patches.len());
    for (Patch(patch), controls) in patches.iter().zip(&scene.controls) {
        let edges = Side::ALL.map(|side| {
            let forwards = runs_canonically(side.indices().map(|at| controls[at]));
            let edge = if forwards { patch.edge(side) } else { patch.edge(side).reversed() };
            segments(edge.0.map(Into::into))
        });
        if let Some(count) = edges.iter().find(|&count| !(1..=Level::MOST.into()).contains(count)) {
            return Err(Error::setting("segments", format!("must be from 1 to 64, not {count}")));
        }
        let edges @ [top, right, bottom, left] = edges.map(|count| count as f32);
        levels.push(TessFactors { edges, inside: [top.max(bottom), left.max(right)] });
    }
    let triangles = levels.iter().map(|it| (2.0 * it.inside[0] * it.inside[1]) as u64).sum();
    piste_render::lod::check_mesh_memory("segments", triangles)?;
    let mesh = piste_render::tessellate::tessellate_patches(&scene, levels, false);
    Ok(piste_render::indexed_mesh::from_strips(&[mesh], &scene.grid, false))
}
