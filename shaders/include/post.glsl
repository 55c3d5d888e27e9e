// What the post-processing shaders have in common: a source, a target and a thread a pixel.
#ifndef POST_GLSL
#define POST_GLSL
#include "globals.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

layout(set = 0, binding = 2) uniform writeonly image2D target;

#ifdef HALF_STORAGE
#define SOURCE_FORMAT rgba16f
#endif

// Beyond the edge, `fetch` repeats the edge pixels.
#ifdef SOURCE_FORMAT
// A source of one known format is loaded as storage, which lavapipe does without a call.
layout(set = 0, binding = 1, SOURCE_FORMAT) uniform readonly image2D source;

vec4 fetch(ivec2 pixel) {
    return imageLoad(source, clamp(pixel, ivec2(0), imageSize(source) - 1));
}
#elif !defined(NO_SOURCE)
layout(set = 0, binding = 1) uniform sampler2D source;

vec4 fetch(ivec2 pixel) {
    return texelFetch(source, clamp(pixel, ivec2(0), textureSize(source, 0) - 1), 0);
}
#endif

void store(ivec2 pixel, vec4 value) {
    if (all(lessThan(uvec2(pixel), uvec2(imageSize(target))))) {
        imageStore(target, pixel, value);
    }
}

#endif
