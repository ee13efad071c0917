//! piste's shading of a painted heightmap in GLSL: crisp borders, then up to three scales of grain.

use piste::bench::GrainImages;

/// A function `ground(place, light)` that gives the lit colour, or does nothing if there is no grain.
pub fn source(grain: Option<&GrainImages>) -> String {
    let Some(GrainImages { sunward: [east, south], noise, layers, .. }) = grain else {
        return "#define GROUND false\nvec3 ground(vec2 place, vec3 light) { return light; }"
            .into();
    };
    let turn = |[cosine, sine]: [f32; 2]| format!("vec2({cosine:?}, {sine:?})");
    let reads = layers.iter().map(|&(by, image)| format!("LAYER({}, {image}.0)", turn(by)));
    format!(
        "#define GROUND true\n#define SUN vec2({east:?}, {south:?})\n#define BROAD {}\n\
         #define FINE {}\n#define LAYERS {}\n{GROUND}",
        turn(noise[0]),
        turn(noise[1]),
        reads.collect::<String>(),
    )
}

const GROUND: &str = "
layout(binding = 3) uniform sampler2DArray grain;
in vec3 world;
float footprint;
vec2 plane(int label) {
    int axis = label & 3;
    return axis == 0 ? vec2(world.x * SUN.y - world.z * SUN.x, dot(world.xz, SUN))
        : vec2(axis == 1 ? world.z : world.x, world.y);
}
vec4 read(vec2 at, vec2 turn, vec2 shift, float image) {
    at = vec2(at.x * turn.x - at.y * turn.y, at.x * turn.y + at.y * turn.x) + shift;
    return textureLod(grain, vec3(at, image), log2(footprint * length(turn) * 256.0));
}
#define LAYER(turn, image) if (footprint * length(turn) < 0.044) { \
vec4 texel = read(at, turn, shift, 2.0 * kind + image); \
light *= texel.rgb * (255.0 / 128.0); shift = floor(texel.a * 3.99) * vec2(0.381, 0.618); }
vec3 ground(vec2 place, vec3 light) {
    vec2 sides = vec2(length(dFdx(world)), length(dFdy(world)));
    footprint = mix(min(sides.x, sides.y), max(sides.x, sides.y), 0.6);
    vec2 texel = place * vec2(textureSize(lightmaps, 0)) - 0.5, part = fract(texel);
    float covered = sqrt(length(dFdx(texel)) * length(dFdy(texel)));
    float sharpness = min(0.24 / covered - 0.4, 40.0);
    ivec4 labels = ivec4(textureGather(lightmaps, place, 3) * 255.0 + 0.5) >> 3;
    int label = part.y < 0.5 ? (part.x < 0.5 ? labels.w : labels.z) : (part.x < 0.5 ? labels.x : labels.y);
    if (sharpness >= 0.0 && labels != ivec4(label)) {
        vec4 noise = mix(read(plane(0), BROAD, vec2(0), 12.0), read(plane(label), FINE, vec2(0), 12.0), 0.28);
        vec4 weights = vec4(1.0 - part.x, part.xx, 1.0 - part.x) * vec4(part.yy, 1.0 - part.yy), scores;
        for (int at = 0; at < 4; at++) {
            int choice = (labels[at] >> 2) + 3 * (labels[at] & 3);
            float level = noise.bgra[choice & 3];
            level = ((choice & 4) == 0 ? level : 1.0 - level) + 0.063;
            scores[at] = dot(weights, vec4(equal(labels, ivec4(labels[at])))) * level * level;
        }
        float best = max(max(scores.x, scores.y), max(scores.z, scores.w));
        label = scores.x == best ? labels.x : scores.y == best ? labels.y : scores.z == best ? labels.z : labels.w;
        weights *= max((scores / best - 1.0) * sharpness + 1.0, 0.0);
        weights *= 255.0 / 128.0 / dot(weights, vec4(1));
        light = vec3(dot(weights, textureGather(lightmaps, place, 0)),
            dot(weights, textureGather(lightmaps, place, 1)), dot(weights, textureGather(lightmaps, place, 2)));
    }
    vec2 at = plane(label), shift = vec2(0);
    float kind = float(min(label >> 2, 5));
    LAYERS
    return light * (208.0 / 255.0);
}";
