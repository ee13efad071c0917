//! Draws piste's frame again with OpenGL, the way that suits llvmpipe best.
//!
//! Textures are layers of one array, lightmaps share one atlas, and two-sided triangles are turned
//! to the eye beforehand, so all that is opaque takes one draw call. Cut-outs take one more,
//! with a shader of their own, so that the rest keeps its early depth test.
//! The sky comes last, where the depth test leaves it. The fog is haze alone: llvmpipe is spared
//! piste's fade into the sky at the far plane.

use crate::osmesa::{BLEND, CULL_FACE, Gl};
use piste::Camera;
use piste::bench::{Part, Picture, Surroundings};
use std::ops::Range;

const HEADER: &str = "#version 430 compatibility\nlayout(location = 0) uniform vec4 given[8];\n";

const SURFACE_VERTEX: &str = "
layout(location = 0) in vec3 place;
layout(location = 1) in vec3 on_texture;
layout(location = 2) in vec3 on_light;
out vec4 coordinates;
out float fog;
out vec3 world;
flat out vec2 style;
void main() {
    float depth = place.z * given[0].z;
    gl_Position = vec4(place.xy * given[0].xy, (depth - given[0].w) * 1.00098, depth);
    coordinates = vec4(on_texture.xy, on_light.xy);
    world = given[7].xyz + mat3(given[4].xyz, given[5].xyz, given[6].xyz) * place;
    style = vec2(on_texture.z, on_light.z);
    fog = depth * given[1].x + given[1].y;
}";

const SAMPLERS: &str = "
layout(binding = 0) uniform sampler2DArray textures;
layout(binding = 1) uniform sampler2D lightmaps;
";

/// A scene with grain is taken to be all painted ground, but for its water and its cut-outs.
const SURFACE_FRAGMENT: &str = "
in vec4 coordinates;
in float fog;
flat in vec2 style;
out vec4 colour;
void main() {
    vec4 sampled = texture(textures, vec3(coordinates.xy, style.x));
    if (CUTOUT && sampled.a < 0.5) discard;
    vec3 texel = sampled.rgb;
    vec2 on_light = WATER ? clamp(coordinates.zw, given[3].xy, given[3].xy + given[3].z) : coordinates.zw;
    vec4 light = texture(lightmaps, on_light) * (255.0 / 128.0);
    float grey = mix(texel.g, light.a < 1.0 ? texel.r : texel.b, abs(light.a - 1.0));
    vec3 lit = min((style.y > 0.5 ? vec3(grey) : texel) * light.rgb, 1.0);
    if (GROUND && !WATER && !CUTOUT) lit = min(ground(on_light, light.rgb), 1.0);
    float flatness = max(1.0 - 4.0 * given[3].w * gl_FragCoord.w, 0.0);
    if (WATER) lit = mix(lit, given[2].rgb, 0.84 * flatness * flatness * flatness);
    colour = vec4(mix(lit, given[2].rgb, clamp(fog, 0.0, 1.0)), light.a);
}";

const SKY_VERTEX: &str = "
out vec3 ray;
void main() {
    vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4.0 - 1.0;
    gl_Position = vec4(corner, 0.9999995, 1.0);
    ray = given[0].xyz * corner.x + given[1].xyz * corner.y + given[2].xyz;
}";

const SKY_FRAGMENT: &str = "
layout(binding = 2) uniform sampler2D sky;
in vec3 ray;
out vec4 colour;
void main() {
    colour = texture(sky, ray.xz * (given[0].w / (length(ray) + ray.y)) + 0.5);
}";

/// Consecutive triangles that need no change of state.
struct Run {
    triangles: Range<usize>,
    cutout: bool,
    blend_bias: Option<f32>,
    /// For water: its lightmap's slot, and the metres from the eye to its plane.
    slot: [f32; 3],
    clearance: f32,
}

pub struct Replay {
    pub gl: Gl,
    surroundings: Surroundings,
    aspect: f32,
    surface: u32,
    cutout: u32,
    water: u32,
    sky: u32,
    /// Each lightmap's corner and side, as fractions of the atlas.
    slots: Vec<[f32; 3]>,
    runs: Vec<Run>,
    axes: [[f32; 3]; 3],
}

