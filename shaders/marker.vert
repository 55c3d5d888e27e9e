#version 450
// A square that faces the camera, around a light's glowing ball.
#include "globals.glsl"

layout(location = 0) in vec4 ball;
layout(location = 1) in vec3 ball_radiance;

// From the centre, in pixels.
layout(location = 0) out vec2 offset;
layout(location = 1) flat out vec4 radiance_and_radius;

void main() {
    vec4 center = globals.clip_from_world * vec4(ball.xyz, 1.0);
    float true_radius = ball.w * globals.focal / max(center.w, ball.w);
    // A ball under a pixel would flicker as it moves, so it is drawn larger and dimmer.
    float radius = max(true_radius, 1.0);
    radiance_and_radius = vec4(ball_radiance * (true_radius * true_radius) / (radius * radius), radius);

    int corner = gl_VertexIndex < 3 ? gl_VertexIndex : 6 - gl_VertexIndex;
    offset = (vec2(corner & 1, corner >> 1) * 2.0 - 1.0) * (radius + 0.5);
    // At the depth of the ball's near side, so that a floor which it touches does not cut it.
    float depth = globals.near / max(center.w - ball.w, globals.near);
    gl_Position = vec4(center.xy + offset * 2.0 / globals.size * center.w, depth * center.w, center.w);
}
