// Light from all around: the ambient colour, and the sky.
#include "light.glsl"
#include "sky.glsl"

layout(constant_id = 4) const bool SKY_LIGHT = false;
layout(constant_id = 5) const bool SSAO = false;

layout(set = 0, binding = 12) uniform sampler2D ao;
layout(set = 0, binding = 13) uniform sampler2D reflections;

vec3 sky_irradiance(vec3 n) {
    vec4 sum = globals.irradiance[0]
             + globals.irradiance[1] * n.y + globals.irradiance[2] * n.z + globals.irradiance[3] * n.x
             + globals.irradiance[4] * (n.x * n.y) + globals.irradiance[5] * (n.y * n.z)
             + globals.irradiance[6] * (3.0 * n.z * n.z - 1.0) + globals.irradiance[7] * (n.x * n.z)
             + globals.irradiance[8] * (n.x * n.x - n.y * n.y);
    return max(sum.rgb, 0.0);
}

// The share of even light that a GGX surface mirrors, by the constants of Karis's fit.
vec3 env_brdf(vec3 reflectance, float roughness, float n_v) {
    vec4 fit = vec4(1.0, 0.0425, 1.04, -0.04) + roughness * vec4(-1.0, -0.0275, -0.572, 0.022);
    float grazing = 1.04 * (fit.x * min(fit.x * fit.x, exp2(-9.28 * n_v)) + fit.y);
    return max(reflectance * (fit.z - grazing) + (fit.w + grazing), 0.0);
}

vec3 sky_light(Surface surface) {
    vec3 diffuse = surface.albedo * sky_irradiance(surface.normal);
    if (!(GGX && surface.ggx)) {
        return globals.sky_light.x * diffuse;
    }
    float n_v = max(dot(surface.normal, surface.to_eye), 0.0);
    vec3 share = env_brdf(base_reflectance(surface), surface.gloss, n_v);
    vec3 mirrored = sample_sky(reflections, reflect(-surface.to_eye, surface.normal), surface.gloss * globals.last_reflection);
    return globals.sky_light.y * (diffuse * (1.0 - surface.specular) * (1.0 - share) + mirrored * share);
}

vec3 ambient_light(Surface surface, vec3 ambient, vec2 pixel) {
    vec3 radiance = ambient * surface.albedo;
    if (SKY_LIGHT) {
        radiance += sky_light(surface);
    }
    if (SSAO) {
        radiance *= texelFetch(ao, ivec2(pixel), 0).r;
    }
    return radiance;
}
