#version 430
// A corner of the sphere or the cone around a light.

layout(location = 0) in vec3 corner;
layout(location = 0) uniform mat4 clip_from_volume;

// Marking and shading must cover the same pixels.
invariant gl_Position;

void main() {
    gl_Position = clip_from_volume * vec4(corner, 1.0);
}
