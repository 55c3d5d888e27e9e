#version 450
// Lights a surface as it is drawn: everything in forward mode, and what is transparent in all.
#pragma variant DETAILED
#include "light_range.glsl"
#include "lights.glsl"
#include "mesh_surface.glsl"

layout(constant_id = 15) const bool BLENDED = false;

layout(location = 0) out vec4 hdr;

void main() {
    inputs = fetch_lighting_inputs(light_range.first, light_range.end);
    MeshPoint point = mesh_point();
    point.surface.normal = safe_normalize(point.surface.normal);
    vec3 radiance = light_surface(point.surface, gl_FragCoord.xy, point.occlusion);
    if (AMBIENT) {
        radiance += point.emission;
    }
    float alpha = BLENDED ? clamp(point.alpha, 0.0, 1.0) : 1.0;
    hdr = vec4(finite(radiance) * alpha, alpha);
}
