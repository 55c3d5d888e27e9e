#version 450
// A disc with a smooth edge.

layout(location = 0) in vec2 offset;
layout(location = 1) flat in vec4 radiance_and_radius;
layout(location = 0) out vec4 hdr;

void main() {
    float coverage = min(radiance_and_radius.w + 0.5 - length(offset), 1.0);
    if (coverage <= 0.0) {
        discard;
    }
    // So bright an edge would saturate and look jagged, unless its glow fades faster.
    hdr = vec4(radiance_and_radius.rgb * (coverage * coverage), coverage);
}