impl Replay {
    pub fn new(size: [usize; 2], surroundings: Surroundings) -> Result<Self, String> {
        let gl = Gl::open(size)?;
        let side = surroundings.textures.iter().map(|texture| texture.cells).max().unwrap_or(1);
        let layers = surroundings.textures.iter().flat_map(|texture| resampled(texture, side));
        gl.layers(0, side, &layers.collect::<Vec<_>>());
        let (side, texels, slots) = packed(&surroundings.lightmaps);
        gl.image(1, side, &texels);
        gl.image(2, surroundings.sky.cells, &resampled(&surroundings.sky, surroundings.sky.cells));
        if let Some(grain) = &surroundings.grain {
            let layers = grain.images.iter().flat_map(|image| resampled(image, image.cells));
            gl.layers(3, grain.images[0].cells, &layers.collect::<Vec<_>>());
        }
        let ground = crate::ground::source(surroundings.grain.as_ref());
        let program = |vertex: &str, fragment: &str| {
            gl.program(&format!("{HEADER}{vertex}"), &format!("{HEADER}{fragment}"))
        };
        let [surface, cutout, water] = [(false, false), (true, false), (false, true)].map(|(cutout, water)| {
            program(
                SURFACE_VERTEX,
                &format!("#define CUTOUT {cutout}\n#define WATER {water}{SAMPLERS}{ground}{SURFACE_FRAGMENT}"),
            )
        });
        let sky = program(SKY_VERTEX, SKY_FRAGMENT);
        let aspect = size[0] as f32 / size[1] as f32;
        Ok(Self {
            gl,
            surroundings,
            aspect,
            surface,
            cutout,
            water,
            sky,
            slots,
            runs: Vec::new(),
            axes: [[0.0; 3]; 3],
        })
    }

    /// Puts a frame's triangles in buffers, which is not timed, and returns the draw calls.
    pub fn load(&mut self, (mut parts, axes): (Vec<Part>, [[f32; 3]; 3])) -> usize {
        parts.sort_by_key(|part| (part.blend_bias.is_some(), part.cutout));
        let (mut vertices, mut triangles) = (Vec::new(), Vec::new());
        (self.axes, self.runs) = (axes, Vec::new());
        for alike in parts.chunk_by(|a, b| (a.blend_bias, a.cutout) == (b.blend_bias, b.cutout)) {
            let start = triangles.len();
            for part in alike {
                let first = vertices.len() as u32;
                triangles.extend(
                    part.triangles
                        .iter()
                        .map(|&corners| turned(part, corners).map(|at| first + at)),
                );
                vertices.extend(part.vertices.iter().map(|&vertex| self.vertex(part, vertex)));
            }
            let Part { cutout, blend_bias, lightmap, vertices: ref places, .. } = alike[0];
            let up = glam::Vec3::from(axes.map(|axis| axis[1]));
            let (slot, clearance) =
                (self.slots[lightmap], glam::Vec3::from_slice(&places[0]).dot(up).abs());
            self.runs.push(Run {
                triangles: start..triangles.len(),
                cutout,
                blend_bias,
                slot,
                clearance,
            });
        }
        self.gl.upload(&vertices, &triangles);
        self.runs.len() + 1
    }

    fn vertex(&self, part: &Part, [x, y, z, u, v, s, t]: [f32; 7]) -> [f32; 9] {
        let [left, top, side] = self.slots[part.lightmap];
        let [s, t] = [left + s * side, top + t * side];
        [x, y, z, u, v, part.texture as f32, s, t, f32::from(part.layers)]
    }

