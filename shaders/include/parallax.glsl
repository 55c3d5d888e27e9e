// Parallax occlusion mapping: follows the eye's ray down into a height map.
#include "loops.glsl"
#include "material.glsl"

layout(set = 1, binding = 5) uniform sampler2D height_map;

// How far the mesh's texture coordinates move. `to_eye` is in tangent space, y up the image.
vec2 parallax_shift(vec4 uvs, vec3 to_eye) {
    vec2 start = map_uv(HEIGHT_MAP, uvs);
    float level = textureQueryLod(height_map, start).x;
    // The scale is in the map's own coordinates, so it holds however often the map repeats.
    vec2 repeats = vec2(length(map_uv(HEIGHT_MAP, uvs + vec4(1, 0, 1, 0)) - start),
                        length(map_uv(HEIGHT_MAP, uvs + vec4(0, 1, 0, 1)) - start));
    vec2 shift = vec2(-to_eye.x, to_eye.y) / max(to_eye.z, 0.15) * material.height_scale / max(repeats, 1e-6);
    vec2 travel = map_uv(HEIGHT_MAP, uvs + shift.xyxy) - start;

    // About one step for every two texels that the ray crosses.
    float texels = length(travel * vec2(textureSize(height_map, 0))) * exp2(-level);
    float step_depth = 1.0 / clamp(ceil(texels / 2.0), 2.0, 32.0);
    float depth = -step_depth, gap = 0.0, previous_gap = 0.0;
    REPEAT {
        depth += step_depth;
        previous_gap = gap;
        gap = 1.0 - textureLod(height_map, start + travel * depth, level).r - depth;
    } WHILE (gap > 0.0 && depth < 1.0);
    // The surface lies between the last two steps.
    depth = max(depth + step_depth * gap / max(previous_gap - gap, 1e-6), 0.0);
    return shift * depth;
}
