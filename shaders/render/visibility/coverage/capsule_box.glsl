// A box of pixels around the picture of a capsule.
#include "render/visibility/coverage/cones.glsl"
#include "render/visibility/coverage/outline.glsl"

#if WITH_CAPSULES
// For each side of a box of pixels: how far a ball's centre lies beyond it, less how far the ball reaches.
vec4 beyond_sides(Capsule capsule, vec3 centre, float radius, vec4 box) {
    vec4 gaps = (centre.xyxy - box * centre.z) * vec4(-1, -1, 1, 1);
    UNROLLED for (int i = 0; i < 4; i++) {
        gaps[i] -= radius * length(capsule.to_rays[i & 1] - box[i] * capsule.to_rays[2]);
    }
    return gaps;
}

// The ball must lie wholly in front of the eye.
vec4 box_around_ball(Capsule capsule, vec3 centre, float radius) {
    mat3 rows = capsule.to_rays * radius;
    vec2 p = PARALLEL ? centre.xy : centre.xy / centre.z;
    vec2 lean = PARALLEL ? vec2(0) : p;
    vec2 reach = vec2(length(rows[0] - lean.x * rows[2]), length(rows[1] - lean.y * rows[2]));
    reach = reach / (PARALLEL ? 1.0 : centre.z - length(rows[2])) + NUDGE;
    return vec4(p - reach, p + reach);
}

ivec4 pixels_of_straight_capsule(Capsule capsule) {
    vec3 end = end_of(capsule);
    vec4 whole = vec4(drawn_part());
    if (!PARALLEL && depths_of(capsule).x <= 0.0) {  // it runs off to infinity, if it is in view at all
        vec4 gaps = min(beyond_sides(capsule, capsule.start, capsule.radii.x, whole),
                        beyond_sides(capsule, end, capsule.radii.y, whole));
        return any(greaterThan(gaps, vec4(0))) ? ivec4(0) : drawn_part();
    }
    vec4 first = box_around_ball(capsule, capsule.start, capsule.radii.x);
    vec4 second = box_around_ball(capsule, end, capsule.radii.y);
    return pixels_of(clamp(vec4(min(first.xy, second.xy), max(first.zw, second.zw)), whole.xyxy, whole.zwzw));
}

// Under a non-linear projection, it takes the box of a triangle that lies around all the directions to the capsule.
ivec4 pixels_of_nonlinear_capsule(Capsule capsule, out ivec2 gap) {
    vec3 middle = 0.5 * (capsule.start + end_of(capsule));
    float spread = (distance(capsule.start, middle) + most_stretch(capsule.to_rays)) / length(middle);
    gap = ivec2(0);
    if (!is_above(WIDEST_SPREAD, spread)) return drawn_part();

    vec3 ahead = normalize(middle);
    vec3 right = normalize(cross(ahead, abs(ahead.x) < 0.5 ? vec3(1, 0, 0) : vec3(0, 1, 0)));
    float reach = 1.01 * spread * inversesqrt(1.0 - spread * spread) + 1e-5;
    vec3 up = reach * cross(ahead, right);
    right *= reach * sqrt(3.0);
    Triangle around = Triangle(ivec3(0), -1, vec4(normalize(ahead + 2.0 * up), 1),
                               vec4(normalize(ahead - up + right), 1), vec4(normalize(ahead - up - right), 1));
    return pixels_of_cone(around, cone_of(around), 0.0, gap);
}
#endif
