// All that lighting needs to know of a point on a surface.
#ifndef SURFACE_GLSL
#define SURFACE_GLSL
#include "globals.glsl"

// Which material models the scene has.
layout(constant_id = OPTION_BLINN_PHONG) const bool BLINN_PHONG = true;
layout(constant_id = OPTION_GGX) const bool GGX = false;

struct Surface {
    vec3 position;
    float z;         // depth along the camera's axis
    vec3 to_eye;
    vec3 normal;
    vec3 albedo;
    float specular;  // GGX: metallic
    float gloss;     // Blinn-Phong: shininess. GGX: roughness
    bool ggx;
};

// Neither the G-buffer nor a vertex hands on a position: the pixel and its depth give it.
void locate(inout Surface surface, vec2 pixel, float depth) {
    vec3 ray = ray_through(pixel);
    surface.z = view_depth(depth);
    surface.position = ray * surface.z;
    surface.to_eye = -normalize(ray);
}

#endif
