#version 450
// The bright part of the picture, averaged over blocks of pixels.
#pragma variant HALF_STORAGE
#include "post.glsl"

const uint EXTRACT_EXCESS = 0u, EXTRACT_LUMINANCE = 1u;
layout(constant_id = 3) const uint EXTRACT = EXTRACT_EXCESS;
// A block's side.
layout(constant_id = 7) const int BLOCK = 1;

layout(push_constant) uniform ExtractConstants { float threshold; } constants;

vec3 bright(vec3 color) {
    if (EXTRACT == EXTRACT_EXCESS) {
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
