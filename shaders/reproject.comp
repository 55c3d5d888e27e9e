#version 450
// Finds what the frame before showed of each pixel's surface. Alpha is 0 where that was out of view.
#include "post.glsl"
#include "samples.glsl"

layout(constant_id = 0) const bool ANIMATED = false;

layout(set = 0, binding = 4) uniform Sampler depth;
// From motion.frag.
layout(set = 0, binding = 5) uniform Sampler motion;

// From a position relative to the eye to the frame before's pixel, times w. It leaves the jitter out.
layout(push_constant) uniform ReprojectConstants { mat4 previous_from_world; } constants;

vec2 previous_offset(ivec2 pixel) {
    // The nearest of the neighbours, so that an edge moves with the object in front.
    ivec2 nearest = pixel;
    float most = -1.0;
    for (int tap = 0; tap < 9; tap++) {
        ivec2 at = clamp(pixel + ivec2(tap % 3, tap / 3) - 1, ivec2(0), ivec2(globals.size) - 1);
        float found = texelFetch(depth, at, 0).r;
        nearest = found > most ? at : nearest;
        most = max(most, found);
    }
    vec2 center = vec2(nearest) + 0.5;
    // In homogeneous form, so that the sky is a direction.
    vec4 point = vec4(ray_through(center), most / globals.near);
    if (ANIMATED) {
        point.xyz += texelFetch(motion, nearest, 0).xyz;
    }
    vec4 previous = constants.previous_from_world * point;
    return previous.w > 0.0 ? previous.xy / previous.w - center : vec2(1e9);
}

// Catmull-Rom in nine bilinear taps. Bilinear filtering alone would blur more with every frame.
vec3 sharp_sample(vec2 point) {
    vec2 corner = floor(point - 0.5) + 0.5, f = point - corner;
    vec2 before = f * (f * (1.0 - 0.5 * f) - 0.5), after = f * f * (0.5 * f - 0.5), middle = 1.0 - before - after;
    vec2 weights[3] = vec2[](before, middle, after);
    vec2 places[3] = vec2[](corner - 1.0, corner + f * (0.5 + f * (2.0 - 1.5 * f)) / middle, corner + 2.0);
    vec3 sum = vec3(0.0);
    for (int tap = 0; tap < 9; tap++) {
        vec2 place = vec2(places[tap % 3].x, places[tap / 3].y);
        sum += weights[tap % 3].x * weights[tap / 3].y * textureLod(source, place / globals.size, 0.0).rgb;
    }
    // Its negative lobes would ring beside a lamp, far below black.
    vec3 soft = textureLod(source, point / globals.size, 0.0).rgb;
    return max(sum, 0.5 * soft);
}

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    vec2 offset = previous_offset(pixel), point = vec2(pixel) + 0.5 + offset;
    bool was_in_view = all(greaterThanEqual(point, vec2(0.0))) && all(lessThanEqual(point, globals.size));
    vec3 radiance = dot(offset, offset) < 1e-4 ? fetch(pixel).rgb : sharp_sample(was_in_view ? point : vec2(0.5));
    store(pixel, vec4(finite(radiance), float(was_in_view)));
}
