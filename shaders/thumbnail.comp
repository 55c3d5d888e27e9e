#version 450
// Shrinks one of the frame's images into its cell of the contact sheet.
#pragma variant PACKED_NORMALS
#include "gbuffer.glsl"
#include "samples.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

#ifdef PACKED_NORMALS
layout(set = 0, binding = 1) uniform USampler source;
vec3 fetch(ivec2 texel) { return unpack_normal(texelFetch(source, texel, 0).r); }
#else
layout(set = 0, binding = 1) uniform Sampler source;
vec3 fetch(ivec2 texel) { return texelFetch(source, texel, 0).rgb; }
#endif
layout(set = 0, binding = 2) uniform writeonly image2D sheet;

layout(push_constant) uniform ThumbnailCell { ivec2 corner; ivec2 size; } cell;

const int TAPS = 4;

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(pixel, cell.size))) {
        return;
    }
    vec2 scale = vec2(size_of(source)) / vec2(cell.size);
    vec3 sum = vec3(0.0);
    for (int tap = 0; tap < TAPS * TAPS; tap++) {
        vec2 offset = (vec2(tap % TAPS, tap / TAPS) + 0.5) / float(TAPS);
        sum += fetch(ivec2((vec2(pixel) + offset) * scale));
    }
    imageStore(sheet, cell.corner + pixel, vec4(sum / float(TAPS * TAPS), 1.0));
}
