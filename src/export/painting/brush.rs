//! Paints a chart a row at a time: its texture, times any grain, shaded by its lightmap.

use super::chart::Chart;
use super::taps;
use glam::{Vec2, Vec4, Vec4Swizzles};
use piste_raster::TextureTable;
use piste_scene::texture::{Image, Level, Shading, Texel};

pub struct Brush<'a> {
    chart: &'a Chart,
    textures: &'a TextureTable,
    texture: &'a Level,
    light: &'a Image,
    /// The steps from a row's first pixel to its last, and from the first row to the last.
    cells: usize,
    /// For each column or row: the lightmap's before it, and how far past that it lies.
    light_places: Vec<(usize, f32)>,
    /// The lightmap and the texture along the row in hand.
    lights: Vec<Vec4>,
    texels: Vec<Vec4>,
}

impl<'a> Brush<'a> {
    /// `light` is the mip level of the chart's lightmap that suits so many cells.
    pub fn new(
        chart: &'a Chart,
        cells: usize,
        light: &'a Image,
        textures: &'a TextureTable,
    ) -> Self {
        let place = |pixel: usize| {
            let along = pixel as f32 * light.cells as f32 / cells as f32;
            let cell = (along as u32 as usize).min(light.cells - 1);
            (cell, along - cell as f32)
        };
        let (texture, light_places) =
            (chart.texture_level(cells, textures), (0..=cells).map(place).collect());
        Self {
            chart,
            textures,
            texture,
            light,
            cells,
            light_places,
            lights: Vec::new(),
            texels: Vec::new(),
        }
    }

    /// Fills a row with red, green, blue and alpha.
    pub fn paint(&mut self, row: usize, pixels: &mut [[u8; 4]]) {
        let ([a, b, c, d], down) = (self.chart.corners, row as f32 / self.cells as f32);
        let ends = [a.lerp(c, down), b.lerp(d, down)];
        self.read_texture(ends);
        let (above, past) = self.light_places[row];
        let rows = [above, above + 1].map(|row| {
            self.light.texels[row * (self.light.cells + 1)..][..=self.light.cells].as_ref()
        });
        if let Some(grain) = &self.chart.grain {
            let labels: &[Texel] = rows[usize::from(past >= 0.5)];
            let label = |&(left, past): &(usize, f32)| labels[left + usize::from(past >= 0.5)][3];
            grain.multiply(&mut self.texels, down, self.light_places.iter().map(label));
        }
        self.lights.clear();
        self.lights
            .extend(rows[0].iter().zip(rows[1]).map(|(&a, &b)| floats(a).lerp(floats(b), past)));

        let (shading, is_blended) = (self.chart.draw_state.shading, self.chart.is_blended());
        for (texel, &(left, past)) in self.texels.iter_mut().zip(&self.light_places) {
            let light = self.lights[left].lerp(self.lights[left + 1], past);
            let opacity = if is_blended { light.w * 255.0 / 128.0 } else { 255.0 };
            *texel = shade(shading, *texel, light).with_w(opacity);
        }
        self.add_glow(ends);
        pixels
            .iter_mut()
            .zip(&self.texels)
            .for_each(|(pixel, colour)| *pixel = bytes(colour.zyxw()));
    }

    fn read_texture(&mut self, ends: [Vec2; 2]) {
        let (texture, state) = (self.texture, &self.chart.draw_state);
        let taps = taps::along(texture, ends, self.cells);
        self.texels.clear();
        match (state.shading, state.texture.is_nearest) {
            (Shading::Ground, _) => self.texels.resize(self.cells + 1, floats(texture.texel(0, 0))),
            (_, true) => self.texels.extend(taps.map(|tap| tap.nearest().read(texture))),
            (_, false) => self.texels.extend(taps.map(|tap| tap.read(texture))),
        }
    }

    fn add_glow(&mut self, [from, to]: [Vec2; 2]) {
        let Some(glow) = self.chart.glow else { return };
        let texture = self.textures.texture(glow.texture.id());
        for (column, colour) in self.texels.iter_mut().enumerate() {
            let place = from.lerp(to, column as f32 / self.cells as f32);
            *colour += texture.sample(place * glow.scale + glow.offset).with_w(0.0);
        }
    }
}

/// Its alpha means nothing.
#[inline(always)]
fn shade(shading: Shading, texel: Vec4, light: Vec4) -> Vec4 {
    match shading {
        Shading::Modulate | Shading::Ground | Shading::Sky | Shading::Splat => {
            texel * light / 128.0
        }
        Shading::Layers => {
            let weight = light.wwww() / 128.0 - 1.0;
            let other = Vec4::select(weight.cmplt(Vec4::ZERO), texel.zzzz(), texel.xxxx());
            (texel.yyyy() + (other - texel.yyyy()) * weight.abs()) * light / 128.0
        }
        Shading::Subtract => (texel - light) * light.w / 255.0,
    }
}

#[inline(always)]
fn floats([blue, green, red, alpha]: Texel) -> Vec4 {
    Vec4::new(blue.into(), green.into(), red.into(), alpha.into())
}

/// Rounds and clamps. Adding 2²³ leaves a float's whole part in its lowest bits, in all four lanes at
/// once, where a cast would take each alone.
#[inline(always)]
fn bytes(levels: Vec4) -> [u8; 4] {
    let shifted = levels.clamp(Vec4::ZERO, Vec4::splat(255.0)) + (1 << 23) as f32;
    shifted.to_array().map(|level| level.to_bits() as u8)
}
