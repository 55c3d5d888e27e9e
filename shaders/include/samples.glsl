// Lets a shader read images with one sample or with several. The frame graph picks the variant.
#ifndef SAMPLES_GLSL
#define SAMPLES_GLSL
#pragma variant MULTISAMPLED

#ifdef MULTISAMPLED
layout(constant_id = 30) const int SAMPLES = 4;
// In place of the mip level, texelFetch then takes the sample, so 0 serves for both.
#define Sampler sampler2DMS
#define USampler usampler2DMS
#define size_of(sampler) textureSize(sampler)
#else
const int SAMPLES = 1;
#define Sampler sampler2D
#define USampler usampler2D
#define size_of(sampler) textureSize(sampler, 0)
#endif

// Vulkan's standard sample locations, for a compute shader, which has no gl_SamplePosition.
vec2 sample_position(int index) {
    uint xs = SAMPLES == 1 ? 0x8u : SAMPLES == 2 ? 0x4cu : SAMPLES == 4 ? 0xa2e6u : 0xfb135d79u;
    uint ys = SAMPLES == 1 ? 0x8u : SAMPLES == 2 ? 0x4cu : SAMPLES == 4 ? 0xea62u : 0x1f7d39b5u;
    return vec2(uvec2(xs, ys) >> 4 * index & 15u) / 16.0;
}

#endif
