// The G-buffer as input attachments: a fragment can read its own pixel and no other,
// which is what lets a tile-based GPU keep it on the chip.
#include "gbuffer.glsl"

layout(input_attachment_index = 0, set = 0, binding = SLOT_ALBEDO) uniform subpassInput albedo_input;
layout(input_attachment_index = 1, set = 0, binding = SLOT_NORMAL) uniform usubpassInput normal_input;
layout(input_attachment_index = 2, set = 0, binding = SLOT_DEPTH) uniform subpassInput depth_input;

// From the vertex shader: a point on the pixel's ray, and the near plane's distance.
layout(location = 0) in vec4 point_and_near;

Surface load_surface() {
    float z = point_and_near.w / (subpassLoad(depth_input).r + 1e-20);
    return unpack_surface(point_and_near.xyz * gl_FragCoord.w, z, subpassLoad(albedo_input), subpassLoad(normal_input).r);
}
