#version 450
// Shows a part of the G-buffer, or how many lights tiled lighting would shade.
#include "gbuffer_textures.glsl"
#include "tiles.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

const uint PART_POSITION = 0u, PART_NORMAL = 1u, PART_ALBEDO = 2u, PART_SPECULAR = 3u;
const uint PART_DEPTH = 4u, PART_LIGHT_COUNT = 5u, PART_SIDE_BY_SIDE = 6u, PART_EDGES = 7u;
layout(constant_id = 3) const uint PART = PART_POSITION;
// The values as they are, for a floating-point file.
layout(constant_id = 4) const bool RAW = false;

layout(set = 0, binding = 2) uniform writeonly image2D target;

layout(push_constant) uniform ShowGBufferConstants {
    vec3 scene_min;
    float nearest;
    vec3 scene_size;
    float furthest;
} constants;

float count_lights(ivec2 pixel, float z) {
    int count = int(globals.directional_lights + globals.shadowed_lights);
    if (globals.local_lights == 0u) {
        return float(count);
    }
    TileWalk walk = start_walk(fetch_lighting_inputs(0u, ~0u), vec2(pixel), z);
    for (; walk.bits != 0u; next_word(walk)) {
        count += bitCount(walk.bits);
    }
    return float(count);
}

// Black for no light, then blue, green, yellow, red and, from 255 on, white.
vec3 heat(float count) {
    const vec3 STOPS[6] = vec3[](vec3(0), vec3(0.1, 0.2, 0.9), vec3(0.1, 0.8, 0.3), vec3(1, 0.9, 0.1), vec3(1, 0.1, 0), vec3(1));
    float place = min(log2(1.0 + count) * 5.0 / 8.0, 4.999);
    return mix(STOPS[int(place)], STOPS[int(place) + 1], fract(place));
}

vec3 shown(uint part, ivec2 pixel) {
    if (PART == PART_EDGES) {
        return vec3(is_edge(pixel));
    }
    GBufferTexel texel = fetch_texel(pixel, 0);
    Surface surface = surface_at(vec2(pixel) + 0.5, texel);
    vec3 position = surface.position + globals.eye;
    vec3 value = vec3(0.0);
    if (part == PART_POSITION) value = RAW ? position : (position - constants.scene_min) / constants.scene_size;
    if (part == PART_NORMAL) value = RAW ? surface.normal : 0.5 + 0.5 * surface.normal;
    if (part == PART_ALBEDO) value = RAW ? surface.albedo : pow(max(surface.albedo, 1e-20), vec3(1.0 / 2.2));
    if (part == PART_SPECULAR) value = vec3(surface.specular);
    if (part == PART_DEPTH) value = vec3(RAW ? surface.z : (constants.furthest - surface.z) / (constants.furthest - constants.nearest));
    if (PART == PART_LIGHT_COUNT) {
        float count = count_lights(pixel, surface.z);
        value = RAW ? vec3(count) : heat(count);
    }
    return texel.depth > 0.0 ? value : vec3(0.0);
}

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy), size = ivec2(globals.size);
    if (all(lessThan(pixel, size))) {
        // Side by side, each quarter of the picture has one of the first four parts.
        ivec2 quarter = 2 * pixel / size;
        vec3 value = PART == PART_SIDE_BY_SIDE ? shown(uint(quarter.x + 2 * quarter.y), 2 * pixel - quarter * size) : shown(PART, pixel);
        imageStore(target, pixel, vec4(value, 1.0));
    }
}
