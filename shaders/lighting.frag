#version 450
// Lights the G-buffer's pixel, or one sample of it.
#pragma variant PER_SAMPLE
#include "gbuffer_inputs.glsl"
#include "lights.glsl"

layout(location = 1) flat in LightingInputs handed_inputs;
layout(location = 0) out vec4 hdr;

void main() {
    inputs = handed_inputs;
    hdr = vec4(finite(light_surface(load_surface(point_and_near.xyz * gl_FragCoord.w), gl_FragCoord.xy, 1.0)), 0.0);
}
