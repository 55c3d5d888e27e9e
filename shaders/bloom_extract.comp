#version 450
// The bright part of the picture, averaged over blocks of pixels.
#pragma variant HALF_STORAGE
#include "post.glsl"

// In the order of `BloomExtract`.
const uint EXCESS = 0u;
layout(constant_id = OPTION_KIND) const uint EXTRACT = EXCESS;
// A block's side.
layout(constant_id = OPTION_SIDE) const int BLOCK = 1;

layout(push_constant) uniform Constants { float threshold; } constants;

vec3 bright(vec3 color) {
    if (EXTRACT == EXCESS) {
        return max(color - constants.threshold, 0.0);
    }
    return luma(color) > constants.threshold ? color : vec3(0.0);
}

void main() {
    ivec2 texel = ivec2(gl_GlobalInvocationID.xy);
    // Pixel by pixel, since the bright part of a mean is not the mean of the bright parts.
    vec3 sum = vec3(0.0);
    for (int y = 0; y < BLOCK; y++) {
        for (int x = 0; x < BLOCK; x++) {
            sum += bright(finite(fetch(texel * BLOCK + ivec2(x, y)).rgb));
        }
    }
    store(texel, vec4(sum / float(BLOCK * BLOCK), 1.0));
}
