#version 450
// The share of the hemisphere over each pixel that nearby surfaces leave open.
#define SOURCE_FORMAT r32f
#include "gbuffer.glsl"
#include "samples.glsl"
#include "ssao.glsl"

layout(set = 0, binding = 5) uniform USampler gbuffer_normal;

// A negative radius is a share of the distance to the camera's target.
layout(push_constant) uniform SsaoConstants { float radius; } constants;

const int TAPS = 12;
const float GOLDEN_ANGLE = 2.3999632;

// Each pixel of a 4x4 block turns the kernel its own way; the blur then averages all 16.
float rotation_of(ivec2 pixel) {
    ivec2 low = pixel & 1, high = pixel >> 1 & 1;
    return (float(8 * (low.x ^ low.y) + 4 * low.y + 2 * (high.x ^ high.y) + high.y) + 0.5) / 16.0;
}

// In view space: x right, y down, z forward.
vec3 surface_at(ivec2 pixel) {
    return vec3((vec2(STEP * pixel) + 0.5 - globals.size / 2.0) * (1.0 / globals.focal), 1.0) * imageLoad(source, pixel).r;
}

void main() {
    vec2 last = vec2(imageSize(source) - 1);
    ivec2 pixel = min(ivec2(gl_GlobalInvocationID.xy), ivec2(last));
    vec3 position = surface_at(pixel);
    float radius = constants.radius < 0.0 ? -constants.radius * globals.target_distance : constants.radius;
    mat3 axes = mat3(globals.ray_dx * globals.focal, globals.ray_dy * globals.focal, globals.forward);
    vec3 n = unpack_normal(texelFetch(gbuffer_normal, STEP * pixel, 0).r) * axes;
    vec3 tangent = normalize(cross(n, abs(n.y) < 0.9 ? vec3(0, 1, 0) : vec3(1, 0, 0)));

    float rotation = rotation_of(pixel), blocked = 0.0;
    tangent = tangent * cos(2.0 * PI * rotation) + cross(n, tangent) * sin(2.0 * PI * rotation);
    mat3 hemisphere = mat3(tangent, cross(n, tangent), n) * radius;
    for (int i = 0; i < TAPS; i++) {
        // Directions spiral out by their cosine, and most samples stay close to the point.
        float spread = (float(i) + 0.5) / float(TAPS), angle = float(i) * GOLDEN_ANGLE;
        vec3 direction = vec3(vec2(cos(angle), sin(angle)) * sqrt(spread), sqrt(1.0 - spread));
        float extent = fract(float(i) * 0.618034 + 5.0 * rotation);
        vec3 point = position + hemisphere * direction * (0.15 + 0.85 * extent * extent);

        vec2 seen = point.xy * (globals.focal / (positive(point.z) + 1e-30)) + globals.size / 2.0;
        seen = (seen + float(STEP - 1) / 2.0) / float(STEP);
        // Clamped again as integers, where there is no NaN.
        vec3 surface = surface_at(clamp(ivec2(clamp(seen, vec2(0.0), last)), ivec2(0), ivec2(last)));
        vec3 offset = (surface - position) * (1.0 / radius);
        float distance2 = dot(offset, offset), height = dot(offset, n);
        // What is in the point's own plane cannot block it, nor can what is far in front.
        bool blocks = surface.z < point.z && height > 0.01 && height * height > 0.01 * distance2;
        blocked += blocks ? clamp(2.0 - distance2 / 2.0, 0.0, 1.0) : 0.0;
    }
    // Squared, since what a corner blocks is itself in the dark.
    float open = 1.0 - blocked / float(TAPS), depth = globals.near / position.z;
    store(ivec2(gl_GlobalInvocationID.xy), vec4(depth > 2e-12 ? open * open : 1.0));
}
