// The G-buffer as textures, for compute shaders. Reading it so makes the render pass store it.
#include "gbuffer.glsl"

layout(set = 0, binding = 4) uniform sampler2D gbuffer_albedo;
layout(set = 0, binding = 5) uniform usampler2D gbuffer_normal;
layout(set = 0, binding = 6) uniform sampler2D gbuffer_depth;

float fetch_depth(ivec2 pixel) {
    return texelFetch(gbuffer_depth, pixel, 0).r;
}

Surface fetch_surface(ivec2 pixel, float depth) {
    return unpack_surface(ray_through(vec2(pixel) + 0.5), view_depth(depth),
                          texelFetch(gbuffer_albedo, pixel, 0), texelFetch(gbuffer_normal, pixel, 0).r);
}
