#version 450
// Covers the picture, and hands each pixel its ray and the uniforms that it needs.
#include "fullscreen.glsl"
#include "light_range.glsl"
#include "lighting_inputs.glsl"

layout(location = 0) out vec4 point_and_near;
layout(location = 1) flat out LightingInputs handed_inputs;

void main() {
    gl_Position = fullscreen_corner();
    point_and_near = vec4(ray_through((gl_Position.xy + 1.0) * globals.size / 2.0), globals.near);
    handed_inputs = fetch_lighting_inputs(light_range.first, light_range.end);
}
