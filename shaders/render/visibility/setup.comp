// Stage 2: drops the triangles that cannot show, and gives each of the others its depth plane and its jobs.
//
// Switches:
//   PARALLEL, NONLINEAR: the kind of projection.
//   LENS, LENSES, DISTORTED, PANORAMIC, SEES_EVERY_PIXEL: the lens, as optics.glsl takes it.
//   SAMPLES: in each pixel.
//   STACKED: whether the tile holds several images.
//   ONE_DRAW, CUTS: whether the draw comes as uniforms, and how many planes cut each.
//   ANY_FLAGS, ALL_FLAGS, WITH_CAPSULES: what some draws have, what all do, and whether any is of those.
//   OCCLUSION_CULLING, PACKET_PIXELS: whether to consult the Hi-Z buffer, and the width of its packets.
//   JOB_FORMAT, OWN_LINKS: how a job is stored, and how many links it owns.
//   JOB_RUNS: about how many runs of pixels a job visits.
#include "render/visibility/coverage/capsule_box.glsl"
#include "render/visibility/batch.glsl"
#include "render/visibility/coverage/cones.glsl"
#include "render/visibility/coverage/jobs.glsl"
#include "render/visibility/coverage/outline.glsl"
#include "render/visibility/planes.glsl"
#include "render/visibility/coverage/runs.glsl"
#include "render/visibility/hi_z.glsl"

uniform bool takes_fronts, takes_backs, seeks_ties;

// Where a triangle lies.
struct Outline {
    ivec4 pixels;   // empty if it cannot show
    ivec2 gap;      // see outline.glsl
    float width;    // of its rows, which for a sliver is far less than that of its box
    float nearest;  // no point of it has a greater inverse depth
};
const Outline NOWHERE = Outline(ivec4(0), ivec2(0), 0.0, 0.0);

// Turns the corners round until the farthest is first. It has the steadiest place on the screen.
Triangle farthest_first(Triangle t) {
    float a = t.a.z * t.a.w, b = t.b.z * t.b.w, c = t.c.z * t.c.w;
    if (a >= max(b, c)) return t;
    return b >= c ? Triangle(t.vertices, t.face, t.b, t.c, t.a) : Triangle(t.vertices, t.face, t.c, t.a, t.b);
}

bool is_culled(Draw draw, bool from_behind) {
    if (has(draw, LINE_OR_POINT)) return false;
    return from_behind ? has(draw, ONE_SIDED) || !takes_backs : !takes_fronts;
}

// These two also store the triangle's plane.
Outline set_up_straight(Draw draw, int triangle, Triangle given) {
    Triangle t = farthest_first(given);
    vec2 AB = t.b.xy - t.a.xy * t.b.z, AC = t.c.xy - t.a.xy * t.c.z;
    float area = cross2(AB, AC);
    bool from_behind = area * transform_of(draw).handedness > 0.0;
    vec4 bounds = bounds_of(t);
    ivec4 pixels = pixels_of(bounds);
    if (!is_above(abs(area), 0.0) || is_culled(draw, from_behind) || is_empty(pixels)) return NOWHERE;

    float level = inverse_depth_of(t.a);
    float rise_b = inverse_depth_of(t.b) - level * t.b.z, rise_c = inverse_depth_of(t.c) - level * t.c.z;
    vec2 gradient = vec2(rise_b * AC.y - rise_c * AB.y, rise_c * AB.x - rise_b * AC.x) / area;
    vec2 anchor = floor(clamp(t.a.xy, bounds.xy, bounds.zw));
    level += dot(gradient, anchor - t.a.xy);
    if (!has(draw, LINE_OR_POINT)) store_plane(triangle, gradient, level, anchor, from_behind);

    float height = max(max(abs(AB.y), abs(AC.y)), abs(AB.y - AC.y)), width = float(pixels.z - pixels.x);
    if (t.b.z == 1.0 && t.c.z == 1.0) width = min(abs(area) / height, width);
    vec2 rise = max(gradient * (bounds.xy - anchor), gradient * (bounds.zw - anchor));
    float nearest_end = min(max(max(inverse_depth_of(t.a), inverse_depth_of(t.b)), inverse_depth_of(t.c)),
        inverse_depth_range.y);
    return Outline(pixels, ivec2(0), width, has(draw, LINE_OR_POINT) ? nearest_end : level + rise.x + rise.y);
}

