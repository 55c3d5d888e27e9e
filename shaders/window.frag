#version 450
// Copies the picture to the window. A draw, because few swapchains allow storage or a copy.

// Whether the window encodes what is written to it. The picture is encoded already,
// so that must be undone first.
layout(constant_id = 4) const bool SRGB = false;

layout(set = 0, binding = 1) uniform sampler2D source;
layout(location = 0) out vec4 window;

void main() {
    vec3 color = texelFetch(source, ivec2(gl_FragCoord.xy), 0).rgb;
    vec3 decoded = mix(pow((color + 0.055) / 1.055, vec3(2.4)), color / 12.92, lessThan(color, vec3(0.04045)));
    window = vec4(SRGB ? decoded : color, 1.0);
}
