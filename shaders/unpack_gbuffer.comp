#version 450
// One part of the G-buffer in plain values, for the user's passes to sample.
#pragma variant NORMAL
#pragma variant ALBEDO
#include "gbuffer_textures.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

layout(set = 0, binding = 2) uniform writeonly image2D target;

// The depth where nothing was drawn: beyond any scene, yet its square is finite.
const float NO_SURFACE = 1e18;

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(pixel, imageSize(target)))) {
        return;
    }
    float depth = fetch_depth(pixel);
#if defined(NORMAL)
    vec4 value = depth > 0.0 ? vec4(unpack_normal(texelFetch(gbuffer_normal, pixel, 0).r), 0.0) : vec4(0.0);
#elif defined(ALBEDO)
    vec3 root = texelFetch(gbuffer_albedo, pixel, 0).rgb;
    vec4 value = depth > 0.0 ? vec4(root * root, 1.0) : vec4(0.0);
#else
    vec4 value = vec4(depth > 0.0 ? view_depth(depth) : NO_SURFACE);
#endif
    imageStore(target, pixel, value);
}
