// From what mesh.vert hands on and the material's maps to a surface.
#include "material.glsl"
#include "surface.glsl"

layout(constant_id = 13) const bool CUT_OUT = false;
layout(constant_id = 14) const bool STRIPES = false;
// What is shaded once a sample can show a finer level of its map.
layout(constant_id = 40) const uint SHADED_SAMPLES = 1u;

// With several samples, a pixel's centre can lie far outside a thin triangle that covers one.
layout(location = 0) centroid in vec4 normal_and_stripe;
layout(location = 1) centroid in vec4 color;

struct MeshPoint {
    Surface surface;
    vec3 emission;
    float alpha;
    float occlusion;
    float transmission;
};

#ifdef DETAILED
#include "parallax.glsl"

layout(location = 2) in vec4 mesh_uvs;
layout(location = 3) in vec4 tangent;

layout(set = 1, binding = 1) uniform sampler2D diffuse_map;
layout(set = 1, binding = 2) uniform sampler2D specular_map;
layout(set = 1, binding = 3) uniform sampler2D emission_map;
layout(set = 1, binding = 4) uniform sampler2D normal_map;
layout(set = 1, binding = 6) uniform sampler2D occlusion_map;

void apply_maps(inout MeshPoint point, float side) {
    // MikkTSpace wants the bitangent made from the interpolated vectors as they are.
    vec3 n = normal_and_stripe.xyz;
    mat3 frame = side * mat3(tangent.xyz, cross(n, tangent.xyz) * tangent.w, n);
    vec4 uvs = mesh_uvs;
    if (has_map(HEIGHT_MAP)) {
        vec3 to_eye = point.surface.to_eye * frame;
        uvs += parallax_shift(uvs, vec3(side * to_eye.xy, to_eye.z)).xyxy;
    }
    if (has_map(DIFFUSE_MAP)) {
        vec2 uv = map_uv(DIFFUSE_MAP, uvs);
        vec4 texel = SHADED_SAMPLES == 1u ? texture(diffuse_map, uv)
                                          : texture(diffuse_map, uv, -0.5 * log2(float(SHADED_SAMPLES)));
        point.surface.albedo *= texel.rgb;
        point.alpha *= texel.a;
    }
    if (has_map(SPECULAR_MAP)) {
        vec3 texel = texture(specular_map, map_uv(SPECULAR_MAP, uvs)).rgb;
        point.surface.specular *= point.surface.ggx ? texel.b : dot(texel, vec3(1.0 / 3.0));
        point.transmission *= texel.r;
        point.surface.gloss *= point.surface.ggx ? texel.g : 1.0;
    }
    if (has_map(EMISSION_MAP)) {
        point.emission *= texture(emission_map, map_uv(EMISSION_MAP, uvs)).rgb;
    }
    if (has_map(NORMAL_MAP)) {
        vec3 texel = texture(normal_map, map_uv(NORMAL_MAP, uvs)).rgb * 2.0 - 1.0;
        point.surface.normal = frame * vec3(texel.xy * material.normal_scale, texel.z);
    }
    if (has_map(OCCLUSION_MAP)) {
        float texel = texture(occlusion_map, map_uv(OCCLUSION_MAP, uvs)).r;
        point.occlusion = mix(1.0, texel, material.occlusion_strength);
    }
}
#endif

// The normal that it returns is not yet of unit length.
MeshPoint mesh_point() {
    MeshPoint point;
    float side = gl_FrontFacing ? 1.0 : -1.0;
    locate(point.surface, ray_through(gl_FragCoord.xy), 1.0 / gl_FragCoord.w);
    point.surface.normal = side * normal_and_stripe.xyz;
    point.surface.albedo = color.rgb;
    point.surface.specular = material.specular;
    point.surface.gloss = material.gloss;
    point.surface.ggx = GGX;
    point.emission = material.emission;
    point.alpha = color.a;
    point.occlusion = 1.0;
    point.transmission = material.transmission;
#ifdef DETAILED
    apply_maps(point, side);
#endif
    if (STRIPES) {
        // Edges a pixel wide, so that distant stripes fade to their mean and do not flicker.
        float stripe = normal_and_stripe.w;
        float edge = (abs(fract(stripe) - 0.5) - 0.25) / max(fwidth(stripe), 0.04);
        point.surface.albedo *= mix(0.4, 1.0, clamp(0.5 + edge, 0.0, 1.0));
    }
    if (UNLIT) {
        point.emission *= point.surface.albedo;
        point.surface.albedo = vec3(0.0);
    }
    point.surface.albedo = clamp(point.surface.albedo, 0.0, 1.0);
    // Last, since derivatives need the neighbouring fragments alive.
    if (CUT_OUT && point.alpha < material.alpha_cutoff) {
        discard;
    }
    return point;
}
