#version 450
// Adds one light to the pixels that its volume marked.
#pragma variant PER_SAMPLE
#include "gbuffer_inputs.glsl"
#include "light.glsl"

// The stencil test is the point of the exercise, so it must come before the shader.
layout(early_fragment_tests) in;

layout(location = 1) flat in vec4 light[4];
layout(location = 0) out vec4 hdr;

void main() {
    hdr = vec4(finite(shade(load_surface(), unpack_light(light[0], light[1], light[2], light[3]))), 0.0);
}
