#version 450
#include "fullscreen.glsl"

void main() {
    gl_Position = fullscreen_corner();
}
