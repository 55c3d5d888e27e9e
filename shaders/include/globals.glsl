// What every pass knows of the frame. Positions are in world axes, relative to the eye.
#ifndef GLOBALS_GLSL
#define GLOBALS_GLSL
#include "limits.glsl"

layout(set = 0, binding = 0, std140) uniform Globals {
    mat4 clip_from_world;
    vec3 ray_origin;          // through the top left corner, one unit deep
    float near;
    vec3 ray_dx;              // from one pixel to the next
    float focal;              // the pixels that one unit covers at a depth of one
    vec3 ray_dy;
    float time;
    vec3 eye;
    float elapsed;            // seconds since the frame before; negative if there is none
    vec3 forward;
    uint local_lights;
    vec3 ambient;
    uint directional_lights;
    vec3 attenuation;         // of every local light, with SHARED_ATTENUATION
    uint shadowed_lights;
    vec2 size;
    uvec2 tiles;
    uint tile_shift;
    uint mask_words;          // of each tile
    uint bin_shift;
    int first_bin;
    vec4 cascade_ends;
    vec2 sky_light;           // on Blinn-Phong surfaces, and on GGX ones
    float last_reflection;    // the mip level of roughness 1
    float target_distance;    // from the eye to what it looks at
    vec4 irradiance[9];
    uint frames_before;       // since the picture started afresh
    float lod_error;          // the most that a simplified mesh in view strays
} globals;

const float PI = 3.14159265;
// Beyond this a half float is infinite, and one such pixel would bloom into a black block.
const float HALF_MAX = 65504.0;

vec3 ray_through(vec2 pixel) {
    return globals.ray_origin + pixel.x * globals.ray_dx + pixel.y * globals.ray_dy;
}

// Depth is reversed, with no far plane: 1 at the near plane and 0 where nothing was drawn.
float view_depth(float depth) {
    return globals.near / (depth + 1e-20);
}

vec3 safe_normalize(vec3 v) {
    return v * inversesqrt(max(dot(v, v), 1e-36));
}

// max(x, 0) in one instruction on a CPU, where max() spends two more on NaN.
float positive(float x) {
    return x > 0.0 ? x : 0.0;
}

float luma(vec3 color) {
    return dot(color, vec3(0.2126, 0.7152, 0.0722));
}

// Sums of clamped values can still overflow as they are blended. The comparison also
// fails for NaN, where min() may return either operand.
vec3 finite(vec3 radiance) {
    return mix(vec3(HALF_MAX), radiance, lessThan(radiance, vec3(HALF_MAX)));
}

#endif
