// What SSAO's shaders have in common.
#include "post.glsl"

// Each of their pixels stands for the first of this many, across and down.
layout(constant_id = 3) const int STEP = 1;
