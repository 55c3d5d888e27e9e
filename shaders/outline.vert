#version 450
// A mesh, moved a little across the picture.
#include "instance.glsl"

layout(push_constant) uniform OutlineConstants { vec4 color; vec2 shift; } constants;

void main() {
    gl_Position = globals.clip_from_world * world_position();
    gl_Position.xy += constants.shift * 2.0 / globals.size * gl_Position.w;
    // A little nearer too, or the floor in front would hide the line at an object's foot.
    gl_Position.z *= 1.0 + 6.0 * length(constants.shift) / globals.focal;
}
