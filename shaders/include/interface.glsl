// The numbers that shaders and Rust share. build.rs turns SLOT_SKY into `slot::SKY`,
// OPTION_SPOTS into `option::SPOTS` and LIMIT_GROUP_SIDE into `limit::GROUP_SIDE`.
#ifndef INTERFACE_GLSL
#define INTERFACE_GLSL

// Descriptor set 0: the pass.
#define SLOT_GLOBALS 0
#define SLOT_ALBEDO 1
#define SLOT_NORMAL 2
#define SLOT_DEPTH 3
#define SLOT_LIGHTS 4
#define SLOT_LIGHT_BOUNDS 5
#define SLOT_DEPTH_BINS 6
#define SLOT_TILE_MASKS 7
#define SLOT_SHADOW_MAPS 8
#define SLOT_SHADOW_ATLAS 9
#define SLOT_SKY 10
#define SLOT_AO 11
#define SLOT_SOURCE 12
#define SLOT_TARGET 13
#define SLOT_BLOOM 14
#define SLOT_EXPOSURE 15
#define SLOT_LUT 16
#define SLOT_KERNEL 17
#define SLOT_HISTORY 18
#define SLOT_REFLECTIONS 19

// Descriptor set 1: the material. The maps are in the order of `MapSlot`.
#define SLOT_MATERIAL 0
#define SLOT_DIFFUSE_MAP 1
#define SLOT_SPECULAR_MAP 2
#define SLOT_EMISSION_MAP 3
#define SLOT_NORMAL_MAP 4
#define SLOT_HEIGHT_MAP 5
#define SLOT_OCCLUSION_MAP 6

// Specialisation constants, each described where it is declared.
#define OPTION_BLINN_PHONG 0
#define OPTION_GGX 1
#define OPTION_SPOTS 2
#define OPTION_SHARED_ATTENUATION 3
#define OPTION_AMBIENT 4
#define OPTION_SKY_LIGHT 5
#define OPTION_SSAO 6
#define OPTION_DIRECTIONAL 7
#define OPTION_SHADOWS 8
#define OPTION_LOCAL 9
#define OPTION_TILED 10
#define OPTION_MAPS 11
#define OPTION_CUT_OUT 12
#define OPTION_BLENDED 13
#define OPTION_STRIPES 14
#define OPTION_KIND 15
#define OPTION_RADIUS 16
#define OPTION_BLOOM 17
#define OPTION_AUTO_EXPOSURE 18
#define OPTION_SRGB 19
#define OPTION_LUT_CURVES 20
#define OPTION_LUT_CUBE 21
#define OPTION_DITHER 22
#define OPTION_RAW 23
#define OPTION_HALVE 24
#define OPTION_VERTICAL 25
#define OPTION_WORDS 26
#define OPTION_SHININESS 27
#define OPTION_COARSE 28
#define OPTION_SIDE 29

// The side of most workgroups.
#define LIMIT_GROUP_SIDE 8
// The side of a workgroup of compute lighting.
#define LIMIT_COMPUTE_TILE 16
// Culling gives each light this many threads, and a workgroup this many lights.
#define LIMIT_CULL_THREADS 4
#define LIMIT_CULL_LIGHTS 32
// The texels that one invocation of a blur writes.
#define LIMIT_BLUR_RUN 4
#define LIMIT_BLUR_WEIGHTS 16
#define LIMIT_DEPTH_BINS 4096

#endif
