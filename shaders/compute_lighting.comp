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

#ifdef MULTISAMPLED
layout(set = 0, binding = 2, rgba16f) uniform image2DMS hdr;
#define at(pixel, index) pixel, index
#else
layout(set = 0, binding = 2, rgba16f) uniform image2D hdr;
#define at(pixel, index) pixel
#endif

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
    float least = 1.0, most = 0.0, mean = 0.0;
    for (int index = 0; index < SAMPLES; index++) {
        float depth = texelFetch(gbuffer_depth, pixel, index).r;
        least = depth > 0.0 ? min(least, depth) : least;
        most = max(most, depth);
        mean += depth / float(SAMPLES);
    }
    bool has_surface = most > 0.0 && pixel == ivec2(gl_GlobalInvocationID.xy);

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
        atomicMin(nearest, floatBitsToUint(view_depth(most)));
        atomicMax(furthest, floatBitsToUint(view_depth(least)));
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

    // Once a pixel, or on an edge once a sample.
    bool per_sample = is_edge(pixel);
    int index = 0;
    if (has_surface) do {
        GBufferTexel texel = fetch_texel(pixel, index);
        texel.depth = per_sample ? texel.depth : mean;
        Surface surface = surface_at(vec2(pixel) + (per_sample ? sample_position(index) : vec2(0.5)), texel);
        float occlusion = imageLoad(hdr, at(pixel, index)).a;
        vec3 light = light_surface(surface, vec2(pixel) + 0.5, occlusion) + culled_lights(surface);
        for (int lit = 0; lit < SAMPLES; lit++) {
            if (texel.depth > 0.0 && (!per_sample || lit == index)) {
                vec4 before = imageLoad(hdr, at(pixel, lit));
                imageStore(hdr, at(pixel, lit), vec4(finite(before.rgb + light), before.a));
            }
        }
    } while (per_sample && ++index < SAMPLES);
}
