// Looks a point up in a light's shadow maps.
#include "light.glsl"

struct ShadowMap {
    mat4 texels_from_world;
    float texel_size;  // in the world, where clip space's w is 1
    uint map_count;    // of this light: 1 for a spot, 4 cascades or 6 cube faces
};

layout(set = 0, binding = SLOT_SHADOW_MAPS, std140) uniform ShadowMaps {
    ShadowMap shadow_maps[LIMIT_SHADOW_MAPS];
};
layout(set = 0, binding = SLOT_SHADOW_ATLAS) uniform sampler2DShadow shadow_atlas;

// A tent over 4x4 texels that slides smoothly. Each tap is placed between two texels
// so that the sampler's bilinear comparison weighs them as the tent does.
float filter_shadow(vec3 texel) {
    vec2 corner = floor(texel.xy - 0.5);
    vec2 f = texel.xy - 0.5 - corner;
    vec2 low_weight = 3.0 - 2.0 * f, high_weight = 1.0 + 2.0 * f;
    vec2 scale = 1.0 / vec2(textureSize(shadow_atlas, 0));
    vec2 low = (corner - 0.5 + (2.0 - f) / low_weight) * scale;
    vec2 high = (corner + 1.5 + f / high_weight) * scale;
    float lit = low_weight.x * low_weight.y * textureLod(shadow_atlas, vec3(low, texel.z), 0.0)
              + high_weight.x * low_weight.y * textureLod(shadow_atlas, vec3(high.x, low.y, texel.z), 0.0)
              + low_weight.x * high_weight.y * textureLod(shadow_atlas, vec3(low.x, high.y, texel.z), 0.0)
              + high_weight.x * high_weight.y * textureLod(shadow_atlas, vec3(high, texel.z), 0.0);
    return lit / 16.0;
}

float lit_in_map(uint index, Surface surface, vec3 l) {
    ShadowMap map = shadow_maps[index];
    // Lifting the point off its surface by the filter's reach keeps the surface from
    // shadowing itself, and moves the shadow far less than a depth bias would.
    float texel = map.texel_size * (map.texels_from_world * vec4(surface.position, 1.0)).w;
    float n_l = dot(surface.normal, l);
    float lift = texel * (0.4 + 2.0 * sqrt(max(1.0 - n_l * n_l, 0.0)));
    vec4 point = map.texels_from_world * vec4(surface.position + surface.normal * lift, 1.0);
    return filter_shadow(point.xyz / max(point.w, 1e-30));
}

// Changes from pixel to pixel, evenly over 0..1.
float pixel_noise(vec2 pixel) {
    return fract(dot(pixel, vec2(0.7548777, 0.5698403)));
}

// The share of a light that is not blocked.
float unshadowed(Light light, Surface surface, vec3 l, vec2 pixel) {
    uint first = uint(light.first_shadow);
    uint count = shadow_maps[first].map_count;
    // Near a cascade's end, ever more pixels take the next, so that no seam shows.
    float z = surface.z * (1.0 + 0.1 * pixel_noise(pixel));
    uint cascade = uint(dot(vec3(greaterThan(vec3(z), globals.cascade_ends.xyz)), vec3(1.0)));
    vec3 size = abs(l);
    uint face = size.x >= max(size.y, size.z) ? uint(l.x > 0.0)
              : size.y >= size.z ? 2u + uint(l.y > 0.0) : 4u + uint(l.z > 0.0);
    return lit_in_map(first + (count == 4u ? cascade : count == 6u ? face : 0u), surface, l);
}
