#version 450
// A light's sphere or cone. To be shaded, it also hands on its light.
#pragma variant SHADED
#include "globals.glsl"

layout(location = 0) in vec3 shape_position;
layout(location = 1) in vec4 transform[3];

#ifdef SHADED
layout(location = 4) in vec4 light_in[4];
layout(location = 0) out vec4 point_and_near;
layout(location = 1) flat out vec4 light[4];
#endif

// Shading must cover exactly the pixels that marking did.
invariant gl_Position;

void main() {
    vec3 position = vec4(shape_position, 1.0) * mat3x4(transform[0], transform[1], transform[2]);
    gl_Position = globals.clip_from_world * vec4(position, 1.0);
#ifdef SHADED
    point_and_near = vec4(position, globals.near);
    light = light_in;
#endif
}
