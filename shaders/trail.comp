#version 450
// Mixes in the previous frame's result.
#include "post.glsl"

// Full floats, since half ones would round a long trail to a standstill.
layout(set = 0, binding = 4, rgba32f) uniform image2D history;

layout(push_constant) uniform TrailConstants { float share; } constants;

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    if (all(lessThan(pixel, imageSize(history)))) {
        float share = globals.elapsed < 0.0 ? 0.0 : constants.share;
        vec4 result = vec4(mix(finite(fetch(pixel).rgb), imageLoad(history, pixel).rgb, share), 1.0);
        imageStore(history, pixel, result);
    }
}
