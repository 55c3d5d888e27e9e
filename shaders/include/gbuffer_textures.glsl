// The G-buffer as textures, for compute shaders. Reading it so makes the render pass store it.
#include "gbuffer.glsl"

layout(set = 0, binding = SLOT_ALBEDO) uniform sampler2D albedo_texture;
layout(set = 0, binding = SLOT_NORMAL) uniform usampler2D normal_texture;
layout(set = 0, binding = SLOT_DEPTH) uniform sampler2D depth_texture;

float fetch_depth(ivec2 pixel) {
    return texelFetch(depth_texture, pixel, 0).r;
}

Surface fetch_surface(ivec2 pixel, float depth) {
    return unpack_surface(ray_through(vec2(pixel) + 0.5), view_depth(depth),
                          texelFetch(albedo_texture, pixel, 0), texelFetch(normal_texture, pixel, 0).r);
}