Outline set_up_nonlinear(Draw draw, int triangle, Triangle t) {
    bool line_or_point = has(draw, LINE_OR_POINT), from_behind = volume_of(t) * transform_of(draw).handedness > 0.0;
    if (has(draw, LINES) && (triangle & 1) == 1) return NOWHERE;  // the first of its two stands for all of it
    if (!line_or_point && !is_above(abs(volume_of(t)), 0.0) || is_culled(draw, from_behind)) return NOWHERE;
    ivec2 gap;
    ivec4 pixels = pixels_of_cone(t, cone_of(t), line_or_point ? draw.radius : 0.0, gap);

    float scale = 1.0 / max(max(t.a.w, t.b.w), t.c.w);
    vec3 A = t.a.xyz * (t.a.w * scale), N = cross(t.b.xyz * (t.b.w * scale) - A, t.c.xyz * (t.c.w * scale) - A);
    if (!line_or_point) store_nonlinear(triangle, N * (scale / dot(N, A)), from_behind);
    if (has(draw, POINTS)) store_point(triangle, t.a.xyz * t.a.w, 0);
    int width = pixels.z - pixels.x - max(min(gap.y, pixels.z) - max(gap.x, pixels.x), 0);
    // No point is less far along the first corner's direction than the nearest corner is.
    float least = min(t.a.w, min(t.b.w * dot(t.a.xyz, t.b.xyz), t.c.w * dot(t.a.xyz, t.c.xyz)));
    return Outline(pixels, clamp(gap, 0, 0xFFFF), float(width), line_or_point ? 3e38 : 1.001 / max(least, 1e-38));
}

#if WITH_CAPSULES
// It has no back, and no plane to store.
Outline set_up_capsule(Draw draw, Triangle t) {
    Capsule capsule = load_capsule(draw, t);
    vec2 depths = depths_of(capsule);
    bool has_volume = is_finite(vec4(capsule.from_rays * vec3(1), depths.y));
    if (!takes_fronts || !has_volume || depths.y < near) return NOWHERE;
    ivec2 gap = ivec2(0);
    ivec4 pixels = NONLINEAR ? pixels_of_nonlinear_capsule(capsule, gap) : pixels_of_straight_capsule(capsule);
    float nearest = inverse_depth_of(vec4(max(depths.x, near)));
    return Outline(pixels, clamp(gap, 0, 0xFFFF), float(pixels.z - pixels.x), nearest + 1e-4 * abs(nearest));
}
#endif

// A large triangle is cut into bands of rows, so that no invocation runs long, and all take about as long.
void add_jobs(int triangle, Outline outline) {
    int rows = clamp(int(float(JOB_RUNS) / (outline.width * (1.0 / float(RUN_PIXELS)) + 2.0)), 1, JOB_RUNS);
    int y = outline.pixels.y, bottom = outline.pixels.w;
    uint count = uint((float(bottom - y) - 0.5) / float(rows)) + 1u, capacity = uint(job_capacity());
    uint place = atomicAdd(covering.count, count), end = min(place + count, capacity);
    if (place >= end) return;  // cover reports it
    if (groups_for(end) > groups_for(place)) atomicMax(covering.groups[0], groups_for(end));
    do {
        ivec4 band = ivec4(outline.pixels.x, y, outline.pixels.z, min(y + rows, bottom));
        store_job(int(place), Job(triangle, band, outline.gap));
        y += rows;
    } while (++place < end);
}

void main() {
    int triangle = this_item();
    if (triangle >= end_item) return;
    Draw draw = draw_of_triangle(triangle);
    if (!is_in_batch(draw, triangle)) return;
    if (has(draw, LINES) && has(draw, SILHOUETTE)) {
        if (outwards_of_silhouette(draw, triangle - draw.first_triangle >> 1) == vec3(0)) return;
    }
    Triangle t = load_triangle(draw, triangle);
#if WITH_CAPSULES
    Outline outline = set_up_capsule(draw, t);
#else
    if (CUTS > 0 && is_wholly_cut(heights_of(draw, t))) return;
    Outline outline = NONLINEAR ? set_up_nonlinear(draw, triangle, t) : set_up_straight(draw, triangle, t);
#endif
    ivec4 in_tile = outline.pixels + ivec2(0, top_of_image(draw.object_id)).xyxy;
    if (!is_empty(outline.pixels) && (!OCCLUSION_CULLING || may_matter(in_tile, outline.nearest, seeks_ties)))
        add_jobs(triangle, outline);
}
