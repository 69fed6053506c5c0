// How much of a light reaches a point. Each light has a shadow map, or one for each side of a cube around it.
#include "stages/texel_buffer.glsl"

READ_FLOATS(r32f) shadows;
uniform mat3x4 shadow_frames[max(SHADOWS, 1)];  // rows: from the world to the light's own space
uniform ivec4 shadow_maps[max(SHADOWS, 1)];     // the address, the side, the number of maps, and whether it is parallel
uniform vec4 shadow_focals[max(SHADOWS, 1)];    // in x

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

// A point of a face, as one shadow map has it.
struct Receiver {
    int address, side;  // of the map
    vec2 p;
    float inverse_depth, per_texel;
    vec2 lean;  // how the face rises towards the light, in texels for each texel
};

const float NOTHING = -1e30;

// How many texels the thing that the light meets there lies above the receiver's own plane.
float height_at(Receiver r, ivec2 texel) {
    ivec2 held = clamp(texel, 0, r.side - 1);
    float theirs = fetch(shadows, element_xy(r.address + held.y * r.side + held.x)).x;
    float height = (max(theirs, -1e20) - r.inverse_depth) * (1.0 / r.per_texel) - dot(r.lean, vec2(texel) + 0.5 - r.p);
    return texel == held ? max(height, NOTHING) : NOTHING;
}

// The sixteen texels around the point.
ivec2 window;
float heights[16];

vec2 offset_of(Receiver r, ivec2 step) {
    return vec2(window + step) + 0.5 - r.p;
}

// A face that stands on the receiver, as a plane of heights around the point.
struct Wall {
    float over_point;
    vec2 rise;
};

// Its slope is taken on the side away from its foot, where the texels are sure to be its own.
Wall wall_at(Receiver r, ivec2 step, float height) {
    ivec2 texel = window + step;
    vec2 after = vec2(height_at(r, texel + ivec2(1, 0)), height_at(r, texel + ivec2(0, 1)));
    vec2 before = vec2(height_at(r, texel - ivec2(1, 0)), height_at(r, texel - ivec2(0, 1)));
    vec2 rise = mix(min(height - before, 0.0), max(after - height, 0.0), greaterThan(after, before));
    return Wall(height - dot(rise, offset_of(r, step)), rise);
}

// Whether every texel that should show the wall does. A bump or a moulding fails this.
bool is_flat(Receiver r, Wall wall) {
    float worst = 0.0;
    for (int i = 0; i < 16; i++) {
        float expected = wall.over_point + dot(wall.rise, offset_of(r, ivec2(i & 3, i >> 2)));
        worst = max(worst, expected > 0.0 ? abs(heights[i] - expected) : heights[i]);
    }
    return worst < 0.02 * length(wall.rise);
}

// Where a wall meets a floor, its shadow has no soft edge, and no margin can tell the two faces apart. So all light is
// cut off close behind the foot of a flat wall.
bool is_walled_in(Receiver r, Wall wall) {
    float steepness = length(wall.rise), reach = 4.0 * steepness + 1.0 + 3.0 * length(r.lean);
    bool at_an_angle = dot(normalize(vec3(r.lean, 1)), normalize(vec3(r.lean + wall.rise, 1))) < 0.85;
    bool is_behind = wall.over_point > -0.02 * steepness && wall.over_point < reach;
    return at_an_angle && is_behind && is_flat(r, wall);
}

// Each texel is compared with the receiving face's own plane, so that a face cannot shadow itself. What margin is left
// is in texels, so it suits a scene of any scale. A texel that lies beyond the face's edge has no say.
float share_lit(Receiver r, bool faces_light) {
    window = ivec2(floor(clamp(r.p, -4.0, float(r.side) + 4.0) - 1.5));
    float blocked = 0.0, counted = 0.0, slant = length(r.lean), most = 0.0;
    bool floor_shows = false;
    ivec2 highest = ivec2(0);
    for (int i = 0; i < 16; i++) {
        ivec2 step = ivec2(i & 3, i >> 2);
        vec2 off = offset_of(r, step), weight = max(2.0 - abs(off), 0.0);
        float height = heights[i] = height_at(r, window + step);
        bool has_say = !faces_light || height > -4.0 - 4.0 * slant;
        blocked += height > 1.0 + 0.5 * slant + max(-dot(r.lean, off), 0.0) ? weight.x * weight.y : 0.0;
        counted += has_say ? weight.x * weight.y : 0.0;
        floor_shows = floor_shows || has_say && height < 0.004;
        if (height > most) most = height, highest = step;
    }
    // In a corner no wall is flat, but there the light sees nothing of the floor.
    bool is_covered = !floor_shows && (blocked > 0.0 || most > 0.3 && counted < 15.999);
    if (faces_light && (is_covered || most > 0.0 && is_walled_in(r, wall_at(r, highest, most)))) return 0.0;
    return counted > 0.0 ? (counted - blocked) / counted : 1.0;
}

// The normal is on the side that is seen.
float light_reaching(int light, vec3 position, vec3 face_normal) {
    ivec4 map = shadow_maps[light];
    bool parallel = map.w != 0;
    float focal = shadow_focals[light].x;
    vec3 q = vec4(position, 1) * shadow_frames[light], n = normalize(vec4(face_normal, 0) * shadow_frames[light]);
    if (map.z == 6) map.x += turn_to_side(q, n) * map.y * map.y;
    if (!parallel && q.z <= 0.0) return 1.0;

    float inverse_depth = parallel ? -q.z : 1.0 / q.z, per_texel = parallel ? 1.0 : inverse_depth / focal;
    vec2 p = (parallel ? q.xy : q.xy * (focal * inverse_depth)) + 0.5 * float(map.y);
    float facing = parallel ? n.z : dot(n, q) * inverse_depth;
    vec2 lean = n.xy / (facing < 0.0 ? min(facing, -0.03) : max(facing, 0.03));
    return share_lit(Receiver(map.x, map.y, p, inverse_depth, per_texel, lean), facing < 0.0);
}
