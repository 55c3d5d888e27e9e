// All that lighting needs to know of a point on a surface.
#ifndef SURFACE_GLSL
#define SURFACE_GLSL
#include "globals.glsl"

// Which material models the scene has.
layout(constant_id = 0) const bool BLINN_PHONG = true;
layout(constant_id = 1) const bool GGX = false;
// The shininess of every Blinn-Phong surface, if they agree on a whole, even one; else 0.
layout(constant_id = 2) const uint SHININESS = 0u;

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

// The G-buffer holds no position: the pixel's ray, one unit deep, and its depth give it.
void locate(inout Surface surface, vec3 ray, float z) {
    surface.z = z;
    surface.position = ray * z;
    surface.to_eye = -normalize(ray);
}

#endif
