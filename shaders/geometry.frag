#version 450
// Writes a surface into the G-buffer.
#pragma variant DETAILED
#pragma variant EMISSIVE
#include "gbuffer.glsl"
#include "mesh_surface.glsl"

layout(location = 0) out vec4 albedo;
layout(location = 1) out uint normal;
#ifdef EMISSIVE
// Emission goes straight to the HDR target, whose spare alpha takes the occlusion map.
layout(location = 2) out vec4 hdr;
#endif

void main() {
    MeshPoint point = mesh_point();
    uint gloss = GGX ? 512u | uint(point.surface.gloss * 510.0 + 0.5) : material.packed_gloss;
    albedo = pack_albedo(point.surface);
    normal = pack_normal(point.surface.normal, gloss);
#ifdef EMISSIVE
    hdr = vec4(finite(point.emission), point.occlusion);
#endif
}
