// The lights that may reach a pixel: those in its tile's mask and in its depth bin's range.
#include "lighting_inputs.glsl"
#include "loops.glsl"
#include "tables.glsl"

#ifdef LLVMPIPE
layout(set = 0, binding = 8, r32ui) uniform readonly uimageBuffer depth_bins;
layout(set = 0, binding = 9, r32ui) uniform readonly uimageBuffer tile_masks;
#else
layout(set = 0, binding = 8, std430) readonly buffer DepthBins { uint entries[]; } depth_bins;
layout(set = 0, binding = 9, std430) readonly buffer TileMasks { uint entries[]; } tile_masks;
#endif

struct TileWalk {
    int base;   // the tile's first word
    int word;
    int last_word;
    uint first_mask;
    uint last_mask;
    uint bits;  // of `word`, still to come
};

// Moves on to the next word that has a light. If there is none, `bits` is 0.
void next_word(inout TileWalk walk) {
    REPEAT {
        walk.word++;
        uint mask = walk.word < walk.last_word ? ~0u : walk.word == walk.last_word ? walk.last_mask : 0u;
        walk.bits = load_word(tile_masks, walk.base + min(walk.word, walk.last_word)) & mask & walk.first_mask;
        walk.first_mask = ~0u;
    } WHILE (walk.bits == 0u && walk.word < walk.last_word);
}

TileWalk start_walk(LightingInputs inputs, vec2 pixel, float z) {
    int bin = clamp((floatBitsToInt(z) >> inputs.bins.x) - inputs.bins.y, 0, LIMIT_DEPTH_BINS - 1);
    int first = max(int(load_word(depth_bins, 2 * bin)), inputs.range.x);
    int end = min(int(load_word(depth_bins, 2 * bin + 1)), inputs.range.y);
    bool empty = first >= end;
    ivec2 tile = ivec2(pixel) >> inputs.tiles.x;

    TileWalk walk;
    walk.base = (tile.y * inputs.tiles.y + tile.x) * inputs.tiles.z;
    walk.word = (first >> 5) - 1;
    walk.last_word = empty ? 0 : end - 1 >> 5;
    walk.first_mask = empty ? 0u : ~0u << (first & 31);
    walk.last_mask = ~0u >> (-end & 31);
    walk.bits = 0u;
    next_word(walk);
    return walk;
}

int take_light(inout TileWalk walk) {
    // As a float, the lowest bit has its number in the exponent; findLSB is slow on a CPU.
    uint rest = walk.bits & walk.bits - 1u;
    int bit = (floatBitsToInt(float(int(walk.bits ^ rest))) >> 23 & 255) - 127;
    walk.bits = rest;
    return walk.word * 32 + bit;
}
