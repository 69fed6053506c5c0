// Finds what lies between two neighbouring pixels, by walking over the mesh from the one's centre towards the other's.
// A small triangle seldom owns the silhouette beside it, but the walk gets there, however many triangles it crosses.
// All is in homogeneous (x, y, w), so it holds under any lens, and for triangles that reach behind the eye.
// plan/walk.py explains edges and links.
//
// Switches:
//   MOST_STEPS: of one walk.
#include "stages/dispatch.glsl"
#include "stages/texel_buffer.glsl"

READ_FLOATS(rgba32f) points;
READ_WORDS(rgba32ui) faces;  // two elements for each: its corners, and its edges' links
READ_WORDS(r32ui) welds;
READ_FLOATS(rgba32f) rays;   // two elements for each walk: its start and its goal
uniform int faces_at;

// Each comes with the triangle in which it begins, and where the points and the welds of its image are. It leaves with
// the (edge, triangle, seam) of where it ended.
layout(std430) buffer Walks { ivec4 walks[]; };

const int NONE = -1;
int points_at, welds_at;

int of_edge(int edge, int element) {
    ivec4 words = ivec4(fetch(faces, element_xy(faces_at + 2 * (edge / 3) + element)));
    return edge % 3 == 0 ? words.x : edge % 3 == 1 ? words.y : words.z;
}

int next_edge(int edge, int steps) {
    return edge - edge % 3 + (edge + steps) % 3;
}

// How far the edge's first end lies along the goal's ray, beyond it, and to the left of the way. The last two are
// small near the way, so their products keep their digits even for the slivers at a silhouette.
vec3 start_of(int edge, mat3 axes) {
    return fetch(points, element_xy(points_at + of_edge(edge, 0))).xyw * axes;
}

// Each step leaves a triangle by the edge that has one end to the right of the way, and one to the left.
ivec3 walk(int triangle, vec3 start, vec3 goal) {
    vec3 leftward = cross(start, pinned(goal - start));
    mat3 axes = mat3(goal, cross(leftward, goal), leftward);
    vec3 A = start_of(3 * triangle, axes), B = start_of(3 * triangle + 1, axes), C = start_of(3 * triangle + 2, axes);
    bool starts_right = dot(cross(A, B), C) > 0.0;  // of the edge by which the walk leaves
    bool a = (A.z > 0.0) != starts_right, b = (B.z > 0.0) != starts_right, c = (C.z > 0.0) != starts_right;
    if (a == b && b == c) return ivec3(NONE);
    int side = a && !b ? 0 : b && !c ? 1 : 2, edge = 3 * triangle + side, seam = NONE;
    vec3 from = side == 0 ? A : side == 1 ? B : C, to = side == 0 ? B : side == 1 ? C : A;
    vec3 right = starts_right ? from : to, left = starts_right ? to : from;

    for (int turn = 0; turn < MOST_STEPS; turn++) {
        vec3 inward = cross(right, left);
        if (inward.x >= 0.0) return ivec3(NONE, edge / 3, seam);
        int link = of_edge(edge, 1);
        if (link < 0) {
            seam = seam == NONE ? edge : seam;
            link = int(fetch(welds, element_xy(welds_at + ~link)).x);
        }
        int twin = max(link, 0) >> 1, before = next_edge(twin, 2);
        vec3 apex = start_of(before, axes);
        if (link == NONE || !is_finite(apex.xyzz) || dot(inward, apex) > 0.0) return ivec3(edge, NONE, seam);

        bool is_left = apex.z > 0.0, takes_before = (starts_right == ((link & 1) == 1)) == is_left;
        edge = takes_before ? before : next_edge(twin, 1);
        starts_right = takes_before != is_left;
        right = is_left ? right : apex;
        left = is_left ? apex : left;
    }
    return ivec3(NONE, NONE, seam);
}

void main() {
    int index = this_item();
    if (index >= end_item) return;
    int triangle = walks[index].x;
    points_at = walks[index].y;
    welds_at = walks[index].z;
    vec3 start = fetch(rays, element_xy(2 * index)).xyz, goal = fetch(rays, element_xy(2 * index + 1)).xyz;
    bool can_begin = triangle != NONE && is_finite(goal.xyzz);  // a lens has no rays outside its circle
    walks[index].xyz = can_begin ? walk(triangle, start, goal) : ivec3(NONE);
}
