#version 450
// Takes one glow into the mean of the wider ones, which is half its size.
#include "post.glsl"

layout(set = 0, binding = 4) uniform sampler2D wider;

layout(push_constant) uniform MergeConstants { float wider_share; } constants;

void main() {
    ivec2 texel = ivec2(gl_GlobalInvocationID.xy);
    vec4 others = textureLod(wider, (vec2(texel) + 0.5) / vec2(2 * textureSize(wider, 0)), 0.0);
    store(texel, mix(fetch(texel), others, constants.wider_share));
}
