// Averages radiance so that an edge is smooth after the tone map. In a plain mean, one sample
// of a lamp would make the whole pixel white.
#include "globals.glsl"

layout(constant_id = 31) const bool AUTO_EXPOSURE = false;

// As the frame before left it.
layout(set = 0, binding = 20, r32ui) uniform readonly uimageBuffer measured_exposure;

// `knee` is the inverse of the radiance that is shown as middle grey. This adds the exposure.
float exposed(float knee) {
    return AUTO_EXPOSURE && globals.frames_before > 0u ? knee * exp2(uintBitsToFloat(imageLoad(measured_exposure, 0).r)) : knee;
}

// A mean with these weights is the mean of x / (1 + knee x), turned back into radiance.
vec3 tone_weight(vec3 radiance, float knee) {
    return 1.0 / (1.0 + min(knee * radiance, 1e8));
}

vec3 valid(vec3 radiance) {
    return max(finite(radiance), 0.0);
}
