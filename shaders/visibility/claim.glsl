// The depth test: a triangle takes a sample of the visibility buffer if it is in front of the one that holds it.
#include "visibility/holes.glsl"
#include "visibility/order.glsl"
#include "visibility/runs.glsl"

// When blending, each layer takes the nearest triangle behind that of the layer before.
layout(r32ui, binding = 4) readonly uniform uimage2D previous;
uniform bool first_layer;

// All that is known of the triangle being covered.
struct Claimant {
    int number;
    Draw draw;
    Triangle t;
    DepthPlane plane;
};

Claimant load_claimant(int number) {
    Draw draw = draw_of_triangle(number);
    return Claimant(number, draw, load_triangle(draw, number), load_plane(number));
}

bool is_behind_last_layer(Claimant me, Sample at) {
    int before = int(imageLoad(previous, at.place).x);
    return before != int(NO_TRIANGLE) && before != me.number && !in_front(me.number, me.plane, before, at.p);
}

bool may_claim(Claimant me, Sample at) {
    float nearness = nearness_at(me.plane, at.p);
    bool allowed = nearness >= nearness_range.x && nearness <= nearness_range.y;
    if ((ANY_FLAGS & TRANSLUCENT) != 0 && !first_layer) allowed = allowed && is_behind_last_layer(me, at);
    if (has(me.draw, STROKE)) allowed = allowed && !is_beyond_cap(me.draw, me.number, at.p);
    if (has(me.draw, HOLES)) allowed = allowed && !is_hole(me.draw, me.t, at.p);
    return allowed;
}

// OpenGL 4.3 has no 64-bit atomic to hold a depth and a number at once. So a sample holds only the number, and a
// challenger works out the holder's depth from its plane.
void challenge(Claimant me, Sample at) {
    uint holder = imageLoad(nearest, at.place).x, expected;
    do {
        expected = holder;
        if (in_front(me.number, me.plane, int(holder), at.p))
            holder = imageAtomicCompSwap(nearest, at.place, expected, uint(me.number));
    } while (holder != expected);  // someone else got in between
}

// Claims the samples of a run whose bits are set, and returns whether any was allowed.
// Most are still free, so those are taken first, and only the rest pay for a challenge.
bool claim(Claimant me, ivec2 start, uint inside) {
    uint held = 0u;
    bool claimed = false;
    if (inside != 0u) do {
        int bit = findLSB(inside);
        Sample at = sample_of_bit(start, bit);
        if (may_claim(me, at)) {
            if (imageAtomicCompSwap(nearest, at.place, NO_TRIANGLE, uint(me.number)) != NO_TRIANGLE) held |= 1u << bit;
            claimed = true;
        }
    } while ((inside &= inside - 1u) != 0u);
    if (held != 0u) do {
        challenge(me, sample_of_bit(start, findLSB(held)));
    } while ((held &= held - 1u) != 0u);
    return claimed;
}
