// The one lighting function, which every mode calls.
#ifndef LIGHT_GLSL
#define LIGHT_GLSL
#include "surface.glsl"

struct Light {
    vec3 position;  // for a directional light, the way towards it
    float inverse_range_squared;  // 0 for a directional light
    vec3 radiance;
    float first_shadow;
    vec3 attenuation;
    float cone_scale;
    vec3 direction;
    float cone_offset;
};

// Whether any local light is a spot, and whether all have the same attenuation.
layout(constant_id = OPTION_SPOTS) const bool SPOTS = true;
layout(constant_id = OPTION_SHARED_ATTENUATION) const bool SHARED_ATTENUATION = false;

Light unpack_light(vec4 a, vec4 b, vec4 c, vec4 d) {
    return Light(a.xyz, a.w, b.rgb, b.w, c.xyz, c.w, d.xyz, d.w);
}

// Leaves out what the scene's local lights do not need, and so the fetches of it.
Light unpack_local_light(vec4 a, vec4 b, vec4 c, vec4 d) {
    Light light = unpack_light(a, b, c, d);
    light.attenuation = SHARED_ATTENUATION ? globals.attenuation : light.attenuation;
    return light;
}

vec3 base_reflectance(Surface surface) {
    return mix(vec3(0.04), surface.albedo, surface.specular);
}

// Pi times the GGX microfacet BRDF over a Lambertian base, so that a light of one intensity
// makes both material models equally bright.
vec3 ggx(Surface surface, float n_l, float n_h, float v_h) {
    float alpha = max(surface.gloss * surface.gloss, 0.002);
    float a2 = alpha * alpha;
    float n_v = max(dot(surface.normal, surface.to_eye), 1e-4);
    float lobe = n_h * n_h * (a2 - 1.0) + 1.0;
    float masking = n_l * sqrt(n_v * n_v * (1.0 - a2) + a2) + n_v * sqrt(n_l * n_l * (1.0 - a2) + a2);
    float highlight = 0.5 * a2 / max(lobe * lobe * masking, 1e-20);
    float grazing = 1.0 - v_h;
    grazing *= grazing * grazing * grazing * grazing;
    vec3 diffuse = surface.albedo * (1.0 - surface.specular) * 0.96 * (1.0 - grazing);
    return diffuse + mix(base_reflectance(surface), vec3(1.0), grazing) * highlight;
}

// What a surface sends to the eye of unit radiance from the direction `l`.
vec3 reflected(Surface surface, vec3 l, float strength) {
    float n_l = max(dot(surface.normal, l), 0.0);
    vec3 h = l + surface.to_eye;
    float inverse_length = inversesqrt(max(dot(h, h), 1e-12));
    float n_h = clamp(dot(surface.normal, h) * inverse_length, 1e-6, 1.0);
    vec3 color = surface.albedo + surface.specular * exp2(surface.gloss * log2(n_h));
    if (GGX && surface.ggx) {
        color = ggx(surface, n_l, n_h, clamp(dot(surface.to_eye, h) * inverse_length, 0.0, 1.0));
    }
    return color * (n_l * strength);
}

// How much of a point or spot light arrives, and from where.
float arriving(Light light, vec3 position, bool spot, out vec3 l) {
    vec3 offset = light.position - position;
    float d2 = max(dot(offset, offset), 1e-30);
    float inverse_d = inversesqrt(d2);
    l = offset * inverse_d;
    float reach = d2 * light.inverse_range_squared;
    float window = max(1.0 - reach * reach, 0.0);
    float strength = window * window / max(dot(light.attenuation, vec3(1.0, d2 * inverse_d, d2)), 1e-20);
    if (spot) {
        float t = clamp(light.cone_offset - dot(l, light.direction) * light.cone_scale, 0.0, 1.0);
        strength *= t * t * (3.0 - 2.0 * t);
    }
    return strength;
}

vec3 shade(Surface surface, Light light) {
    vec3 l;
    float strength = arriving(light, surface.position, SPOTS, l);
    return light.radiance * reflected(surface, l, strength);
}

#endif
