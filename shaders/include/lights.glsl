// Sums the light on a surface. Specialisation constants choose which terms a draw or dispatch adds.
#include "ambient.glsl"
#include "shadows.glsl"
#include "tiles.glsl"

layout(constant_id = 6) const bool AMBIENT = true;
layout(constant_id = 7) const bool DIRECTIONAL = false;
layout(constant_id = 8) const bool SHADOWS = false;
// Point and spot lights without shadows: all of them, or with TILED those that culling left.
layout(constant_id = 9) const bool LOCAL = false;
layout(constant_id = 10) const bool TILED = false;

// Whether all local lights have the same attenuation, which then need not be fetched.
layout(constant_id = 11) const bool SHARED_ATTENUATION = false;

// Local lights by depth, then directional ones, then those with shadows.
#ifdef LLVMPIPE
layout(set = 0, binding = 7, rgba32f) uniform readonly imageBuffer lights;
#else
layout(set = 0, binding = 7, std430) readonly buffer Lights { vec4 entries[]; } lights;
#endif

// Set first thing in main().
LightingInputs inputs;

Light load_light(int index) {
    return unpack_light(load_vector(lights, 4 * index), load_vector(lights, 4 * index + 1),
                        load_vector(lights, 4 * index + 2), load_vector(lights, 4 * index + 3));
}

Light load_local_light(int index) {
    Light light = load_light(index);
    light.attenuation = SHARED_ATTENUATION ? inputs.attenuation : light.attenuation;
    return light;
}

vec3 directional_lights(Surface surface) {
    vec3 radiance = vec3(0.0);
    int index = inputs.counts.x;
    REPEAT {
        Light light = load_light(index);
        radiance += light.radiance * reflected(surface, light.position, 1.0, 1.0);
    } WHILE (++index < inputs.counts.x + inputs.counts.y);
    return radiance;
}

// How much of a light of any kind arrives at the lit side, and from which direction.
float any_attenuation(Light light, Surface surface, out vec3 l) {
    vec3 offset = light.position - surface.position;
    float d;
    float strength = attenuation_over_distance(light, offset, true, d) * d;
    bool directional = light.inverse_range_squared == 0.0;
    l = directional ? light.position : offset / d;
    return dot(surface.normal, l) <= 0.0 ? 0.0 : directional ? 1.0 : strength;
}

vec3 shadowed_lights(Surface surface, vec2 pixel) {
    // A cheap round finds the few that arrive, so that only their maps are looked up.
    int first = inputs.counts.x + inputs.counts.y, index = 0;
    uint arrive = 0u;
    vec3 l;
    REPEAT {
        arrive |= uint(any_attenuation(load_light(first + index), surface, l) > 0.0) << index;
    } WHILE (++index < inputs.counts.z);

    vec3 radiance = vec3(0.0);
    uint cascade = cascade_at(surface.z, pixel);
    if (arrive != 0u) REPEAT {
        Light light = load_light(first + max(findLSB(arrive), 0));
        float strength = any_attenuation(light, surface, l);
        radiance += light.radiance * reflected(surface, l, 1.0, strength * unshadowed(light, surface, l, cascade));
        arrive &= arrive - 1u;
    } WHILE (arrive != 0u);
    return radiance;
}

vec3 local_lights(Surface surface, vec2 pixel) {
    vec3 radiance = vec3(0.0);
    if (TILED) {
        TileWalk walk = start_walk(inputs, pixel, surface.z);
        if (walk.bits != 0u) REPEAT {
            REPEAT {
                radiance += shade(surface, load_local_light(take_light(walk)));
            } WHILE (walk.bits != 0u);
            next_word(walk);
        } WHILE (walk.bits != 0u);
    } else {
        int index = inputs.range.x;
        if (index < inputs.range.y) REPEAT {
            radiance += shade(surface, load_local_light(index));
        } WHILE (++index < inputs.range.y);
    }
    return radiance;
}

// `occlusion` dims the ambient term alone.
vec3 light_surface(Surface surface, vec2 pixel, float occlusion) {
    vec3 radiance = vec3(0.0);
    if (AMBIENT) radiance += occlusion * ambient_light(surface, inputs.ambient, pixel);
    if (DIRECTIONAL) radiance += directional_lights(surface);
    if (SHADOWS) radiance += shadowed_lights(surface, pixel);
    if (LOCAL) radiance += local_lights(surface, pixel);
    return radiance;
}
