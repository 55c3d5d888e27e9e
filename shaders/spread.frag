#version 450
// Gives a pixel's light to each of its samples that passes the depth test.
#pragma variant SAMPLED_INPUTS

#ifdef SAMPLED_INPUTS
layout(set = 0, binding = 1) uniform sampler2D source;
#define load_pixel() texelFetch(source, ivec2(gl_FragCoord.xy), 0)
#else
layout(input_attachment_index = 0, set = 0, binding = 1) uniform subpassInput source;
#define load_pixel() subpassLoad(source)
#endif

layout(location = 0) out vec4 hdr;

void main() {
    hdr = vec4(load_pixel().rgb, 0.0);
}
