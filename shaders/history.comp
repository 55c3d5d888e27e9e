#version 450
// Sets a user's pass's last output aside, so that it can read one image while it writes the other.
#include "post.glsl"

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    store(pixel, globals.elapsed < 0.0 ? vec4(0.0) : fetch(pixel));
}
