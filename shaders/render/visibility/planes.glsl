// A triangle's inverse depth over the screen, measured from a pixel close to it so that float32 loses nothing.
#include "render/primitives/primitive.glsl"

READ_WORDS(rgba32ui) planes;  // an element for each triangle of the pass
layout(rgba32ui) writeonly uniform uimage2D new_planes;
uniform int first_line_or_point;  // triangles from this number on belong to lines and points

struct DepthPlane {
    vec2 gradient;
    float level;
    ivec2 anchor;
    bool from_behind;  // whether the triangle is seen from its back
    vec2 range;        // of a segment's two ends, beyond which its caps are level
    mat2x3 nonlinear;  // in place of all that: a face's inverse depth as a product with the ray, or a line's two ends
};

bool is_line_or_point(int triangle) {
    return all_have(LINE_OR_POINT) || any_has(LINE_OR_POINT) && triangle >= first_line_or_point;
}

// The side takes the last bit of the gradient, so that a plane is one load.
void store_plane(int triangle, vec2 gradient, float level, vec2 anchor, bool from_behind) {
    uvec4 record = uvec4(floatBitsToUint(vec3(gradient, level)), uint(anchor.x) | uint(anchor.y) << 16);
    imageStore(new_planes, element_xy(triangle), uvec4(record.x & ~1u | uint(from_behind), record.yzw));
}

// A segment's two triangles share the first one's plane, and the second one's element holds the range.
void store_range(int segment, vec2 range) {
    imageStore(new_planes, element_xy(segment + 1), floatBitsToUint(vec4(0, range, 0)));
}

void store_nonlinear(int triangle, vec3 value, bool from_behind) {
    uvec3 bits = floatBitsToUint(value);
    imageStore(new_planes, element_xy(triangle), uvec4(bits.x & ~1u | uint(from_behind), bits.yz, 0));
}

// A line or point has no back, so among lines and points that bit tells a point. Its element has its place on the
// screen and its inverse depth, or under a non-linear projection its place in ray space. The last word is for
// render/primitives/bins.glsl.
void store_point(int point, vec3 place, int next) {
    imageStore(new_planes, element_xy(point), uvec4(floatBitsToUint(place) | uvec3(1, 0, 0), next));
}

const vec2 ANY_INVERSE_DEPTH = vec2(-3e38, 3e38);

DepthPlane plane_of_point(uvec4 record) {
    vec3 place = uintBitsToFloat(record.xyz);
    return DepthPlane(vec2(0), place.z, ivec2(0), false, ANY_INVERSE_DEPTH, mat2x3(place, place));
}

DepthPlane load_plane(int triangle) {
    uvec4 own = fetch(planes, element_xy(triangle));
    if (all_have(POINTS) || any_has(POINTS) && is_line_or_point(triangle) && (own.x & 1u) != 0u)
        return plane_of_point(own);
    bool paired = any_has(LINES) && is_line_or_point(triangle), odd = paired && (triangle & 1) == 1;
    uvec4 other = fetch(planes, element_xy(triangle ^ 1)), record = odd ? other : own;
    vec3 first = uintBitsToFloat(uvec3(record.x & ~1u, record.yz)), second = uintBitsToFloat(odd ? own.xyz : other.xyz);
    ivec2 anchor = ivec2(record.w & 0xFFFFu, record.w >> 16);
    vec2 range = paired ? second.yz : ANY_INVERSE_DEPTH;
    return DepthPlane(first.xy, first.z, anchor, (record.x & 1u) != 0u, range, mat2x3(first, second));
}

float inverse_depth_at(int triangle, DepthPlane plane, Ray ray) {
    if (NONLINEAR && is_line_or_point(triangle)) {
        return 1.0 / nearest_on_segment(ray, plane.nonlinear[0], plane.nonlinear[1]).z;
    }
    // The depth test, the tie-break and the next layer must all get the very same number.
    vec3 factors = NONLINEAR ? plane.nonlinear[0] : vec3(plane.gradient, plane.level);
    vec3 place = NONLINEAR ? pinned(ray.direction) : vec3(pinned(pinned(ray.p) - vec2(plane.anchor)), 1);
    precise vec3 terms = pinned(factors * place);
    precise float inverse_depth = pinned(pinned(terms.z + terms.x) + terms.y);
    return any_has(LINES) && !NONLINEAR ? clamp(inverse_depth, plane.range.x, plane.range.y) : inverse_depth;
}

vec2 gradient_at(DepthPlane plane, Ray ray) {
    return NONLINEAR ? plane.nonlinear[0] * ray.jacobian : plane.gradient;
}

// Inverse depth as an integer that has the same order, and counts the floats. Only in parallel projection is it
// negative.
int key_of(float inverse_depth) {
    int bits = floatBitsToInt(inverse_depth);
    return PARALLEL && bits < 0 ? -(bits & 0x7FFFFFFF) : bits;
}

const int TIE_IN_KEYS = int(TIE * 16777216.0) + 2;  // at most

// All that tells how deep a primitive lies at a ray. A capsule has no plane, since its mesh tells all.
struct Shape {
    DepthPlane plane;
#if WITH_CAPSULES
    bool is_capsule;
    Capsule capsule;
#endif
};

// A caller that knows the kind beforehand spares the code for the other.
Shape shape_of(int triangle, DepthPlane plane, bool is_capsule) {
#if WITH_CAPSULES
    Draw draw = draw_of_triangle(triangle);
    return Shape(plane, is_capsule, load_capsule(draw, load_ends(draw, max(triangle - draw.first_triangle, 0))));
#else
    return Shape(plane);
#endif
}

Shape load_shape(int triangle) {
    return shape_of(triangle, load_plane(triangle), has(draw_of_triangle(triangle), CAPSULES));
}
