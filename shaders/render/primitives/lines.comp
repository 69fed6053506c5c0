// Stage 1, for lines: each segment becomes a rectangle on the screen, which the later stages treat as
// two triangles. So lines share the faces' anti-aliasing, depth order and blending.
//
// Switches:
//   PARALLEL, NONLINEAR: the kind of projection.
//   ONE_DRAW, CUTS: whether the draw comes as uniforms, and how many planes cut each.
//   ANY_FLAGS, ALL_FLAGS, WITH_CAPSULES: what some draws have, what all do, and whether any is of those.
#include "stages/dispatch.glsl"
#include "render/visibility/planes.glsl"

uniform vec2 image_size;

// Cuts the segment to the side of a plane where the distance is positive. Returns whether any of it is left.
bool clip(inout vec3 a, inout vec3 b, vec4 plane) {
    float from_a = dot(plane, vec4(a, 1)), from_b = dot(plane, vec4(b, 1));
    if (from_a < 0.0 && from_b < 0.0) return false;
    vec3 cut = abs(from_a) < abs(from_b) ? a + (b - a) * (from_a / (from_a - from_b))
                                         : b + (a - b) * (from_b / (from_b - from_a));
    if (from_a < 0.0) a = cut;
    if (from_b < 0.0) b = cut;
    return true;
}

// The plane through a side of the image, where `inwards`·pixel + offset = 0.
vec4 side(vec2 inwards, float offset) {
    return PARALLEL ? vec4(inwards, 0, offset) : vec4(inwards, offset, 0);
}

vec4 end_on_screen(vec3 point) {
    return on_screen(vec3(point.xy, max(point.z, near)));
}

// Inverse depth runs from one end to the other, and not over the caps, which would stretch it.
void store_depth(int line, vec4 near_end, vec4 far_end) {
    vec2 run = near_end.xy - far_end.xy, anchor = floor(clamp(far_end.xy, vec2(0), image_size));
    vec2 range = min(vec2(inverse_depth_of(far_end), inverse_depth_of(near_end)), inverse_depth_range.y);
    vec2 gradient = run * ((range.y - range.x) / max(dot(run, run), 1e-8));
    store_plane(line, gradient, range.x + dot(gradient, anchor - far_end.xy), anchor, false);
    store_range(line, range);
}

// A smooth surface bulges in front of its silhouette, and would hide the line's inner half in patches. So the line
// lies just outside.
vec3 beside_silhouette(vec3 point, vec3 outwards, float pixels) {
    if (NONLINEAR) return point + normalize(outwards) * (pixels * pixel_angle * length(point));
    return point + vec3(normalize(outwards.xy), 0) * (pixels * (PARALLEL ? 1.0 : point.z));
}

void main() {
    int vertex = this_item();
    if (vertex >= end_item) return;
    Draw draw = draw_of_vertex(vertex);
    int local = vertex - draw.first_vertex, corner = local & 3;
    if (local >= draw.vertex_count) return;
    ivec4 segment = geometry_ints(draw.indices + (local >> 2));
    vec3 a = in_ray_space(draw, segment.x), b = in_ray_space(draw, segment.y);
    if (has(draw, SILHOUETTE)) {
        vec3 outwards = outwards_of_silhouette(draw, local >> 2);
        if (outwards == vec3(0)) return;  // setup drops it
        a = beside_silhouette(a, outwards, SILHOUETTE_OFFSET * draw.radius);
        b = beside_silhouette(b, outwards, SILHOUETTE_OFFSET * draw.radius);
    }
    // The segment's picture is a curve, so its ends are kept as they are, and each sample measures to it.
    if (NONLINEAR) {
        store_screen_vertex(vertex, on_screen(corner < 2 ? a : b));
        if (corner < 2) store_nonlinear(draw.first_triangle + 2 * (local >> 2) + corner, corner == 0 ? a : b, false);
        return;
    }

    // Without the cuts at the sides, an end could lie so far out that float32 would lose the line's width.
    float margin = draw.radius + 2.0;
    bool visible = clip(a, b, side(vec2(1, 0), margin)) && clip(a, b, side(vec2(-1, 0), image_size.x + margin))
                && clip(a, b, side(vec2(0, 1), margin)) && clip(a, b, side(vec2(0, -1), image_size.y + margin))
                && clip(a, b, vec4(0, 0, 1, -near));

    vec4 start = end_on_screen(a), end = end_on_screen(b);
    vec2 run = end.xy - start.xy;
    bool end_on = !is_above(dot(run, run), 1e-8);
    if (end_on) start.w = end.w = min(start.w, end.w);
    if (corner == 0)
        store_depth(draw.first_triangle + local / 2, start.w < end.w ? start : end, start.w < end.w ? end : start);

    vec2 along = draw.radius * (end_on ? vec2(1, 0) : normalize(run)), across = vec2(-along.y, along.x);
    vec4 result = corner < 2 ? start : end;
    result.xy += (corner < 2 ? -along : along) + (corner == 1 || corner == 2 ? across : -across) + NUDGE;
    store_screen_vertex(vertex, visible ? result : vec4(0, 0, 1, 1));
}
