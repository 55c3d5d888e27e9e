// One triangle over the whole picture, infinitely far away: the depth test can then pick
// the pixels that have a surface, or those that have none.
vec4 fullscreen_corner() {
    return vec4(gl_VertexIndex == 1 ? 3.0 : -1.0, gl_VertexIndex == 2 ? 3.0 : -1.0, 0.0, 1.0);
}
