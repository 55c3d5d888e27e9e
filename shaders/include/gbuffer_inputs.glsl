// The G-buffer as input attachments: a fragment can read its own pixel and no other,
// which is what lets a tile-based GPU keep it on the chip.
#include "gbuffer.glsl"

layout(input_attachment_index = 0, set = 0, binding = SLOT_ALBEDO) uniform subpassInput albedo_input;
layout(input_attachment_index = 1, set = 0, binding = SLOT_NORMAL) uniform usubpassInput normal_input;
layout(input_attachment_index = 2, set = 0, binding = SLOT_DEPTH) uniform subpassInput depth_input;

Surface load_surface() {
    return unpack_surface(gl_FragCoord.xy, subpassLoad(albedo_input), subpassLoad(normal_input).r,
                          subpassLoad(depth_input).r);
}
