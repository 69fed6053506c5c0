// Which of two triangles is in front at a point.
//
// Rounding makes coplanar faces take turns at being nearer. But "about as near" is no order: with three faces, the
// winner would depend on which came first. So the nearest is found first, and is the sample's leader. Of the faces
// that are tied with the leader, the best in rank then takes its place.
#include "render/visibility/buffer.glsl"
#include "render/visibility/planes.glsl"

uniform float slope_bias;  // pixels from the middle of a line or point to its side

// A triangle at one sample.
struct Fragment {
    int triangle;
    float inverse_depth;
    vec2 gradient;
    bool from_behind;
    int rank;  // lower is better: a front before a back, and then the earlier
    bool is_met;  // false only where the ray misses a capsule
};

Fragment fragment_of(int triangle, Shape shape, Ray ray) {
#if WITH_CAPSULES
    if (shape.is_capsule) {
        CapsuleHit hit = meet_capsule(shape.capsule, ray, false);
        vec2 gradient = gradient_of_hit(shape.capsule, hit, ray);
        return Fragment(triangle, inverse_depth_of(vec4(hit.z)), gradient, false, triangle, hit.found);
    }
#endif
    DepthPlane plane = shape.plane;
    int rank = triangle | (plane.from_behind ? int(FROM_BEHIND) : 0);
    float inverse_depth = inverse_depth_at(triangle, plane, ray);
    return Fragment(triangle, inverse_depth, gradient_at(plane, ray), plane.from_behind, rank, true);
}

Fragment load_fragment(uint entry, Ray ray) {
    return fragment_of(triangle_in(entry), load_shape(triangle_in(entry)), ray);
}

// A line or point is flat across its width while the face under it slopes, so that face gives way by as much as it
// rises.
float giving_way(Fragment face) {
    return face.inverse_depth - (length(face.gradient) * slope_bias + 1e-5 * abs(face.inverse_depth));
}

// Among faces, and among lines and points, this is a total order, so the winner does not depend on which comes first.
bool in_front(Fragment me, Fragment them) {
    if (is_line_or_point(me.triangle) != is_line_or_point(them.triangle))
        return is_line_or_point(me.triangle) ? me.inverse_depth >= giving_way(them)
            : them.inverse_depth < giving_way(me);
    return me.inverse_depth > them.inverse_depth || me.inverse_depth == them.inverse_depth && me.rank < them.rank;
}

bool is_close_behind(Fragment me, Fragment them, float share) {
    bool faces = !is_line_or_point(me.triangle) && !is_line_or_point(them.triangle);
    return faces && me.inverse_depth <= them.inverse_depth
        && them.inverse_depth - me.inverse_depth <= share * abs(them.inverse_depth);
}

// What a face would write to a sample if it is tied with the leader, or else NO_TRIANGLE. The lowest entry wins.
// Faces that only cross at the sample are not tied, unless a back would show through a front.
uint tie_entry(Fragment me, Fragment leader) {
    float bend = distance(me.gradient, leader.gradient);
    bool parallel = bend <= TIE * abs(leader.inverse_depth) + 0.01 * length(leader.gradient);
    bool close = is_close_behind(me, leader, leader.gradient == vec2(0) ? SQUARE_ON_TIE : TIE);
    bool tied = close && (parallel || leader.from_behind && !me.from_behind);
    return tied ? TIED | uint(me.rank) | (parallel ? 0u : CROSSING) : NO_TRIANGLE;
}

// Whether it lies between the near and far planes. A lens that is only distorted still clips by z.
bool is_in_range(Fragment me, Ray ray) {
    if (any_has(CAPSULES) && !me.is_met) return false;
    float inverse_depth = me.inverse_depth / (CLIPS_BY_Z ? ray.direction.z : 1.0);
    return NONLINEAR && !CLIPPED || inverse_depth >= inverse_depth_range.x && inverse_depth <= inverse_depth_range.y;
}
