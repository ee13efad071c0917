//! Charts for the exported texture atlas: each is a lightmap multiplied into its texture.

use super::finish;
use super::grain::BroadGrain;
use glam::Vec2;
use piste_raster::strips::{Batch, DrawState, Mesh, Pass, Second, Vertex};
use piste_raster::{Binding, TextureId, TextureTable};
use piste_scene::numbering::Numbering;
use piste_scene::paint::grain;
use piste_scene::scene::{Content, Lighting, SecondRole};
use piste_scene::texture::{Atlas, Image, Level, Opacity, Shading, Tile};
use std::collections::HashMap;

/// A chart's corners, in the order of a patch's texture coordinates.
const CORNERS: [Vec2; 4] = [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE];

/// Limits on a chart with a detail texture (grain): texels per lightmap texel, and cells a side.
const GRAIN: usize = 4;
const MAX_GRAIN_CELLS: usize = 2048;

pub struct Chart {
    pub draw_state: DrawState,
    /// Whether the chart shows only its texture's mean colour.
    is_smooth: bool,
    /// The texture's coordinates at the lightmap's corners.
    pub corners: [Vec2; 4],
    /// Whether the chart gets its own image instead of an atlas slot, as heightfields and water do.
    pub stands_alone: bool,
    pub grain: Option<BroadGrain>,
    pub glow: Option<Second>,
}

impl Chart {
    pub fn is_blended(&self) -> bool {
        self.draw_state.pass != Pass::Opaque
    }

    pub fn light_cells(&self) -> usize {
        self.draw_state.light.tile.cells()
    }

    /// The resolution, in cells a side, that loses no visible detail.
    pub fn wanted_cells(&self) -> usize {
        if self.draw_state.shading == Shading::Ground {
            return MAX_GRAIN_CELLS.min(GRAIN * self.light_cells()).max(self.light_cells());
        }
        let texture =
            (self.texture_cells().min(Image::MAX_CELLS as f32) as usize).next_power_of_two();
        let is_grain = self.draw_state.shading == Shading::Layers || self.is_blended();
        let most = if is_grain { MAX_GRAIN_CELLS.min(GRAIN * self.light_cells()) } else { texture };
        texture.min(most).max(self.light_cells())
    }

    /// The texture's cells along the longest side.
    fn texture_cells(&self) -> f32 {
        let [a, b, c, d] = self.corners;
        let size = |texture: Binding| Vec2::from(texture.size.map(f32::from));
        let glow = self.glow.map_or(Vec2::ZERO, |it| size(it.texture) * it.scale.abs());
        let size = size(self.draw_state.texture).max(glow);
        let sides = [b - a, d - c, c - a, d - b].map(|side| (side * size).length());
        if self.is_smooth { 1.0 } else { sides.into_iter().fold(0.0, f32::max) }
    }

    /// The lightmap's tile and mip level that suit a chart of `cells` a side.
    pub fn light_level(&self, cells: usize) -> (Tile, u8) {
        let tile = self.draw_state.light.tile;
        (tile, ((tile.cells() / cells).max(1).ilog2() as u8).min(tile.log2_cells))
    }

    /// The texture's mip level that suits a chart of `cells` a side.
    pub fn texture_level<'a>(&self, cells: usize, textures: &'a TextureTable) -> &'a Level {
        let wanted = ((self.texture_cells() / cells as f32) as u32).max(1).ilog2() as usize;
        let texture = textures.texture(self.draw_state.texture.id());
        let levels = texture.levels(Opacity::Opaque).take(if self.is_smooth {
            usize::MAX
        } else {
            wanted + 1
        });
        levels.last().unwrap_or(texture.finest())
    }
}

/// A chart's texture and lightmap, its shading, and the bits of its corners.
type ChartKey = ((TextureId, u32), u8, [[u32; 2]; 4]);

/// The distinct charts of some batches.
pub struct Charts {
    pub list: Vec<Chart>,
    /// Texture repeats over each heightfield, keyed by its lightmap's offset in the atlas.
    heightfields: HashMap<u32, Vec2>,
    /// Repeats of the coarsest detail texture, keyed likewise.
    grains: HashMap<u32, Vec2>,
    numbers: Numbering<ChartKey>,
}

