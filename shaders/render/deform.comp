// Before stage 1, for a mesh with a skin or morph targets: poses its vertices, where the later stages will read them.
#include "stages/dispatch.glsl"
#include "stages/texel_buffer.glsl"

layout(rgba32ui) writeonly uniform uimage2D geometry;
READ_WORDS(rgba32ui) rigs;
READ_FLOATS(rgba32f) pose;  // each target in use and its weight; then joints' rows

// The rig has a block of `count` elements for each of: positions, normals, tangents, joints and weights for every four
// influences, and `moved` blocks for every target: of positions, normals and perhaps tangents.
uniform int rig_at, count, influences, pose_at, targets, moved;
uniform ivec3 posed_at;  // of the positions, the normals and the tangents; −1 if they are not wanted

vec4 from_rig(int block) {
    return uintBitsToFloat(fetch(rigs, element_xy(rig_at + block * count + this_item())));
}

mat3x4 joint(float number) {
    int at = pose_at + targets + 3 * int(number);
    return mat3x4(fetch(pose, element_xy(at)), fetch(pose, element_xy(at + 1)), fetch(pose, element_xy(at + 2)));
}

void put(int address, vec3 value, float last) {
    if (address >= 0) imageStore(geometry, element_xy(address + this_item()), floatBitsToUint(vec4(value, last)));
}

vec3 unit(vec3 v) {
    return dot(v, v) > 0.0 ? normalize(v) : v;
}

void main() {
    if (this_item() >= end_item) return;
    vec4 position = from_rig(0), normal = from_rig(1), tangent = from_rig(2);
    for (int i = 0; i < targets; i++) {
        vec2 target = fetch(pose, element_xy(pose_at + i)).xy;
        int block = 3 + influences / 2 + moved * int(target.x);
        position += target.y * from_rig(block);
        normal += target.y * from_rig(block + 1);
        if (moved > 2) tangent += target.y * from_rig(block + 2);
    }
    mat3x4 blend = mat3x4(0);
    for (int i = 0; i < influences / 4; i++) {
        vec4 joints = from_rig(3 + 2 * i), weights = from_rig(4 + 2 * i);
        for (int j = 0; j < 4; j++) blend += weights[j] * joint(joints[j]);
    }
    put(posed_at.x, position * blend, 1.0);
    // Cofactors keep a normal upright on a surface that is stretched unevenly.
    vec3 x = blend[0].xyz, y = blend[1].xyz, z = blend[2].xyz;
    mat3 cofactors = mat3(cross(y, z), cross(z, x), cross(x, y));
    float mirrored = dot(x, cofactors[0]) < 0.0 ? -1.0 : 1.0;
    put(posed_at.y, unit(mirrored * normal.xyz * cofactors), 0.0);
    put(posed_at.z, unit(vec4(tangent.xyz, 0) * blend), mirrored * tangent.w);
}
