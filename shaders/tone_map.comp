#version 450
// From radiance to the encoded picture in one pass: bloom, exposure, tone map and gamma.
#pragma variant HALF_STORAGE
#include "finish.glsl"
#include "tone_curves.glsl"

layout(constant_id = 5) const bool BLOOM = false;
layout(constant_id = 6) const bool AUTO_EXPOSURE = false;
// An invocation does a square of pixels with this side.
layout(constant_id = 7) const int SQUARE = 1;
// Whether no square straddles a texel centre of the bloom. Its filtered value is then
// bilinear across the square, and four samples serve all its pixels.
layout(constant_id = 8) const bool COARSE = false;

layout(set = 0, binding = 4) uniform sampler2D bloom;
layout(set = 0, binding = 5, r32ui) uniform readonly uimageBuffer measured_exposure;

layout(push_constant) uniform ToneMapConstants {
    vec2 bloom_uv_per_pixel;
    float bloom_strength;
    float exposure;
    float inverse_gamma;
    int shift;  // of the squares, up and to the left
} constants;

void main() {
    // Fetched ahead of the loop, where lavapipe can fetch once for all its lanes.
    vec2 uv_per_pixel = constants.bloom_uv_per_pixel;
    float strength = constants.bloom_strength, inverse_gamma = constants.inverse_gamma;
    float exposure = AUTO_EXPOSURE ? exp2(uintBitsToFloat(imageLoad(measured_exposure, 0).r)) : constants.exposure;
    ivec2 corner = ivec2(gl_GlobalInvocationID.xy) * SQUARE - constants.shift;

    vec3 corners[4];
    for (int i = 0; COARSE && i < 4; i++) {
        corners[i] = textureLod(bloom, (vec2(corner + (SQUARE - 1) * ivec2(i & 1, i >> 1)) + 0.5) * uv_per_pixel, 0.0).rgb;
    }
    int y = 0;
    do {
        float down = float(y) / float(SQUARE - 1);
        vec3 left = mix(corners[0], corners[2], down), right = mix(corners[1], corners[3], down);
        for (int x = 0; x < SQUARE; x++) {
            ivec2 pixel = corner + ivec2(x, y);
            vec3 radiance = finite(fetch(pixel).rgb);
            if (BLOOM && COARSE) {
                radiance += strength * (left + (right - left) * (float(x) / float(SQUARE - 1)));
            } else if (BLOOM) {
                radiance += strength * textureLod(bloom, (vec2(pixel) + 0.5) * uv_per_pixel, 0.0).rgb;
            }
            finish(pixel, encode(tone_map(radiance * exposure), inverse_gamma));
        }
    } while (++y < SQUARE);
}
