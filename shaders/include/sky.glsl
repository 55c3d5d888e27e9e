// The sky's images are equirectangular.
#ifndef SKY_GLSL
#define SKY_GLSL
#include "globals.glsl"

vec3 sample_sky(sampler2D sky, vec3 direction, float level) {
    // atan is undefined straight up and down, where any longitude will do.
    float longitude = atan(direction.x, abs(direction.z) < 1e-20 ? 1e-20 : -direction.z);
    return textureLod(sky, vec2(0.5 + longitude / (2.0 * PI), acos(clamp(direction.y, -1.0, 1.0)) / PI), level).rgb;
}

#endif
