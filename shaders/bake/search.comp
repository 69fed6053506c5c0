// Searches a model for the first front that a ray meets, for any face that it meets, or for the point nearest to
// another. A face with no area stands for a line or a point.
//
// Switches:
//   NEAREST, ANY: the goal, if it is not the first front.
//   LEAF: the faces in each of the smallest boxes.
//   OVERLAP: by how much of themselves the faces overlap.
#include "bake/bvh.glsl"
#include "stages/dispatch.glsl"

struct Query {
    vec3 start;
    float best;  // so far: a share of the way, or a squared distance
    vec3 way;
    int box;     // the next to look at
    vec2 uv;
    int face;
};
layout(std430) buffer Queries { Query queries[]; };

// Squared, as all distances here.
float distance_to_box(vec3 point, int box) {
    vec3 gap = max(max(in_tree(2 * box).xyz - point, point - in_tree(2 * box + 1).xyz), 0.0);
    return dot(gap, gap);
}

float nearest_on_side(vec3 offset, vec3 side) {
    return clamp(dot(offset, side) / max(dot(side, side), 1e-30), 0.0, 1.0);
}

// Its uv, and its distance. It is the foot of the perpendicular if that is inside, and otherwise lies on a side.
vec3 nearest_on_face(vec3 point, mat3x4 face) {
    vec3 AB = face[1].xyz, AC = face[2].xyz, offset = point - face[0].xyz, N = cross(AB, AC);
    vec2 foot = vec2(dot(cross(offset, AC), N), dot(cross(AB, offset), N)) / max(dot(N, N), 1e-36);
    float opposite = nearest_on_side(offset - AB, AC - AB);
    vec2 candidates[4] = vec2[4](
        min(foot.x, foot.y) >= 0.0 && foot.x + foot.y <= 1.0 ? foot : vec2(0),
        vec2(nearest_on_side(offset, AB), 0),
        vec2(0, nearest_on_side(offset, AC)),
        vec2(1.0 - opposite, opposite));
    vec3 best = vec3(0, 0, 1e30);
    UNROLLED for (int i = 0; i < 4; i++) {
        vec3 gap = offset - candidates[i].x * AB - candidates[i].y * AC;
        if (dot(gap, gap) < best.z) best = vec3(candidates[i], dot(gap, gap));
    }
    return best;
}

// Its uv, and the share of the way to it, which is huge if the ray misses.
vec3 hit_on_face(vec3 start, vec3 way, mat3x4 face) {
    Crossing crossing = crossing_of(start, way, face);
    bool met = is_on_face(crossing, OVERLAP) && (ANY || crossing.facing * face[2].w <= 0.0);
    return met ? vec3(crossing.uv, crossing.along) : vec3(0, 0, 1e30);
}

void search_leaf(inout Query query, int box) {
    int face = LEAF * (box - leaves);
    do {
        mat3x4 own = load_face(face);
        vec3 found = NEAREST ? nearest_on_face(query.start, own) : hit_on_face(query.start, query.way, own);
        if (found.z < query.best) query = Query(query.start, found.z, query.way, query.box, found.xy, face);
    } while (++face % LEAF != 0);
}

// Going down to the nearer box each time finds a leaf that rules out most others.
int likely_leaf(vec3 point) {
    int box = 1;
    for (int level = 0; level < findMSB(leaves); level++) {
        box = 2 * box + int(distance_to_box(point, 2 * box + 1) < distance_to_box(point, 2 * box));
    }
    return box;
}

void main() {
    if (this_item() >= end_item) return;
    Query query = queries[this_item()];
    vec3 per_way = reciprocal_of(query.way);
    if (NEAREST && query.face < 0) search_leaf(query, likely_leaf(query.start));
    int turns = 0;
    // Neighbouring invocations all walk to a leaf, and then all search theirs (Aila and Laine, 2009).
    while (query.box != DONE && turns < MOST_BOXES) {
        bool at_leaf;
        do {
            bool met = NEAREST ? distance_to_box(query.start, query.box) < query.best
                               : meets_box(query.start, per_way, query.best, query.box);
            at_leaf = met && query.box >= leaves;
            query.box = at_leaf ? query.box : met ? 2 * query.box : after(query.box);
            turns++;
        } while (!at_leaf && query.box != DONE && turns < MOST_BOXES);
        if (at_leaf) {
            search_leaf(query, query.box);
            query.box = ANY && query.face >= 0 ? DONE : after(query.box);
        }
    }
    queries[this_item()] = query;
}
