#version 450
// One workgroup measures the picture's brightness, and moves the exposure towards it.
#include "globals.glsl"

const int SIDE = 16, THREADS = SIDE * SIDE, SAMPLES_ACROSS = 4;
layout(local_size_x = SIDE, local_size_y = SIDE) in;

layout(set = 0, binding = 1) uniform sampler2D source;
layout(set = 0, binding = 5, std430) buffer Exposure { float stops, inverse; } measured_exposure;

const float MIDDLE_GREY = 0.18;
// Darker pixels are left out: a black background must not wash out what stands before it.
const float BLACK = 1.0 / 4096.0;
const float ADAPTATION_SECONDS = 0.5;

// The sum of the logarithms, and their count.
shared vec2 sums[THREADS];

void main() {
    uint thread = gl_LocalInvocationIndex;
    vec2 sum = vec2(0.0);
    for (int i = 0; i < SAMPLES_ACROSS * SAMPLES_ACROSS; i++) {
        ivec2 cell = ivec2(gl_LocalInvocationID.xy) * SAMPLES_ACROSS + ivec2(i % SAMPLES_ACROSS, i / SAMPLES_ACROSS);
        ivec2 pixel = (2 * cell + 1) * textureSize(source, 0) / (2 * SIDE * SAMPLES_ACROSS);
        float brightness = luma(finite(texelFetch(source, pixel, 0).rgb));
        sum += brightness > BLACK ? vec2(log2(brightness), 1.0) : vec2(0.0);
    }
    sums[thread] = sum;
    for (uint half_count = THREADS / 2; half_count > 0u; half_count /= 2u) {
        barrier();
        if (thread < half_count) {
            sums[thread] += sums[thread + half_count];
        }
    }
    if (thread == 0u) {
        float wanted = sums[0].y > 0.0 ? log2(MIDDLE_GREY) - sums[0].x / sums[0].y : 0.0;
        float kept = globals.elapsed < 0.0 ? 0.0 : exp(-globals.elapsed / ADAPTATION_SECONDS);
        measured_exposure.stops = mix(wanted, measured_exposure.stops, kept);
        measured_exposure.inverse = exp2(-measured_exposure.stops);
    }
}
