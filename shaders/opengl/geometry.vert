#version 430
// Places an instance's vertex.

layout(location = 0) in vec3 mesh_position;
layout(location = 1) in mat3x4 transform;  // its rows
layout(location = 4) in vec3 mesh_normal;
layout(location = 5) in mat3x4 shading;    // the normal matrix's rows, each with a channel of the tint
layout(location = 8) in vec4 mesh_color;
layout(location = 9) in vec4 mesh_uvs;     // two sets

layout(location = 0) uniform mat4 clip_from_space;
layout(location = 1) uniform vec3 origin;
layout(location = 2) uniform vec3 diffuse;

out vec3 position;
out vec3 normal;
out vec3 color;

#ifdef STRIPES
layout(location = 4) uniform vec2 stripes_from_height;
out float stripe;
#endif
#ifdef DIFFUSE_MAP
layout(location = 5) uniform vec4 diffuse_u;
layout(location = 6) uniform vec3 diffuse_v;
out vec2 diffuse_uv;
#endif
#ifdef SPECULAR_MAP
layout(location = 7) uniform vec4 specular_u;
layout(location = 8) uniform vec3 specular_v;
out vec2 specular_uv;
#endif

// `u` and `v` are the rows of a map's transform, and `u.w` is its set.
vec2 map_uv(vec4 u, vec3 v) {
    return vec3(u.w == 0.0 ? mesh_uvs.xy : mesh_uvs.zw, 1.0) * mat2x3(u.xyz, v);
}

void main() {
    position = vec4(mesh_position, 1.0) * transform - origin;
    gl_Position = clip_from_space * vec4(position, 1.0);
    normal = normalize(mesh_normal * mat3(shading));
    color = diffuse * vec3(shading[0].w, shading[1].w, shading[2].w);
#ifdef COLORED
    color *= mesh_color.rgb;
#endif
#ifdef STRIPES
    stripe = dot(stripes_from_height, vec2(mesh_position.y, 1.0));
#endif
#ifdef DIFFUSE_MAP
    diffuse_uv = map_uv(diffuse_u, diffuse_v);
#endif
#ifdef SPECULAR_MAP
    specular_uv = map_uv(specular_u, specular_v);
#endif
}
