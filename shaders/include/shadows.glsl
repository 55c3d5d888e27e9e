// Looks a point up in a light's shadow maps.
#include "light.glsl"
#include "tables.glsl"

// Five texels a map: the rows of the matrix from the world to the atlas's texels, and then a
// texel's size where w is 1 and the light's count of maps (1, 4 cascades or 6 cube faces).
#ifdef LLVMPIPE
layout(set = 0, binding = 10, rgba32f) uniform readonly imageBuffer shadow_maps;
#else
layout(set = 0, binding = 10, std430) readonly buffer ShadowMaps { vec4 entries[]; } shadow_maps;
#endif
layout(set = 0, binding = 11) uniform sampler2DShadow shadow_atlas;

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

float lit_in_map(int map, float texel_size, Surface surface, vec3 l) {
    mat4 rows = mat4(load_vector(shadow_maps, 5 * map), load_vector(shadow_maps, 5 * map + 1),
                     load_vector(shadow_maps, 5 * map + 2), load_vector(shadow_maps, 5 * map + 3));
    // Lifting the point off its surface by the filter's reach keeps the surface from
    // shadowing itself, and moves the shadow far less than a depth bias would.
    float texel = texel_size * dot(rows[3], vec4(surface.position, 1.0));
    // Off a perspective map's axis, depth slopes across the texels even on a surface that faces the light.
    vec3 axis = rows[3].xyz == vec3(0.0) ? l : rows[3].xyz;
    float n_l = dot(surface.normal, l), n_axis = dot(surface.normal, axis);
    float lift = texel * (0.4 + sqrt(positive(max(4.0 * (1.0 - n_l * n_l), 1.0 - n_axis * n_axis))));
    // The camera may see another level of detail than the map did.
    lift += min(surface.z / globals.focal, globals.lod_error);
    vec4 point = vec4(surface.position + surface.normal * lift, 1.0) * rows;
    return filter_shadow(point.xyz / max(point.w, 1e-30));
}

// Near a cascade's end, ever more pixels take the next, so that no seam shows.
uint cascade_at(float z, vec2 pixel) {
    float noise = fract(dot(pixel, vec2(0.7548777, 0.5698403)));
    return uint(dot(vec3(greaterThan(vec3(z * (1.0 + 0.1 * noise)), globals.cascade_ends.xyz)), vec3(1.0)));
}

// The share of a light that is not blocked.
float unshadowed(Light light, Surface surface, vec3 l, uint cascade) {
    int first = int(light.first_shadow);
    float count = load_vector(shadow_maps, 5 * first + 4).y;
    vec3 size = abs(l);
    uint face = size.x >= max(size.y, size.z) ? uint(l.x > 0.0)
              : size.y >= size.z ? 2u + uint(l.y > 0.0) : 4u + uint(l.z > 0.0);
    int map = first + int(count == 4.0 ? cascade : count == 6.0 ? face : 0u);
    return lit_in_map(map, load_vector(shadow_maps, 5 * map + 4).x, surface, l);
}
