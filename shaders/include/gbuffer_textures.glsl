// The G-buffer as textures, for compute shaders. Reading it so makes the render pass store it.
#include "gbuffer.glsl"
#include "samples.glsl"

layout(set = 0, binding = 4) uniform Sampler gbuffer_albedo;
layout(set = 0, binding = 5) uniform USampler gbuffer_normal;
layout(set = 0, binding = 6) uniform Sampler gbuffer_depth;

// Of the first sample.
float fetch_depth(ivec2 pixel) {
    return texelFetch(gbuffer_depth, pixel, 0).r;
}

GBufferTexel fetch_texel(ivec2 pixel, int index) {
    return GBufferTexel(texelFetch(gbuffer_albedo, pixel, index), texelFetch(gbuffer_normal, pixel, index).r,
                        texelFetch(gbuffer_depth, pixel, index).r);
}

// `point` is in pixels.
Surface surface_at(vec2 point, GBufferTexel texel) {
    return unpack_surface(ray_through(point), view_depth(texel.depth), texel.albedo, texel.normal);
}

bool is_edge(ivec2 pixel) {
    GBufferTexel first = fetch_texel(pixel, 0);
    bool found = false;
    for (int index = 1; index < SAMPLES; index++) {
        found = differ(first, fetch_texel(pixel, index), ray_through(vec2(pixel) + 0.5), globals.focal) || found;
    }
    return found;
}
