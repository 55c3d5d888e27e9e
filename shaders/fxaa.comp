#version 450
// Fast approximate anti-aliasing, after Timothy Lottes: finds an edge through the pixel,
// follows it to its ends, and blends across it by how far along the step the pixel is.
#define SOURCE_FORMAT rgb10_a2
#include "finish.glsl"
#include "loops.glsl"

const float LEAST_CONTRAST = 0.0312, RELATIVE_CONTRAST = 0.125, SUBPIXEL_BLEND = 0.75;
// In pixels, each way.
const int SEARCH = 12;

float luma_at(ivec2 pixel) {
    return luma(fetch(pixel).rgb);
}

// How many pixels the edge goes on for, and by how much its luma has changed at that end.
vec2 follow_edge(ivec2 pixel, ivec2 along, ivec2 across, float level, float threshold) {
    int steps = 0;
    float change = 0.0;
    REPEAT {
        ivec2 next = pixel + ++steps * along;
        change = (luma_at(next) + luma_at(next + across)) / 2.0 - level;
    } WHILE (abs(change) < threshold && steps < SEARCH);
    return vec2(steps, change);
}

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    vec3 color = fetch(pixel).rgb;
    float m = luma(color);
    float n = luma_at(pixel + ivec2(0, -1)), s = luma_at(pixel + ivec2(0, 1));
    float w = luma_at(pixel + ivec2(-1, 0)), e = luma_at(pixel + ivec2(1, 0));
    float brightest = max(m, max(max(n, s), max(w, e)));
    float contrast = brightest - min(m, min(min(n, s), min(w, e)));
    if (contrast >= max(LEAST_CONTRAST, brightest * RELATIVE_CONTRAST)) {
        float nw = luma_at(pixel + ivec2(-1, -1)), ne = luma_at(pixel + ivec2(1, -1));
        float sw = luma_at(pixel + ivec2(-1, 1)), se = luma_at(pixel + ivec2(1, 1));
        bool horizontal = abs(nw + sw - 2.0 * w) + 2.0 * abs(n + s - 2.0 * m) + abs(ne + se - 2.0 * e)
                       >= abs(nw + ne - 2.0 * n) + 2.0 * abs(w + e - 2.0 * m) + abs(sw + se - 2.0 * s);
        vec2 sides = horizontal ? vec2(n, s) : vec2(w, e);
        bool first_side = abs(sides.x - m) >= abs(sides.y - m);
        float other = first_side ? sides.x : sides.y;
        ivec2 along = horizontal ? ivec2(1, 0) : ivec2(0, 1);
        ivec2 across = first_side ? -along.yx : along.yx;

        float level = (m + other) / 2.0, threshold = abs(other - m) / 4.0;
        vec2 back = follow_edge(pixel, -along, across, level, threshold);
        vec2 ahead = follow_edge(pixel, along, across, level, threshold);
        vec2 nearer = back.x < ahead.x ? back : ahead;
        // Only the side of the edge that steps away at the nearer end is blended.
        float edge_blend = (nearer.y < 0.0) != (m < level) ? 0.5 - nearer.x / (back.x + ahead.x) : 0.0;

        float around = (2.0 * (n + s + w + e) + nw + ne + sw + se) / 12.0;
        float lonely = smoothstep(0.0, 1.0, abs(around - m) / contrast);
        color = mix(color, fetch(pixel + across).rgb, max(edge_blend, lonely * lonely * SUBPIXEL_BLEND));
    }
    finish(pixel, color);
}
