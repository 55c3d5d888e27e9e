#version 450
// Adds one light to the pixels that its volume marked.
#pragma variant LLVMPIPE
#pragma variant PER_SAMPLE
#include "gbuffer_inputs.glsl"
#include "globals.glsl"
#include "light.glsl"

// The stencil test is the point of the exercise, so it must come before the shader.
layout(early_fragment_tests) in;

layout(location = 1) flat in vec4 light[4];
layout(location = 0) out vec4 hdr;

void main() {
#ifdef LLVMPIPE
    vec3 ray = point_and_near.xyz * gl_FragCoord.w;
#else
    // The interpolated ray is cheaper on lavapipe, but strays where vertices snap to 1/16 of a pixel.
    vec3 ray = ray_through(gl_FragCoord.xy);
#endif
    hdr = vec4(finite(shade(load_surface(ray), unpack_light(light[0], light[1], light[2], light[3]))), 0.0);
}
