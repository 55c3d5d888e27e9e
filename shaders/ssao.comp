#version 450
// The share of the hemisphere over each pixel that nearby surfaces leave open.
#include "gbuffer.glsl"

layout(local_size_x = LIMIT_GROUP_SIDE, local_size_y = LIMIT_GROUP_SIDE) in;

layout(set = 0, binding = SLOT_NORMAL) uniform usampler2D normals;
layout(set = 0, binding = SLOT_DEPTH) uniform sampler2D depths;
// The openness, and the depth for the blur.
layout(set = 0, binding = SLOT_TARGET) uniform writeonly image2D target;

// A negative radius is a share of the distance to the camera's target.
layout(push_constant) uniform Constants { float radius; } constants;

const int SAMPLES = 12;
const float GOLDEN_ANGLE = 2.3999632;

// Each pixel of a 4x4 block turns the kernel its own way; the blur then averages all 16.
float turn_of(ivec2 pixel) {
    ivec2 low = pixel & 1, high = pixel >> 1 & 1;
    return (float(8 * (low.x ^ low.y) + 4 * low.y + 2 * (high.x ^ high.y) + high.y) + 0.5) / 16.0;
}

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy), last = ivec2(globals.size) - 1;
    if (any(greaterThan(pixel, last))) {
        return;
    }
    float depth = texelFetch(depths, pixel, 0).r;
    vec3 position = ray_through(vec2(pixel) + 0.5) * view_depth(depth);
    float radius = constants.radius < 0.0 ? -constants.radius * globals.reach : constants.radius;
    vec3 n = unpack_normal(texelFetch(normals, pixel, 0).r);
    vec3 tangent = normalize(cross(n, abs(n.y) < 0.9 ? vec3(0, 1, 0) : vec3(1, 0, 0)));
    mat3 hemisphere = mat3(tangent, cross(n, tangent), n);

    float turn = turn_of(pixel), blocked = 0.0;
    vec2 around = vec2(cos(2.0 * PI * turn), sin(2.0 * PI * turn));
    for (int i = 0; i < SAMPLES; i++) {
        // Directions spiral out by their cosine, and most samples stay close to the point.
        float spread = (float(i) + 0.5) / float(SAMPLES);
        float extent = fract(float(i) * 0.618034 + 5.0 * turn);
        vec3 direction = vec3(around * sqrt(spread), sqrt(1.0 - spread));
        around = mat2(cos(GOLDEN_ANGLE), sin(GOLDEN_ANGLE), -sin(GOLDEN_ANGLE), cos(GOLDEN_ANGLE)) * around;
        vec3 point = position + hemisphere * direction * radius * mix(0.15, 1.0, extent * extent);

        vec4 clip = globals.clip_from_world * vec4(point, 1.0);
        ivec2 seen = ivec2(clamp((clip.xy / max(clip.w, globals.near) + 1.0) * globals.size / 2.0, vec2(0.0), vec2(last)));
        float z = view_depth(texelFetch(depths, seen, 0).r);
        vec3 offset = ray_through(vec2(seen) + 0.5) * z - position;
        float distance_squared = dot(offset, offset), height = dot(offset, n);
        // What is in the point's own plane cannot block it, nor can what is far in front.
        if (z < clip.w && height > 0.01 * radius && height * height > 0.01 * distance_squared) {
            blocked += clamp(2.0 - distance_squared / (2.0 * radius * radius), 0.0, 1.0);
        }
    }
    // Squared, since what a corner blocks is itself in the dark.
    float open = 1.0 - blocked / float(SAMPLES);
    imageStore(target, pixel, vec4(depth > 0.0 ? open * open : 1.0, depth, 0.0, 0.0));
}
