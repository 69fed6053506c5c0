// Stage 3: finds the nearest triangle at every sample, by walking each triangle's rows.
#include "shared/dispatch.glsl"
#include "shared/jobs.glsl"
#include "shared/surface.glsl"
#include "shared/worklist.glsl"

uniform int first_job, lane_bits;   // 2^lane_bits invocations share each triangle
uniform int first_stroke;           // triangles from this number on belong to strokes
uniform float stroke_reach;         // pixels from the middle of a stroke to its side

// When blending, each layer takes the nearest triangle behind that of the layer before.
layout(r32ui, binding = 4) readonly uniform uimage2D previous;
uniform bool first_layer, opaque_only;

// A stroke is flat across its width while the face under it slopes, so that face gives way by as much as it rises.
float slack(DepthPlane face, float nearness) {
    return length(face.gradient) * stroke_reach + 1e-5 * abs(nearness);
}

// A total order, so the winner does not depend on which invocation comes first.
bool in_front(int mine, DepthPlane my_plane, int theirs, vec2 p) {
    DepthPlane their_plane = load_plane(theirs);
    float me = nearness_at(my_plane, p), them = nearness_at(their_plane, p);
    if ((ANY_FLAGS & STROKE) != 0 && (mine >= first_stroke) != (theirs >= first_stroke))
        return mine >= first_stroke ? me >= them - slack(their_plane, them) : them < me - slack(my_plane, me);
    return me > them || me == them && mine < theirs;
}

// OpenGL 4.3 has no 64-bit atomic to hold a depth and a number at once. So a slot holds only the number, and a
// challenger works out the holder's depth from its plane.
void challenge(ivec2 slot, vec2 p, int triangle, DepthPlane plane) {
    uint holder = imageLoad(nearest, slot).x, expected;
    do {
        expected = holder;
        if (in_front(triangle, plane, int(holder), p))
            holder = imageAtomicCompSwap(nearest, slot, expected, uint(triangle));
    } while (holder != expected);  // someone else got in between
}

// Where an edge crosses a row, as a homogeneous (x, w); `above` and `below` are its ends' distances from the row.
// The ends are ordered by their side of the row, so both faces that share the edge get the very same number.
vec2 crossing(vec4 upper, float above, vec4 lower, float below) {
    bool from_upper = -above <= below;  // start from the nearer end
    vec2 start = from_upper ? upper.xz : lower.xz, end = from_upper ? lower.xz : upper.xz;
    precise vec2 point = start + (end - start) * ((from_upper ? -above : below) / (below - above));
    return point;
}

// The range [left, right) of x in which the triangle holds the row at y.
vec2 span_of(Triangle t, float y) {
    precise vec3 offset = vec3(t.a.y, t.b.y, t.c.y) - y * vec3(t.a.z, t.b.z, t.c.z);
    bvec3 below = greaterThan(offset, vec3(0));
    // One corner is alone on its side of the row, and the two edges that meet there cross it.
    bool a_alone = below.y == below.z, b_alone = below.x == below.z;
    vec4 tip = a_alone ? t.a : b_alone ? t.b : t.c, one = a_alone ? t.b : t.a, two = a_alone || b_alone ? t.c : t.b;
    vec3 d = a_alone ? offset.xyz : b_alone ? offset.yxz : offset.zxy;
    bool down = d.x > 0.0;
    vec2 P = crossing(down ? one : tip, min(d.x, d.y), down ? tip : one, max(d.x, d.y));
    vec2 Q = crossing(down ? two : tip, min(d.x, d.z), down ? tip : two, max(d.x, d.z));

    // An end that is behind the eye lies at infinity, on the side towards which the row leaves the view.
    float infinity = cross2(P, Q) < 0.0 ? -1e30 : 1e30;
    float p = P.y > 0.0 ? P.x / P.y : infinity, q = Q.y > 0.0 ? Q.x / Q.y : -infinity;
    bool crosses = any(below) && !all(below) && max(P.y, Q.y) > 0.0;
    return crosses ? vec2(min(p, q), max(p, q)) : vec2(0);
}