impl Charts {
    pub fn new(content: &Content, lighting: &Lighting) -> Self {
        let repeats =
            content.heightfields.iter().map(|heightfield| heightfield.texture_repeats.as_vec2());
        let heightfields =
            lighting.heightfields.iter().map(|tile| tile.start).zip(repeats).collect();
        let broad = grain::scale(content, lighting).map_or(1.0, |scale| scale.broad);
        let repeats = content
            .heightfields
            .iter()
            .map(|heightfield| (heightfield.map.extent() / broad).as_vec2());
        let labelled = lighting.heightfields.iter().zip(repeats).filter(|(tile, _)| tile.labelled);
        let grains = labelled.map(|(tile, repeats)| (tile.start, repeats)).collect();
        Self { list: Vec::new(), heightfields, grains, numbers: Numbering::default() }
    }

    /// The index of the chart that this batch's lightmap coordinates address.
    pub fn add(&mut self, mesh: &Mesh, batch: &Batch) -> usize {
        let (draw_state, vertices) = (batch.draw_state, &mesh.vertices[batch.vertices.clone()]);
        let heightfield = self.heightfields.get(&draw_state.light.tile.start);
        let corners = match heightfield {
            Some(repeats) => CORNERS.map(|corner| corner * repeats),
            // An endless sea's border is stretched to the horizon, where ripples would streak.
            None if vertices.iter().any(is_beyond_chart) => return self.add_smooth(draw_state),
            None => CORNERS.map(|corner| texture_near(vertices, corner)),
        };
        let stands_alone = heightfield.is_some() || draw_state.pass != Pass::Opaque;
        let glow = finish::of(mesh, batch).second.filter(|it| it.role == SecondRole::Emits);
        self.number(Chart {
            draw_state,
            is_smooth: false,
            corners,
            stands_alone,
            grain: None,
            glow,
        })
    }

    /// Adds a chart that uses only the texture's 1x1 mip level, its mean colour.
    fn add_smooth(&mut self, draw_state: DrawState) -> usize {
        self.number(Chart {
            draw_state,
            is_smooth: true,
            corners: CORNERS,
            stands_alone: true,
            grain: None,
            glow: None,
        })
    }

    fn number(&mut self, mut chart: Chart) -> usize {
        let tiles = (chart.draw_state.texture.id(), chart.draw_state.light.tile.start);
        let corners = chart.corners.map(|corner| corner.to_array().map(f32::to_bits));
        let (number, new) = self.numbers.of((tiles, chart.draw_state.shading as u8, corners));
        if new {
            let repeats =
                self.grains.get(&tiles.1).filter(|_| chart.draw_state.shading == Shading::Ground);
            chart.grain = repeats.map(|&repeats| BroadGrain::new(repeats, chart.wanted_cells()));
            self.list.push(chart);
        }
        number as usize
    }
}

fn is_beyond_chart(vertex: &Vertex) -> bool {
    (vertex.light - 0.5).abs().max_element() > 0.501
}

fn texture_near(vertices: &[Vertex], light: Vec2) -> Vec2 {
    let distance = |vertex: &&Vertex| vertex.light.distance_squared(light);
    let nearest = vertices.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
    nearest.map_or(Vec2::ZERO, |vertex| vertex.texture)
}

/// A cache of the mip levels in use, each copied out of its atlas once.
pub struct Levels(HashMap<(u32, usize), Image>);

impl Levels {
    pub fn new(atlas: &Atlas, wanted: impl Iterator<Item = (Tile, u8)>) -> Self {
        let mut images = HashMap::new();
        for (tile, level) in wanted {
            let key = (tile.start, tile.cells() >> level);
            images.entry(key).or_insert_with(|| atlas.image(tile, level));
        }
        Self(images)
    }

    pub fn get(&self, (tile, level): (Tile, u8)) -> &Image {
        &self.0[&(tile.start, tile.cells() >> level)]
    }
}
