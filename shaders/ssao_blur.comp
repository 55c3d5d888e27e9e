#version 450
// Averages four pixels' width of occlusion along one axis, but not across a step in depth.
#define SOURCE_FORMAT rg32f
#include "post.glsl"

layout(constant_id = OPTION_VERTICAL) const bool VERTICAL = false;

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy), axis = VERTICAL ? ivec2(0, 1) : ivec2(1, 0);
    vec2 taps[5];
    for (int i = 0; i < 5; i++) {
        taps[i] = fetch(pixel + (i - 2) * axis).rg;
    }
    // Stored depth is linear across a plane, so the gentler side's slope predicts the rest.
    float depth = taps[2].g, before = depth - taps[1].g, after = taps[3].g - depth;
    float slope = abs(before) < abs(after) ? before : after;
    float tolerance = 12.0 * depth / globals.focal + 1e-30;
    vec2 sum = vec2(0.0);
    for (int i = 0; i < 5; i++) {
        float miss = abs(taps[i].g - depth - slope * float(i - 2));
        float weight = (i == 0 || i == 4 ? 0.5 : 1.0) * positive(1.0 - miss / tolerance);
        sum += weight * vec2(taps[i].r, 1.0);
    }
    store(pixel, vec4(sum.x / sum.y, depth, 0.0, 0.0));
}
