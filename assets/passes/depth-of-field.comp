#version 450
// Depth of field, on "hdr", so that bright points spread into discs as they do through a lens.
layout(local_size_x = 8, local_size_y = 8) in;

layout(binding = 0) uniform sampler2D source;
layout(binding = 1) uniform sampler2D depth;
layout(binding = 2) uniform writeonly image2D target;

layout(push_constant) uniform Params {
    float focus;  // the distance that is sharp
    float blur;   // the radius of the furthest things' discs, in pixels of a picture with 720 rows
};

const int TAPS = 96;
const float GOLDEN_ANGLE = 2.3999632;

// A thin lens's circle of confusion, as a fraction of the widest.
float confusion(float distance) {
    return min(abs(1.0 - focus / distance), 1.0);
}

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy), size = imageSize(target);
    if (any(greaterThanEqual(pixel, size))) return;

    float widest = blur * float(size.y) / 720.0, own_distance = texelFetch(depth, pixel, 0).r;
    vec3 mean = texelFetch(source, pixel, 0).rgb;
    for (int tap = 1; tap < TAPS; tap++) {
        // The taps spiral out evenly. Each counts if its own disc reaches this pixel.
        float radius = widest * sqrt(float(tap) / float(TAPS)), angle = GOLDEN_ANGLE * float(tap);
        vec2 uv = (vec2(pixel) + 0.5 + radius * vec2(cos(angle), sin(angle))) / vec2(size);
        float distance = textureLod(depth, uv, 0.0).r, disc = confusion(distance);
        // What lies behind cannot spread over something sharper.
        if (distance > own_distance) disc = min(disc, 2.0 * confusion(own_distance));
        float reaches = clamp(widest * disc - radius + 0.5, 0.0, 1.0);
        mean += reaches * (textureLod(source, uv, 0.0).rgb - mean) / float(tap + 1);
    }
    imageStore(target, pixel, vec4(mean, 1.0));
}
