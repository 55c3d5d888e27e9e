#version 450
// Turns the depth buffer into distances once, rather than at each of SSAO's samples.
#include "post.glsl"

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    store(pixel, vec4(view_depth(max(fetch(pixel).r, 1e-12))));
}
