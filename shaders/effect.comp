#version 450
// One of the effects on the encoded picture.
#define SOURCE_FORMAT rgba32f
#include "finish.glsl"

const uint FILTER_COLOR_MATRIX = 0u, FILTER_KERNEL = 1u, FILTER_SOBEL = 2u, FILTER_RIPPLE = 3u;
layout(constant_id = 3) const uint FILTER = FILTER_COLOR_MATRIX;

// Row by row from the top, already flipped.
layout(set = 0, binding = 4, rgba32f) uniform readonly imageBuffer kernel;

layout(push_constant) uniform EffectConstants {
    mat4 color_matrix;
    ivec2 radius;
    float bias;
} constants;

vec3 convolve(ivec2 pixel) {
    vec3 sum = vec3(constants.bias);
    int index = 0;
    for (int y = -constants.radius.y; y <= constants.radius.y; y++) {
        for (int x = -constants.radius.x; x <= constants.radius.x; x++) {
            sum += imageLoad(kernel, index++).r * fetch(pixel + ivec2(x, y)).rgb;
        }
    }
    return sum;
}

vec3 sobel(ivec2 pixel) {
    vec3 dx = vec3(0.0), dy = vec3(0.0);
    for (int y = -1; y <= 1; y++) {
        for (int x = -1; x <= 1; x++) {
            vec3 color = fetch(pixel + ivec2(x, y)).rgb;
            dx += float(x * (2 - abs(y))) * color;
            dy += float(y * (2 - abs(x))) * color;
        }
    }
    return sqrt(dx * dx + dy * dy);
}

// Rings run out from the centre, ten to the picture's height and one a second.
vec3 ripple(ivec2 pixel) {
    vec2 offset = vec2(pixel) + 0.5 - globals.size / 2.0;
    float radius = length(offset);
    float wave = sin(2.0 * PI * (fract(10.0 * radius / globals.size.y - globals.time) - 0.5));
    // The rings start from nothing, so that the centre does not tear.
    vec2 from = vec2(pixel) + offset / max(radius, 0.05 * globals.size.y) * wave * 0.006 * globals.size.y;
    ivec2 corner = ivec2(floor(from));
    vec2 f = from - vec2(corner);
    return mix(mix(fetch(corner), fetch(corner + ivec2(1, 0)), f.x),
               mix(fetch(corner + ivec2(0, 1)), fetch(corner + 1), f.x), f.y).rgb;
}

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    vec3 color;
    if (FILTER == FILTER_COLOR_MATRIX) color = (constants.color_matrix * vec4(fetch(pixel).rgb, 1.0)).rgb;
    if (FILTER == FILTER_KERNEL) color = convolve(pixel);
    if (FILTER == FILTER_SOBEL) color = sobel(pixel);
    if (FILTER == FILTER_RIPPLE) color = ripple(pixel);
    finish(pixel, color);
}
