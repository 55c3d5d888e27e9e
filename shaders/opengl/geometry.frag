#version 430
// Writes a surface into the G-buffer.

in vec3 position;
in vec3 normal;
in vec3 color;

layout(location = 3) uniform vec2 specular_and_shininess;

#ifdef STRIPES
in float stripe;
#endif
#ifdef DIFFUSE_MAP
in vec2 diffuse_uv;
layout(binding = 0) uniform sampler2D diffuse_map;
#endif
#ifdef SPECULAR_MAP
in vec2 specular_uv;
layout(binding = 1) uniform sampler2D specular_map;
#endif

layout(location = 0) out vec4 g_position;
layout(location = 1) out vec4 g_normal_and_shininess;
layout(location = 2) out vec4 g_albedo_and_specular;

void main() {
    vec4 albedo = vec4(color, specular_and_shininess.x);
#ifdef DIFFUSE_MAP
    albedo.rgb *= texture(diffuse_map, diffuse_uv).rgb;
#endif
#ifdef SPECULAR_MAP
    albedo.a *= dot(texture(specular_map, specular_uv).rgb, vec3(1.0 / 3.0));
#endif
#ifdef STRIPES
    float pixels_inside = (abs(fract(stripe) - 0.5) - 0.25) / max(fwidth(stripe), 0.04);
    albedo.rgb *= clamp(0.7 + 0.6 * pixels_inside, 0.4, 1.0);
#endif
    g_position = vec4(position, 1.0);
    g_normal_and_shininess = vec4(normalize(gl_FrontFacing ? normal : -normal), specular_and_shininess.y);
    g_albedo_and_specular = albedo;
}
