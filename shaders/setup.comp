// Stage 2: drops the triangles that cannot show, and gives each of the others its depth plane and a job.
#include "mapping/hit.glsl"
#include "shared/dispatch.glsl"
#include "visibility/jobs.glsl"
#include "visibility/planes.glsl"

// Turns the corners round until the farthest is first. It has the steadiest place on the screen.
Triangle farthest_first(Triangle t) {
    float a = t.a.z * t.a.w, b = t.b.z * t.b.w, c = t.c.z * t.c.w;
    if (a >= max(b, c)) return t;
    return b >= c ? Triangle(t.vertices, t.face, t.b, t.c, t.a) : Triangle(t.vertices, t.face, t.c, t.a, t.b);
}

void main() {
    int item = this_item();
    if (item >= end_item) return;
    int triangle = LISTED ? jobs[CLASSES * BATCH + item] : item;
    Draw draw = draw_of_triangle(triangle);
    if (!owns(draw, triangle)) return;
    Triangle t = farthest_first(load_triangle(draw, triangle));

    vec2 AB = t.b.xy - t.a.xy * t.b.z, AC = t.c.xy - t.a.xy * t.c.z;
    float area = cross2(AB, AC);
    bool from_behind = area * pose_of(draw).handedness > 0.0, faces_away = has(draw, ONE_SIDED) && from_behind;
    vec4 bounds = bounds_of(t);
    ivec2 extent = pixels_of(bounds).zw - pixels_of(bounds).xy;
    if (!(abs(area) > 0.0) || faces_away || min(extent.x, extent.y) <= 0) return;

    float level = nearness_of(t.a);
    float rise_b = nearness_of(t.b) - level * t.b.z, rise_c = nearness_of(t.c) - level * t.c.z;
    vec2 gradient = vec2(rise_b * AC.y - rise_c * AB.y, rise_c * AB.x - rise_b * AC.x) / area;
    vec2 anchor = floor(clamp(t.a.xy, bounds.xy, bounds.zw));
    level += dot(gradient, anchor - t.a.xy);
    if (!has(draw, STROKE)) store_plane(triangle, gradient, level, anchor, from_behind);

    // The larger the triangle, the more invocations share its rows, so that none of them runs long.
    // Size counts the rows' own length, which for a sliver is far less than the width of its box.
    float height = max(max(abs(AB.y), abs(AC.y)), abs(AB.y - AC.y));
    float widest = t.b.z == 1.0 && t.c.z == 1.0 ? min(abs(area) / height, float(extent.x)) : float(extent.x);
    float work = (float(extent.y) * (widest + 1.0) + float(extent.x)) * float(STORED_SAMPLES);
    int size_class = int(dot(vec4(greaterThan(vec4(work), CLASS_WORK)), vec4(1)));
    jobs[size_class * BATCH + int(atomicAdd(job_counts[size_class], 1u))] = triangle;
}
