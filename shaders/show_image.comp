#version 450
// Shows an image of any size in place of the picture.
#include "post.glsl"

// Whether it has one channel, which need not be filterable, or is radiance.
layout(constant_id = 3) const bool GREY = false;
// The values as they are, for a floating-point file.
layout(constant_id = 4) const bool RAW = false;

layout(push_constant) uniform ShowImageConstants { vec2 uv_per_pixel; } constants;

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    vec3 value = textureLod(source, (vec2(pixel) + 0.5) * constants.uv_per_pixel, 0.0).rgb;
    store(pixel, vec4(GREY ? value.rrr : RAW ? value : pow(clamp(value, 1e-20, 1.0), vec3(1.0 / 2.2)), 1.0));
}
