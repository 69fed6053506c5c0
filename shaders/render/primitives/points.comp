// Stages 1 to 3, for points under a straight lens: each goes from its mesh to the screen, and into a bin.
//
// Switches:
//   PARALLEL, NONLINEAR: the kind of projection.
//   SAMPLES: in each pixel.
//   STACKED: whether the tile holds several images.
//   ONE_DRAW, CUTS: whether the draw comes as uniforms, and how many planes cut each.
//   ANY_FLAGS, ALL_FLAGS, WITH_CAPSULES: what some draws have, what all do, and whether any is of those.
//   OCCLUSION_CULLING, PACKET_PIXELS: whether to consult the Hi-Z buffer, and the width of its packets.
//   DISCS: unused, since only the depth test needs a point's shape.
#include "render/primitives/bins.glsl"
#include "stages/dispatch.glsl"
#include "stages/marks.glsl"
#include "render/visibility/batch.glsl"
#include "render/visibility/coverage/alpha_test.glsl"
#include "render/visibility/hi_z.glsl"

// The pixels that it touches, as pixels_of gives them; none if it cannot show.
ivec4 pixels_of_point(Draw draw, Triangle t) {
    Surface s;
    s.corners = load_corners(draw, t);
    bool shows = t.a.z == 1.0 && t.a.w >= near && !(has(draw, ALPHA_TEST) && fails_alpha_test(draw, s));
    shows = shows && !(CUTS > 0 && is_wholly_cut(heights_of(draw, t)));
    vec4 whole = vec4(tile.xy, tile.xy + tile.zw), square = t.a.xyxy + NUDGE + vec2(-draw.radius, draw.radius).xxyy;
    return shows ? pixels_of(clamp(square, whole.xyxy, whole.zwzw)) : ivec4(0);
}

// Marks all the runs that any point of a bin may touch. Most have their marks already, and need no atomic.
void mark_around(ivec2 bin) {
    ivec2 first = bin << bin_bits, last = min((bin + 1 << bin_bits) - 1 + overhang, tile.zw - 1);
    int left = first.x & -max(RUN_PIXELS, 8), right = last.x | RUN_PIXELS - 1;
    ivec2 at = ivec2(left, first.y);
    do {
        int end = min(at.x | 63, right) + 1;
        mark(MARK_BINNED, at, groups_of(at, end - at.x) & ~marks[marks_at(MARK_BINNED, at)]);
        at = end <= right ? ivec2(end, at.y) : ivec2(left, at.y + 1);
    } while (at.y <= last.y);
}

void main() {
    int point = this_item();
    if (point >= end_item) return;
    Draw draw = draw_of_triangle(point);
    if (!is_in_batch(draw, point)) return;
    Triangle t = load_triangle(draw, point);
    ivec4 pixels = pixels_of_point(draw, t);
    float inverse_depth = min(inverse_depth_of(t.a), inverse_depth_range.y);
    if (is_empty(pixels) || OCCLUSION_CULLING && !may_matter(pixels, inverse_depth, false)) return;

    ivec2 bin = pixels.xy - tile.xy >> bin_bits;
    int next = make_head(bin_at(bin), point);
    store_point(point, vec3(t.a.xy + NUDGE, inverse_depth), next);
    if (next == END_OF_LIST) mark_around(bin);
}
