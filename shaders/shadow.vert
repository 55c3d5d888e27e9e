#version 450
// A mesh as a light sees it.
#pragma variant CUT_OUT
#include "instance.glsl"

layout(push_constant) uniform ShadowConstants {
    mat4 clip_from_world;
    vec3 origin;  // the map's own, so that it does not depend on the eye
} constants;

#ifdef CUT_OUT
layout(location = 8) in vec4 mesh_color;
layout(location = 9) in vec4 mesh_uvs;
layout(location = 0) out vec4 uvs;
layout(location = 1) out float alpha;
#endif

void main() {
    gl_Position = constants.clip_from_world * position_from(constants.origin);
#ifdef CUT_OUT
    uvs = mesh_uvs;
    alpha = mesh_color.a;
#endif
}
