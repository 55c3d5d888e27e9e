#version 450
// Lights a surface as it is drawn: everything in forward mode, and what is transparent in all.
#pragma variant DETAILED
#include "light_range.glsl"
#include "lights.glsl"
#include "mesh_surface.glsl"

layout(constant_id = 15) const bool BLENDED = false;
layout(constant_id = 21) const bool KEEPS_HIGHLIGHTS = false;
// Glass takes two draws: TINT multiplies what lies behind, and the next adds its own light.
layout(constant_id = 22) const bool TRANSMITS = false;
layout(constant_id = 23) const bool TINT = false;

layout(location = 0) out vec4 hdr;

void main() {
    inputs = fetch_lighting_inputs(light_range.first, light_range.end);
    MeshPoint point = mesh_point();
    point.surface.normal = safe_normalize(point.surface.normal);
    float alpha = BLENDED ? clamp(point.alpha, 0.0, 1.0) : 1.0;
    if (TRANSMITS) {
        float through = point.transmission * (1.0 - point.surface.specular);
        if (TINT) {
            float grazing = pow(1.0 - clamp(dot(point.surface.normal, point.surface.to_eye), 0.0, 0.999), 5.0);
            hdr = vec4(mix(vec3(1.0), through * point.surface.albedo * 0.96 * (1.0 - grazing), alpha), 1.0);
            return;
        }
        point.surface.albedo *= 1.0 - through;
    }
    // A map's or a vertex's alpha is a hole in the surface, and has no highlight either way.
    float cover = alpha;
    if (KEEPS_HIGHLIGHTS) {
        point.surface.albedo *= material.opacity;
        point.emission *= material.opacity;
        cover = alpha / material.opacity;
    }
    vec3 radiance = light_surface(point.surface, gl_FragCoord.xy, point.occlusion);
    if (AMBIENT) {
        radiance += point.emission;
    }
    hdr = vec4(finite(radiance) * cover, TRANSMITS ? 0.0 : alpha);
}
