#version 450
// Survives where a pixel's samples are of different surfaces, and so marks it in the stencil.
#include "gbuffer_inputs.glsl"

layout(location = 1) flat in float focal;

void main() {
    GBufferTexel first = load_texel(0);
    bool is_edge = false;
    for (int index = 1; index < SAMPLES; index++) {
        is_edge = differ(first, load_texel(index), point_and_near.xyz, focal) || is_edge;
    }
    if (!is_edge) {
        discard;
    }
}
