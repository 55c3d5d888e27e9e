#version 430
// The light that every surface gets.

layout(binding = 2) uniform sampler2D g_albedo_and_specular;
layout(location = 0) uniform vec3 ambient;

out vec4 hdr;

void main() {
    hdr = vec4(ambient * texelFetch(g_albedo_and_specular, ivec2(gl_FragCoord.xy), 0).rgb, 1.0);
}
