// A triangle's nearness over the screen, measured from a pixel close to it so that float32 loses nothing.
#include "shared/screen.glsl"

uniform int first_stroke;  // triangles from this number on belong to strokes

struct DepthPlane {
    vec2 gradient;
    float level;
    ivec2 anchor;
    bool from_behind;  // whether the triangle is seen from its back
    vec2 range;        // of a stroke's two ends, beyond which its caps are level
};

bool is_stroke(int triangle) {
    return (ANY_FLAGS & STROKE) != 0 && triangle >= first_stroke;
}

// The side takes the last bit of the gradient, so that a plane is one load.
void store_plane(int triangle, vec2 gradient, float level, vec2 anchor, bool from_behind) {
    uvec4 record = uvec4(floatBitsToUint(vec3(gradient, level)), uint(anchor.x) | uint(anchor.y) << 16);
    imageStore(frame, heap_xy(planes_at + triangle), uvec4(record.x & ~1u | uint(from_behind), record.yzw));
}

// A stroke's two triangles share the first one's plane, and the second one's cell holds the range.
void store_range(int stroke, vec2 range) {
    imageStore(frame, heap_xy(planes_at + stroke + 1), floatBitsToUint(range.xyxy));
}

DepthPlane load_plane(int triangle) {
    uvec4 record = imageLoad(frame, heap_xy(planes_at + (is_stroke(triangle) ? triangle & ~1 : triangle)));
    vec2 range = is_stroke(triangle) ? frame_floats(planes_at + (triangle | 1)).xy : vec2(-3e38, 3e38);
    vec3 plane = uintBitsToFloat(uvec3(record.x & ~1u, record.yz));
    return DepthPlane(plane.xy, plane.z, ivec2(record.w & 0xFFFFu, record.w >> 16), (record.x & 1u) != 0u, range);
}

float nearness_at(DepthPlane plane, vec2 p) {
    precise vec2 rise = plane.gradient * (p - vec2(plane.anchor));
    precise float nearness = plane.level + rise.x + rise.y;
    return (ANY_FLAGS & STROKE) != 0 ? clamp(nearness, plane.range.x, plane.range.y) : nearness;
}
