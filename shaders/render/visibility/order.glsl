// Which of two triangles is in front at a point.
//
// Rounding makes coplanar faces take turns at being nearer. But "about as near" is no order: with three faces, the
// winner would depend on which came first. So the nearest is found first, and is the sample's leader. Of the faces
// that are tied with the leader, the best in rank then takes its place.
#include "render/visibility/buffer.glsl"
#include "render/visibility/planes.glsl"

uniform float stroke_reach;  // pixels from the middle of a stroke to its side

// A triangle at one sample.
struct Fragment {
    int triangle;
    float nearness;
    vec2 gradient;
    bool from_behind;
    int rank;  // lower is better: a front before a back, and then the earlier
};

Fragment fragment_of(int triangle, DepthPlane plane, Ray ray) {
    int rank = triangle | (plane.from_behind ? int(FROM_BEHIND) : 0);
    return Fragment(triangle, nearness_at(triangle, plane, ray), gradient_at(plane, ray), plane.from_behind, rank);
}

Fragment load_fragment(uint entry, Ray ray) {
    return fragment_of(triangle_in(entry), load_plane(triangle_in(entry)), ray);
}

// A stroke is flat across its width while the face under it slopes, so that face gives way by as much as it rises.
float giving_way(Fragment face) {
    return face.nearness - (length(face.gradient) * stroke_reach + 1e-5 * abs(face.nearness));
}

// Among faces, and among strokes, this is a total order, so the winner does not depend on which comes first.
bool in_front(Fragment me, Fragment them) {
    if (is_stroke(me.triangle) != is_stroke(them.triangle))
        return is_stroke(me.triangle) ? me.nearness >= giving_way(them) : them.nearness < giving_way(me);
    return me.nearness > them.nearness || me.nearness == them.nearness && me.rank < them.rank;
}

bool is_close_behind(Fragment me, Fragment them, float share) {
    bool faces = !is_stroke(me.triangle) && !is_stroke(them.triangle);
    return faces && me.nearness <= them.nearness && them.nearness - me.nearness <= share * abs(them.nearness);
}

// What a face would write to a sample if it is tied with the leader, or else NO_TRIANGLE. The lowest entry wins.
// Faces that only cross at the sample are not tied, unless a back would show through a front.
uint tie_entry(Fragment me, Fragment leader) {
    float bend = distance(me.gradient, leader.gradient);
    bool parallel = bend <= TIE * abs(leader.nearness) + 0.01 * length(leader.gradient);
    bool close = is_close_behind(me, leader, leader.gradient == vec2(0) ? SQUARE_ON_TIE : TIE);
    bool tied = close && (parallel || leader.from_behind && !me.from_behind);
    return tied ? TIED | uint(me.rank) | (parallel ? 0u : CROSSING) : NO_TRIANGLE;
}

// Whether it lies between the near and far planes. A lens that is only distorted still clips by z.
bool is_in_range(Fragment me, Ray ray) {
    float nearness = me.nearness / (CLIPS_BY_Z ? ray.direction.z : 1.0);
    return BENT && !CLIPPED || nearness >= nearness_range.x && nearness <= nearness_range.y;
}
