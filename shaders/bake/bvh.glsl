// Faces that hang in a BVH, a balanced tree of boxes. They are numbered from 1, and box n holds boxes 2n and 2n + 1.
// A walk's place in that tree is one number, so it needs no stack.
#include "stages/texel_buffer.glsl"

// Two elements for each box. Then for each face, a corner and two sides; the fourth number of the last is its front.
READ_FLOATS(rgba32f) bvh;
uniform int leaves;

const int DONE = 0, MOST_BOXES = 1500;  // in one dispatch

vec4 in_tree(int address) {
    return fetch(bvh, element_xy(address));
}

mat3x4 load_face(int face) {
    int at = 4 * leaves + 3 * face;
    return mat3x4(in_tree(at), in_tree(at + 1), in_tree(at + 2));
}

// The box that follows once this one is done with: the sibling of the first that is a left child, going up.
int after(int box) {
    box = (box + 1) >> findLSB(box + 1);
    return box == 1 ? DONE : box;
}

vec3 reciprocal_of(vec3 way) {
    return 1.0 / mix(way, vec3(1e-20), lessThan(abs(way), vec3(1e-20)));
}

// Of a ray that ends at that share of its way.
bool meets_box(vec3 start, vec3 per_way, float end, int box) {
    vec3 low = in_tree(2 * box).xyz, high = in_tree(2 * box + 1).xyz;
    vec3 a = (low - start) * per_way, b = (high - start) * per_way, enter = min(a, b), leave = max(a, b);
    float last_entry = max(max(enter.x, enter.y), max(enter.z, 0.0));
    float first_exit = min(min(leave.x, leave.y), min(leave.z, end));
    return low.x <= high.x && last_entry <= first_exit;
}

// Where a ray meets the plane of a face (Möller and Trumbore, 1997).
struct Crossing {
    vec2 uv;       // along the face's sides
    float along;   // the ray
    float facing;  // negative if the ray comes at the anticlockwise side
};

Crossing crossing_of(vec3 start, vec3 way, mat3x4 face) {
    vec3 N = cross(face[1].xyz, face[2].xyz), to_corner = face[0].xyz - start, twist = cross(to_corner, way);
    float facing = dot(N, way);
    vec2 uv = vec2(dot(face[2].xyz, twist), -dot(face[1].xyz, twist)) / facing;
    return Crossing(uv, dot(N, to_corner) / facing, facing);
}

// Faces overlap by that margin, so that no ray slips between two.
bool is_on_face(Crossing crossing, float margin) {
    vec2 uv = crossing.uv;
    return crossing.facing != 0.0 && min(uv.x, uv.y) >= -margin && uv.x + uv.y <= 1.0 + margin && crossing.along > 0.0;
}
