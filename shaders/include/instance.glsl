// Applies an instance's transform to a mesh's vertex.
#include "globals.glsl"

layout(location = 0) in vec3 mesh_position;
layout(location = 1) in vec4 transform_x;
layout(location = 2) in vec4 transform_y;
layout(location = 3) in vec4 transform_z;

mat3 linear_transform() {
    return transpose(mat3(transform_x.xyz, transform_y.xyz, transform_z.xyz));
}

// The two large numbers cancel first, so that the small one keeps its precision.
vec4 position_from(vec3 origin) {
    return vec4(vec3(transform_x.w, transform_y.w, transform_z.w) - origin + linear_transform() * mesh_position, 1.0);
}

vec4 world_position() {
    return position_from(globals.eye);
}
