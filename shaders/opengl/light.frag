#version 430
// One light's Blinn-Phong term: a point light, unless SPOT or DIRECTIONAL is defined.

layout(binding = 0) uniform sampler2D g_position;
layout(binding = 1) uniform sampler2D g_normal_and_shininess;
layout(binding = 2) uniform sampler2D g_albedo_and_specular;

layout(location = 1) uniform vec3 eye;
layout(location = 2) uniform vec3 radiance;
layout(location = 3) uniform vec3 direction;
layout(location = 4) uniform vec4 position_and_range;
layout(location = 5) uniform vec3 attenuation;
layout(location = 6) uniform vec2 cone;  // the cosines of the outer and the inner angle

out vec4 hdr;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec3 position = texelFetch(g_position, pixel, 0).xyz;
    vec4 normal = texelFetch(g_normal_and_shininess, pixel, 0);
    vec4 albedo = texelFetch(g_albedo_and_specular, pixel, 0);

#ifdef DIRECTIONAL
    vec3 l = -direction;
    float strength = 1.0;
#else
    vec3 offset = position_and_range.xyz - position;
    float d = max(length(offset), 1e-15);
    vec3 l = offset / d;
    float reach = d / position_and_range.w;
    reach *= reach;
    float window = max(1.0 - reach * reach, 0.0);
    float strength = window * window / dot(attenuation, vec3(1.0, d, d * d));
#endif
#ifdef SPOT
    strength *= smoothstep(cone.x, cone.y, -dot(l, direction));
#endif

    vec3 h = normalize(l + normalize(eye - position));
    float highlight = albedo.a * pow(clamp(dot(normal.xyz, h), 1e-6, 1.0), normal.w);
    hdr = vec4(radiance * (strength * max(dot(normal.xyz, l), 0.0)) * (albedo.rgb + highlight), 0.0);
}
