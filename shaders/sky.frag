#version 450
// The sky, wherever nothing was drawn.
#include "sky.glsl"

layout(set = 0, binding = 14) uniform sampler2D sky;
layout(location = 0) out vec4 hdr;

void main() {
    // The level comes from a pixel's angle: derivatives would jump where the image wraps.
    float texels_per_pixel = float(textureSize(sky, 0).y) / (PI * globals.focal);
    hdr = vec4(sample_sky(sky, normalize(ray_through(gl_FragCoord.xy)), max(log2(texels_per_pixel), 0.0)), 1.0);
}
