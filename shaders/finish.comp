#version 450
// The grade and the dither by themselves, for when the last step is a user's pass.
#include "finish.glsl"

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    finish(pixel, fetch(pixel).rgb);
}
