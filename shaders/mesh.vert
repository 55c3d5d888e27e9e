#version 450
// A mesh's vertices, for the geometry and forward passes.
#pragma variant COLORED
#pragma variant DETAILED
#pragma variant METERED
#include "instance.glsl"
#include "material.glsl"

layout(location = 4) in vec3 mesh_normal;
// The rows of the normal matrix, with the tint down their fourth column.
layout(location = 5) in vec4 shading_x;
layout(location = 6) in vec4 shading_y;
layout(location = 7) in vec4 shading_z;

layout(location = 0) centroid out vec4 normal_and_stripe;
layout(location = 1) centroid out vec4 color;

#ifdef COLORED
layout(location = 8) in vec4 mesh_color;
#endif
#ifdef DETAILED
layout(location = 9) in vec4 mesh_uvs;
layout(location = 10) in vec4 mesh_tangent;
layout(location = 2) out vec4 uvs;
layout(location = 3) out vec4 tangent;
#endif

#ifdef METERED
layout(set = 0, binding = 20, r32ui) uniform readonly uimageBuffer measured_exposure;
#endif

// Further draws of the same mesh test for equal depth.
invariant gl_Position;

void main() {
    gl_Position = globals.clip_from_world * world_position();
    vec3 normal = mesh_normal * mat3(shading_x.xyz, shading_y.xyz, shading_z.xyz);
    normal_and_stripe = vec4(safe_normalize(normal), mesh_position.y * material.stripe_scale + material.stripe_offset);
    color = vec4(material.diffuse * vec3(shading_x.w, shading_y.w, shading_z.w), material.opacity);
#ifdef COLORED
    color *= mesh_color;
#endif
#ifdef METERED
    if (UNLIT) color.rgb *= uintBitsToFloat(imageLoad(measured_exposure, 1).r);
#endif
    // Points are among what is unlit.
    if (UNLIT) gl_PointSize = 1.0;
#ifdef DETAILED
    uvs = mesh_uvs;
    // A mirror turns the bitangent's cross product around. The normal matrix has the same
    // handedness as the transform, and a size that cannot underflow.
    float handedness = dot(cross(shading_x.xyz, shading_y.xyz), shading_z.xyz) < 0.0 ? -1.0 : 1.0;
    tangent = vec4(safe_normalize(linear_transform() * mesh_tangent.xyz), mesh_tangent.w * handedness);
#endif
}
