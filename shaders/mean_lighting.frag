#version 450
// Lights a multisampled pixel once, or on an edge once a sample, and takes the mean.
#pragma variant EMISSION
#include "gbuffer_inputs.glsl"
#include "lights.glsl"
#include "resolve.glsl"

layout(constant_id = 32) const float KNEE = 0.0;

// What the geometry subpass has left in the HDR target: emission, and in alpha the occlusion maps.
#if !defined(EMISSION)
#define load_emission(index) vec4(0.0, 0.0, 0.0, 1.0)
#elif defined(SAMPLED_INPUTS)
layout(set = 0, binding = 1) uniform sampler2DMS source;
#define load_emission(index) texelFetch(source, ivec2(gl_FragCoord.xy), index)
#else
layout(input_attachment_index = 3, set = 0, binding = 1) uniform subpassInputMS source;
#define load_emission(index) subpassLoad(source, index)
#endif

layout(location = 1) flat in LightingInputs handed_inputs;
layout(location = 0) out vec4 hdr;

void main() {
    inputs = handed_inputs;
    vec3 ray = point_and_near.xyz * gl_FragCoord.w;
    mat2x3 ray_per_pixel = mat2x3(dFdx(ray), dFdy(ray));
    float focal = inversesqrt(dot(ray_per_pixel[0], ray_per_pixel[0])), knee = exposed(KNEE);

    GBufferTexel texels[SAMPLES];
    texels[0] = load_texel(0);
    float depth_sum = texels[0].depth;
    vec4 emissions[SAMPLES];
    emissions[0] = load_emission(0);
    bool is_edge = false;
    for (int index = 1; index < SAMPLES; index++) {
        texels[index] = load_texel(index);
        depth_sum += texels[index].depth;
        emissions[index] = load_emission(index);
        bool glows_unlike = any(greaterThan(abs(emissions[index] - emissions[0]), 0.03 * emissions[0] + 1e-3));
        is_edge = differ(texels[0], texels[index], ray, focal) || glows_unlike || is_edge;
    }

    vec3 sum = vec3(0.0), weights = vec3(0.0);
    int index = 0;
    REPEAT {
        GBufferTexel texel = texels[0];
        vec2 offset = is_edge ? sample_position(index) - 0.5 : vec2(0.0);
        float z = point_and_near.w / ((is_edge ? texel.depth : depth_sum / float(SAMPLES)) + 1e-20);
        if (texel.depth > 0.0) {
            Surface surface = unpack_surface(ray + ray_per_pixel * offset, z, texel.albedo, texel.normal);
            vec3 radiance = valid(emissions[0].rgb + light_surface(surface, gl_FragCoord.xy, emissions[0].a));
            vec3 weight = tone_weight(radiance, knee);
            sum += weight * radiance;
            weights += weight;
        }
        // Moving them up keeps the array in registers, which an index that varies would not.
        for (int next = 1; next < SAMPLES; next++) {
            texels[next - 1] = texels[next];
            emissions[next - 1] = emissions[next];
        }
    } WHILE (is_edge && ++index < SAMPLES);
    hdr = vec4(sum / max(weights, 1e-20), 0.0);
}
