// The G-buffer's 64 bits.
//
//   albedo  RGBA8     the square roots of the albedo and of the specular (or metallic),
//                     which gives dark values their share of the levels
//   normal  R32_UINT  bits 0-21   an octahedral normal
//                     bits 22-30  40 steps to each doubling of shininess, or the roughness
//                     bit  31     GGX
#ifndef GBUFFER_GLSL
#define GBUFFER_GLSL
#include "surface.glsl"

// As many on each side of 0, so that 0 is exact and a flat floor is not tilted.
const float NORMAL_STEPS = 1023.0;

struct GBufferTexel {
    vec4 albedo;
    uint normal;
    float depth;
};

vec4 pack_albedo(Surface surface) {
    return sqrt(vec4(surface.albedo, surface.specular));
}

uint pack_normal(vec3 n, uint packed_gloss) {
    vec2 flat_n = n.xz / max(abs(n.x) + abs(n.y) + abs(n.z), 1e-20);
    vec2 signs = mix(vec2(1.0), vec2(-1.0), lessThan(flat_n, vec2(0.0)));
    flat_n = n.y < 0.0 ? (1.0 - abs(flat_n.yx)) * signs : flat_n;
    uvec2 steps = uvec2(ivec2(flat_n * NORMAL_STEPS + NORMAL_STEPS + 0.5));
    return steps.x | steps.y << 11 | packed_gloss << 22;
}

vec3 unpack_normal(uint bits) {
    vec2 flat_n = vec2(ivec2(bits & 2047u, bits >> 11 & 2047u)) * (1.0 / NORMAL_STEPS) - 1.0;
    float y = 1.0 - abs(flat_n.x) - abs(flat_n.y);
    float fold = max(-y, 0.0);
    flat_n += mix(vec2(-fold), vec2(fold), lessThan(flat_n, vec2(0.0)));
    return normalize(vec3(flat_n.x, y, flat_n.y));
}

Surface unpack_surface(vec3 ray, float z, vec4 albedo, uint normal) {
    Surface surface;
    locate(surface, ray, z);
    surface.normal = unpack_normal(normal);
    surface.albedo = albedo.rgb * albedo.rgb;
    surface.specular = albedo.a * albedo.a;
    surface.ggx = GGX && (!BLINN_PHONG || normal >> 31 != 0u);
    float steps = float(int(normal >> 22 & 511u));
    float shininess = steps > 0.0 ? exp2((steps - 31.0) * (1.0 / 40.0)) : 0.0;
    surface.gloss = surface.ggx ? steps * (1.0 / 510.0) : shininess;
    return surface;
}

// Whether two samples of a pixel need shading of their own. Two triangles of one smooth surface do not.
bool differ(GBufferTexel a, GBufferTexel b, vec3 ray, float focal) {
    vec3 n = unpack_normal(a.normal);
    // What a plane's depth can change across a pixel, with room to spare.
    float slope = 4.0 / (focal * max(abs(dot(n, ray)), 0.02));
    bool by_depth = abs(a.depth - b.depth) > slope * min(a.depth, b.depth);
    bool by_material = (a.normal ^ b.normal) >> 26 != 0u
        || dot(n, unpack_normal(b.normal)) < 0.99
        || any(greaterThan(abs(a.albedo - b.albedo), vec4(0.03)));
    // Where nothing was drawn, all but the depth is undefined.
    return a.depth > 0.0 && b.depth > 0.0 ? by_depth || by_material : a.depth != b.depth;
}

#endif
