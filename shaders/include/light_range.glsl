// The local lights of this draw or dispatch. Many are split among several: see `passes/shading.rs`.
layout(push_constant) uniform LightRange {
    uint first;
    uint end;
} light_range;
