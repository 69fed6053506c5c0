// Stage 1, for lines and points: each segment becomes a rectangle on the screen, which the later stages treat as
// two triangles. So strokes share the faces' anti-aliasing, depth order and blending.
#include "shared/dispatch.glsl"
#include "shared/screen.glsl"

uniform vec2 image_size;

// A line on the border between two pixels falls in the one that has its coordinate.
const float NUDGE = 1.0 / 256.0;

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

void main() {
    int vertex = this_item();
    if (vertex >= end_item) return;
    Draw draw = draw_of_vertex(vertex);
    int local = vertex - draw.first_vertex, corner = local & 3;
    if (local >= draw.vertex_count) return;
    ivec4 segment = geometry_ints(draw.indices + (local >> 2));
    vec3 a = in_ray_space(draw, segment.x), b = in_ray_space(draw, segment.y);

    // Without the cuts at the sides, an end could lie so far out that float32 would lose the line's width.
    float margin = draw.radius + 2.0;
    bool visible = clip(a, b, side(vec2(1, 0), margin)) && clip(a, b, side(vec2(-1, 0), image_size.x + margin))
                && clip(a, b, side(vec2(0, 1), margin)) && clip(a, b, side(vec2(0, -1), image_size.y + margin))
                && clip(a, b, vec4(0, 0, 1, -near));

    vec4 start = end_on_screen(a), end = end_on_screen(b);
    vec2 run = end.xy - start.xy;
    vec2 along = draw.radius * (dot(run, run) > 1e-8 ? normalize(run) : vec2(1, 0)), across = vec2(-along.y, along.x);
    vec4 result = corner < 2 ? start : end;
    result.xy += (corner < 2 ? -along : along) + (corner == 1 || corner == 2 ? across : -across) + NUDGE;
    imageStore(frame, heap_xy(screen_at + vertex), floatBitsToUint(visible ? result : vec4(0, 0, 1, 1)));
}
