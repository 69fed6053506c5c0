// Where a triangle with straight edges lies along a row of samples.
//
// All that is worked out for an edge depends on its two ends alone, and not on their order. So two faces that share
// an edge get the very same numbers for it, and every sample goes to exactly one of them.
#include "render/visibility/coverage/jobs.glsl"
#include "render/visibility/planes.glsl"
#include "render/visibility/coverage/runs.glsl"

// Each field has a lane for each corner, or for the edge from that corner to the next.
struct Edges {
    vec3 x, y, w;               // of the corners
    vec3 base_x, base_y, lean;  // the edge's line is x = base_x + (y − base_y) · lean
    bvec3 has_line;             // false if the edge is level, or wholly behind the near plane
    float infinity;             // the way in which a row runs towards the eye
    vec4 bounds;
    ivec4 pixels;
};

// The end to measure an edge from: one in front of the eye, and of two the one with the smaller coordinates.
bool is_base(vec4 a, vec4 b) {
    float reach_a = abs(a.x) + abs(a.y), reach_b = abs(b.x) + abs(b.y);
    return a.z != b.z ? a.z > b.z : reach_a != reach_b ? reach_a < reach_b : a.y < b.y;
}

Edges edges_of(Job job, Draw draw, Triangle t, DepthPlane plane) {
    vec4 corners[3] = vec4[](t.a, t.b, t.c);
    Edges edges;
    UNROLLED for (int i = 0; i < 3; i++) {
        vec4 from = corners[i], to = corners[(i + 1) % 3];
        vec4 base = is_base(from, to) ? from : to, other = is_base(from, to) ? to : from;
        precise vec2 along = pinned(other.xy - pinned(base.xy * other.z));
        precise float lean = pinned(along.x / along.y);
        edges.x[i] = from.x;
        edges.y[i] = from.y;
        edges.w[i] = from.z;
        edges.base_x[i] = base.x;
        edges.base_y[i] = base.y;
        edges.lean[i] = lean;
        edges.has_line[i] = base.z == 1.0 && along.y != 0.0;
    }
    edges.infinity = plane.gradient.x < 0.0 ? -1e30 : 1e30;
    edges.bounds = bounds_of(t);
    edges.pixels = pixels_of(edges.bounds);
    return edges;
}

// The range [left, right) of x in which the triangle holds the row at y. It is empty if left >= right.
vec2 span_of(Edges edges, float y) {
    precise vec3 offset = pinned(edges.y - pinned(y * edges.w));
    precise vec3 x = pinned(edges.base_x + pinned(pinned(y - edges.base_y) * edges.lean));
    precise vec3 w_at_crossing = pinned(abs(offset.yzx) * edges.w) + pinned(abs(offset) * edges.w.yzx);
    // The edges that meet at a corner must meet exactly, however the division for their lean was rounded.
    bvec3 on_row = equal(abs(offset) + pinned(1.0 - edges.w), vec3(0));
    x = mix(mix(x, edges.x, on_row), edges.x.yzx, on_row.yzx);
    // An edge that crosses the row behind the eye leaves that end of the span open.
    x = mix(vec3(edges.infinity), mix(vec3(edges.infinity), x, edges.has_line), greaterThan(w_at_crossing, vec3(0)));

    bvec3 below = greaterThan(offset, vec3(0)), crosses = notEqual(below, below.yzx);
    vec3 left = mix(vec3(1e30), x, crosses), right = mix(vec3(-1e30), x, crosses);
    return vec2(min(min(left.x, left.y), left.z), max(max(right.x, right.y), right.z));
}

// A triangle in one row of pixels.
struct Row {
    ivec2 spans[STORED_SAMPLES];  // the range of pixels in which it holds each sample
    int first, end;               // the range in which it holds any
};

Row row_of(Edges edges, int y) {
    Row row;
    row.first = edges.pixels.z;
    row.end = edges.pixels.x;
    UNROLLED for (int i = 0; i < STORED_SAMPLES; i++) {
        vec2 offset = sample_offset(i);
        vec2 range = clamp(span_of(edges, pinned(float(y) + offset.y)), edges.bounds.x, edges.bounds.z);
        ivec2 span = ivec2(ceil(range - offset.x));
        row.spans[i] = span;
        row.first = min(row.first, span.x < span.y ? span.x : row.first);
        row.end = max(row.end, span.x < span.y ? span.y : row.end);
    }
    row.first = max(row.first, tile.x);  // even from NaN
    row.end = min(row.end, tile.x + tile.z);
    return row;
}

// The samples that it holds in the run that starts at x, and where the next run starts.
uvec2 samples_inside(Edges edges, Row row, int x, out int next) {
    uvec2 bits = uvec2(0);
    next = x + RUN_PIXELS;
    for (int i = 0; i < STORED_SAMPLES; i++) bits |= as_samples(bits_of_range(row.spans[i] - x), i);
    return bits;
}
