#version 450
// Turns a pixel's samples into one value. A resolve attachment could only take their plain mean.
#pragma variant SAMPLED_INPUTS
#include "resolve.glsl"

layout(constant_id = 30) const int SAMPLES = 4;

#ifdef SAMPLED_INPUTS
layout(set = 0, binding = 1) uniform sampler2DMS source;
#define load_sample(index) texelFetch(source, ivec2(gl_FragCoord.xy), index)
#else
layout(input_attachment_index = 0, set = 0, binding = 1) uniform subpassInputMS source;
#define load_sample(index) subpassLoad(source, index)
#endif

layout(push_constant) uniform ResolveConstants { float knee; } constants;
layout(location = 0) out vec4 hdr;

void main() {
    float knee = exposed(constants.knee);
    vec3 sum = vec3(0.0), weights = vec3(0.0);
    for (int index = 0; index < SAMPLES; index++) {
        vec3 radiance = valid(load_sample(index).rgb), weight = tone_weight(radiance, knee);
        sum += weight * radiance;
        weights += weight;
    }
    hdr = vec4(sum / weights, 1.0);
}
