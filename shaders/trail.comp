#version 450
// Mixes in the previous frame's result.
#include "post.glsl"

// Full floats, since half ones would round a long trail to a standstill.
layout(set = 0, binding = 4, rgba32f) uniform image2D history;

layout(push_constant) uniform TrailConstants { float history_weight; } constants;

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    if (all(lessThan(pixel, imageSize(history)))) {
        float history_weight = globals.elapsed < 0.0 ? 0.0 : constants.history_weight;
        vec4 result = vec4(mix(finite(fetch(pixel).rgb), imageLoad(history, pixel).rgb, history_weight), 1.0);
        imageStore(history, pixel, result);
    }
}
