#version 450
// Adds this frame's jittered sample to the mean of those before.
#pragma variant HALF_STORAGE
#include "post.glsl"
#include "resolve.glsl"

layout(set = 0, binding = 4) uniform sampler2D history;

layout(push_constant) uniform TaaConstants {
    float knee;
    float current_weight;   // of this frame
    uint moved;    // whether anything may have changed since the frame before
} constants;

void main() {
    ivec2 pixel = min(ivec2(gl_GlobalInvocationID.xy), ivec2(globals.size) - 1);
    vec3 now = valid(fetch(pixel).rgb), least = now, most = now;
    for (int tap = 0; tap < 9; tap++) {
        vec3 neighbour = valid(fetch(pixel + ivec2(tap % 3, tap / 3) - 1).rgb);
        least = min(least, neighbour);
        most = max(most, neighbour);
    }
    // A colour that no neighbour has is of something that has gone, and would be a ghost.
    vec4 past = texelFetch(history, pixel, 0);
    vec3 before = constants.moved != 0u ? clamp(past.rgb, least, most) : past.rgb;

    float knee = exposed(constants.knee), current_weight = past.a > 0.0 ? constants.current_weight : 1.0;
    vec3 weight = current_weight * tone_weight(now, knee), past_weight = (1.0 - current_weight) * tone_weight(before, knee);
    store(ivec2(gl_GlobalInvocationID.xy), vec4(mix(before, now, weight / (weight + past_weight)), 1.0));
}
