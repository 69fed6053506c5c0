// Stage 2: drops the triangles that cannot show, and gives each of the others its depth plane and a job.
#include "mapping/hit.glsl"
#include "shared/dispatch.glsl"
#include "visibility/cones.glsl"
#include "visibility/jobs.glsl"
#include "visibility/planes.glsl"

// Turns the corners round until the farthest is first. It has the steadiest place on the screen.
Triangle farthest_first(Triangle t) {
    float a = t.a.z * t.a.w, b = t.b.z * t.b.w, c = t.c.z * t.c.w;
    if (a >= max(b, c)) return t;
    return b >= c ? Triangle(t.vertices, t.face, t.b, t.c, t.a) : Triangle(t.vertices, t.face, t.c, t.a, t.b);
}

bool is_culled(Draw draw, bool from_behind) {
    return from_behind && has(draw, ONE_SIDED);
}

// These two store the triangle's plane, and return about how many pixels cover has to visit; 0 if it cannot show.
float set_up_straight(Draw draw, int triangle, Triangle given, out bool from_behind) {
    Triangle t = farthest_first(given);
    vec2 AB = t.b.xy - t.a.xy * t.b.z, AC = t.c.xy - t.a.xy * t.c.z;
    float area = cross2(AB, AC);
    from_behind = area * pose_of(draw).handedness > 0.0;
    vec4 bounds = bounds_of(t);
    vec2 extent = vec2(pixels_of(bounds).zw - pixels_of(bounds).xy);
    if (!(abs(area) > 0.0) || is_culled(draw, from_behind) || min(extent.x, extent.y) <= 0.0) return 0.0;

    float level = nearness_of(t.a);
    float rise_b = nearness_of(t.b) - level * t.b.z, rise_c = nearness_of(t.c) - level * t.c.z;
    vec2 gradient = vec2(rise_b * AC.y - rise_c * AB.y, rise_c * AB.x - rise_b * AC.x) / area;
    vec2 anchor = floor(clamp(t.a.xy, bounds.xy, bounds.zw));
    level += dot(gradient, anchor - t.a.xy);
    if (!has(draw, STROKE)) store_plane(triangle, gradient, level, anchor, from_behind);

    // Count the rows' own length, which for a sliver is far less than the width of its box.
    float height = max(max(abs(AB.y), abs(AC.y)), abs(AB.y - AC.y));
    float widest = t.b.z == 1.0 && t.c.z == 1.0 ? min(abs(area) / height, extent.x) : extent.x;
    return extent.y * (widest + 1.0) + extent.x;
}

float set_up_bent(Draw draw, int triangle, Triangle t, out bool from_behind) {
    bool stroke = has(draw, STROKE);
    from_behind = volume_of(t) * pose_of(draw).handedness > 0.0;
    ivec2 gap;
    ivec4 pixels = pixels_of_cone(t, cone_of(t), stroke ? draw.radius : 0.0, gap);
    if (stroke ? (triangle & 1) == 1 : !(abs(volume_of(t)) > 0.0) || is_culled(draw, from_behind)) return 0.0;

    float scale = 1.0 / max(max(t.a.w, t.b.w), t.c.w);
    vec3 A = t.a.xyz * (t.a.w * scale), N = cross(t.b.xyz * (t.b.w * scale) - A, t.c.xyz * (t.c.w * scale) - A);
    if (!stroke) store_bent(triangle, N * (scale / dot(N, A)), from_behind);
    ivec2 extent = max(pixels.zw - pixels.xy, 0);
    return float(extent.x - max(min(gap.y, pixels.z) - max(gap.x, pixels.x), 0)) * float(extent.y);
}

void main() {
    int item = this_item();
    if (item >= end_item) return;
    int triangle = LISTED ? jobs[2 * CLASSES * BATCH + item] : item;
    Draw draw = draw_of_triangle(triangle);
    if (!owns(draw, triangle)) return;
    Triangle t = load_triangle(draw, triangle);
    bool from_behind;
    float pixels = BENT ? set_up_bent(draw, triangle, t, from_behind) : set_up_straight(draw, triangle, t, from_behind);
    float work = float(STORED_SAMPLES) * pixels;
    if (!(work > 0.0)) return;

    // The larger the triangle, the more invocations share its rows, so that none of them runs long.
    int list = int(dot(vec4(greaterThan(vec4(work), CLASS_WORK)), vec4(1)));
    if (from_behind && !has(draw, STROKE)) list += CLASSES;
    jobs[list * BATCH + int(atomicAdd(job_counts[list], 1u))] = triangle;
}
