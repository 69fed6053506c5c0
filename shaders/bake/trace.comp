// Follows a ray from each point towards the eye, to see whether a face is in the way. The test is exact, so neither
// the point nor the face need be as large as a pixel. The faces hang in a BVH, a balanced tree of boxes, numbered
// from 1, in which box n holds boxes 2n and 2n + 1. A ray's place in that tree is one number, so it needs no stack.
//
// Switches:
//   PARALLEL, NONLINEAR: the kind of projection.
//   ONE_DRAW, CUTS: whether the draw comes as uniforms, and how many planes cut each.
//   ANY_FLAGS, ALL_FLAGS, WITH_CAPSULES: what some draws have, what all do, and whether any is of those.
//   MAPPINGS, FILTERS, WRAPS: those that the alpha test needs.
//   LEAF: the faces in each of the smallest boxes.
#include "stages/dispatch.glsl"
#include "render/visibility/coverage/alpha_test.glsl"

// Two elements for each box; then for each face, a corner and its draw, a side and its number, a side and its front.
// A capsule stands there as a face with no area.
READ_FLOATS(rgba32f) bvh;
uniform int leaves;
uniform mat3x4 probes_to_rays;  // rows

struct Probe {
    vec3 start;
    float margin;  // a face whose plane passes this close is the one that the point lies on
    vec3 way;      // to the eye
    int box;       // the next to look at; CLEAR or BLOCKED once the ray is done
};
layout(std430) buffer Probes { Probe probes[]; };

const int CLEAR = 0, BLOCKED = -1, MOST_BOXES = 1500;  // in one dispatch

vec4 in_tree(int address) {
    return fetch(bvh, element_xy(address));
}

bool meets_box(Probe ray, vec3 per_way, int box) {
    vec3 low = in_tree(2 * box).xyz, high = in_tree(2 * box + 1).xyz;
    vec3 a = (low - ray.start) * per_way, b = (high - ray.start) * per_way, enter = min(a, b), leave = max(a, b);
    float last_entry = max(max(enter.x, enter.y), max(enter.z, 0.0));
    float first_exit = min(min(leave.x, leave.y), min(leave.z, 1.0));
    return low.x <= high.x && last_entry <= first_exit;
}

#if WITH_CAPSULES
// One that holds the point does not hide it. Shrinking it by the margin leaves a point on its surface outside.
bool meets_capsule(Probe ray, Draw draw, int local) {
    Capsule capsule = load_capsule(draw, load_ends(draw, local));
    vec3 origin = capsule.from_rays * (vec4(ray.start, 1) * probes_to_rays - capsule.start);
    vec3 way = capsule.from_rays * (vec4(ray.way, 0) * probes_to_rays);
    mat2x3 caps;
    float margin = ray.margin * length(way) / length(ray.way);
    UNROLLED for (int i = 0; i < CUTS; i++) capsule.cuts[i].w += margin * length(capsule.cuts[i].xyz);
    vec2 chord = chord_of(grown(capsule, vec2(-margin)), LocalRay(origin, way, 0.0), caps);
    return is_above(chord.x, 0.0) && chord.x <= min(chord.y, 1.0);
}
#endif

// Möller and Trumbore, 1997. Faces overlap by a hair, so that no ray slips between two.
bool meets_face(Probe ray, int face) {
    int at = 4 * leaves + 3 * face;
    vec4 A = in_tree(at), AB = in_tree(at + 1), AC = in_tree(at + 2);
    vec3 N = cross(AB.xyz, AC.xyz), to_corner = A.xyz - ray.start, twist = cross(to_corner, ray.way);
    float facing = dot(N, ray.way), gap = dot(N, to_corner), along = gap / facing;
    vec2 uv = vec2(dot(AC.xyz, twist), -dot(AB.xyz, twist)) / facing;
    bool met = facing != 0.0 && min(uv.x, uv.y) >= -1e-5 && uv.x + uv.y <= 1.00001 && along > 0.0 && along <= 1.0
            && abs(gap) > (ray.margin + 4e-7 * length(to_corner)) * length(N) && facing * AC.w >= 0.0;
    Draw draw = load_draw(floatBitsToInt(A.w) & 0xFFFFFFF);
    draw.number = floatBitsToInt(A.w) & 0xFFFFFFF;
    int local = floatBitsToInt(AB.w) & 0xFFFFFFF;
#if WITH_CAPSULES
    if (has(draw, CAPSULES)) {
        met = meets_capsule(ray, draw, local);
        uv = vec2(0, 0.5);
    }
#endif
    if (!any_has(ALPHA_TEST) && CUTS == 0 || !met) return met;

    Triangle t = load_triangle(draw, draw.first_triangle + local);
    Surface s;
    s.weights = vec3(1.0 - uv.x - uv.y, uv);
    s.winding = -sign(facing);
    s.corners = load_corners(draw, t);
    s.inside = Hit(uv, mat2(0), 0.0, true);
    s.hit = Hit(corner_uv(draw, t, s) * s.weights, mat2(0), 0.0, true);
    bool is_cut = !has(draw, CAPSULES) && is_cut_at(heights_of(draw, t), s.weights);
    return !is_cut && !(has(draw, ALPHA_TEST) && fails_alpha_test(draw, s));
}

// The box that follows once this one is done with: the sibling of the first that is a left child, going up.
int after(int box) {
    box = (box + 1) >> findLSB(box + 1);
    return box == 1 ? CLEAR : box;
}

void main() {
    if (this_item() >= end_item) return;
    Probe ray = probes[this_item()];
    vec3 per_way = 1.0 / mix(ray.way, vec3(1e-20), lessThan(abs(ray.way), vec3(1e-20)));
    for (int turn = 0; turn < MOST_BOXES && ray.box > 0; turn++) {
        bool met = meets_box(ray, per_way, ray.box), blocked = false;
        for (int i = 0; i < LEAF && met && ray.box >= leaves; i++)
            blocked = blocked || meets_face(ray, LEAF * (ray.box - leaves) + i);
        ray.box = blocked ? BLOCKED : met && ray.box < leaves ? 2 * ray.box : after(ray.box);
    }
    probes[this_item()].box = ray.box;
}
