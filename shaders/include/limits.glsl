// The sizes that shaders and Rust share. build.rs turns LIMIT_BLUR_RUN into `limit::BLUR_RUN`.
#ifndef LIMITS_GLSL
#define LIMITS_GLSL

// The texels that one invocation of a blur writes.
#define LIMIT_BLUR_RUN 4
#define LIMIT_BLUR_WEIGHTS 16
#define LIMIT_DEPTH_BINS 4096
// lavapipe silently ends an invocation's loops after 65,535 rounds in all.
#define LIMIT_LIGHTS_PER_DRAW 24576

#endif
