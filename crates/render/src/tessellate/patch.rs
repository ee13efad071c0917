//! Tessellates one patch into a batch of strips, by forward differencing.

use super::Context;
use super::cache::{Cache, CachePage, Key, Sample};
use super::mapping::PatchMapping;
use super::morph::morph;
use super::outline::{self, Span};
use super::stitch::stitch;
use crate::lod::{Level, PatchChoice};
use piste_raster::strips::Mesh;
use piste_scene::bezier::{GridPoint, step_curve, step_edge};

/// Room for the most points that one curve is stepped into.
type Line = [GridPoint; Level::MOST as usize + 1];

/// One task's buffers.
pub struct PatchTessellator {
    spans: Vec<Span>,
    columns: [Line; 4],
    line: Line,
    pub page: CachePage,
    pub cache_hits: usize,
}

impl Default for PatchTessellator {
    fn default() -> Self {
        let line = [GridPoint::default(); Level::MOST as usize + 1];
        Self {
            spans: Vec::new(),
            columns: [line; 4],
            line,
            page: CachePage::default(),
            cache_hits: 0,
        }
    }
}

impl PatchTessellator {
    pub fn add(
        &mut self,
        choice: &PatchChoice,
        mapping: &PatchMapping,
        cache: Option<&Cache>,
        context: &Context,
        mesh: &mut Mesh,
    ) {
        let (scene, patch, levels) =
            (context.scene, choice.patch as usize, &choice.factors.levels(choice.morph));
        let piece_levels = &context.selection.piece_levels[choice.first_piece as usize..];
        let t_junctions = if mapping.has_t_junctions {
            &scene.content.patches[patch].t_junctions[..]
        } else {
            &[]
        };
        outline::trace(
            (&scene.controls[patch], &scene.grid),
            t_junctions,
            levels.edges,
            piece_levels,
            &mut self.spans,
        );
        let [across, down] = levels.inside.map_or([1; 2], |[u, v]| [u.segments, v.segments]);
        let [top, right, bottom, left] = levels.edges.map(|edge| edge.segments);
        let key: Key = [top, right, bottom, left, across, down];
        // A T-junction's levels do not fit in a key.
        let cache = cache.filter(|_| t_junctions.is_empty());

        let starts = [self.page.samples.len(), self.page.steps.len()];
        if let Some((samples, steps)) = cache.and_then(|cache| cache.find(choice.patch, key)) {
            self.page.samples.extend_from_slice(samples);
            self.page.steps.extend_from_slice(steps);
            self.cache_hits += 1;
        } else {
            let inside = levels.inside.map(|_| [across.into(), down.into()]);
            self.step_ring();
            inside.into_iter().for_each(|inside| self.step_inside(&scene.controls[patch], inside));
            stitch(&self.spans, inside, &mut self.page.steps);
        }
        if cache.is_some() {
            self.page.insert(choice.patch, key, starts);
        }

        let first = mesh.vertices.len();
        mesh.steps.extend_from_slice(&self.page.steps[starts[1]..]);
        mesh.vertices.extend(mapping.vertices(&self.page.samples[starts[0]..]));
        if mapping.has_texture_net
            && let Some(net) = &scene.content.patches[patch].texture_net
        {
            mapping.apply_net(net, &self.page.samples[starts[0]..], &mut mesh.vertices[first..]);
        }
        morph(&mut mesh.vertices[first..], &self.spans, levels);
        if let Some(normals) = &mut mesh.normals {
            let shape = &scene.content.patches[patch].shape;
            let places =
                mesh.vertices[first..].iter().map(|vertex| mapping.parameters(vertex).as_dvec2());
            normals.extend(places.map(|at| shape.normal(at.x, at.y).as_vec3()));
        }
        let coarseness = (Level::MOST / across.max(down)).ilog2() as u8;
        mapping.end_batch(choice.patch, context, coarseness, mesh);
    }

    /// Steps each curve of the ring from its own four points alone.
    fn step_ring(&mut self) {
        for span in &self.spans {
            step_edge(span.controls, &mut self.line[..=span.segments()]);
            let points = self.line[..span.segments()].iter().enumerate();
            self.page.samples.extend(points.map(|(vertex, &position)| Sample {
                position,
                parameters: span.parameters(vertex),
            }));
        }
    }

    /// Steps the four columns in v, then each row that they give in u.
    fn step_inside(&mut self, controls: &[GridPoint; 16], [across, down]: [usize; 2]) {
        for (column, points) in self.columns.iter_mut().enumerate() {
            step_curve([0, 4, 8, 12].map(|row| controls[row + column]), &mut points[..=down]);
        }
        for row in 1..down {
            step_curve(
                self.columns.each_ref().map(|column| column[row]),
                &mut self.line[..=across],
            );
            self.page.samples.extend((1..across).map(|column| Sample {
                position: self.line[column],
                parameters: [column as f32 / across as f32, row as f32 / down as f32],
            }));
        }
    }
}
