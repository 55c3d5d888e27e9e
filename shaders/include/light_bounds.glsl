// A sphere around each local light, in view space: x right, y down, z forward.
#include "tables.glsl"

#ifdef LLVMPIPE
layout(set = 0, binding = 3, rgba32f) uniform readonly imageBuffer light_bounds;
#else
layout(set = 0, binding = 3, std430) readonly buffer LightBounds { vec4 entries[]; } light_bounds;
#endif
