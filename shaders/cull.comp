#version 450
// Sets each light's bit in the mask of every tile that its sphere touches.
//
// Working from the lights' side, the cost follows the tiles that are covered, not tiles
// times lights. OR gives the same masks in any order, so the picture is repeatable.
#include "globals.glsl"
#include "light_bounds.glsl"

// Lights, rows of tiles, columns. A GPU wants many short threads, and llvmpipe few long ones.
#ifdef LLVMPIPE
layout(local_size_x = 32, local_size_y = 4, local_size_z = 1) in;
#else
layout(local_size_x = 8, local_size_y = 8, local_size_z = 4) in;
#endif

layout(set = 0, binding = 9, std430) buffer TileMasks { uint entries[]; } tile_masks;

// The first and last tile that a circle covers along one axis of the picture.
ivec2 tile_span(float side, float z, float radius, float size) {
    float tangent2 = side * side + z * z - radius * radius;
    float tangent = sqrt(max(tangent2, 0.0));
    // The two tangents from the eye. One that points behind the eye leaves that side open.
    vec2 across = side * tangent + vec2(-z, z) * radius;
    vec2 ahead = z * tangent + vec2(side, -side) * radius;
    bvec2 closed = greaterThan(ahead * float(tangent2 > 0.0), vec2(0.0));
    vec2 pixels = mix(vec2(0.0, size), across / max(ahead, 1e-30) * globals.focal + size / 2.0, closed);
    ivec2 span = ivec2(clamp(pixels, vec2(0.0, -1.0), vec2(size, size - 1.0)) + vec2(0.0, 1.0)) - ivec2(0, 1);
    // Again as integers, so that not even a NaN can index beyond the masks.
    return ivec2(max(span.x, 0), min(span.y, int(size) - 1)) >> globals.tile_shift;
}

void main() {
    uint light = gl_GlobalInvocationID.x;
    if (light >= globals.local_lights) {
        // This changes nothing. But validation layer 1.3.239 takes atomics for mere reads,
        // and without one plain store it would miss every hazard that follows this pass.
        if (gl_GlobalInvocationID == uvec3(0u)) {
            tile_masks.entries[0] = 0u;
        }
        return;
    }
    vec4 sphere = load_vector(light_bounds, int(light));
    ivec2 rows = tile_span(sphere.y, sphere.z, sphere.w, globals.size.y);
    for (int row = rows.x + int(gl_LocalInvocationID.y); row <= rows.y; row += int(gl_WorkGroupSize.y)) {
        // A row is a wedge between two planes through the eye. If the centre is outside it,
        // the circle that the nearer plane cuts from the sphere bounds all that is inside.
        vec2 slopes = (vec2(ivec2(row, row + 1) << globals.tile_shift) - globals.size.y / 2.0) / globals.focal;
        vec2 inverse_length = inversesqrt(1.0 + slopes * slopes);
        vec2 below = (sphere.y - slopes * sphere.z) * inverse_length;
        int plane = below.x < 0.0 ? 0 : 1;
        float gap = sphere.z > sphere.w && (below.x < 0.0 || below.y > 0.0) ? below[plane] : 0.0;
        float z = sphere.z + gap * slopes[plane] * inverse_length[plane];
        ivec2 columns = tile_span(sphere.x, z, sqrt(max(sphere.w * sphere.w - gap * gap, 0.0)), globals.size.x);

        for (int column = columns.x + int(gl_LocalInvocationID.z); column <= columns.y; column += int(gl_WorkGroupSize.z)) {
            uint tile = uint(row) * globals.tiles.x + uint(column);
            atomicOr(tile_masks.entries[tile * globals.mask_words + (light >> 5)], 1u << (light & 31u));
        }
    }
}
