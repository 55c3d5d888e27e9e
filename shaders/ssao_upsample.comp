#version 450
// Brings occlusion to the full size. A pixel takes it from those of its four neighbours that lie
// at its own depth. Each invocation does the four pixels that have the same neighbours.
#define SOURCE_FORMAT r8
#include "post.glsl"
#include "samples.glsl"

layout(set = 0, binding = 4, r32f) uniform readonly image2D distances;
layout(set = 0, binding = 6) uniform Sampler depth;

void main() {
    ivec2 first = ivec2(gl_GlobalInvocationID.xy), last = ivec2(globals.size) - 1;
    vec4 occlusions, depths;
    for (int i = 0; i < 4; i++) {
        ivec2 tap = min(first + ivec2(i & 1, i >> 1), imageSize(source) - 1);
        occlusions[i] = imageLoad(source, tap).r;
        depths[i] = globals.near / imageLoad(distances, tap).r;
    }
    float pixel_angle = 1.0 / globals.focal;
    store(2 * first, vec4(occlusions.x));
    for (int i = 1; i < 4; i++) {
        ivec2 pixel = 2 * first + ivec2(i & 1, i >> 1);
        float own = max(texelFetch(depth, min(pixel, last), 0).r, 1e-12);
        vec4 nearby = i == 1 ? vec4(1.0, 1.0, 0.01, 0.01) : i == 2 ? vec4(1.0, 0.01, 1.0, 0.01) : vec4(1.0);
        vec4 miss = abs(depths / own - 1.0) + pixel_angle, weights = nearby / (miss * miss);
        store(pixel, vec4(dot(weights, occlusions) / dot(weights, vec4(1.0))));
    }
}
