// The lights that may reach a pixel: those in its tile's mask and in its depth bin's range.
#include "globals.glsl"

layout(set = 0, binding = SLOT_DEPTH_BINS) uniform usamplerBuffer depth_bins;
layout(set = 0, binding = SLOT_TILE_MASKS) uniform usamplerBuffer tile_masks;

struct TileWalk {
    int base;   // the tile's first word
    int word;
    int last_word;
    uint bits;  // of `word`, still to come
    uint last_mask;
};

uint load_word(TileWalk walk) {
    uint bits = texelFetch(tile_masks, walk.base + min(walk.word, walk.last_word)).r;
    return walk.word == walk.last_word ? bits & walk.last_mask : bits;
}

// Only the lights from `range.x` to before `range.y` count.
TileWalk start_walk(vec2 pixel, float z, uvec2 range) {
    int bin = clamp((floatBitsToInt(z) >> globals.bin_shift) - globals.first_bin, 0, LIMIT_DEPTH_BINS - 1);
    uvec2 lights = texelFetch(depth_bins, bin).xy;
    uint first = max(lights.x, range.x), end = min(lights.y, range.y);
    bool empty = first >= end;
    uvec2 tile = uvec2(ivec2(pixel)) >> globals.tile_shift;

    TileWalk walk;
    walk.base = int((tile.y * globals.tiles.x + tile.x) * globals.mask_words);
    walk.word = empty ? 0 : int(first >> 5);
    walk.last_word = empty ? 0 : int(end - 1u >> 5);
    walk.last_mask = empty ? 0u : ~0u >> (-end & 31u);
    walk.bits = load_word(walk) & ~0u << (first & 31u);
    return walk;
}

// Moves on to a word that has a light, if there is one.
bool has_light(inout TileWalk walk) {
    while (walk.bits == 0u && walk.word < walk.last_word) {
        walk.word++;
        walk.bits = load_word(walk);
    }
    return walk.bits != 0u;
}

// Only after `has_light`.
int take_light(inout TileWalk walk) {
    int index = walk.word * 32 + max(findLSB(walk.bits), 0);
    walk.bits &= walk.bits - 1u;
    return index;
}