    pub fn draw(&mut self, camera: &Camera, far: f64) -> &[u32] {
        let (gl, Surroundings { haze, fog_start, sky_reach, .. }) = (&self.gl, &self.surroundings);
        let (high, per_far) = ((camera.fov.to_radians() / 2.0).tan() as f32, 1.0 / far as f32);
        let surface = |program: u32, bias: f32, water: [f32; 4]| {
            let view = [
                per_far / (high * self.aspect),
                per_far / high,
                per_far,
                2.0 / 2048.0 / (1.0 - bias),
            ];
            let fog = [1.0, -fog_start, 0.0, 0.0].map(|part| part / (1.0 - fog_start));
            let haze = [haze[0], haze[1], haze[2], 0].map(|channel| f32::from(channel) / 255.0);
            let [right, up, forward] = self.axes.map(|[x, y, z]| [x, y, z, 0.0]);
            let [x, y, z] = camera.eye.map(|metres| metres as f32);
            gl.use_program(program, &[view, fog, haze, water, right, up, forward, [x, y, z, 0.0]]);
        };
        let draw = |run: &Run| gl.draw(&run.triangles);
        gl.switch(CULL_FACE, true);
        gl.clear_depth();
        gl.switch(BLEND, false);
        for run in self.runs.iter().filter(|run| run.blend_bias.is_none()) {
            surface(if run.cutout { self.cutout } else { self.surface }, 0.0, [0.0; 4]);
            draw(run);
        }
        let scaled = |[x, y, z]: [f32; 3], by: f32| [x * by, y * by, z * by, 0.5 / sky_reach];
        let [right, up, forward] = self.axes;
        gl.use_program(
            self.sky,
            &[scaled(right, high * self.aspect), scaled(up, high), scaled(forward, 1.0)],
        );
        gl.draw_backdrop();
        for run in &self.runs {
            if let Some(bias) = run.blend_bias {
                gl.switch(BLEND, true);
                surface(
                    self.water,
                    bias,
                    [run.slot[0], run.slot[1], run.slot[2], run.clearance * per_far],
                );
                draw(run);
            }
        }
        self.gl.finish()
    }
}

/// A triangle, wound so that it is not culled if it is two-sided.
fn turned(part: &Part, [a, b, c]: [u32; 3]) -> [u32; 3] {
    let [p, q, r] = [a, b, c].map(|at| glam::Vec3::from_slice(&part.vertices[at as usize]));
    if part.two_sided && (q - p).cross(r - p).dot(p) < 0.0 { [a, c, b] } else { [a, b, c] }
}

/// The picture with its texel centres where OpenGL has them.
fn resampled(picture: &Picture, side: usize) -> Vec<[u8; 4]> {
    let taps = |index: usize| {
        let at = (index as f32 + 0.5) / side as f32 * picture.cells as f32;
        [(at as usize, 1.0 - at.fract()), (at as usize + 1, at.fract())]
    };
    let texel = |index: usize| {
        let mut sum = [0.5; 4];
        for (row, down) in taps(index / side) {
            for (column, across) in taps(index % side) {
                let texel = picture.texels[row * (picture.cells + 1) + column];
                (0..4)
                    .for_each(|channel| sum[channel] += f32::from(texel[channel]) * across * down);
            }
        }
        sum.map(|channel| channel as u8)
    };
    (0..side * side).map(texel).collect()
}

/// One atlas of the lightmaps, each in the middle of a slot twice its size so that mip levels do
/// not bleed. Largest first along a Z curve, the slots leave no gaps.
fn packed(lightmaps: &[Picture]) -> (usize, Vec<[u8; 4]>, Vec<[f32; 3]>) {
    let slot = |picture: &Picture| (2 * picture.cells).max(4);
    let area: usize = lightmaps.iter().map(|picture| slot(picture).pow(2)).sum();
    let side = ((area - 1).isqrt() + 1).next_power_of_two();
    let (mut texels, mut slots) = (vec![[0; 4]; side * side], vec![[0.0; 3]; lightmaps.len()]);
    let mut order: Vec<_> = lightmaps.iter().enumerate().collect();
    order.sort_by_key(|(_, picture)| std::cmp::Reverse(picture.cells));
    let mut filled = 0;
    for (index, picture) in order {
        let even_bits =
            |bits: usize| (0..16).map(|bit| (bits >> (2 * bit) & 1) << bit).sum::<usize>();
        let (left, top, size) = (even_bits(filled), even_bits(filled >> 1), slot(picture));
        let margin = size / 4;
        let inside = |at: usize| at.saturating_sub(margin).min(picture.cells);
        for (row, column) in (0..size * size).map(|at| (at / size, at % size)) {
            texels[(top + row) * side + left + column] =
                picture.texels[inside(row) * (picture.cells + 1) + inside(column)];
        }
        let corner = |start: usize| (start + margin) as f32 + 0.5;
        slots[index] = [corner(left), corner(top), picture.cells as f32].map(|at| at / side as f32);
        filled += size * size;
    }
    (side, texels, slots)
}
