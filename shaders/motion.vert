#version 450
// An animated mesh, with where each vertex was in the frame before.
#include "instance.glsl"

layout(location = 11) in vec3 previous_position;
layout(location = 0) centroid out vec3 back;

// It tests for the depth that mesh.vert gave.
invariant gl_Position;

void main() {
    gl_Position = globals.clip_from_world * world_position();
    back = linear_transform() * (previous_position - mesh_position);
}
