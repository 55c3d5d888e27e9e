// Sums the light on a surface. The options choose which terms a draw or dispatch adds.
#include "ambient.glsl"
#include "shadows.glsl"
#include "tiles.glsl"

layout(constant_id = OPTION_AMBIENT) const bool AMBIENT = true;
layout(constant_id = OPTION_DIRECTIONAL) const bool DIRECTIONAL = false;
layout(constant_id = OPTION_SHADOWS) const bool SHADOWS = false;
// Point and spot lights without shadows: all of them, or with TILED those that culling left.
layout(constant_id = OPTION_LOCAL) const bool LOCAL = false;
layout(constant_id = OPTION_TILED) const bool TILED = false;

// Local lights by depth, then directional ones, then those with shadows.
layout(set = 0, binding = SLOT_LIGHTS) uniform samplerBuffer lights;

layout(push_constant) uniform Constants {
    // The local lights of this draw. Many are split among several: see `passes/shading.rs`.
    uvec2 range;
} constants;

vec4 light_texel(int index, int texel) {
    return texelFetch(lights, 4 * index + texel);
}

Light load_light(int i) {
    return unpack_light(light_texel(i, 0), light_texel(i, 1), light_texel(i, 2), light_texel(i, 3));
}

Light load_local_light(int i) {
    return unpack_local_light(light_texel(i, 0), light_texel(i, 1), light_texel(i, 2), light_texel(i, 3));
}

// The loops below test at their end. A CPU driver runs a loop's body for all pixels
// of a block until none is left, so a test at the top would cost one more round.

vec3 directional_lights(Surface surface) {
    vec3 radiance = vec3(0.0);
    int index = int(globals.local_lights), end = index + int(globals.directional_lights);
    do {
        radiance += light_texel(index, 1).rgb * reflected(surface, light_texel(index, 0).xyz, 1.0);
    } while (++index < end);
    return radiance;
}

float arriving_from_any(Light light, Surface surface, out vec3 l) {
    float strength = arriving(light, surface.position, true, l);
    bool directional = light.inverse_range_squared == 0.0;
    l = directional ? light.position : l;
    return dot(surface.normal, l) <= 0.0 ? 0.0 : directional ? 1.0 : strength;
}

vec3 shadowed_lights(Surface surface, vec2 pixel) {
    // A cheap round finds the few that arrive, so that only their maps are looked up.
    int first = int(globals.local_lights + globals.directional_lights), index = 0;
    uint arrive = 0u;
    vec3 l;
    do {
        arrive |= uint(arriving_from_any(load_light(first + index), surface, l) > 0.0) << index;
    } while (++index < int(globals.shadowed_lights));

    vec3 radiance = vec3(0.0);
    if (arrive != 0u) do {
        Light light = load_light(first + max(findLSB(arrive), 0));
        float strength = arriving_from_any(light, surface, l);
        radiance += light.radiance * reflected(surface, l, strength * unshadowed(light, surface, l, pixel));
        arrive &= arrive - 1u;
    } while (arrive != 0u);
    return radiance;
}

vec3 local_lights(Surface surface, vec2 pixel) {
    vec3 radiance = vec3(0.0);
    if (TILED) {
        TileWalk walk = start_walk(pixel, surface.z, constants.range);
        if (has_light(walk)) do {
            radiance += shade(surface, load_local_light(take_light(walk)));
        } while (has_light(walk));
    } else {
        int index = int(constants.range.x), end = int(min(constants.range.y, globals.local_lights));
        if (index < end) do {
            radiance += shade(surface, load_local_light(index));
        } while (++index < end);
    }
    return radiance;
}

// `occlusion` dims the ambient term alone.
vec3 light_surface(Surface surface, vec2 pixel, float occlusion) {
    vec3 radiance = vec3(0.0);
    if (AMBIENT) radiance += occlusion * ambient_light(surface, pixel);
    if (DIRECTIONAL) radiance += directional_lights(surface);
    if (SHADOWS) radiance += shadowed_lights(surface, pixel);
    if (LOCAL) radiance += local_lights(surface, pixel);
    return radiance;
}
