#version 450
// Toon shading, on "encoded": a few bands of brightness, and ink on silhouettes and creases.
layout(local_size_x = 8, local_size_y = 8) in;

layout(binding = 0) uniform sampler2D source;
layout(binding = 1) uniform sampler2D depth;
layout(binding = 2) uniform sampler2D normal;
layout(binding = 3) uniform writeonly image2D target;

layout(push_constant) uniform Params {
    vec3 ink;
    float bands;
};

// How far the surface at `pixel` is from going on flat along `axis`, from 0 to 1.
float edge(ivec2 pixel, ivec2 axis) {
    ivec2 before = max(pixel - axis, 0), after = min(pixel + axis, imageSize(target) - 1);
    // The inverse of the distance is linear across any plane.
    float here = 1.0 / texelFetch(depth, pixel, 0).r;
    float bend = 1.0 / texelFetch(depth, before, 0).r + 1.0 / texelFetch(depth, after, 0).r - 2.0 * here;
    float turn = distance(texelFetch(normal, before, 0).xyz, texelFetch(normal, after, 0).xyz);
    return max(smoothstep(0.01, 0.03, abs(bend) / here), smoothstep(0.8, 1.2, turn));
}

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(pixel, imageSize(target)))) return;

    vec3 color = texelFetch(source, pixel, 0).rgb;
    // The sky has no normal, and keeps its gradient.
    if (texelFetch(normal, pixel, 0).xyz != vec3(0.0)) {
        float level = max(max(color.r, color.g), max(color.b, 1e-4)) * bands;
        color *= min(floor(level) + 0.3 + smoothstep(0.4, 0.6, fract(level)), bands) / level;
    }
    float line = max(edge(pixel, ivec2(1, 0)), edge(pixel, ivec2(0, 1)));
    imageStore(target, pixel, vec4(mix(color, ink, line), 1.0));
}
