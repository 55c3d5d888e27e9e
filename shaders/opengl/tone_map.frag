#version 430
// Adds the bloom, and turns radiance into the picture.
#include "tone_curves.glsl"

layout(binding = 0) uniform sampler2D hdr;
layout(binding = 1) uniform sampler2D bloom;

layout(location = 0) uniform float exposure;
layout(location = 1) uniform float inverse_gamma;
layout(location = 2) uniform float bloom_strength;

out vec4 picture;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec3 radiance = texelFetch(hdr, pixel, 0).rgb;
#ifdef BLOOM
    radiance += bloom_strength * texelFetch(bloom, pixel, 0).rgb;
#endif
    picture = vec4(encode(tone_map(radiance * exposure), inverse_gamma), 1.0);
}
