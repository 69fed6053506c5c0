// How much of a light reaches a point. Each light has a shadow map, or one for each side of a cube around it.
#include "shared/heap.glsl"

READ_FLOATS(r32f) shadows;
uniform mat3x4 shadow_frames[max(LIGHTS, 1)];  // rows: from the world to the light's own space
uniform ivec4 shadow_maps[max(LIGHTS, 1)];     // the address, the side, the number of maps, and whether it is parallel
uniform float shadow_focals[max(LIGHTS, 1)];

// Turns the side of the cube that holds the point to the front, and returns that side's number.
int turn_to_side(inout vec3 point, inout vec3 normal) {
    vec3 size = abs(point);
    int axis = size.z >= max(size.x, size.y) ? 0 : size.x >= size.y ? 1 : 2;
    point = axis == 0 ? point : axis == 1 ? point.yzx : point.zxy;
    normal = axis == 0 ? normal : axis == 1 ? normal.yzx : normal.zxy;
    int side = 2 * axis + int(point.z < 0.0);
    normal.z *= sign(point.z);
    point.z = abs(point.z);
    return side;
}

// Sixteen texels are each compared with the receiving face's own plane, so that a face cannot shadow itself. What
// margin is left is in texels, so it suits a scene of any scale.
float light_reaching(int light, vec3 position, vec3 face_normal) {
    ivec4 map = shadow_maps[light];
    bool parallel = map.w != 0;
    float focal = shadow_focals[light];
    vec3 q = vec4(position, 1) * shadow_frames[light], n = normalize(vec4(face_normal, 0) * shadow_frames[light]);
    if (map.z == 6) map.x += turn_to_side(q, n) * map.y * map.y;
    if (!parallel && !(q.z > 0.0)) return 1.0;

    float nearness = parallel ? -q.z : 1.0 / q.z, per_texel = parallel ? 1.0 : nearness / focal;
    vec2 p = (parallel ? q.xy : q.xy * (focal * nearness)) + 0.5 * float(map.y);
    float facing = parallel ? n.z : dot(n, q) * nearness;
    vec2 lean = n.xy / (facing < 0.0 ? min(facing, -0.03) : max(facing, 0.03));
    float level = nearness + per_texel * (1.0 + 0.5 * length(lean));

    vec2 corner = floor(clamp(p, -4.0, float(map.y) + 4.0) - 1.5);
    float blocked = 0.0;
    for (int i = 0; i < 16; i++) {
        ivec2 texel = ivec2(corner) + ivec2(i & 3, i >> 2), held = clamp(texel, 0, map.y - 1);
        vec2 off = vec2(texel) + 0.5 - p, weight = max(2.0 - abs(off), 0.0);
        float theirs = fetch(shadows, heap_xy(map.x + held.y * map.y + held.x)).x;
        if (texel == held && theirs > level + per_texel * max(dot(lean, off), 0.0)) blocked += weight.x * weight.y;
    }
    return 1.0 - blocked / 16.0;
}
