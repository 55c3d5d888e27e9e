#version 430
// One direction of a Gaussian blur of nine taps.

layout(binding = 0) uniform sampler2D source;

out vec4 blurred;

const float WEIGHTS[5] = float[](0.227027, 0.1945946, 0.1216216, 0.054054, 0.016216);
#ifdef VERTICAL
const ivec2 AXIS = ivec2(0, 1);
#else
const ivec2 AXIS = ivec2(1, 0);
#endif

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy), last = textureSize(source, 0) - 1;
    vec3 sum = WEIGHTS[0] * texelFetch(source, pixel, 0).rgb;
    for (int i = 1; i < 5; i++) {
        sum += WEIGHTS[i] * (texelFetch(source, max(pixel - i * AXIS, 0), 0).rgb
                           + texelFetch(source, min(pixel + i * AXIS, last), 0).rgb);
    }
    blurred = vec4(sum, 1.0);
}
