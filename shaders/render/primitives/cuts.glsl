// The planes of `clip`. Each draw has CUTS of them, in its mesh's space, and shows nothing that lies above any.
#include "render/primitives/triangle.glsl"

READ_FLOATS(rgba32f) cuts;

vec4 cut_of(Draw draw, int i) {
    return fetch(cuts, element_xy(CUTS * draw.number + i));
}

// Of a triangle's corners, above each plane.
struct Heights {
    vec3 above[max(CUTS, 1)];
};

Heights heights_of(Draw draw, Triangle t) {
    ivec3 at = draw.positions + t.vertices;
    mat3x4 corners = mat3x4(geometry_floats(at.x), geometry_floats(at.y), geometry_floats(at.z));  // each has w = 1
    Heights heights;
    heights.above[0] = vec3(0);
    UNROLLED for (int i = 0; i < CUTS; i++) heights.above[i] = cut_of(draw, i) * corners;
    return heights;
}

bool is_cut_at(Heights heights, vec3 weights) {
    bool is_cut = false;
    UNROLLED for (int i = 0; i < CUTS; i++) is_cut = is_cut || dot(heights.above[i], weights) > 0.0;
    return is_cut;
}

bool is_partly_cut(Heights heights) {
    bool is_cut = false;
    UNROLLED for (int i = 0; i < CUTS; i++) is_cut = is_cut || any(greaterThan(heights.above[i], vec3(0)));
    return is_cut;
}

bool is_wholly_cut(Heights heights) {
    bool is_cut = false;
    UNROLLED for (int i = 0; i < CUTS; i++) is_cut = is_cut || all(greaterThan(heights.above[i], vec3(0)));
    return is_cut;
}
