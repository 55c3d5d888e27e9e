#version 450
// Applies morph targets and then joints to one mesh. A mesh that only follows its node has one joint.
layout(local_size_x = 64) in;

// Whether it also gives the positions of the frame before.
layout(constant_id = 0) const bool PREVIOUS = false;

// Each vertex: position, normal and tangent; a joint and a weight for each influence; and for each
// morph target, what it adds to the position, the normal and the tangent.
layout(set = 0, binding = 1, std430) readonly buffer BindPoses { float entries[]; } bind_poses;
// The columns of each joint's matrix, and each target's weight. Then the same for the frame before.
layout(set = 0, binding = 2, std430) readonly buffer Poses { float entries[]; } poses;
// All positions, all normals, all tangents, and all previous positions.
layout(set = 0, binding = 3, std430) writeonly buffer Posed { float entries[]; } posed;

layout(push_constant) uniform SkinningConstants {
    uint vertices, influences, joints, targets;
    uint first_input, first_pose, first_output;
} mesh;

#define load_vec3(list, at) vec3(list.entries[at], list.entries[(at) + 1u], list.entries[(at) + 2u])

void store_vec3(uint at, vec3 value) {
    posed.entries[at] = value.x;
    posed.entries[at + 1u] = value.y;
    posed.entries[at + 2u] = value.z;
}

mat4x3 load_joint(uint at) {
    return mat4x3(load_vec3(poses, at), load_vec3(poses, at + 3u), load_vec3(poses, at + 6u), load_vec3(poses, at + 9u));
}

// The columns are position, normal and tangent.
mat3 load_vertex(uint at) {
    return mat3(load_vec3(bind_poses, at), load_vec3(bind_poses, at + 3u), load_vec3(bind_poses, at + 6u));
}

mat3 deformed(uint first, uint pose, out float handedness) {
    mat3 vertex = load_vertex(first);
    for (uint target = 0u; target < mesh.targets; target++) {
        vertex += poses.entries[pose + 12u * mesh.joints + target] * load_vertex(first + 10u + 2u * mesh.influences + 9u * target);
    }
    mat4x3 matrix = mesh.influences == 0u ? load_joint(pose) : mat4x3(0.0);
    for (uint at = first + 10u; at < first + 10u + 2u * mesh.influences; at += 2u) {
        matrix += bind_poses.entries[at + 1u] * load_joint(pose + 12u * uint(bind_poses.entries[at]));
    }
    // The cofactors turn normals as the inverse transpose does, and exist for any scale.
    mat3 linear = mat3(matrix);
    mat3 cofactors = mat3(cross(linear[1], linear[2]), cross(linear[2], linear[0]), cross(linear[0], linear[1]));
    handedness = dot(cofactors[0], linear[0]) < 0.0 ? -1.0 : 1.0;
    return mat3(matrix * vec4(vertex[0], 1.0), handedness * (cofactors * vertex[1]), linear * vertex[2]);
}

void main() {
    uint vertex = gl_GlobalInvocationID.y * gl_NumWorkGroups.x * gl_WorkGroupSize.x + gl_GlobalInvocationID.x;
    if (vertex >= mesh.vertices) {
        return;
    }
    uint first = mesh.first_input + vertex * (10u + 2u * mesh.influences + 9u * mesh.targets);
    float handedness;
    mat3 now = deformed(first, mesh.first_pose, handedness);
    store_vec3(mesh.first_output + 3u * vertex, now[0]);
    store_vec3(mesh.first_output + 3u * (mesh.vertices + vertex), now[1]);
    uint tangent = mesh.first_output + 6u * mesh.vertices + 4u * vertex;
    store_vec3(tangent, now[2]);
    posed.entries[tangent + 3u] = handedness * bind_poses.entries[first + 9u];
    if (PREVIOUS) {
        mat3 before = deformed(first, mesh.first_pose + 12u * mesh.joints + mesh.targets, handedness);
        store_vec3(mesh.first_output + 10u * mesh.vertices + 3u * vertex, before[0]);
    }
}
