// Stage 3: finds the nearest triangle at every sample, by walking each triangle's rows.
#include "shared/dispatch.glsl"
#include "shared/jobs.glsl"
#include "shared/spans.glsl"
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

bool is_hole(Draw draw, Triangle t, vec2 p) {
    Surface s = surface_at(draw, t, p);
    float alpha = has(draw, HOLES_BY_TEXTURE) ? 1.0 : tint_at(draw, t, s).a;
    if (has(draw, TEXTURED, SLOT_BASE)) {
        // A cut-out has a sharp edge. A blended face must stay wherever its filter could still find some alpha.
        int filtering = draw.filtering == FILTER_NEAREST ? FILTER_NEAREST : FILTER_TRILINEAR;
        mat2 slope = has(draw, TRANSLUCENT) ? s.hit.slope : mat2(0);
        alpha *= look_up(filtering, texture_of(draw, SLOT_BASE), s.hit.uv, slope).a;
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

// A run is as many pixels of a row as have a bit for each of their slots in one word.
const int RUN_PIXELS = 32 / SLOTS;

void slot_of_bit(int bit, ivec2 start, out ivec2 place, out vec2 p) {
    int slot = SLOTS == 1 ? 0 : int((float(bit) + 0.5) * (1.0 / float(RUN_PIXELS)));
    ivec2 pixel = start + ivec2(bit - slot * RUN_PIXELS, 0);
    place = slot_xy(pixel - tile.xy, slot);
    p = vec2(pixel) + slot_offset(slot);
}

// Covers the slots whose bits are set. Most are still free, so those are taken first. Returns whether any was allowed.
bool cover_run(Draw draw, Triangle t, int triangle, DepthPlane plane, ivec2 start, uint inside) {
    ivec2 place;
    vec2 p;
    uint held = 0u;
    bool claimed = false;
    if (inside != 0u) do {
        int bit = findLSB(inside);
        slot_of_bit(bit, start, place, p);
        if (may_claim(draw, t, triangle, plane, place, p)) {
            if (imageAtomicCompSwap(nearest, place, NOBODY, uint(triangle)) != NOBODY) held |= 1u << bit;
            claimed = true;
        }
    } while ((inside &= inside - 1u) != 0u);
    if (held != 0u) do {
        slot_of_bit(findLSB(held), start, place, p);
        challenge(place, p, triangle, plane);
    } while ((held &= held - 1u) != 0u);
    return claimed;
}

// The lowest `count` bits of a run.
uint first_bits(int count) {
    return count >= 32 && RUN_PIXELS == 32 ? ~0u : (1u << clamp(count, 0, min(RUN_PIXELS, 31))) - 1u;
}

void main() {
    int item = this_item();
    if (item >= end_item) return;
    int triangle = jobs[first_job + (item >> lane_bits)], lanes = 1 << lane_bits;
    Draw draw = draw_of_triangle(triangle);
    Triangle t = load_triangle(draw, triangle);
    DepthPlane plane = load_plane(triangle);
    Edges edges = edges_of(t, plane);
    vec4 bounds = bounds_of(t);
    ivec4 pixels = pixels_of(bounds);
    int y = pixels.y + (item & (lanes - 1));
    if (y >= pixels.w || opaque_only && has(draw, TRANSLUCENT)) return;

    do {
        ivec2 spans[SLOTS];
        int x = pixels.z, end = pixels.x;
        for (int slot = 0; slot < SLOTS; slot++) {
            vec2 offset = slot_offset(slot);
            spans[slot] = ivec2(ceil(clamp(span_of(edges, float(y) + offset.y), bounds.x, bounds.z) - offset.x));
            x = min(x, spans[slot].x < spans[slot].y ? spans[slot].x : x);
            end = max(end, spans[slot].x < spans[slot].y ? spans[slot].y : end);
        }
        if (x < end) do {
            uint inside = 0u;
            for (int slot = 0; slot < SLOTS; slot++)
                inside |= (first_bits(spans[slot].y - x) & ~first_bits(spans[slot].x - x)) << slot * RUN_PIXELS;
            if (cover_run(draw, t, triangle, plane, ivec2(x, y), inside))
                mark(ivec2(x, y) - tile.xy, min(end - x, RUN_PIXELS));
        } while ((x += RUN_PIXELS) < end);
    } while ((y += lanes) < pixels.w);
}
