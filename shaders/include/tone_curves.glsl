// The curves from radiance to 0..1, and the display's encoding.

const uint CURVE_ACES = 0u, CURVE_REINHARD = 1u, CURVE_EXPONENTIAL = 2u, CURVE_AGX = 3u, CURVE_CLAMP = 4u;
layout(constant_id = 3) const uint CURVE = CURVE_ACES;
layout(constant_id = 4) const bool SRGB = false;

// Narkowicz's rational fit of the ACES curve.
vec3 aces(vec3 x) {
    return x * (2.51 * x + 0.03) / (x * (2.43 * x + 0.59) + 0.14);
}

// Sobotka's AgX with Wrensch's polynomial: colours are drawn towards grey, bent by a
// sigmoid over 16.5 stops, and let out again.
vec3 agx(vec3 x) {
    const mat3 INSET = mat3(0.8424791, 0.0423282, 0.0423757,
                            0.0784336, 0.8784686, 0.0784336,
                            0.0792237, 0.0791661, 0.8791430);
    const mat3 OUTSET = mat3(1.1968790, -0.0528969, -0.0529716,
                             -0.0980209, 1.1519031, -0.0980435,
                             -0.0990297, -0.0989612, 1.1510737);
    vec3 t = clamp((log2(max(INSET * x, 1e-10)) + 12.47393) / 16.5, 0.0, 1.0);
    vec3 bent = (((((15.5 * t - 40.14) * t + 31.96) * t - 6.868) * t + 0.4298) * t + 0.1191) * t - 0.00232;
    return pow(max(OUTSET * bent, 1e-10), vec3(2.2));
}

vec3 tone_map(vec3 x) {
    x = min(x, 1e8);
    if (CURVE == CURVE_ACES) x = aces(x);
    if (CURVE == CURVE_REINHARD) x = x / (1.0 + x);
    if (CURVE == CURVE_EXPONENTIAL) x = 1.0 - exp(-x);
    if (CURVE == CURVE_AGX) x = agx(x);
    return clamp(x, 0.0, 1.0);
}

vec3 encode(vec3 color, float inverse_gamma) {
    vec3 power = exp2(log2(max(color, 1e-37)) * (SRGB ? 1.0 / 2.4 : inverse_gamma));
    return SRGB ? mix(1.055 * power - 0.055, 12.92 * color, lessThan(color, vec3(0.0031308))) : power;
}
