// Follows a ray from each point towards the eye, to see whether a face is in the way. The test is exact, so neither
// the point nor the face need be as large as a pixel.
//
// Switches:
//   PARALLEL, NONLINEAR: the kind of projection.
//   ONE_DRAW, CUTS: whether the draw comes as uniforms, and how many planes cut each.
//   ANY_FLAGS, ALL_FLAGS, WITH_CAPSULES: what some draws have, what all do, and whether any is of those.
//   MAPPINGS, FILTERS, WRAPS: those that the alpha test needs.
//   LEAF: the faces in each of the smallest boxes.
#include "bake/bvh.glsl"
#include "stages/dispatch.glsl"
#include "render/visibility/coverage/alpha_test.glsl"

// In the tree, a face's corner comes with its draw, and its first side with its number there. A capsule stands as a
// face with no area.
uniform mat3x4 probes_to_rays;  // rows

struct Probe {
    vec3 start;
    float margin;  // a face whose plane passes this close is the one that the point lies on
    vec3 way;      // to the eye
    int box;       // the next to look at; DONE or BLOCKED once the ray is done
};
layout(std430) buffer Probes { Probe probes[]; };

const int BLOCKED = -1;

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

bool meets_face(Probe ray, int number) {
    mat3x4 face = load_face(number);
    Crossing crossing = crossing_of(ray.start, ray.way, face);
    vec2 uv = crossing.uv;
    float facing = crossing.facing, margin = ray.margin + 4e-7 * distance(face[0].xyz, ray.start);
    bool is_own = abs(crossing.along * facing) <= margin * length(cross(face[1].xyz, face[2].xyz));
    bool met = is_on_face(crossing, 1e-5) && crossing.along <= 1.0 && !is_own && facing * face[2].w >= 0.0;
    Draw draw = load_draw(floatBitsToInt(face[0].w) & 0xFFFFFFF);
    draw.number = floatBitsToInt(face[0].w) & 0xFFFFFFF;
    int local = floatBitsToInt(face[1].w) & 0xFFFFFFF;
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

void main() {
    if (this_item() >= end_item) return;
    Probe ray = probes[this_item()];
    vec3 per_way = reciprocal_of(ray.way);
    for (int turn = 0; turn < MOST_BOXES && ray.box > 0; turn++) {
        bool met = meets_box(ray.start, per_way, 1.0, ray.box), blocked = false;
        for (int i = 0; i < LEAF && met && ray.box >= leaves; i++)
            blocked = blocked || meets_face(ray, LEAF * (ray.box - leaves) + i);
        ray.box = blocked ? BLOCKED : met && ray.box < leaves ? 2 * ray.box : after(ray.box);
    }
    probes[this_item()].box = ray.box;
}
