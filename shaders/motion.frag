#version 450
// The way back to where a surface was in the frame before, over its distance along the camera's axis.

layout(location = 0) centroid in vec3 back;
layout(location = 0) out vec4 motion;

void main() {
    motion = vec4(clamp(back * gl_FragCoord.w, -1e4, 1e4), 0.0);
}
