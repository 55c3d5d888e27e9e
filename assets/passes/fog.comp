#version 450
// Depth fog, on "hdr". Light fades exponentially with distance, and the air's own takes its place.
layout(local_size_x = 8, local_size_y = 8) in;

layout(binding = 0) uniform sampler2D source;
layout(binding = 1) uniform sampler2D depth;
layout(binding = 2) uniform writeonly image2D target;

layout(push_constant) uniform Params {
    vec3 color;     // the radiance of thick fog
    float density;  // the fraction of the light that one unit of distance takes
    float start;    // the air is clear up to here
    float end;      // and beyond here, so that some of the sky still shows
};

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(pixel, imageSize(target)))) return;

    float inside = clamp(texelFetch(depth, pixel, 0).r, start, end) - start;
    vec3 radiance = mix(color, texelFetch(source, pixel, 0).rgb, exp(-density * inside));
    imageStore(target, pixel, vec4(radiance, 1.0));
}
