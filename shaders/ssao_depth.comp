#version 450
// Turns the depth buffer into distances once, rather than at each of SSAO's samples.
#define NO_SOURCE
#include "samples.glsl"
#include "ssao.glsl"

layout(set = 0, binding = 6) uniform Sampler depth;

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    store(pixel, vec4(view_depth(max(texelFetch(depth, min(STEP * pixel, ivec2(globals.size) - 1), 0).r, 1e-12))));
}
