// A batch's material: descriptor set 1.
#ifndef MATERIAL_GLSL
#define MATERIAL_GLSL
#include "globals.glsl"

layout(set = 1, binding = 0, std140) uniform MaterialData {
    vec3 diffuse;
    float opacity;
    vec3 emission;
    float alpha_cutoff;
    float specular;       // GGX: metallic
    float gloss;          // Blinn-Phong: shininess. GGX: roughness
    float stripe_scale;   // with the offset, counts stripes from a height in the mesh
    float stripe_offset;
    float normal_scale;
    float height_scale;
    float occlusion_strength;
    uint packed_gloss;    // the ten high bits of the G-buffer's normal
    vec4 map_rows[12];    // each map's transform of its coordinates, and in w their set
    float transmission;
} material;

// In the order of `MapSlot`.
const int DIFFUSE_MAP = 0, SPECULAR_MAP = 1, EMISSION_MAP = 2, NORMAL_MAP = 3, HEIGHT_MAP = 4, OCCLUSION_MAP = 5;
// One bit for each map that the material has.
layout(constant_id = 12) const uint MAPS = 0u;
layout(constant_id = 20) const bool UNLIT = false;

bool has_map(int slot) {
    return (MAPS >> slot & 1u) != 0u;
}

vec2 map_uv(int slot, vec4 uvs) {
    vec4 u = material.map_rows[2 * slot];
    vec4 v = material.map_rows[2 * slot + 1];
    vec3 uv = vec3(u.w == 0.0 ? uvs.xy : uvs.zw, 1.0);
    return vec2(dot(u.xyz, uv), dot(v.xyz, uv));
}

#endif
