// The few uniforms that lighting needs at every pixel.
//
// lavapipe fetches a fragment shader's uniform once for each of its eight lanes, and again
// in every round of a loop, while a flat input costs one instruction. So they are fetched
// once, where possible by the vertex shader. A GPU does not mind either way.
#ifndef LIGHTING_INPUTS_GLSL
#define LIGHTING_INPUTS_GLSL
#include "globals.glsl"

struct LightingInputs {
    vec3 ambient;
    vec3 attenuation;
    ivec3 counts;   // of local, directional and shadowed lights
    ivec2 range;    // the first local light of this draw, and one past its last
    ivec3 tiles;    // the shift from pixels, the tiles in a row, and the words of each
    ivec2 bins;     // the shift from a depth's bits, and the first bin
};

LightingInputs fetch_lighting_inputs(uint first_light, uint end_light) {
    return LightingInputs(
        globals.ambient,
        globals.attenuation,
        ivec3(globals.local_lights, globals.directional_lights, globals.shadowed_lights),
        ivec2(first_light, min(end_light, globals.local_lights)),
        ivec3(globals.tile_shift, globals.tiles.x, globals.mask_words),
        ivec2(globals.bin_shift, globals.first_bin));
}

#endif
