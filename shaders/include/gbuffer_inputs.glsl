// The G-buffer as input attachments: a fragment can read its own pixel and no other,
// which is what lets a tile-based GPU keep it on the chip.
#pragma variant SAMPLED_INPUTS
#include "gbuffer.glsl"

#ifdef SAMPLED_INPUTS
// Dynamic rendering without local read has no input attachments.
#include "gbuffer_textures.glsl"
#define load_input(attachment) texelFetch(attachment, ivec2(gl_FragCoord.xy), 0)
#else
layout(input_attachment_index = 0, set = 0, binding = 4) uniform subpassInput gbuffer_albedo;
layout(input_attachment_index = 1, set = 0, binding = 5) uniform usubpassInput gbuffer_normal;
layout(input_attachment_index = 2, set = 0, binding = 6) uniform subpassInput gbuffer_depth;
#define load_input(attachment) subpassLoad(attachment)
#endif

// From the vertex shader: a point on the pixel's ray, and the near plane's distance.
layout(location = 0) in vec4 point_and_near;

Surface load_surface() {
    float z = point_and_near.w / (load_input(gbuffer_depth).r + 1e-20);
    return unpack_surface(point_and_near.xyz * gl_FragCoord.w, z, load_input(gbuffer_albedo), load_input(gbuffer_normal).r);
}
