// The G-buffer as input attachments: a fragment can read its own pixel and no other,
// which is what lets a tile-based GPU keep it on the chip.
#pragma variant SAMPLED_INPUTS
#include "gbuffer.glsl"
#include "samples.glsl"

#if defined(SAMPLED_INPUTS)
// Dynamic rendering without local read has no input attachments.
#include "gbuffer_textures.glsl"
#define load_input(attachment, index) texelFetch(attachment, ivec2(gl_FragCoord.xy), index)
#elif defined(MULTISAMPLED)
layout(input_attachment_index = 0, set = 0, binding = 4) uniform subpassInputMS gbuffer_albedo;
layout(input_attachment_index = 1, set = 0, binding = 5) uniform usubpassInputMS gbuffer_normal;
layout(input_attachment_index = 2, set = 0, binding = 6) uniform subpassInputMS gbuffer_depth;
#define load_input(attachment, index) subpassLoad(attachment, index)
#else
layout(input_attachment_index = 0, set = 0, binding = 4) uniform subpassInput gbuffer_albedo;
layout(input_attachment_index = 1, set = 0, binding = 5) uniform usubpassInput gbuffer_normal;
layout(input_attachment_index = 2, set = 0, binding = 6) uniform subpassInput gbuffer_depth;
#define load_input(attachment, index) subpassLoad(attachment)
#endif

// From the vertex shader: a point on the ray, and the near plane's distance.
#ifdef PER_SAMPLE
sample
#endif
layout(location = 0) in vec4 point_and_near;

GBufferTexel load_texel(int index) {
    return GBufferTexel(load_input(gbuffer_albedo, index), load_input(gbuffer_normal, index).r, load_input(gbuffer_depth, index).r);
}

Surface load_surface(vec3 ray) {
#ifdef PER_SAMPLE
    GBufferTexel texel = load_texel(gl_SampleID);
#else
    // The samples lie evenly around the pixel's centre, so their mean is the depth there.
    GBufferTexel texel = load_texel(0);
    for (int index = 1; index < SAMPLES; index++) {
        texel.depth += load_input(gbuffer_depth, index).r;
    }
    texel.depth /= float(SAMPLES);
#endif
    float z = point_and_near.w / (texel.depth + 1e-20);
    return unpack_surface(ray, z, texel.albedo, texel.normal);
}
