// `REPEAT { ... } WHILE (condition);` is a do-while loop that neighbouring pixels may leave apart.
//
// llvmpipe runs a loop's body until no pixel of a block is left, so a test at the top costs one
// more round. SwiftShader needs it there: it goes on computing for the lanes that have left, with
// zeros for what they load, and keeps only the values that were carried to the top of the loop.
#ifndef LOOPS_GLSL
#define LOOPS_GLSL
#pragma variant LLVMPIPE

#ifdef LLVMPIPE
#define REPEAT do {
#define WHILE(condition) } while (condition)
#else
#define REPEAT for (bool again = true; again;) {
#define WHILE(condition) again = (condition); }
#endif

#endif
