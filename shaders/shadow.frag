#version 450
// Lets light through a cut-out's holes. Other casters need no fragment shader.
#include "material.glsl"

layout(set = 1, binding = 1) uniform sampler2D diffuse_map;

layout(location = 0) in vec4 uvs;
layout(location = 1) in float alpha;

void main() {
    float texel = has_map(DIFFUSE_MAP) ? texture(diffuse_map, map_uv(DIFFUSE_MAP, uvs)).a : 1.0;
    if (material.opacity * alpha * texel < material.alpha_cutoff) {
        discard;
    }
}
