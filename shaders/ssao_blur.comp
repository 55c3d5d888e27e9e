#version 450
// Averages four pixels' width of occlusion along one axis, but not across a step in depth.
#define SOURCE_FORMAT r8
#include "ssao.glsl"

layout(constant_id = 1) const bool VERTICAL = false;

layout(set = 0, binding = 4, r32f) uniform readonly image2D distances;

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy), axis = VERTICAL ? ivec2(0, 1) : ivec2(1, 0);
    vec2 taps[5];
    for (int i = 0; i < 5; i++) {
        ivec2 tap = clamp(pixel + (i - 2) * axis, ivec2(0), imageSize(source) - 1);
        taps[i] = vec2(imageLoad(source, tap).r, globals.near / imageLoad(distances, tap).r);
    }
    // Inverse distance is linear across a plane, so the gentler side's slope predicts the rest.
    float depth = taps[2].g, before = depth - taps[1].g, after = taps[3].g - depth;
    float slope = abs(before) < abs(after) ? before : after;
    float tolerance = 12.0 * float(STEP) * depth / globals.focal + 1e-30;
    vec2 sum = vec2(0.0);
    for (int i = 0; i < 5; i++) {
        float miss = abs(taps[i].g - depth - slope * float(i - 2));
        float weight = (i == 0 || i == 4 ? 0.5 : 1.0) * positive(1.0 - miss / tolerance);
        sum += weight * vec2(taps[i].r, 1.0);
    }
    store(pixel, vec4(sum.x / sum.y));
}
