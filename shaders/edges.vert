#version 450
// Covers the picture, and hands each pixel its ray.
#include "fullscreen.glsl"
#include "globals.glsl"

layout(location = 0) out vec4 point_and_near;
layout(location = 1) flat out float focal;

void main() {
    gl_Position = fullscreen_corner();
    point_and_near = vec4(ray_through((gl_Position.xy + 1.0) * globals.size / 2.0), globals.near);
    focal = globals.focal;
}
