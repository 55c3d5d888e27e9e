#version 430
// The part of the picture that glows.

layout(binding = 0) uniform sampler2D hdr;
layout(location = 0) uniform float threshold;

out vec4 bright;

void main() {
    // Blending can overflow a half float.
    vec3 color = min(texelFetch(hdr, ivec2(gl_FragCoord.xy), 0).rgb, 65504.0);
#ifdef LUMINANCE
    bright = vec4(dot(color, vec3(0.2126, 0.7152, 0.0722)) > threshold ? color : vec3(0.0), 1.0);
#else
    bright = vec4(max(color - threshold, 0.0), 1.0);
#endif
}
