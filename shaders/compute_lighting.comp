#version 450
// One workgroup a tile: finds its depth bounds, culls lights into shared memory, and shades.
#include "gbuffer_textures.glsl"
#include "light_bounds.glsl"
#include "light_range.glsl"
#include "lights.glsl"

const uint TILE = 16u, THREADS = TILE * TILE;
layout(local_size_x = TILE, local_size_y = TILE) in;

// Enough for one bit for each light of the range, and 0 if there are none.
layout(constant_id = 12) const uint WORDS = 1u;

layout(set = 0, binding = 2, rgba16f) uniform image2D hdr;

shared uint nearest, furthest;
// Not sized by WORDS, since MoltenVK before 1.3 cannot do that with a specialisation constant.
const uint MOST_WORDS = LIMIT_LIGHTS_PER_DRAW / 32;
// A mask cannot overflow as a list could, and gives the lights in a fixed order.
shared uint mask[MOST_WORDS];
// The words of the mask that have a light, so that no pixel has to look through all.
shared uint filled_list[MOST_WORDS], filled_words;

void cull() {
    vec2 low = (vec2(gl_WorkGroupID.xy * TILE) - globals.size / 2.0) / globals.focal;
    vec2 high = low + float(TILE) / globals.focal;
    vec2 low_scale = inversesqrt(1.0 + low * low), high_scale = inversesqrt(1.0 + high * high);
    vec2 depths = uintBitsToFloat(uvec2(nearest, furthest));
    for (int light = inputs.range.x + int(gl_LocalInvocationIndex); light < inputs.range.y; light += int(THREADS)) {
        vec4 sphere = load_vector(light_bounds, light);
        vec2 aside = max((low * sphere.z - sphere.xy) * low_scale, (sphere.xy - high * sphere.z) * high_scale);
        if (max(max(aside.x, aside.y), max(depths.x - sphere.z, sphere.z - depths.y)) <= sphere.w) {
            atomicOr(mask[light - inputs.range.x >> 5], 1u << (light & 31));
        }
    }
}

vec3 culled_lights(Surface surface) {
    vec3 radiance = vec3(0.0);
    uint filled = filled_words;
    if (filled > 0u) {
        uint next = 0u;
        do {
            uint word = filled_list[next], bits = mask[word];
            do {
                radiance += shade(surface, load_local_light(inputs.range.x + int(word) * 32 + findLSB(bits)));
                bits &= bits - 1u;
            } while (bits != 0u);
        } while (++next < filled);
    }
    return radiance;
}

void main() {
    inputs = fetch_lighting_inputs(light_range.first, light_range.end);
    // Threads beyond the picture's edge stay, because all must reach every barrier.
    ivec2 pixel = min(ivec2(gl_GlobalInvocationID.xy), ivec2(globals.size) - 1);
    float depth = fetch_depth(pixel);
    bool has_surface = depth > 0.0 && pixel == ivec2(gl_GlobalInvocationID.xy);
    Surface surface = fetch_surface(pixel, depth);

    if (gl_LocalInvocationIndex == 0u) {
        nearest = floatBitsToUint(1e38);
        furthest = 0u;
    }
    for (uint word = gl_LocalInvocationIndex; word < WORDS; word += THREADS) {
        mask[word] = 0u;
    }
    barrier();
    if (has_surface) {
        // Positive floats order as their bits do.
        atomicMin(nearest, floatBitsToUint(surface.z));
        atomicMax(furthest, floatBitsToUint(surface.z));
    }
    barrier();
    cull();
    barrier();
    if (gl_LocalInvocationIndex == 0u) {
        uint filled = 0u;
        for (uint word = 0u; word < WORDS; word++) {
            filled_list[filled] = word;
            filled += uint(mask[word] != 0u);
        }
        filled_words = filled;
    }
    barrier();

    if (has_surface) {
        vec4 before = imageLoad(hdr, pixel);
        vec3 radiance = before.rgb + light_surface(surface, vec2(pixel) + 0.5, before.a) + culled_lights(surface);
        imageStore(hdr, pixel, vec4(finite(radiance), before.a));
    }
}
