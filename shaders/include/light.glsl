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

// Whether any local light is a spot.
layout(constant_id = 3) const bool SPOTS = true;

Light unpack_light(vec4 a, vec4 b, vec4 c, vec4 d) {
    return Light(a.xyz, a.w, b.rgb, b.w, c.xyz, c.w, d.xyz, d.w);
}

vec3 base_reflectance(Surface surface) {
    return mix(vec3(0.04), surface.albedo, surface.specular);
}

// Pi times the GGX microfacet BRDF over a Lambertian base, so that a light of one intensity
// makes both material models equally bright.
vec3 ggx(Surface surface, float n_l, float n_h2, float v_h) {
    float alpha = max(surface.gloss * surface.gloss, 0.002);
    float a2 = alpha * alpha;
    float n_v = max(dot(surface.normal, surface.to_eye), 1e-4);
    float lobe = n_h2 * (a2 - 1.0) + 1.0;
    float masking = n_l * sqrt(n_v * n_v * (1.0 - a2) + a2) + n_v * sqrt(n_l * n_l * (1.0 - a2) + a2);
    float peak = 0.5 * a2 / max(lobe * lobe * masking, 1e-20);
    float grazing = 1.0 - v_h;
    grazing *= grazing * grazing * grazing * grazing;
    vec3 diffuse = surface.albedo * (1.0 - surface.specular) * 0.96 * (1.0 - grazing);
    return diffuse + mix(base_reflectance(surface), vec3(1.0), grazing) * peak;
}

// N.H to the power of the shininess, from its square.
float highlight(float n_h2, float shininess) {
    if (SHININESS == 0u) {
        return exp2(0.5 * shininess * log2(n_h2 + 1e-12));
    }
    // The compiler knows the exponent, so a few multiplications are all that is left of this.
    float power = 1.0;
    for (uint bit = 1u; bit <= 12u; bit++) {
        power *= (SHININESS >> bit & 1u) != 0u ? n_h2 : 1.0;
        n_h2 *= n_h2;
    }
    return power;
}

// What a surface sends to the eye of `strength` from a light at `offset`, `d` away.
// This is the inner loop, so nothing is normalised: the lengths go into two divisions.
vec3 reflected(Surface surface, vec3 offset, float d, float strength_over_d) {
    float n_offset = dot(surface.normal, offset);
    // The half vector is offset + d * to_eye.
    float n_half = n_offset + d * dot(surface.normal, surface.to_eye);
    float v_half = dot(surface.to_eye, offset) + d * (1.0 + 1e-6);
    n_half = positive(n_half);
    float n_h2 = n_half * n_half / (2.0 * d * v_half);
    n_h2 = n_h2 < 1.0 ? n_h2 : 1.0;
    vec3 color = surface.albedo + surface.specular * highlight(n_h2, surface.gloss);
    if (GGX && surface.ggx) {
        color = ggx(surface, positive(n_offset / d), n_h2, sqrt(clamp(v_half / (2.0 * d), 0.0, 1.0)));
    }
    return color * (positive(n_offset) * strength_over_d);
}

// How much of a point or spot light arrives, over its distance `d`.
float attenuation_over_distance(Light light, vec3 offset, bool spot, out float d) {
    float d2 = dot(offset, offset) + 1e-30;
    d = sqrt(d2);
    float reach = d2 * light.inverse_range_squared;
    float window = positive(1.0 - reach * reach);
    float strength = window * window / (d * dot(light.attenuation, vec3(1.0, d, d2)) + 1e-30);
    if (spot) {
        float t = clamp(light.cone_offset - dot(offset, light.direction) / d * light.cone_scale, 0.0, 1.0);
        strength *= t * t * (3.0 - 2.0 * t);
    }
    return strength;
}

vec3 shade(Surface surface, Light light) {
    vec3 offset = light.position - surface.position;
    float d;
    float strength = attenuation_over_distance(light, offset, SPOTS, d);
    return light.radiance * reflected(surface, offset, d, strength);
}

#endif