bool is_hole(Draw draw, Triangle t, vec2 p) {
    Surface s = surface_at(draw, t, p);
    float alpha = has(draw, HOLES_BY_TEXTURE) ? 1.0 : tint_at(draw, t, s).a;
    if (has(draw, TEXTURED)) {
        // A cut-out has a sharp edge. A blended face must stay wherever its filter could still find some alpha.
        int filtering = draw.filtering == FILTER_NEAREST ? FILTER_NEAREST : FILTER_TRILINEAR;
        alpha *= look_up(filtering, draw.image, s.hit.uv, has(draw, TRANSLUCENT) ? s.hit.slope : mat2(0)).a;
    }
    return alpha < draw.cutoff;
}

// A wide stroke has round ends, so that lines join smoothly and points are discs.
bool is_beyond_cap(Draw draw, int triangle, vec2 p) {
    int corners = screen_at + draw.first_vertex + 4 * ((triangle - draw.first_triangle) >> 1);
    vec2 first = frame_floats(corners).xy, across = frame_floats(corners + 1).xy - first;
    vec2 along = frame_floats(corners + 3).xy - first, offset = p - (first + 0.5 * (along + across));
    vec2 beyond = vec2(max(abs(dot(offset, normalize(along))) - (0.5 * length(along) - draw.radius), 0.0),
                       dot(offset, normalize(across)));
    return draw.radius > 1.0 && beyond.x > 0.0 && length(beyond) > draw.radius;
}

bool may_claim(Draw draw, Triangle t, int triangle, DepthPlane plane, ivec2 slot, vec2 p) {
    float nearness = nearness_at(plane, p);
    bool allowed = nearness >= nearness_range.x && nearness <= nearness_range.y;
    if ((ANY_FLAGS & TRANSLUCENT) != 0 && !first_layer) {
        int before = int(imageLoad(previous, slot).x);
        allowed = allowed && before != int(NOBODY) && before != triangle && !in_front(triangle, plane, before, p);
    }
    if (has(draw, STROKE)) allowed = allowed && !is_beyond_cap(draw, triangle, p);
    if (has(draw, HOLES)) allowed = allowed && !is_hole(draw, t, p);
    return allowed;
}

// Covers one slot in each of up to 32 pixels of a row. Most slots are still free, so those are taken first.
void cover_run(Draw draw, Triangle t, int triangle, DepthPlane plane, ivec2 start, int count, int slot) {
    vec2 p = vec2(start) + slot_offset(slot);
    ivec2 place = slot_xy(start - tile.xy, slot);
    uint held = 0u;
    bool claimed = false;
    int i = 0;
    do {
        if (may_claim(draw, t, triangle, plane, place + ivec2(i, 0), p + vec2(i, 0))) {
            if (imageAtomicCompSwap(nearest, place + ivec2(i, 0), NOBODY, uint(triangle)) != NOBODY) held |= 1u << i;
            claimed = true;
        }
    } while (++i < count);
    if (held != 0u) do {
        challenge(place + ivec2(findLSB(held), 0), p + vec2(findLSB(held), 0), triangle, plane);
    } while ((held &= held - 1u) != 0u);
    if (claimed) mark(start - tile.xy, count);
}

void main() {
    int item = this_item();
    if (item >= end_item) return;
    int triangle = jobs[first_job + (item >> lane_bits)], lanes = 1 << lane_bits;
    Draw draw = draw_of_triangle(triangle);
    Triangle t = load_triangle(draw, triangle);
    DepthPlane plane = load_plane(triangle);
    vec4 bounds = bounds_of(t);
    ivec4 rows = rows_of(bounds);
    int row = item & (lanes - 1);
    if (row >= rows.y + rows.w || opaque_only && has(draw, TRANSLUCENT)) return;

    do {
        bool of_samples = row < rows.y;  // the rows of samples come first, then those of centres
        int y = of_samples ? (rows.x + row) >> findMSB(SAMPLES) : rows.z + row - rows.y;
        int slot = of_samples ? (rows.x + row) & (SAMPLES - 1) : CENTRE;
        vec2 offset = slot_offset(slot);
        ivec2 span = ivec2(ceil(clamp(span_of(t, float(y) + offset.y), bounds.x, bounds.z) - offset.x));
        span = clamp(span, tile.x, tile.x + tile.z);
        // The count is a difference so that Mesa sees no bound of 32, to which it would unroll the loop.
        if (span.x < span.y) do {
            cover_run(draw, t, triangle, plane, ivec2(span.x, y), min(span.x + 32, span.y) - span.x, slot);
        } while ((span.x += 32) < span.y);
    } while ((row += lanes) < rows.y + rows.w);
}
