#version 450

layout(push_constant) uniform OutlineConstants { vec4 color; vec2 shift; } constants;
layout(location = 0) out vec4 hdr;

void main() {
    hdr = constants.color;
}
