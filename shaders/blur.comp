#version 450
// One direction of a separable blur.
//
// An invocation writes a run of texels, so that what it fetches serves several of them.
// That saves most of what shared memory would, and needs no barrier.
#include "post.glsl"

layout(constant_id = 0) const int RADIUS = 4;
layout(constant_id = 1) const bool VERTICAL = false;
// Whether the source is twice the size, and averaged down on the way.
layout(constant_id = 2) const bool HALVE = false;

// From the centre outwards.
layout(push_constant) uniform BlurConstants { vec4 weights[LIMIT_BLUR_WEIGHTS / 4]; } constants;

vec3 tap(ivec2 texel) {
    if (!HALVE) {
        return fetch(texel).rgb;
    }
    texel = clamp(texel, ivec2(0), imageSize(target) - 1);
    return textureLod(source, vec2(2 * texel + 1) / vec2(textureSize(source, 0)), 0.0).rgb;
}

void main() {
    ivec2 axis = VERTICAL ? ivec2(0, 1) : ivec2(1, 0);
    ivec2 start = ivec2(gl_GlobalInvocationID.xy) * (1 + axis * (LIMIT_BLUR_RUN - 1));
    vec3 sums[LIMIT_BLUR_RUN];
    for (int i = 0; i < LIMIT_BLUR_RUN; i++) {
        sums[i] = vec3(0.0);
    }
    for (int along = -RADIUS; along < LIMIT_BLUR_RUN + RADIUS; along++) {
        vec3 color = tap(start + along * axis);
        for (int i = 0; i < LIMIT_BLUR_RUN; i++) {
            int away = abs(along - i);
            if (away <= RADIUS) {
                sums[i] += constants.weights[away / 4][away % 4] * color;
            }
        }
    }
    for (int i = 0; i < LIMIT_BLUR_RUN; i++) {
        store(start + i * axis, vec4(finite(sums[i]), 1.0));
    }
}
