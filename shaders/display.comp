#version 450
// From radiance to the encoded picture in one pass: bloom, exposure, tone map and gamma.
#include "finish.glsl"
#include "tonemap.glsl"

layout(constant_id = OPTION_BLOOM) const bool BLOOM = false;
layout(constant_id = OPTION_AUTO_EXPOSURE) const bool AUTO_EXPOSURE = false;

layout(set = 0, binding = SLOT_BLOOM) uniform sampler2D bloom;
layout(set = 0, binding = SLOT_EXPOSURE) uniform usamplerBuffer measured_exposure;

layout(push_constant) uniform Constants {
    vec2 bloom_uv_per_pixel;
    float bloom_strength;
    float exposure;
    float inverse_gamma;
} constants;

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    vec3 radiance = finite(fetch(pixel).rgb);
    if (BLOOM) {
        radiance += constants.bloom_strength * textureLod(bloom, (vec2(pixel) + 0.5) * constants.bloom_uv_per_pixel, 0.0).rgb;
    }
    float exposure = AUTO_EXPOSURE ? exp2(uintBitsToFloat(texelFetch(measured_exposure, 0).r)) : constants.exposure;
    finish(pixel, encode(tone_map(radiance * exposure), constants.inverse_gamma));
}
