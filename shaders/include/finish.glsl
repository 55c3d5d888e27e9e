// The colour grade and the dither, fused into whichever post-processing shader runs last.
#include "post.glsl"

layout(constant_id = 0) const bool LUT_CURVES = false;
layout(constant_id = 1) const bool LUT_CUBE = false;
layout(constant_id = 2) const bool DITHER = false;

// The curves' table, then the cube's. Two texels describe each: the low end of its domain
// with its size, and the high end with the index of its first entry.
layout(set = 0, binding = 3, rgba32f) uniform readonly imageBuffer lut;

// Finds the entry at or below each channel, and how far the channel is towards the next.
vec3 place_in_table(vec3 color, int header, out ivec3 entry, out int size, out int first) {
    vec4 low = imageLoad(lut, header), high = imageLoad(lut, header + 1);
    size = int(low.w);
    first = int(high.w);
    vec3 place = clamp((color - low.xyz) / (high.xyz - low.xyz), 0.0, 1.0) * (low.w - 1.0);
    entry = min(ivec3(place), size - 2);
    return place - vec3(entry);
}

vec3 lut_pair(int index, vec3 share) {
    return mix(imageLoad(lut, index).rgb, imageLoad(lut, index + 1).rgb, share);
}

vec3 grade(vec3 color) {
    ivec3 entry;
    int size, first;
    if (LUT_CURVES) {
        vec3 f = place_in_table(color, 0, entry, size, first);
        entry += first;
        color = vec3(lut_pair(entry.r, f).r, lut_pair(entry.g, f).g, lut_pair(entry.b, f).b);
    }
    if (LUT_CUBE) {
        vec3 f = place_in_table(color, 2, entry, size, first);
        int low = first + entry.r + size * (entry.g + size * entry.b), high = low + size * size;
        color = mix(mix(lut_pair(low, f.rrr), lut_pair(low + size, f.rrr), f.g),
                    mix(lut_pair(high, f.rrr), lut_pair(high + size, f.rrr), f.g), f.b);
    }
    return clamp(color, 0.0, 1.0);
}

// Rounds up as often as the fraction says. The thresholds are the R2 sequence, in integers
// so that it stays even far from the origin.
vec3 dither(vec3 color, ivec2 pixel) {
    uint phase = uint(pixel.x) * 3242174889u + uint(pixel.y) * 2447445414u;
    float threshold = (float(int(phase >> 22)) + 0.5) * (1.0 / 1024.0);
    return floor(color * 255.0 + threshold) * (1.0 / 255.0);
}

void finish(ivec2 pixel, vec3 color) {
    color = grade(clamp(color, 0.0, 1.0));
    store(pixel, vec4(DITHER ? dither(color, pixel) : color, 1.0));
}
