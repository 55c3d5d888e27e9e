// Read-only arrays in buffers, each declared and read in the way that suits the device.
//
// A GPU reads a storage buffer, where an index that a whole wave shares costs one scalar load.
// lavapipe loads a storage buffer lane by lane, but a storage texel buffer in one gather.
#ifndef TABLES_GLSL
#define TABLES_GLSL
#pragma variant LLVMPIPE

#ifdef LLVMPIPE
#define load_vector(table, index) imageLoad(table, index)
#define load_word(table, index) imageLoad(table, index).r
#else
#define load_vector(table, index) table.entries[index]
#define load_word(table, index) table.entries[index]
#endif

#endif
